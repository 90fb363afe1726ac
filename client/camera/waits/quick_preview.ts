// 3A takes a few dozen frames, which at a long exposure or a low rate would be a long wait. The frames
// that only serve 3A are therefore made short, and gain keeps them as bright.

import type { CameraTraits } from "../../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../../hal/geometry.ts";
import type { Metadata } from "../../../hal/metadata/metadata.ts";
import { NS_PER_SECOND } from "../../../hal/time/clock.ts";

const QUICK_NS = Math.floor(NS_PER_SECOND / 15);
/** For when there is no more gain to be had, and no AF that a dark frame would blind. */
const LONGEST_NS = NS_PER_SECOND / 8;
/** With less light than this in a frame, noise may be why AF found nothing. */
const DIM_LUX_SECONDS = 0.25;

const exposureNsOf = (result: Metadata) => Number(result.get("android.sensor.exposureTime") ?? 0);
const durationNsOf = (result: Metadata) => Number(result.get("android.sensor.frameDuration") ?? 0);

/** Whether each frame that is not needed is a noticeable wait. */
export const isSlowFrame = (result: Metadata): boolean => durationNsOf(result) > LONGEST_NS;

/** Whether AE might have exposed a longer frame for longer. Antibanding keeps it short of the limit. */
export function wasExposureCutShort(result: Metadata): boolean {
  return result.get("android.control.aeMode") !== "OFF" &&
    exposureNsOf(result) > 0.55 * durationNsOf(result);
}

/** Whether AF failed on a quick frame, and might not on a longer one. */
export function wasTooDimToFocus(result: Metadata): boolean {
  const lux = result.get("camhal.stats.sceneLux") ?? 0;
  return /UNFOCUSED|NOT_FOCUSED/.test(result.require("android.control.afState")) &&
    lux * exposureNsOf(result) / NS_PER_SECOND < DIM_LUX_SECONDS;
}

/** A manual exposure as the camera will clamp it. */
export function manualExposureIn(
  settings: Metadata,
  { exposureRangeNs, sensitivityRange, hasOwnIsp }: CameraTraits,
): { exposureNs: number; sensitivity: number } | undefined {
  const isManual = settings.get("android.control.aeMode") === "OFF" ||
    settings.require("android.control.mode").startsWith("OFF");
  const [exposureNs, sensitivity] = [
    settings.get("android.sensor.exposureTime"),
    settings.get("android.sensor.sensitivity"),
  ];
  // A webcam's gain is in no known unit.
  if (!isManual || hasOwnIsp || !exposureNs || !sensitivity) return undefined;
  return {
    exposureNs: clamp(Number(exposureNs), ...exposureRangeNs),
    sensitivity: clamp(sensitivity, ...sensitivityRange),
  };
}

/** Gives `settings` itself if they are quick already. */
export function quickened(settings: Metadata, traits: CameraTraits): Metadata {
  const isSlow = (key: "android.sensor.frameDuration" | "camhal.control.aeFrameDuration") =>
    (settings.get(key) ?? 0) > QUICK_NS;
  const change: Record<string, number | undefined> = {
    ...isSlow("android.sensor.frameDuration") && { "android.sensor.frameDuration": QUICK_NS },
    ...isSlow("camhal.control.aeFrameDuration") && { "camhal.control.aeFrameDuration": undefined },
  };
  const manual = manualExposureIn(settings, traits);
  if (manual && manual.exposureNs > QUICK_NS) {
    const [light, mostGain] = [manual.exposureNs * manual.sensitivity, traits.sensitivityRange[1]];
    const isFocusing = settings.get("android.control.afMode") !== "OFF";
    const exposureNs = clamp(light / mostGain, QUICK_NS, isFocusing ? Infinity : LONGEST_NS);
    change["android.sensor.exposureTime"] = Math.round(exposureNs);
    change["android.sensor.sensitivity"] = Math.round(Math.min(mostGain, light / exposureNs));
  }
  const quick = settings.with(change);
  if (quick.equals(settings)) return settings;
  const reportsLux = traits.requestKeys.includes("camhal.stats.mode");
  return reportsLux ? quick.with({ "camhal.stats.mode": "ON" }) : quick;
}
