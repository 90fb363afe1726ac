// The ISP proper, at the sensor's resolution. Each stage pulls rows from the one before as it needs
// them, so all of them run within the cache.

import type { Rect } from "../../hal/geometry.ts";
import { type Band, halved, rowOf, type Span, type Workspace } from "../workers/workspace.ts";
import { planeOf } from "./bayer/bayer_rows.ts";
import { DEMOSAIC_REACH, demosaicRows, type DemosaicStage } from "./demosaic/demosaic_rows.ts";
import { denoisedRows, denoiseReach, type DenoiseStage } from "./denoise/denoise_rows.ts";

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

/** Past what the filters reach: two rows on, and what aligning red and blue reads ahead. */
const FETCH_LEAD_ROWS = 10;

/** Takes two rows of RGB, laid out as the demosaic's, to luma rows `y` and `y + 1` and their chroma. */
type Colouring = (upper: number, lower: number, y: number) => void;

function byLines(
  job: Development,
  lines: number,
  window: Rect,
  [luma, cb, cr]: Band[],
  space: Workspace,
): Colouring {
  const {
    raw,
    columns,
    lumaTerms: [red, green, blue, bias],
    chromaTerms: [own, redInCb, blueInCr],
  } = job;
  const [channel, quads, apron] = [2 * planeOf(columns), window.width / 2, window.x - columns.x];
  const lead = FETCH_LEAD_ROWS + DEMOSAIC_REACH[job.demosaic] +
    (job.denoise ? denoiseReach(job.denoise) : 0);
  return (upper, lower, y) => {
    const next = Math.min(window.y + y + lead, raw.height - 3);
    // deno-fmt-ignore
    space.kernels.fittedColourRows(
      rowOf(luma, y), luma.stride, rowOf(cb, y / 2), rowOf(cr, y / 2), upper + apron, lower + apron,
      channel, quads, lines, red, green, blue, bias, own, redInCb, blueInCr,
      raw.address + Math.max(next, 0) * raw.rowStride,
    );
  };
}

function byTables(
  job: Development,
  tables: readonly number[],
  window: Rect,
  [luma, cb, cr]: Band[],
  space: Workspace,
): Colouring {
  const plane = planeOf(job.columns);
  const [channel, quads, apron] = [2 * plane, window.width / 2, window.x - job.columns.x];
  function colour(rgb: number, y: number): number {
    const kernels = space.planeKernels;
    kernels.matrixRow(rgb, channel, job.matrix, plane);
    for (let index = 0; index < 3; index++) {
      kernels.toneRow(rgb + index * channel, tables[index], plane);
    }
    kernels.lumaRow(rowOf(luma, y), rgb + apron, channel, quads, ...job.lumaTerms);
    return rgb + apron;
  }
  return (upper, lower, y) =>
    space.planeKernels.chromaRow(
      rowOf(cb, y / 2),
      rowOf(cr, y / 2),
      colour(upper, y),
      colour(lower, y + 1),
      channel,
      quads,
      ...job.chromaTerms,
    );
}

/** Y, Cb and Cr of some rows of `window`. All of both are even. The first of them go to `into`. */
export function developBands(
  job: Development,
  window: Rect,
  rows: Span,
  space: Workspace,
  into: readonly Band[],
): Band[] {
  const { tones, denoise } = job;
  const matrix = typeof tones === "number" ? job.matrix : 0;
  const write = denoise
    ? denoisedRows(job, denoise, demosaicRows(job, space, { splits: true }), space, matrix)
    : demosaicRows(job, space, { matrix });
  const [upper, lower] = [0, 1].map(() => space.take(6 * planeOf(job.columns)));
  const bands = [
    into[0] ?? space.band(window.width, rows),
    ...[1, 2].map((index) => into[index] ?? space.band(window.width / 2, halved(rows))),
  ];
  const colour = typeof tones === "number"
    ? byLines(job, tones, window, bands, space)
    : byTables(job, tones, window, bands, space);
  space.laterInPairs(rows, (y) => {
    write(upper, window.y + y);
    write(lower, window.y + y + 1);
    colour(upper, lower, y);
  });
  return bands;
}
