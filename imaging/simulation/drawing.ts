// Filled polygons as a scene. They are painted at each readout size, so edges are exact at any of them.

import { clamp, type Size } from "../../hal/geometry.ts";

export type Point = readonly [x: number, y: number];
/** Linear red, green and blue reflectance, then opacity. */
export type Colour = readonly [number, number, number, number];

export interface Gradient {
  /** Rings about `from`, instead of bands across the line from `from` to `to`. */
  readonly isRadial?: boolean;
  readonly from: Point;
  readonly to: Point;
  readonly colours: readonly [Colour, Colour];
}

export interface Shape {
  /** Closed outlines. One that winds the other way cuts a hole. */
  readonly outlines: readonly (readonly Point[])[];
  readonly fill: Colour | Gradient;
}

export interface Drawing extends Size {
  readonly shapes: readonly Shape[];
}

const FLOATS_PER_SHAPE = 20;

/** The tables of `paintRow`, with the drawing scaled and centred to cover `size`. */
export function packDrawing(
  drawing: Drawing,
  size: Size,
): Record<"shapes" | "edges", Float32Array> {
  const scale = Math.max(size.width / drawing.width, size.height / drawing.height);
  const place = ([x, y]: Point): Point => [
    (x - drawing.width / 2) * scale + size.width / 2,
    (y - drawing.height / 2) * scale + size.height / 2,
  ];
  const shapes = new Float32Array(drawing.shapes.length * FLOATS_PER_SHAPE);
  const edges: number[] = [];
  drawing.shapes.forEach(({ outlines, fill }, index) => {
    const firstEdge = edges.length / 4;
    let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
    for (const outline of outlines) {
      let before = place(outline[outline.length - 1]);
      for (const point of outline) {
        const after = place(point);
        edges.push(before[0], before[1], after[0], after[1]);
        left = Math.min(left, after[0]);
        right = Math.max(right, after[0]);
        top = Math.min(top, after[1]);
        bottom = Math.max(bottom, after[1]);
        before = after;
      }
    }
    shapes.set([
      firstEdge,
      edges.length / 4 - firstEdge,
      clamp(Math.floor(left) - 1, 0, size.width),
      clamp(Math.floor(right) + 2, 0, size.width),
      top,
      bottom,
      ...packFill(fill, place),
    ], index * FLOATS_PER_SHAPE);
  });
  return { shapes, edges: new Float32Array(edges) };
}

/** Origin, slopes, whether radial, a spare, and the two colours. */
function packFill(fill: Shape["fill"], place: (point: Point) => Point): number[] {
  if (!("colours" in fill)) return [0, 0, 0, 0, 0, 0, ...fill, ...fill];
  const [from, to] = [place(fill.from), place(fill.to)];
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const length = Math.hypot(dx, dy);
  const slopes = fill.isRadial ? [1 / length, 1 / length] : [dx / length ** 2, dy / length ** 2];
  return [...from, ...slopes, Number(fill.isRadial ?? false), 0, ...fill.colours.flat()];
}
