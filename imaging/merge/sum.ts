// The jobs that add a weighed frame to the sum, and make RAW of the sum.

import type { Mosaic, RawImage } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";
import {
  type AlignedFrame,
  CELL,
  cellsOf,
  type CodeNoise,
  cornerRowAt,
  downCell,
  offsetRowAt,
} from "./cells.ts";

export const sumRowBytes = (raw: Mosaic): number => cellsOf(raw).columns * CELL * 4;

export const clearSums: JobKind<{ readonly reference: Mosaic; readonly sums: number }> = {
  plan: ({ reference }) => ({ rows: reference.height, rowsPerStrip: 64, scratchBytes: 0 }),

  run({ reference, sums }, { firstRow, endRow, kernels }) {
    const rowBytes = sumRowBytes(reference);
    kernels.clearSums(sums + firstRow * rowBytes, (endRow - firstRow) * rowBytes);
  },
};

export interface AddJob extends AlignedFrame {
  readonly sums: number;
  readonly weights: number;
  readonly noise: CodeNoise;
}

export const addFrame: JobKind<AddJob> = {
  plan: ({ reference }) => ({ rows: reference.height, rowsPerStrip: 64, scratchBytes: 0 }),

  run(job, { firstRow, endRow, kernels }) {
    const { reference, other, offsets, gain, lift, sums, weights, noise } = job;
    const { address, rowStride } = reference, { columns } = cellsOf(reference);
    const rowBytes = sumRowBytes(reference);
    for (let y = firstRow; y < endRow; y++) {
      // deno-fmt-ignore
      kernels.addFrameRow(
        sums + y * rowBytes, address + y * rowStride, other + y * rowStride, rowStride,
        offsetRowAt(offsets, y), cornerRowAt(weights, columns, y), columns, downCell(y),
        gain, lift, noise.black, noise.shot, noise.read,
      );
    }
  },
};

export interface FinishJob {
  readonly reference: Mosaic;
  readonly sums: number;
  readonly totals: number;
  readonly to: RawImage;
  /** The codes of `to` for one of the reference's. */
  readonly scale: number;
}

export const finishMerge: JobKind<FinishJob> = {
  plan: ({ to }) => ({ rows: to.height, rowsPerStrip: 64, scratchBytes: 0 }),

  run({ reference, sums, totals, to, scale }, { firstRow, endRow, kernels }) {
    const { width, address, rowStride } = reference, { columns } = cellsOf(reference);
    const rowBytes = sumRowBytes(reference);
    for (let y = firstRow; y < endRow; y++) {
      // deno-fmt-ignore
      kernels.meanRow(
        to.address + y * to.rowStride, sums + y * rowBytes, address + y * rowStride,
        cornerRowAt(totals, columns, y), width, downCell(y), scale, to.whiteLevel,
      );
    }
  },
};
