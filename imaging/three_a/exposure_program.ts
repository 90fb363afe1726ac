// Splits an exposure between time and gain. Time costs motion blur and gain costs noise, so they are
// raised in turn.

import type { Range } from "../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../hal/geometry.ts";
import { exp2, log2 } from "../../platform/math.ts";

export interface ExposureLimits {
  readonly exposureNs: Range;
  readonly sensitivity: Range;
  /** In hundredths, as android.control.postRawSensitivityBoost. */
  readonly boost: Range;
  /** The longest time to use while there is clean gain to spare. */
  readonly preferredNs: number;
  /** The most gain to prefer to a time longer than that. */
  readonly cleanSensitivity: number;
  /** Where the light pulses, times are whole multiples of this if they can be. */
  readonly flickerPeriodNs?: number;
}

export interface ExposureSplit {
  readonly exposureNs: number;
  readonly sensitivity: number;
  readonly boost: number;
}

export function stopsOf(exposureNs: number, sensitivity: number, boost = 100): number {
  return log2(exposureNs * sensitivity * boost / 100);
}

export function stopsRange({ exposureNs, sensitivity, boost }: ExposureLimits): Range {
  return [
    stopsOf(exposureNs[0], sensitivity[0], boost[0]),
    stopsOf(exposureNs[1], sensitivity[1], boost[1]),
  ];
}

export function splitExposure(stops: number, limits: ExposureLimits): ExposureSplit {
  const free = splitFreely(stops, limits);
  const { flickerPeriodNs = Infinity } = limits;
  // The slack keeps a time that rounding left just under a multiple from dropping a whole period.
  const periods = Math.floor(
    Math.min(free.exposureNs * 1.03, limits.exposureNs[1] + 1) / flickerPeriodNs,
  );
  if (periods === 0) return free;
  const exposureNs = Math.min(Math.round(periods * flickerPeriodNs), limits.exposureNs[1]);
  return splitFreely(stops, { ...limits, exposureNs: [exposureNs, exposureNs] });
}

function splitFreely(stops: number, limits: ExposureLimits): ExposureSplit {
  const total = exp2(stops) * 100 / limits.boost[0];
  const steadyNs = clamp(limits.preferredNs, ...limits.exposureNs);
  const forSteadyShutter = Math.min(total / steadyNs, limits.cleanSensitivity);
  const forLongestShutter = total / limits.exposureNs[1];
  // Gain comes in whole steps, so it is rounded up and the time makes up the difference.
  const sensitivity = clamp(
    Math.ceil(Math.max(forSteadyShutter, forLongestShutter)),
    ...limits.sensitivity,
  );
  const exposureNs = clamp(Math.round(total / sensitivity), ...limits.exposureNs);
  const boost = Math.round(limits.boost[0] * total / (exposureNs * sensitivity));
  return { exposureNs, sensitivity, boost: clamp(boost, ...limits.boost) };
}
