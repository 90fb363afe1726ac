// Which requests are served by merging a burst, and of how many frames.

import { classOf } from "../../hal/buffers/formats.ts";
import type { ReplayedCamera } from "../../sensors/dng/dng_sensor.ts";
import { sceneTuningOf } from "../settings/setting_overrides.ts";
import type { PlannedFrame } from "./frames.ts";

const BURST_FRAMES = 8;
/** For NIGHT, within a stop of the most that the sensor can amplify. */
const DARK_BURST_FRAMES = 16;

export interface BurstPlan {
  /** With any that HDR spends on finding its exposure. */
  readonly frames: number;
  readonly isHdr: boolean;
}

/**
 * Android gives HDR only to a still whose outputs are all processed pictures, and NIGHT keeps to the
 * same. A flash pulse and the depth map of bokeh each belong to one frame.
 */
export function burstPlanOf(
  { controls: { settings }, ae, sensorPlans }: PlannedFrame,
): BurstPlan | undefined {
  const { merges } = sceneTuningOf(settings);
  if (!merges || settings.get("android.control.captureIntent") !== "STILL_CAPTURE") {
    return undefined;
  }
  const streams = sensorPlans.flatMap(({ outputs }) => outputs).map(({ stream }) => stream);
  const isOneFrame = ae.flashPower === 1 ||
    settings.get("android.control.extendedSceneMode") !== "DISABLED" ||
    streams.some(({ format, offer }) => classOf(format) === "raw" || offer.isDepth);
  if (isOneFrame) return undefined;
  const [{ sensorConfig: { module, traits } }] = sensorPlans, isHdr = merges === "forRange";
  const isDark = !isHdr && 2 * ae.sensitivity > traits.sensitivityRange[1];
  // A file that came round again would bring the same noise.
  const { fileCount = Infinity } = module as Partial<ReplayedCamera>;
  return { frames: Math.min(isDark ? DARK_BURST_FRAMES : BURST_FRAMES, fileCount), isHdr };
}
