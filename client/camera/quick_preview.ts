// 3A takes a few dozen frames, which at a long exposure or a low rate would be a long wait. The frames
// that only serve 3A are therefore made short, and gain keeps them as bright.

import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";

const QUICK_NS = Math.floor(NS_PER_SECOND / 15);
/** For when there is no more gain to be had. Any darker, and AF has only noise to go by. */
const LONGEST_NS = NS_PER_SECOND / 8;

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

/** `keepsRate` is for when a loop is watching, and expects the rate that was set. */
export function quickened(settings: Metadata, traits: CameraTraits, keepsRate: boolean): Metadata {
  const isSlow = (key: "android.sensor.frameDuration" | "camhal.control.aeFrameDuration") =>
    !keepsRate && (settings.get(key) ?? 0) > QUICK_NS;
  const change: Record<string, number | undefined> = {
    ...isSlow("android.sensor.frameDuration") && { "android.sensor.frameDuration": QUICK_NS },
    ...isSlow("camhal.control.aeFrameDuration") && { "camhal.control.aeFrameDuration": undefined },
  };
  const manual = manualExposureIn(settings, traits);
  if (manual && manual.exposureNs > QUICK_NS) {
    const [light, mostGain] = [manual.exposureNs * manual.sensitivity, traits.sensitivityRange[1]];
    const exposureNs = clamp(light / mostGain, QUICK_NS, LONGEST_NS);
    change["android.sensor.exposureTime"] = Math.round(exposureNs);
    change["android.sensor.sensitivity"] = Math.round(Math.min(mostGain, light / exposureNs));
  }
  return Object.keys(change).length > 0 ? settings.with(change) : settings;
}
