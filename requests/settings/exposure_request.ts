// What a request asks of exposure, whatever the light: its limits, its compensation, its manual values.

import type { CameraTraits, Range } from "../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { NS_PER_MS, NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { ExposureLimits, ExposureSplit } from "../../imaging/three_a/exposure_program.ts";
import type { Controls } from "./controls.ts";
import { sceneTuningOf } from "./setting_overrides.ts";

/** Short enough to hold by hand. */
const STEADY_NS = NS_PER_SECOND / 60;
/** Clean enough to prefer to a longer exposure. */
const CLEAN_SENSITIVITY = 400;
/** More would brighten only noise. A sensor whose exposure is fixed has nothing else, and no such limit. */
const MOST_USEFUL_BOOST = 400;
const MOTION_TRACKING_NS = 20 * NS_PER_MS;

/** The shortest and longest frames that AE may make. camhal's own control fixes them at any rate. */
export function aeFrameRangeNs(settings: Metadata): Range {
  const fixedNs = Number(settings.get("camhal.control.aeFrameDuration") ?? 0);
  const [minFps, maxFps] = settings.require("android.control.aeTargetFpsRange");
  return fixedNs > 0 ? [fixedNs, fixedNs] : [NS_PER_SECOND / maxFps, NS_PER_SECOND / minFps];
}

export function exposureLimitsOf(
  { settings, leastBoost }: Controls,
  traits: CameraTraits,
): ExposureLimits {
  const [, longestFrameNs] = aeFrameRangeNs(settings);
  const isTracking = settings.get("android.control.captureIntent") === "MOTION_TRACKING";
  const longest = Math.min(longestFrameNs, isTracking ? MOTION_TRACKING_NS : Infinity);
  const { preferredNs } = sceneTuningOf(settings);
  const isFixed = traits.exposureRangeNs[0] === traits.exposureRangeNs[1];
  const mostBoost = isFixed ? Infinity : Math.max(leastBoost, MOST_USEFUL_BOOST);
  return {
    exposureNs: [traits.exposureRangeNs[0], clamp(Math.floor(longest), ...traits.exposureRangeNs)],
    sensitivity: traits.sensitivityRange,
    boost: [clamp(leastBoost, ...traits.boostRange), clamp(mostBoost, ...traits.boostRange)],
    preferredNs: preferredNs ?? STEADY_NS,
    // A scene mode that asks for a time would rather have noise than blur.
    cleanSensitivity: preferredNs ? traits.sensitivityRange[1] : CLEAN_SENSITIVITY,
  };
}

/** What the sensor needs on top of the metered exposure. */
export function extraStopsOf(settings: Metadata, { evPerCompensationStep }: CameraTraits): number {
  return settings.require("android.control.aeExposureCompensation") * evPerCompensationStep +
    (sceneTuningOf(settings).bias ?? 0) + settings.require("android.lens.filterDensity");
}

/** As short as the frame rate range allows, and at least `neededNs`. */
export function frameDurationOf(settings: Metadata, neededNs: number): number {
  return Math.max(Math.floor(aeFrameRangeNs(settings)[0]), neededNs);
}

export function manualExposureOf(
  settings: Metadata,
  minDurationNs: number,
): ExposureSplit & { frameDurationNs: number } {
  const exposureNs = Number(settings.require("android.sensor.exposureTime"));
  const durationNs = Number(settings.require("android.sensor.frameDuration"));
  return {
    exposureNs,
    sensitivity: settings.require("android.sensor.sensitivity"),
    boost: settings.require("android.control.postRawSensitivityBoost"),
    frameDurationNs: Math.max(durationNs, exposureNs, minDurationNs),
  };
}
