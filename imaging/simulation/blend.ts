// Lays one image of light over another: the parts of a scene that are at other depths.

import type { Mosaic } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";

export interface BlendJob extends Readonly<Record<"light" | "over" | "mask", Mosaic>> {
  /** Whether `over` is already dark where the mask is, and is added. */
  readonly isPremultiplied?: boolean;
}

export interface RampJob extends Readonly<Record<"light" | "over", Mosaic>> {
  /** The share of `over` at (x, y) is across * x + down * y + start, between 0 and 1. */
  readonly ramp: readonly [across: number, down: number, start: number];
}

const rowOf = ({ address, rowStride }: Mosaic, y: number) => address + y * rowStride;
const plan = ({ light }: { light: Mosaic }) => ({
  rows: light.height,
  rowsPerStrip: 128,
  scratchBytes: 0,
});

export const blend: JobKind<BlendJob> = {
  plan,

  run({ light, over, mask, isPremultiplied }, { firstRow, endRow, kernels }) {
    const layRow = isPremultiplied ? kernels.coverRow : kernels.blendRow;
    for (let y = firstRow; y < endRow; y++) {
      layRow(rowOf(light, y), rowOf(over, y), rowOf(mask, y), light.width);
    }
  },
};

export const ramp: JobKind<RampJob> = {
  plan,

  run({ light, over, ramp: [across, down, start] }, { firstRow, endRow, kernels }) {
    for (let y = firstRow; y < endRow; y++) {
      kernels.rampRow(rowOf(light, y), rowOf(over, y), start + down * y, across, light.width);
    }
  },
};
