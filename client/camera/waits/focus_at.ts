// A tap to focus.

import { expectObject } from "../../../hal/input/arguments.ts";
import type { CameraParts } from "../camera_parts.ts";
import type { FocusOptions } from "../options.ts";
import { regionAround } from "./tap_region.ts";
import { settleFor } from "./three_a_waits.ts";

export async function focusAt(
  parts: CameraParts,
  pixel: { x: number; y: number },
  options: FocusOptions,
): Promise<"focused" | "failed" | "fixed"> {
  const { intent, streams, viewfinder, traits: { characteristics } } = parts;
  const canFocus = characteristics.require("android.control.afAvailableModes").includes("AUTO");
  const regions = regionAround(
    expectObject("the pixel to focus at", pixel, "{ x: 320, y: 240 }"),
    options.size ?? streams.preview,
    streams.cropRegionOf(intent.repeating),
    intent.repeating.get("camhal.control.mirrorMode") === "ON",
  );
  const result = await settleFor("focus", parts, options, () => {
    viewfinder.outdate();
    intent.tap(regions, canFocus);
  });
  if (!canFocus) return "fixed";
  return result.get("android.control.afState") === "FOCUSED_LOCKED" ? "focused" : "failed";
}
