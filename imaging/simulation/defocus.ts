// Blurs the light on the sensor. Taps are two sites apart, so each colour is blurred with itself.

import { mirror, type Mosaic } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";

export interface DefocusJob {
  readonly from: Mosaic;
  readonly to: Mosaic;
  /** The share of the centre, then of each pair of taps outwards. They sum to 1. */
  readonly shares: readonly number[];
  /** From 0 to 1. */
  readonly gain: number;
  /** The sites are a quad Bayer sensor's, in Bayer order. */
  readonly isQuad?: boolean;
}

const WEIGHT_ONE = 32768;
const TAP_WORDS = 3;

/** A share as the blur kernels take it. */
export function weightOf(share: number): number {
  return Math.min(WEIGHT_ONE - 1, Math.round(share * WEIGHT_ONE));
}

const tableBytes = (shares: readonly number[]) => 2 * shares.length * TAP_WORDS * 4;

/**
 * A quad sensor's sites of one colour lie in close pairs, and blurring spaces their light evenly. This
 * share of the way to its partner puts a site's back: a quarter, once half of it has come from odd taps.
 */
function pinchOf(shares: readonly number[]): number {
  const odd = shares.reduce((sum, share, tap) => sum + share * (tap & 1), 0);
  return odd / (1 + 2 * odd);
}

export const defocus: JobKind<DefocusJob> = {
  plan: ({ from, shares }) => ({
    rows: from.height,
    rowsPerStrip: 64,
    scratchBytes: tableBytes(shares) + from.rowStride + shares.length * 8,
  }),

  run({ from, to, shares, gain, isQuad }, { firstRow, endRow, scratch, kernels, heap }) {
    const { width, height } = from, count = shares.length, margin = (count - 1) * 2;
    const table = new Int32Array(heap, scratch, 2 * count * TAP_WORDS);
    const padded = new Uint16Array(heap, scratch + table.byteLength, width + 2 * margin);
    const line = padded.byteOffset + margin * 2, acrossTaps = scratch + table.byteLength / 2;
    const pinch = weightOf(pinchOf(shares));
    table.set([
      ...shares.flatMap((share) => [0, 0, weightOf(share)]),
      ...shares.flatMap((
        share,
        tap,
      ) => [line - 4 * tap, line + 4 * tap, Math.round(weightOf(share) * gain)]),
    ]);
    for (let y = firstRow; y < endRow; y++) {
      for (let tap = 0; tap < count; tap++) {
        table[tap * TAP_WORDS] = from.address + mirror(y - 2 * tap, height) * from.rowStride;
        table[tap * TAP_WORDS + 1] = from.address + mirror(y + 2 * tap, height) * from.rowStride;
      }
      kernels.blurRow(line, scratch, count, width);
      for (let x = 1; x <= margin; x++) {
        padded[margin - x] = padded[margin + mirror(-x, width)];
        padded[margin + width - 1 + x] = padded[margin + mirror(width - 1 + x, width)];
      }
      const out = to.address + y * to.rowStride;
      kernels.blurRow(out, acrossTaps, count, width);
      if (isQuad && y & 2) kernels.pinchRows(out - 2 * to.rowStride, out, pinch, width);
    }
  },
};
