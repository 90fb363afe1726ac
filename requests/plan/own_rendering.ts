// The camera's own rendering, under tonemap modes FAST and HIGH_QUALITY, and the curve that it comes to.

import type { Heap } from "../../hal/buffers/heap.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import { greyThrough, shoulderFor } from "../../imaging/colour/shoulder.ts";
import { linearToSrgb } from "../../imaging/colour/spaces.ts";
import { sampledPoints } from "../../imaging/colour/tone_curve.ts";
import type { IspSettings, Quality } from "../../imaging/isp/isp_settings.ts";
import {
  liftedLevel,
  MAX_LIFT_STOPS,
  type ShadowLift,
  surveyShadows,
} from "../../imaging/isp/tone/shadow_survey.ts";
import type { RawImage } from "../../imaging/raw/raw_image.ts";
import { CURVE_KEYS } from "../settings/settings_rules.ts";
import { burstPlanOf } from "./burst_plan.ts";
import type { PlannedFrame } from "./frames.ts";

/** More would show one frame's noise, and flatten the picture. */
const STILL_LIFT_STOPS = 1.5;

/** A manual curve is applied alone, and a test pattern keeps its values. */
export function renderingOf(settings: Metadata): Quality | undefined {
  const mode = settings.get("android.tonemap.mode");
  const isOwn = mode === "FAST" || mode === "HIGH_QUALITY";
  return isOwn && settings.get("android.sensor.testPatternMode") === "OFF" ? mode : undefined;
}

/** One for the frame, so that all its streams look alike. */
export function shadowLiftOf(
  heap: Heap,
  frame: PlannedFrame,
  raw: RawImage,
  isp: IspSettings,
): ShadowLift | undefined {
  const rendering = renderingOf(frame.controls.settings);
  if (rendering && burstPlanOf(frame)?.isHdr) return surveyShadows(heap, raw, isp, MAX_LIFT_STOPS);
  return rendering === "HIGH_QUALITY" ? surveyShadows(heap, raw, isp, STILL_LIFT_STOPS) : undefined;
}

/** What becomes of a large, even grey. There are no entries where that is the request's curve. */
export function renderedCurve(
  { hasShoulder, gains, boost, shadowLift }: IspSettings,
): MetadataEntries {
  const shoulder = hasShoulder ? shoulderFor(gains, boost) : undefined;
  if (!shadowLift && !(shoulder && shoulder.clip > 1)) return {};
  const points = sampledPoints((level) => {
    const lifted = shadowLift ? liftedLevel(shadowLift, level) : level;
    return linearToSrgb(shoulder ? greyThrough(shoulder, lifted) : lifted);
  });
  return Object.fromEntries(CURVE_KEYS.map((key) => [key, points]));
}
