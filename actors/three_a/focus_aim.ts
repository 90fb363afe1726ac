// What AF is aimed at. Zoom changes the zones' weights as new regions do, but the subject is the same,
// so only regions and faces count as a new aim.

import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { intersect, rectOf } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { Controls } from "../../requests/settings/controls.ts";

export interface Aim {
  /** It counts the changes of aim. */
  readonly id: number;
  /** What contrast is measured by. They wait for a zoom to end, so that frames can be compared meanwhile. */
  readonly weights: Float32Array;
  readonly controls: Controls;
  /** The last frame on which the zoom changed. */
  readonly zoomFrame: number;
}

/** A zoom is over after this many frames, by when the statistics are of any lens that it led to. */
const ZOOM_FRAMES = 4;
const ZOOM_KEYS = ["android.control.zoomRatio", "android.scaler.cropRegion"] as const;

/** Regions come cut to their own crop, so two requests' are compared within both crops. */
function regionsWithin(settings: Metadata, other: Metadata): string {
  const crop = rectOf(other.require("android.scaler.cropRegion"));
  return JSON.stringify(
    rowsOf(settings.get("android.control.afRegions") ?? [], 5).flatMap(
      ([x, y, right, bottom, weight]) => {
        const inside = intersect({ x, y, width: right - x, height: bottom - y }, crop);
        return inside && weight > 0 ? { ...inside, weight } : [];
      },
    ),
  );
}

export function isZooming({ zoomFrame }: Aim, frameNumber: number): boolean {
  return frameNumber < zoomFrame + ZOOM_FRAMES;
}

export function followAim(
  before: Aim | undefined,
  { frameNumber, controls }: { frameNumber: number; controls: Controls },
  isScanning: boolean,
): Aim {
  const { settings, weights: { af: weights } } = controls;
  if (before === undefined) return { id: 0, weights, controls, zoomFrame: -Infinity };
  const { settings: last, weights: { af: lastWeights } } = before.controls;
  const hasZoomed = last !== settings && !last.pick(ZOOM_KEYS).equals(settings.pick(ZOOM_KEYS));
  const aim = { ...before, controls, zoomFrame: hasZoomed ? frameNumber : before.zoomFrame };
  const isNew = weights !== lastWeights &&
    (!isZooming(aim, frameNumber) ||
      regionsWithin(settings, last) !== regionsWithin(last, settings));
  if (isNew) return { ...aim, id: aim.id + 1, weights };
  return isScanning || isZooming(aim, frameNumber) ? aim : { ...aim, weights };
}
