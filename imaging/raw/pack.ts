// Packs RAW into Android's RAW10 or RAW12. The width is a multiple of 4, and codes keep their values.

import type { JobKind } from "../workers/job.ts";
import type { Mosaic } from "./raw_image.ts";

export interface PackJob {
  readonly from: Mosaic;
  readonly to: { readonly address: number; readonly rowStride: number };
  readonly bits: 10 | 12;
}

export const pack: JobKind<PackJob> = {
  plan: ({ from }) => ({ rows: from.height, rowsPerStrip: 128, scratchBytes: 0 }),

  run({ from, to, bits }, { firstRow, endRow, kernels }) {
    const packRow = bits === 10 ? kernels.packRaw10 : kernels.packRaw12;
    for (let y = firstRow; y < endRow; y++) {
      packRow(to.address + y * to.rowStride, from.address + y * from.rowStride, from.width);
    }
  },
};
