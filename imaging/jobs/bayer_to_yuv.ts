// The ISP proper, at the sensor's resolution. Each stage pulls rows from the one before as it needs
// them, so all of them run within the cache.

import type { Rect } from "../../hal/geometry.ts";
import { planeOf } from "./bayer_rows.ts";
import { demosaicRows, type DemosaicStage } from "./demosaic_rows.ts";
import { denoisedRows, type DenoiseStage } from "./denoise_rows.ts";
import { type Band, halved, rowOf, type Span, type Workspace } from "./workspace.ts";

export interface Development extends DemosaicStage {
  readonly denoise?: DenoiseStage;
  readonly matrix: number;
  /**
   * The address of one curve's table from `fitLines`, or else of the red, green and blue tone tables.
   * They and the terms suit the bands' samples.
   */
  readonly tones: number | readonly number[];
  readonly lumaTerms: readonly [number, number, number, number];
  readonly chromaTerms: readonly [number, number, number];
}

/** Y, Cb and Cr of some rows of `window`. All of both are even. Y goes to `into`, if there is one. */
export function developBands(
  job: Development,
  window: Rect,
  rows: Span,
  space: Workspace,
  into?: Band,
): Band[] {
  const plane = planeOf(job.columns);
  const [channel, quads] = [2 * plane, window.width / 2];
  const demosaic = demosaicRows(job, space, job.denoise !== undefined);
  const write = job.denoise ? denoisedRows(job, job.denoise, demosaic, space) : demosaic;
  const [upper, lower] = [space.take(3 * channel), space.take(3 * channel)];
  const luma = into ?? space.band(window.width, rows);
  const [cb, cr] = [space.band(quads, halved(rows)), space.band(quads, halved(rows))];
  const apron = window.x - job.columns.x;

  const { tones } = job;
  if (typeof tones === "number") {
    const [redTerm, greenTerm, blueTerm, bias] = job.lumaTerms;
    const [ownTerm, redInCb, blueInCr] = job.chromaTerms;
    space.later(function* () {
      const { fittedColourRows } = space.kernels;
      for (let y = rows.first; y < rows.end; y += 2) {
        write(upper, window.y + y);
        write(lower, window.y + y + 1);
        // deno-fmt-ignore
        fittedColourRows(
          rowOf(luma, y), luma.stride, rowOf(cb, y / 2), rowOf(cr, y / 2),
          upper + apron, lower + apron, channel, quads, job.matrix, tones,
          redTerm, greenTerm, blueTerm, bias, ownTerm, redInCb, blueInCr,
        );
        yield;
      }
    });
    return [luma, cb, cr];
  }

  function colour(rgb: number, y: number): number {
    const kernels = space.planeKernels;
    write(rgb, window.y + y);
    kernels.matrixRow(rgb, channel, job.matrix, plane);
    for (let index = 0; index < 3; index++) {
      kernels.toneRow(rgb + index * channel, (tones as number[])[index], plane);
    }
    kernels.lumaRow(rowOf(luma, y), rgb + apron, channel, quads, ...job.lumaTerms);
    return rgb + apron;
  }

  space.later(function* () {
    for (let y = rows.first; y < rows.end; y += 2) {
      space.planeKernels.chromaRow(
        rowOf(cb, y / 2),
        rowOf(cr, y / 2),
        colour(upper, y),
        colour(lower, y + 1),
        channel,
        quads,
        ...job.chromaTerms,
      );
      yield;
    }
  });
  return [luma, cb, cr];
}
