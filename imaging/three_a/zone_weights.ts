// How much each statistics zone counts, from a request's metering regions and crop.

import type { Range } from "../../hal/characteristics/camera_traits.ts";
import { areaOf, clamp, intersect, type Rect, type Size } from "../../hal/geometry.ts";
import { exp, log } from "../../platform/math.ts";
import { ZONE_COLUMNS, ZONE_COUNT, ZONE_ROWS } from "../statistics/statistics.ts";

export interface Region extends Rect {
  readonly weight: number;
}

/**
 * Weights that sum to 1. With no regions they fall off from the crop's centre as a bell curve whose
 * deviation is `spread` of the crop's sides.
 */
export function zoneWeights(
  regions: readonly Region[],
  crop: Rect,
  array: Size,
  spread: number,
): Float32Array {
  const [width, height] = [array.width / ZONE_COLUMNS, array.height / ZONE_ROWS];
  const weights = new Float32Array(ZONE_COUNT);
  let total = 0;
  for (let index = 0; index < ZONE_COUNT; index++) {
    const [x, y] = [index % ZONE_COLUMNS * width, Math.floor(index / ZONE_COLUMNS) * height];
    const overlap = (rect: Rect) => areaOf(intersect({ x, y, width, height }, rect) ?? NOTHING);
    const across = (x + width / 2 - crop.x) / crop.width - 0.5;
    const down = (y + height / 2 - crop.y) / crop.height - 0.5;
    total += weights[index] = regions.length > 0
      ? regions.reduce((sum, region) => sum + region.weight * overlap(region), 0)
      : overlap(crop) * exp(-(across * across + down * down) / (2 * spread * spread));
  }
  return weights.map((weight) => weight / total);
}

const NOTHING: Size = { width: 0, height: 0 };

export function weightedMean(values: Float32Array, weights: Float32Array): number {
  let sum = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) sum += values[zone] * weights[zone];
  return sum;
}

/** The weighted geometric mean, with no value counting as less than `floor`. */
export function logMean(values: Float32Array, weights: Float32Array, floor: number): number {
  let sum = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    if (weights[zone] > 0) sum += log(Math.max(values[zone], floor)) * weights[zone];
  }
  return exp(sum);
}

/** The level that the brightest `share` of the weight lies above, to a twentieth of a stop. */
export function brightLevel(values: Float32Array, weights: Float32Array, share: number): number {
  let peak = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    if (weights[zone] > 0 && values[zone] > peak) peak = values[zone];
  }
  let [low, high] = [peak / 4096, peak];
  for (let halving = 0; halving < 8; halving++) {
    const middle = Math.sqrt(low * high);
    let above = 0;
    for (let zone = 0; zone < ZONE_COUNT; zone++) if (values[zone] > middle) above += weights[zone];
    if (above > share) low = middle;
    else high = middle;
  }
  return high;
}

/** From 0 at `from` to 1 at `to`. A decision that goes by degrees does not flip as the view shakes. */
export function rampOf(value: number, range: Range): number {
  // It runs for each zone, and destructuring would make an iterator each time.
  return clamp((value - range[0]) / (range[1] - range[0]), 0, 1);
}
