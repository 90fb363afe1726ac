// A frame in grey at half its size, and at each half of that. Alignment starts on the smallest.

import type { Heap } from "../../hal/buffers/heap.ts";
import type { Size } from "../../hal/geometry.ts";
import type { Mosaic } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";
import { pitchOf } from "../workers/workspace.ts";

/** The smallest level has room for a tile and the search around it. */
const LEAST_SIDE = 32;

export interface ShrinkJob {
  readonly from: Mosaic;
  readonly to: Mosaic;
  /** Where `from` is RAW. `scale` takes its codes above black to 0..1. */
  readonly levels?: { readonly black: number; readonly scale: number };
}

export const shrinkGrey: JobKind<ShrinkJob> = {
  plan: ({ to }) => ({ rows: to.height, rowsPerStrip: 64, scratchBytes: 0 }),

  run({ from, to, levels }, { firstRow, endRow, kernels }) {
    for (let y = firstRow; y < endRow; y++) {
      const out = to.address + y * to.rowStride, upper = from.address + 2 * y * from.rowStride;
      const lower = upper + from.rowStride;
      if (levels) kernels.quadGreyRow(out, upper, lower, to.width, levels.black, levels.scale);
      else kernels.halveGreyRow(out, upper, lower, to.width);
    }
  },
};

/** The largest first. `owner` frees them. */
export function allocatePyramid(heap: Heap, raw: Size, owner: DisposableStack): Mosaic[] {
  const levels: Mosaic[] = [];
  let { width, height } = raw;
  do {
    [width, height] = [width >> 1, height >> 1];
    const rowStride = pitchOf(width * 2);
    const { address } = owner.use(heap.allocate(rowStride * height));
    levels.push({ address, rowStride, width, height });
  } while (Math.min(width, height) >= 2 * LEAST_SIDE);
  return levels;
}
