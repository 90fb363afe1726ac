// How far two boxes show the same face.

import { areaOf, intersect, type Rect } from "../../hal/geometry.ts";

/** The share of the smaller box that lies in the other, from 0 to 1. */
export function containment(a: Rect, b: Rect): number {
  const common = intersect(a, b);
  return common ? areaOf(common) / Math.min(areaOf(a), areaOf(b)) : 0;
}

/** Intersection over union, from 0 to 1. */
export function overlap(a: Rect, b: Rect): number {
  const common = intersect(a, b);
  return common ? areaOf(common) / (areaOf(a) + areaOf(b) - areaOf(common)) : 0;
}
