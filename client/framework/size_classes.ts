// The mandatory combinations name sizes by class. On a given camera each class is a ceiling.

import { areaOf, type Size } from "../../hal/geometry.ts";
import type { StreamConfigurationMap } from "./stream_map.ts";

export type SizeClass = "VGA" | "720p" | "1440p" | "preview" | "record" | "maximum" | "unbinned";

export const FULL_HD: Size = { width: 1920, height: 1080 };
const ULTRA_HD: Size = { width: 3840, height: 2160 };
const UNLIMITED: Size = { width: Infinity, height: Infinity };
/** 30 frames a second, with room for 29.97. */
const MAX_VIDEO_FRAME_NS = 1e9 / 29.9;

/** By area, and then by width. */
export function largestWithin<T extends Size>(sizes: readonly T[], ceiling: Size): T | undefined {
  return sizes
    .filter(({ width, height }) => width <= ceiling.width && height <= ceiling.height)
    .sort((a, b) => areaOf(b) - areaOf(a) || b.width - a.width)[0];
}

export function ceilingsOf(
  outputs: StreamConfigurationMap["outputs"],
  { screen, isExternal }: { screen: Size; isExternal: boolean },
): Record<SizeClass, Size> {
  const shown = outputs.filter(({ format }) => format === "IMPLEMENTATION_DEFINED");
  const video = shown.filter(({ minFrameDurationNs }) => minFrameDurationNs < MAX_VIDEO_FRAME_NS);
  const wide = shown.filter(({ width, height }) => width * 9 === height * 16);
  // A phone's own camera records at its best camcorder profile, which no characteristic gives.
  const camcorder = isExternal ? undefined : largestWithin(wide, ULTRA_HD);
  return {
    "VGA": { width: 640, height: 480 },
    "720p": { width: 1280, height: 720 },
    "1440p": { width: 1920, height: 1440 },
    "preview": largestWithin(shown, screen) ?? screen,
    "record": camcorder ?? largestWithin(video, FULL_HD) ?? FULL_HD,
    "maximum": UNLIMITED,
    "unbinned": UNLIMITED,
  };
}
