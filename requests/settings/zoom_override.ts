// android.control.settingsOverride ZOOM: which of a request's settings an earlier one takes.

import type { Metadata } from "../../hal/metadata/metadata.ts";
import { pixelModeOf } from "./controls.ts";
import { REGION_KEYS } from "./settings_rules.ts";

const ZOOM_KEYS = [
  "android.control.zoomRatio",
  "android.scaler.cropRegion",
  ...REGION_KEYS,
] as const;

export function overridesZoom(settings: Metadata): boolean {
  return settings.get("android.control.settingsOverride") === "ZOOM";
}

/** Undefined if `later` is in another pixel mode, as its coordinates are then on another array. */
export function overriddenSettings(own: Metadata, later: Metadata): Metadata | undefined {
  return pixelModeOf(later) === pixelModeOf(own) ? own.with(later.pick(ZOOM_KEYS)) : undefined;
}
