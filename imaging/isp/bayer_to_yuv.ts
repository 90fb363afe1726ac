// The ISP proper, at the sensor's resolution. Each stage pulls rows from the one before as it needs
// them, so all of them run within the cache.

import type { Rect } from "../../hal/geometry.ts";
import type { Shoulder } from "../colour/shoulder.ts";
import {
  type Band,
  halved,
  rowOf,
  type RowWriter,
  type Span,
  type Workspace,
} from "../workers/workspace.ts";
import { planeOf } from "./bayer/bayer_rows.ts";
import { DEMOSAIC_REACH, demosaicRows, type DemosaicStage } from "./demosaic/demosaic_rows.ts";
import { denoisedRows, denoiseReach, type DenoiseStage } from "./denoise/denoise_rows.ts";
import { shadowLifter, type ShadowStage } from "./tone/shadow_rows.ts";

export interface Development extends DemosaicStage {
  readonly denoise?: DenoiseStage;
  readonly shadows?: ShadowStage;
  readonly matrix: number;
  /** Nothing comes between the FAST demosaic and the matrix, so one kernel does both. */
  readonly mixesInDemosaic: boolean;
  readonly shoulder?: Shoulder;
  /** A Cb and a Cr for each pixel, not for each four. */
  readonly hasFullChroma: boolean;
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
  // Full chroma is made afterwards, over the half-size chroma.
  const shift = job.hasFullChroma ? 0 : 1;
  return (upper, lower, y) => {
    const next = Math.min(window.y + y + lead, raw.height - 3);
    // deno-fmt-ignore
    space.kernels.fittedColourRows(
      rowOf(luma, y), luma.stride, rowOf(cb, y >> shift), rowOf(cr, y >> shift), upper + apron, lower + apron,
      channel, quads, lines, red, green, blue, bias, own, redInCb, blueInCr,
      raw.address + Math.max(next, 0) * raw.rowStride,
    );
    if (!job.hasFullChroma) return;
    const { fittedChromaRow } = space.kernels;
    fittedChromaRow(
      rowOf(cb, y),
      rowOf(cr, y),
      upper + apron,
      channel,
      quads,
      own,
      redInCb,
      blueInCr,
    );
    fittedChromaRow(
      rowOf(cb, y + 1),
      rowOf(cr, y + 1),
      lower + apron,
      channel,
      quads,
      own,
      redInCb,
      blueInCr,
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
    for (let index = 0; index < 3; index++) {
      kernels.toneRow(rgb + index * channel, tables[index], plane);
    }
    kernels.lumaRow(rowOf(luma, y), rgb + apron, channel, quads, ...job.lumaTerms);
    return rgb + apron;
  }
  if (job.hasFullChroma) {
    const colourFully = (rgb: number, y: number) =>
      space.kernels.fullChromaRow(
        rowOf(cb, y),
        rowOf(cr, y),
        colour(rgb, y),
        channel,
        quads,
        ...job.chromaTerms,
      );
    return (upper, lower, y) => {
      colourFully(upper, y);
      colourFully(lower, y + 1);
    };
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

/** Works in place, and leaves what the tone curve's kernel takes. */
function mixer(
  { columns, matrix, shoulder, tones }: Development,
  space: Workspace,
): (rgb: number) => void {
  const plane = planeOf(columns);
  if (!shoulder) {
    return typeof tones === "number"
      ? (rgb) => space.kernels.looseMatrixRow(rgb, 2 * plane, matrix, plane)
      : (rgb) => space.planeKernels.matrixRow(rgb, 2 * plane, matrix, plane);
  }
  const { headroom, clip, knee } = shoulder;
  return (rgb) => {
    space.kernels.shoulderRow(rgb, 2 * plane, matrix, plane, headroom, clip, knee);
    if (space.sampleBytes === 2) space.kernels.tenBitRootRow(rgb, 3 * plane);
  };
}

/** Rows that have been through the matrix. */
function mixedRows(job: Development, space: Workspace): RowWriter {
  const { denoise, shadows, matrix } = job;
  if (job.mixesInDemosaic) return demosaicRows(job, space, { matrix });
  const demosaiced = demosaicRows(job, space, { splits: denoise !== undefined });
  const write = denoise ? denoisedRows(job, denoise, demosaiced, space) : demosaiced;
  const [lift, mix] = [shadows && shadowLifter(job, shadows, space), mixer(job, space)];
  return (rgb, y) => {
    write(rgb, y);
    lift?.(rgb, y);
    mix(rgb);
  };
}

/** Y, Cb and Cr of some rows of `window`. All of both are even. The first of them go to `into`. */
export function developBands(
  job: Development,
  window: Rect,
  rows: Span,
  space: Workspace,
  into: readonly Band[],
): Band[] {
  const { tones } = job;
  const write = mixedRows(job, space);
  const [upper, lower] = [0, 1].map(() => space.take(6 * planeOf(job.columns)));
  const bands = [
    into[0] ?? space.band(window.width, rows),
    ...[1, 2].map((index) =>
      into[index] ??
        (job.hasFullChroma
          ? space.band(window.width, rows)
          : space.band(window.width / 2, halved(rows)))
    ),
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
