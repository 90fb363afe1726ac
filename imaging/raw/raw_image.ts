// A Bayer frame in the heap, and the order of its colours.

import type { BayerOrder } from "../../hal/characteristics/camera_traits.ts";
import type { Size } from "../../hal/geometry.ts";

/** 16-bit samples in the heap. Rows are a multiple of 16 samples apart. */
export interface Mosaic extends Size {
  readonly address: number;
  readonly rowStride: number;
}

export interface RawImage extends Mosaic {
  readonly bayerOrder: BayerOrder;
  /** For the four sites of a quad, in reading order. */
  readonly blackLevels: readonly number[];
  readonly whiteLevel: number;
  /** Where its noise is not the same all over, as after a merge. */
  readonly noiseMap?: NoiseMap;
}

/** A float every `spacing` pixels, from one corner to the other: the variance there over the model's. */
export interface NoiseMap {
  readonly address: number;
  readonly columns: number;
  readonly rows: number;
  readonly spacing: number;
}

/** For each site of a quad, its place in Android's order: red, even-row green, odd-row green, blue. */
export const CHANNEL_OF_SITE: Record<BayerOrder, readonly number[]> = {
  RGGB: [0, 1, 2, 3],
  GRBG: [1, 0, 3, 2],
  GBRG: [1, 3, 0, 2],
  BGGR: [3, 1, 2, 0],
};

/** For each site of a quad: 0 for red, 1 for green, 2 for blue. */
export function coloursOfSites(order: BayerOrder): number[] {
  return [...order].map((letter) => "RGB".indexOf(letter));
}

/** Reflects an index about the first and last sample, which keeps a Bayer site's colour. */
export function mirror(index: number, length: number): number {
  const period = 2 * (length - 1);
  const folded = Math.abs(index) % period;
  return folded < length ? folded : period - folded;
}

/** Swaps the middle two of every four indices, which puts quad Bayer's colours in Bayer's order. */
export function regrouped(index: number): number {
  return index & ~3 | (index & 1) << 1 | index >> 1 & 1;
}

/** The variance of a sample x, from 0 to 1, is shot * x + read. */
export interface NoiseModel {
  readonly shot: number;
  readonly read: number;
}
