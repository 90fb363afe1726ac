// Copies RAW between buffers whose strides may differ.

import type { JobKind } from "../workers/job.ts";
import type { Mosaic } from "./raw_image.ts";

export const copy: JobKind<{ readonly from: Mosaic; readonly to: Mosaic }> = {
  plan: ({ from }) => ({ rows: from.height, rowsPerStrip: 128, scratchBytes: 0 }),

  run({ from, to }, { firstRow, endRow, kernels }) {
    for (let y = firstRow; y < endRow; y++) {
      const source = from.address + y * from.rowStride;
      kernels.copyRow(to.address + y * to.rowStride, source, from.width * 2);
    }
  },
};
