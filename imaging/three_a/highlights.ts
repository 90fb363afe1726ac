// How far a frame is from holding its highlights.

import { log2 } from "../../platform/math.ts";
import type { Zones } from "../statistics/statistics.ts";
import { brightLevel, weightedMean } from "./zone_weights.ts";

/** This share of the view, such as lamps and glints, may be lost. */
const LOST_SHARE = 0.02;
/** A zone's level is a mean, and what is in it needs room above. */
const HIGHLIGHT_LEVEL = 0.9;

/**
 * The stops by which the highlights are too bright after `gains`, which are for a quad's four colours.
 * If the sensor clipped them, there is no telling, and it is `Infinity`.
 */
export function highlightExcess(
  zones: Zones,
  gains: readonly number[],
  weights: Float32Array,
): number {
  if (weightedMean(zones.clipped, weights) > LOST_SHARE) return Infinity;
  const levels = zones.green.map((green, zone) =>
    Math.max(zones.red[zone] * gains[0], green * gains[1], zones.blue[zone] * gains[3])
  );
  return log2(brightLevel(levels, weights, LOST_SHARE) / HIGHLIGHT_LEVEL);
}
