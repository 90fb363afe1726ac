// RAW to a stream's image: develops the rows that a strip needs, scales them, and lays them out.

import { roundUp, type Size } from "../../hal/geometry.ts";
import {
  type Development,
  developmentScratchBytes,
  developRows,
  type YuvRows,
} from "./bayer_to_yuv.ts";
import type { JobKind, Strip } from "./job.ts";

/** The addresses of a table from `filterTable`. */
export interface Filter {
  readonly firsts: number;
  readonly weights: number;
  readonly taps: number;
}

export interface PlaneFilters {
  readonly across: Filter;
  readonly down: Filter;
}

export interface TargetPlane {
  readonly address: number;
  readonly rowStride: number;
  readonly pixelStride: number;
}

export interface Target extends Size {
  /** Y, Cb and Cr; or one plane of packed RGB. */
  readonly planes: readonly TargetPlane[];
}

export interface DevelopJob extends Development {
  /** Absent where the window is already the target's size. */
  readonly scaling?: { readonly luma: PlaneFilters; readonly chroma: PlaneFilters };
  readonly target: Target;
}

const SOURCE_ROWS_PER_STRIP = 144;

function measureStrips({ window, target, scaling }: DevelopJob) {
  const ratio = window.height / target.height;
  const wanted = Math.min(SOURCE_ROWS_PER_STRIP / Math.min(ratio, 2), target.height / 4);
  const rowsPerStrip = roundUp(wanted, 2);
  const overlap = scaling ? scaling.luma.down.taps + 2 * scaling.chroma.down.taps + 4 : 0;
  return {
    rowsPerStrip,
    sourceRows: roundUp(rowsPerStrip * ratio + overlap, 2),
    stride: roundUp(window.width, 32),
    /** Room for a 16-bit source row with its filter's overrun, or an RGB target row. */
    lineBytes: roundUp(Math.max(window.width * 4, target.width * 3), 64) + 128,
  };
}

/** The window's rows that a strip of the target draws on, as an even range. */
function sourceRange({ scaling, window, target }: DevelopJob, strip: Strip): [number, number] {
  if (!scaling) return [strip.firstRow, strip.endRow];
  const [luma, chroma] = [scaling.luma.down, scaling.chroma.down];
  const lumaFirsts = new Int32Array(strip.heap, luma.firsts, target.height);
  const chromaFirsts = new Int32Array(strip.heap, chroma.firsts, target.height / 2);
  const first = Math.min(lumaFirsts[strip.firstRow] & ~1, chromaFirsts[strip.firstRow / 2] * 2);
  const end = Math.max(
    roundUp(lumaFirsts[strip.endRow - 1] + luma.taps, 2),
    (chromaFirsts[strip.endRow / 2 - 1] + chroma.taps) * 2,
  );
  return [first, Math.min(end, window.height)];
}

/** Gives the address of each finished target row of one plane, scaled into `out` if need be. */
function planeReader(
  job: DevelopJob,
  strip: Strip,
  plane: { rowZero: number; stride: number; shrink: 1 | 2; line: number; out: number },
): (y: number) => number {
  const { rowZero, stride, shrink, line, out } = plane;
  if (!job.scaling) return (y) => rowZero + y * stride;
  const { across, down } = shrink === 1 ? job.scaling.luma : job.scaling.chroma;
  const firsts = new Int32Array(strip.heap, down.firsts, job.target.height / shrink);
  const [from, to] = [job.window.width / shrink, job.target.width / shrink];
  return (y) => {
    const weights = down.weights + y * down.taps * 2;
    strip.kernels.resampleDown(
      line,
      rowZero + firsts[y] * stride,
      stride,
      weights,
      down.taps,
      from,
    );
    strip.kernels.resampleAcross(out, line, across.firsts, across.weights, across.taps, to);
    return out;
  };
}

export const develop: JobKind<DevelopJob> = {
  plan(job) {
    const { rowsPerStrip, sourceRows, stride, lineBytes } = measureStrips(job);
    const scratchBytes = developmentScratchBytes(job.window) + sourceRows * stride * 1.5 +
      5 * lineBytes;
    return { rows: job.target.height, rowsPerStrip, scratchBytes };
  },

  run(job, strip) {
    const { sourceRows, stride, lineBytes } = measureStrips(job);
    const luma = strip.scratch + developmentScratchBytes(job.window);
    const cb = luma + sourceRows * stride;
    const rows: YuvRows = { luma, cb, cr: cb + sourceRows * stride / 4, stride };
    const [first, end] = sourceRange(job, strip);
    developRows(job, first, end, rows, strip);

    const line = luma + sourceRows * stride * 1.5;
    const [lumaAt, cbAt, crAt] = [rows.luma, rows.cb, rows.cr].map((start, index) => {
      const shrink = index === 0 ? 1 : 2;
      const rowZero = start - first * stride / shrink ** 2;
      const out = line + (index + 1) * lineBytes;
      return planeReader(job, strip, { rowZero, stride: stride / shrink, shrink, line, out });
    });
    const { kernels } = strip;
    const { width, planes } = job.target;
    const rowOf = (plane: number, y: number) => planes[plane].address + y * planes[plane].rowStride;
    for (let y = strip.firstRow; y < strip.endRow; y += 2) {
      const [cbRow, crRow] = [cbAt(y / 2), crAt(y / 2)];
      if (planes.length === 1) {
        const packed = line + 4 * lineBytes;
        for (const row of [y, y + 1]) {
          kernels.rgbRow(packed, lumaAt(row), cbRow, crRow, width);
          kernels.copyRow(rowOf(0, row), packed, width * 3);
        }
        continue;
      }
      kernels.copyRow(rowOf(0, y), lumaAt(y), width);
      kernels.copyRow(rowOf(0, y + 1), lumaAt(y + 1), width);
      const [cbOut, crOut] = [rowOf(1, y / 2), rowOf(2, y / 2)];
      if (planes[1].pixelStride === 1) {
        kernels.copyRow(cbOut, cbRow, width / 2);
        kernels.copyRow(crOut, crRow, width / 2);
      } else if (cbOut < crOut) {
        kernels.interleaveRow(cbOut, cbRow, crRow, width / 2);
      } else {
        kernels.interleaveRow(crOut, crRow, cbRow, width / 2);
      }
    }
  },
};
