// Cutting outlines along straight lines.

import type { Rect, Size } from "../../hal/geometry.ts";
import type { Point } from "./drawing.ts";

/** The side of a line on which a * x + b * y + c is not below 0. */
export type HalfPlane = readonly [a: number, b: number, c: number];

export function outlineOf({ x, y, width, height }: Rect): Point[] {
  return [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
}

export function sidesOf({ width, height }: Size): HalfPlane[] {
  return [[1, 0, 0], [0, 1, 0], [-1, 0, width], [0, -1, height]];
}

/** The part of a closed outline that is in all of `sides`. It may be empty. */
export function clipped(outline: readonly Point[], sides: readonly HalfPlane[]): readonly Point[] {
  return sides.reduce((points, [a, b, c]) => {
    const depths = points.map(([x, y]) => a * x + b * y + c);
    if (depths.every((depth) => depth >= 0)) return points;
    return points.flatMap((point, at): Point[] => {
      const next = (at + 1) % points.length, [depth, nextDepth] = [depths[at], depths[next]];
      const share = depth / (depth - nextDepth);
      const [x, y] = point.map((from, axis) => from + (points[next][axis] - from) * share);
      return [
        ...depth >= 0 ? [point] : [],
        ...depth >= 0 !== nextDepth >= 0 ? [[x, y] as const] : [],
      ];
    });
  }, outline);
}
