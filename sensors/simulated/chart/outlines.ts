// The pen that the chart is drawn with.

import { srgbToLinear } from "../../../imaging/colour/spaces.ts";
import type { Colour, Gradient, Point, Shape } from "../../../imaging/simulation/drawing.ts";
import { cos, sin } from "../../../platform/math.ts";

export const TURN = 2 * Math.PI;

/** From 0xRRGGBB in sRGB. */
export function srgb(hex: number, opacity = 1): Colour {
  const [red, green, blue] = [16, 8, 0].map((shift) => srgbToLinear((hex >> shift & 255) / 255));
  return [red, green, blue, opacity];
}

export function grey(reflectance: number): Colour {
  return [reflectance, reflectance, reflectance, 1];
}

export function downwards(top: number, from: Colour, bottom: number, to: Colour): Gradient {
  return { from: [0, top], to: [0, bottom], colours: [from, to] };
}

export function filled(fill: Shape["fill"], ...outlines: Point[][]): Shape {
  return { outlines, fill };
}

/** `steps + 1` points along a curve whose parameter runs from 0 to 1. */
export function trace(steps: number, pointAt: (along: number) => Point): Point[] {
  return Array.from({ length: steps + 1 }, (_, step) => pointAt(step / steps));
}

/** Angles are in turns, clockwise from the right. */
export function arc(x: number, y: number, radius: number, from = 0, to = 1, squash = 1): Point[] {
  const steps = Math.ceil(Math.abs(to - from) * (10 + 4 * Math.sqrt(radius)));
  return trace(steps, (along) => {
    const angle = (from + (to - from) * along) * TURN;
    return [x + radius * cos(angle), y + radius * squash * sin(angle)];
  });
}

export function box(x: number, y: number, width: number, height: number, corner = 0): Point[] {
  if (corner === 0) return [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
  return [
    ...arc(x + width - corner, y + corner, corner, -0.25, 0),
    ...arc(x + width - corner, y + height - corner, corner, 0, 0.25),
    ...arc(x + corner, y + height - corner, corner, 0.25, 0.5),
    ...arc(x + corner, y + corner, corner, 0.5, 0.75),
  ];
}

/** Numbers from 0 to 1 that are the same on every run: the Park-Miller generator. */
export function fixedRandom(seed: number): () => number {
  let state = seed * 7919 + 104_729;
  return () => (state = state * 48_271 % 2_147_483_647) / 2_147_483_647;
}
