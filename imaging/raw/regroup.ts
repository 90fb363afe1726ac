// Between a quad Bayer frame and the same samples in a regular Bayer frame's colour order. The swap
// is its own inverse.

import type { JobKind } from "../workers/job.ts";
import { type Mosaic, regrouped } from "./raw_image.ts";

/** `from` and `to` must differ. Their sides are multiples of 4. */
export const regroup: JobKind<{ readonly from: Mosaic; readonly to: Mosaic }> = {
  plan: ({ from }) => ({ rows: from.height, rowsPerStrip: 128, scratchBytes: 0 }),

  run({ from, to }, { firstRow, endRow, kernels }) {
    for (let y = firstRow; y < endRow; y++) {
      const source = from.address + regrouped(y) * from.rowStride;
      kernels.regroupRow(to.address + y * to.rowStride, source, from.width);
    }
  },
};
