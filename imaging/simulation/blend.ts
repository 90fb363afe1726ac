// Lays one image of light over another through a mask: the parts of a scene that are at other depths.

import type { Mosaic } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";

export const blend: JobKind<Readonly<Record<"light" | "over" | "mask", Mosaic>>> = {
  plan: ({ light }) => ({ rows: light.height, rowsPerStrip: 128, scratchBytes: 0 }),

  run({ light, over, mask }, { firstRow, endRow, kernels }) {
    for (let y = firstRow; y < endRow; y++) {
      const [to, from, by] = [light, over, mask].map(({ address, rowStride }) =>
        address + y * rowStride
      );
      kernels.blendRow(to, from, by, light.width);
    }
  },
};
