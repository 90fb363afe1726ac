// How bright a replayed file is shown: as it says itself, or else as AE finds best. Compensation goes
// on top of either, so the boost reaches far enough both ways for every step of it to show.

import type { Range } from "../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../hal/geometry.ts";
import { exp2 } from "../../platform/math.ts";

const STEPS_PER_STOP = 6;
/** Files are often dark, to spare their highlights. */
export const COMPENSATION_RANGE: Range = [-2 * STEPS_PER_STOP, 4 * STEPS_PER_STOP];
/** Boost comes in whole hundredths, which are too coarse below this. */
const BASELINE_STOPS: Range = [-3, 6];
/** Metering only brightens, since darkening would turn clipped highlights grey. */
const METERED_BOOST: Range = [100, 3200];

export function shownBoostOf(baselineStops?: number): Range {
  if (baselineStops === undefined) return METERED_BOOST;
  const boost = 100 * exp2(clamp(baselineStops, ...BASELINE_STOPS));
  return [boost, boost];
}

export function boostRangeOf(baselineStops: readonly (number | undefined)[]): Range {
  const [darkest, brightest] = COMPENSATION_RANGE.map((steps) => exp2(steps / STEPS_PER_STOP));
  return baselineStops.map(shownBoostOf).reduce<Range>(([least, most], [low, high]) => [
    Math.min(least, Math.floor(low * darkest)),
    Math.max(most, Math.ceil(high * brightest)),
  ], METERED_BOOST);
}
