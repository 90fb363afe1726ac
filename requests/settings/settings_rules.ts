// What makes a request's settings malformed. The HAL refuses these, and makes the best of all others.

import { type CameraTraits, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { illegalArgument, quote } from "../../hal/errors.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { TagName } from "../../hal/metadata/tag_types.ts";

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

/** A region with no weight is no region. */
export function regionsIn(settings: Metadata, key: (typeof REGION_KEYS)[number]): number[][] {
  return rowsOf(settings.get(key) ?? [], 5).filter(([, , , , weight]) => weight !== 0);
}

export function checkSettings(
  settings: Metadata,
  { characteristics }: CameraTraits,
): void {
  const rule = (key: TagName, holds: boolean, expected: string) => {
    if (!holds) throw illegalArgument(`${key} takes ${expected}, not ${quote(settings.get(key))}`);
  };

  const orientation = settings.get("android.jpeg.orientation") ?? 0;
  rule("android.jpeg.orientation", [0, 90, 180, 270].includes(orientation), "0, 90, 180 or 270");

  const [, , width, height] = settings.require("android.scaler.cropRegion");
  rule("android.scaler.cropRegion", width >= 0 && height >= 0, "[x, y, width, height]");

  for (const key of REGION_KEYS) {
    const isSound = ([left, top, right, bottom, weight]: number[]) =>
      right >= left && bottom >= top && weight > 0 && weight <= 1000;
    rule(
      key,
      regionsIn(settings, key).every(isSound),
      "[left, top, right, bottom, weight] for each region, with weights from 0 to 1000",
    );
  }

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
