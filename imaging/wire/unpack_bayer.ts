// A real sensor's Bayer rows as 16-bit words.

import type { Mosaic } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";

const BITS = { bytes: 8, mipi10: 10, mipi12: 12, words: 16 } as const;

export type BayerPacking = keyof typeof BITS;

export interface UnpackBayerJob {
  readonly from: Pick<Mosaic, "address" | "rowStride">;
  readonly to: Mosaic;
  readonly packing: BayerPacking;
  /** Anything higher is brought down to it, since the ISP's tables end there. */
  readonly whiteLevel: number;
}

export const unpackBayer: JobKind<UnpackBayerJob> = {
  plan: ({ to }) => ({ rows: to.height, rowsPerStrip: 64, scratchBytes: 0 }),

  run({ from, to, packing, whiteLevel }, { firstRow, endRow, kernels }) {
    for (let y = firstRow; y < endRow; y++) {
      kernels.unpackBayerRow(
        to.address + y * to.rowStride,
        from.address + y * from.rowStride,
        to.width,
        BITS[packing],
        whiteLevel,
      );
    }
  },
};
