// What a request's settings may hold. A choice that the camera does not offer is refused; a quantity
// that is out of range is clamped instead, as the specification has it.

import { type CameraTraits, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { LISTED_IN } from "../../hal/characteristics/pipeline.ts";
import { illegalArgument, quote } from "../../hal/errors.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { TagName, TagValue } from "../../hal/metadata/tag_types.ts";
import { requireTag } from "../../hal/metadata/tags.ts";

const PAIRS_LISTED_IN = {
  "android.control.aeTargetFpsRange": "android.control.aeAvailableTargetFpsRanges",
  "android.jpeg.thumbnailSize": "android.jpeg.availableThumbnailSizes",
} as const;

/** In the order of android.control.maxRegions. */
export const REGION_KEYS = [
  "android.control.aeRegions",
  "android.control.awbRegions",
  "android.control.afRegions",
] as const;

export const CURVE_KEYS = [
  "android.tonemap.curveRed",
  "android.tonemap.curveGreen",
  "android.tonemap.curveBlue",
] as const;

/** The last second of the year 9999, which is as far as EXIF can write. */
const MAX_GPS_SECONDS = 253_402_300_799n;

export function extendedSceneModesOf(
  characteristics: Metadata,
): TagValue<"android.control.extendedSceneMode">[] {
  const names = Object.entries(requireTag("android.control.extendedSceneMode").enum!);
  return rowsOf(characteristics.get("android.control.availableExtendedSceneModeMaxSizes") ?? [], 3)
    .flatMap(([code]) => names.find(([, value]) => value === code)?.[0] as "DISABLED" ?? []);
}

function requireOffered(key: TagName, value: unknown, offered: readonly unknown[]): void {
  if (value === undefined || offered.some((choice) => String(choice) === String(value))) return;
  const text = (choice: unknown) => typeof choice === "string" ? choice : quote(choice);
  throw illegalArgument(
    `${key} ${text(value)} is not available on this camera; it has ${offered.map(text).join(", ")}`,
  );
}

export function checkSettings(
  settings: Metadata,
  { characteristics, highSpeed }: CameraTraits,
): void {
  const rule = (key: TagName, holds: boolean, expected: string) => {
    if (!holds) throw illegalArgument(`${key} takes ${expected}, not ${quote(settings.get(key))}`);
  };
  for (const key of Object.keys(LISTED_IN) as (keyof typeof LISTED_IN)[]) {
    if (key === "android.control.sceneMode" && settings.get(key) === "DISABLED") continue;
    requireOffered(key, settings.get(key), characteristics.get(LISTED_IN[key]) ?? []);
  }
  for (const key of Object.keys(PAIRS_LISTED_IN) as (keyof typeof PAIRS_LISTED_IN)[]) {
    const more = key === "android.control.aeTargetFpsRange" ? highSpeed.map(({ fps }) => fps) : [];
    requireOffered(key, settings.get(key), [
      ...rowsOf(characteristics.require(PAIRS_LISTED_IN[key]), 2),
      ...more,
    ]);
  }
  requireOffered(
    "android.control.extendedSceneMode",
    settings.get("android.control.extendedSceneMode"),
    extendedSceneModesOf(characteristics),
  );

  const orientation = settings.get("android.jpeg.orientation") ?? 0;
  rule("android.jpeg.orientation", [0, 90, 180, 270].includes(orientation), "0, 90, 180 or 270");

  const [, , width, height] = settings.require("android.scaler.cropRegion");
  rule("android.scaler.cropRegion", width >= 0 && height >= 0, "[x, y, width, height]");

  REGION_KEYS.forEach((key, index) => {
    const most = characteristics.require("android.control.maxRegions")[index];
    const regions = rowsOf(settings.get(key) ?? [], 5).filter(([, , , , weight]) => weight !== 0);
    const isSound = ([left, top, right, bottom, weight]: number[]) =>
      right >= left && bottom >= top && weight > 0 && weight <= 1000;
    rule(
      key,
      regions.length <= most && regions.every(isSound),
      `up to ${most} of [left, top, right, bottom, weight], with weights from 0 to 1000`,
    );
  });

  for (const key of settings.get("android.tonemap.mode") === "CONTRAST_CURVE" ? CURVE_KEYS : []) {
    const most = characteristics.require("android.tonemap.maxCurvePoints");
    const points = rowsOf(settings.require(key), 2);
    const isSound = (point: number[], at: number) =>
      point.every((value) => value >= 0 && value <= 1) && point[0] >= (points[at - 1]?.[0] ?? 0);
    rule(
      key,
      points.length >= 2 && points.length <= most && points.every(isSound),
      `2 to ${most} pairs of input and output from 0 to 1, by rising input`,
    );
  }

  const controlIds = rowsOf(characteristics.get("camhal.v4l2.availableControls") ?? [], 5).map((
    [id],
  ) => id);
  rule(
    "camhal.v4l2.controls",
    rowsOf(settings.get("camhal.v4l2.controls") ?? [], 2).every(([id]) => controlIds.includes(id)),
    "pairs of an id from camhal.v4l2.availableControls and a value",
  );

  const [latitude, longitude, altitude] = settings.get("android.jpeg.gpsCoordinates") ?? [0, 0, 0];
  rule(
    "android.jpeg.gpsCoordinates",
    Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 && Math.abs(altitude) < 1e9,
    "[latitude, longitude, altitude] in degrees and metres",
  );
  const fixSeconds = settings.get("android.jpeg.gpsTimestamp") ?? 0n;
  rule(
    "android.jpeg.gpsTimestamp",
    fixSeconds >= 0n && fixSeconds <= MAX_GPS_SECONDS,
    "seconds since 1970",
  );
}
