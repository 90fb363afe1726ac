// Which requests want faces, and how a result gives them.

import { clamp, intersect, rectOf } from "../../hal/geometry.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import { stretchedOnto, zoomOf } from "../framing.ts";
import type { Controls } from "../settings/controls.ts";
import { sceneModeOf } from "../settings/setting_overrides.ts";
import type { Frame } from "./frames.ts";

export function hasFacePriority({ settings }: Controls): boolean {
  return sceneModeOf(settings) === "FACE_PRIORITY";
}

export function wantsFaces({ controls, input }: Frame): boolean {
  return input === undefined &&
    (controls.settings.get("android.statistics.faceDetectMode") !== "OFF" ||
      hasFacePriority(controls));
}

/** Those in the frame's crop region, in its zoomed coordinates. */
export function faceEntries(
  { controls: { settings, array }, faces = [] }: Frame,
  most: number,
): MetadataEntries {
  const mode = settings.get("android.statistics.faceDetectMode");
  if (mode === "OFF") return {};
  const zoom = [zoomOf(settings), zoomOf(settings)];
  const crop = rectOf(settings.require("android.scaler.cropRegion"));
  const placed = ({ x, y }: { x: number; y: number }) => {
    const point = stretchedOnto({ x, y, width: 0, height: 0 }, zoom, array);
    return [clamp(point.x, 0, array.width - 1), clamp(point.y, 0, array.height - 1)];
  };
  const shown = faces.flatMap((face) => {
    const box = intersect(stretchedOnto(face.box, zoom, array), crop);
    return box ? { ...face, box } : [];
  }).slice(0, most);
  return {
    "android.statistics.faceRectangles": shown
      .flatMap(({ box: { x, y, width, height } }) => [x, y, x + width, y + height]).map(Math.round),
    "android.statistics.faceScores": shown.map(({ score }) => score),
    ...mode === "FULL" && {
      "android.statistics.faceIds": shown.map(({ id }) => id),
      "android.statistics.faceLandmarks": shown
        .flatMap(({ leftEye, rightEye, mouth }) => [leftEye, rightEye, mouth].flatMap(placed)).map(
          Math.round,
        ),
    },
  };
}
