// A scene through a focused lens and the colour filters: the light on each photosite.

import { clamp, roundUp } from "../../hal/geometry.ts";
import type { Mosaic } from "../raw_image.ts";
import type { JobKind, Strip } from "./job.ts";

/** Addresses in the heap, made for the size of the light that it becomes. */
export type Reflectance =
  | { readonly kind: "drawing"; shapes: number; shapeCount: number; edges: number }
  | { readonly kind: "picture"; rgb: number; decodeTable: number };

export interface IlluminateJob {
  readonly scene: Reflectance;
  /** Four floats for each site of a quad, as `mosaicRow` takes them. */
  readonly filters: readonly number[];
  readonly light: Mosaic;
}

const FILTER_BYTES = 64;
const lineBytes = (width: number) => roundUp(width, 4) * 16;

function renderLine({ scene, light }: IlluminateJob, y: number, line: number, strip: Strip): void {
  if (scene.kind === "picture") {
    const rgb = scene.rgb + y * light.width * 3;
    return strip.kernels.decodeSrgbRow(line, rgb, scene.decodeTable, light.width);
  }
  const cover = strip.scratch + FILTER_BYTES + 3 * lineBytes(light.width);
  strip.kernels.paintRow(line, cover, scene.shapes, scene.shapeCount, scene.edges, y, light.width);
}

export const illuminate: JobKind<IlluminateJob> = {
  plan: ({ light }) => ({
    rows: light.height,
    rowsPerStrip: 64,
    scratchBytes: FILTER_BYTES + 4 * lineBytes(light.width),
  }),

  run(job, strip) {
    const { width, height, address, rowStride } = job.light;
    const filters = strip.scratch;
    new Float32Array(strip.heap, filters, 16).set(job.filters);
    const lineOf = (y: number) => filters + FILTER_BYTES + (y + 3) % 3 * lineBytes(width);
    const render = (y: number) => renderLine(job, clamp(y, 0, height - 1), lineOf(y), strip);
    render(strip.firstRow - 1);
    render(strip.firstRow);
    for (let y = strip.firstRow; y < strip.endRow; y++) {
      render(y + 1);
      strip.kernels.mosaicRow(
        address + y * rowStride,
        lineOf(y - 1),
        lineOf(y),
        lineOf(y + 1),
        width,
        filters + (y & 1) * 32,
        y - (height - 1) / 2,
      );
    }
  },
};
