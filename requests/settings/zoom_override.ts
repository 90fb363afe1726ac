// android.control.settingsOverride ZOOM: which of a request's settings an earlier one takes.

import type { Metadata } from "../../hal/metadata/metadata.ts";
import { pixelModeOf } from "./controls.ts";
import { REGION_KEYS } from "./settings_rules.ts";

const ZOOM_KEYS = [
  "android.control.zoomRatio",
  "android.scaler.cropRegion",
  ...REGION_KEYS,
] as const;

/** Undefined if `later` overrides nothing. In another pixel mode its coordinates would be on another array. */
export function overriddenSettings(own: Metadata, later: Metadata): Metadata | undefined {
  const overrides = later.get("android.control.settingsOverride") === "ZOOM" &&
    pixelModeOf(later) === pixelModeOf(own);
  return overrides ? own.with(later.pick(ZOOM_KEYS)) : undefined;
}
