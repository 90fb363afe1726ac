// Blurs the light on the sensor. Taps are two sites apart, so each colour is blurred with itself.

import { mirror, type Mosaic } from "../raw_image.ts";
import type { JobKind } from "./job.ts";

export interface DefocusJob {
  readonly from: Mosaic;
  readonly to: Mosaic;
  /** The share of the centre, then of each pair of taps outwards. They sum to 1. */
  readonly shares: readonly number[];
  /** From 0 to 1. */
  readonly gain: number;
}

const WEIGHT_ONE = 32768;

export const defocus: JobKind<DefocusJob> = {
  plan: ({ from, shares }) => ({
    rows: from.height,
    rowsPerStrip: 64,
    scratchBytes: from.rowStride + shares.length * 8,
  }),

  run({ from, to, shares, gain }, { firstRow, endRow, scratch, kernels, heap }) {
    const { width, height } = from;
    const weights = shares.map((share) => Math.min(WEIGHT_ONE - 1, Math.round(share * WEIGHT_ONE)));
    const margin = (weights.length - 1) * 2;
    const line = scratch + margin * 2;
    const padded = new Uint16Array(heap, scratch, width + 2 * margin);
    const rowAt = (y: number) => from.address + mirror(y, height) * from.rowStride;
    for (let y = firstRow; y < endRow; y++) {
      weights.forEach((weight, tap) =>
        kernels.addBlurTaps(line, rowAt(y - 2 * tap), rowAt(y + 2 * tap), weight, tap, width)
      );
      for (let x = 1; x <= margin; x++) {
        padded[margin - x] = padded[margin + mirror(-x, width)];
        padded[margin + width - 1 + x] = padded[margin + mirror(width - 1 + x, width)];
      }
      const out = to.address + y * to.rowStride;
      weights.forEach((weight, tap) =>
        kernels.addBlurTaps(
          out,
          line - 4 * tap,
          line + 4 * tap,
          Math.round(weight * gain),
          tap,
          width,
        )
      );
    }
  },
};
