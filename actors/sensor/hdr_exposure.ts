// Finds the exposure of an HDR burst from its own first frames. AE cannot: it sees clipped highlights,
// and not how bright they are.

import { clamp } from "../../hal/geometry.ts";
import { measureZones } from "../../imaging/statistics/statistics.ts";
import { splitExposure, stopsOf } from "../../imaging/three_a/exposure_program.ts";
import { flickerPeriodNs } from "../../imaging/three_a/flicker.ts";
import { highlightExcess } from "../../imaging/three_a/highlights.ts";
import { zoneWeights } from "../../imaging/three_a/zone_weights.ts";
import type { RawImage } from "../../imaging/raw/raw_image.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { viewSharesOf } from "../../requests/framing.ts";
import type { AeDecision, PlannedFrame } from "../../requests/plan/frames.ts";
import type { SensorConfig } from "../../requests/sensor_configs.ts";

/** Under AE's exposure. The ISP brings the shadows back by one stop less than this. */
const MOST_STOPS_UNDER = 5;
/** A frame that is within this of the goal is not worth taking again. */
const NEAR_STOPS = 0.5;

const stopsIn = ({ exposureNs, sensitivity, boost }: AeDecision) =>
  stopsOf(exposureNs, sensitivity, boost);

/** Gain goes first, and then time. */
function exposedAt(stops: number, ae: AeDecision, { traits }: SensorConfig): AeDecision {
  const split = splitExposure(stops, {
    exposureNs: [traits.exposureRangeNs[0], ae.exposureNs],
    sensitivity: [traits.sensitivityRange[0], ae.sensitivity],
    boost: [Math.min(100, ae.boost), ae.boost],
    preferredNs: ae.exposureNs,
    cleanSensitivity: ae.sensitivity,
    flickerPeriodNs: ae.flicker && flickerPeriodNs(ae.flicker),
  });
  return { ...ae, ...split };
}

/** `frame` has AE's exposure, and `raw` was taken with `tried`. Gives `tried` itself if that will do. */
export async function exposureForHighlights(
  pool: WorkerPool,
  sensorConfig: SensorConfig,
  { ae, awb, controls: { settings, array } }: PlannedFrame,
  { raw, tried }: { raw: RawImage; tried: AeDecision },
): Promise<AeDecision> {
  const zones = await measureZones(pool, raw, sensorConfig.module.shading);
  const weights = zoneWeights([], viewSharesOf(settings, array), { width: 1, height: 1 }, Infinity);
  const excess = highlightExcess(zones, awb.gains.map((gain) => gain * tried.boost / 100), weights);
  const compensation = settings.require("android.control.aeExposureCompensation") *
    sensorConfig.traits.evPerCompensationStep;
  const goal = clamp(
    stopsIn(tried) - excess + compensation,
    stopsIn(ae) - MOST_STOPS_UNDER,
    stopsIn(ae),
  );
  return Math.abs(goal - stopsIn(tried)) < NEAR_STOPS ? tried : exposedAt(goal, ae, sensorConfig);
}
