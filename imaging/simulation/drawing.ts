// Filled polygons as a scene. They are painted at each readout size, so edges are exact at any of them.

import { clamp, type Size, sumOf } from "../../hal/geometry.ts";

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
  const placeX = (x: number) => (x - drawing.width / 2) * scale + size.width / 2;
  const placeY = (y: number) => (y - drawing.height / 2) * scale + size.height / 2;
  const shapes = new Float32Array(drawing.shapes.length * FLOATS_PER_SHAPE);
  const lengths = drawing.shapes.map(({ outlines }) => sumOf(outlines.map(({ length }) => length)));
  const edges = new Float32Array(4 * sumOf(lengths));
  let edge = 0;
  drawing.shapes.forEach(({ outlines, fill }, index) => {
    let left = Infinity, right = -Infinity, top = Infinity, bottom = -Infinity;
    for (const outline of outlines) {
      // Each point ends one edge and starts the next. This runs for every point, so it makes no arrays.
      for (let at = 0; at < outline.length; at++) {
        const x = placeX(outline[at][0]), y = placeY(outline[at][1]);
        const own = 4 * (edge + at), next = 4 * (edge + (at + 1) % outline.length);
        edges[own + 2] = edges[next] = x;
        edges[own + 3] = edges[next + 1] = y;
        left = Math.min(left, x);
        right = Math.max(right, x);
        top = Math.min(top, y);
        bottom = Math.max(bottom, y);
      }
      edge += outline.length;
    }
    shapes.set([
      edge - lengths[index],
      lengths[index],
      clamp(Math.floor(left) - 1, 0, size.width),
      clamp(Math.floor(right) + 2, 0, size.width),
      top,
      bottom,
      ...packFill(fill, ([x, y]) => [placeX(x), placeY(y)]),
    ], index * FLOATS_PER_SHAPE);
  });
  return { shapes, edges };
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
