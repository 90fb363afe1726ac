// A scene's picture in the heap, and how a video's frame becomes RGB.

import type { Size } from "../../hal/geometry.ts";
import { srgbToLinear } from "../colour/spaces.ts";
import type { JobKind } from "../workers/job.ts";
import type { Kernels } from "../workers/kernel_exports.ts";
import type { YuvImage } from "./source_image.ts";

/** sRGB bytes, or with `pixelBytes` of 16, linear floats. */
export interface RgbPicture extends Size {
  readonly address: number;
  readonly pixelBytes: 3 | 4 | 16;
}

export interface YuvPicture extends Omit<YuvImage, "kind" | "bytes"> {
  readonly address: number;
}

export type HeapPicture = RgbPicture | YuvPicture;

export const LINEAR_OF_CODE: Float32Array = Float32Array.from(
  { length: 256 },
  (_, code) => srgbToLinear(code / 255),
);

const TERM_ONE = 2 ** 13;

/** The function that it gives writes `count` pixels of row y, from column `left`, which is even. */
export function rgbRowWriter(
  { address, width, height, chromaShifts: [across, down], lumaWeights, isFullRange }: YuvPicture,
  kernels: Kernels,
): (to: number, y: number, left: number, count: number) => void {
  const [chromaWidth, chromaHeight] = [width + across >> across, height + down >> down];
  const [cb, cr] = [0, 1].map((plane) =>
    address + width * height + plane * chromaWidth * chromaHeight
  );
  const [red, blue] = lumaWeights, green = 1 - red - blue;
  const [lumaTerm, chromaTerm] = (isFullRange ? [1, 1] : [255 / 219, 255 / 224]).map((gain) =>
    gain * TERM_ONE
  );
  const [crInRed, cbInBlue] = [red, blue].map((weight) => 2 * (1 - weight) * chromaTerm);
  const terms = [lumaTerm, crInRed, -cbInBlue * blue / green, -crInRed * red / green, cbInBlue]
    .map(Math.round) as [number, number, number, number, number];
  return (to, y, left, count) => {
    const [luma, chroma] = [address + y * width, (y >> down) * chromaWidth];
    kernels.yuvToRgbRow(
      to,
      luma,
      cb + chroma,
      cr + chroma,
      left,
      count,
      across,
      isFullRange ? 0 : 16,
      ...terms,
    );
  };
}

/** `to` has four bytes for each pixel. */
export const yuvToRgb: JobKind<{ readonly from: YuvPicture; readonly to: number }> = {
  plan: ({ from }) => ({
    rows: from.height,
    rowsPerStrip: 128,
    scratchBytes: (from.width + 8) * 4,
  }),

  run({ from, from: { width }, to }, { firstRow, endRow, scratch, kernels }) {
    const writeRow = rgbRowWriter(from, kernels);
    for (let y = firstRow; y < endRow; y++) {
      // The kernel writes whole vectors, which would run into another thread's row.
      writeRow(scratch, y, 0, width);
      kernels.copyRow(to + y * width * 4, scratch, width * 4);
    }
  },
};
