// RAW at half its size each way, as a sensor's binned mode would give it.

import type { JobKind } from "../workers/job.ts";
import type { Mosaic } from "./raw_image.ts";

/** The share of a site's variance that is left: that of 3/4 and 1/4, both ways. */
export const HALVED_VARIANCE = (9 / 16 + 1 / 16) ** 2;

/** Sixteen of the largest code must fit in a word. */
export const MAX_HALVED_CODE = 4095;

export const halve: JobKind<{ readonly from: Mosaic; readonly to: Mosaic }> = {
  plan: ({ to }) => ({ rows: to.height, rowsPerStrip: 64, scratchBytes: 0 }),

  run({ from, to }, { firstRow, endRow, kernels }) {
    for (let y = firstRow; y < endRow; y++) {
      const near = from.address + (2 * y + (y & 1)) * from.rowStride;
      const far = near + (y & 1 ? -2 : 2) * from.rowStride;
      kernels.halveRawRow(to.address + y * to.rowStride, near, far, to.width);
    }
  },
};
