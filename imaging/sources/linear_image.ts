// Floating-point pixels made safe for the renderer, with values over 1 left as light sources.

import { refuseUnless } from "../../hal/errors.ts";
import { areaOf, type Size, sizeText } from "../../hal/geometry.ts";
import type { LinearImage } from "../simulation/source_image.ts";
import { MAX_FLOAT_PIXELS, MAX_SIDE } from "./limits.ts";

/** The largest half float. The sun is about this much brighter than white paper in sunlight. */
export const MAX_VALUE = 65504;

export function checkFloatSize(size: Size): void {
  refuseUnless(areaOf(size) > 0, `it is damaged: its size is ${sizeText(size)}`);
  refuseUnless(
    areaOf(size) <= MAX_FLOAT_PIXELS && Math.max(size.width, size.height) <= MAX_SIDE,
    `it is ${sizeText(size)}, over the limit for floating point of ${MAX_SIDE} a side and ` +
      `${MAX_FLOAT_PIXELS} pixels`,
  );
}

/** `rgba` is called once the size is known to be in bounds, and its values are changed in place. */
export function linearImage(size: Size, rgba: () => Float32Array): LinearImage {
  checkFloatSize(size);
  const values = rgba();
  let peak = 1;
  for (let pixel = 0; pixel < values.length; pixel += 4) {
    const alpha = within(values[pixel + 3], 1);
    for (let at = pixel; at < pixel + 3; at++) {
      values[at] = within(values[at], MAX_VALUE) * alpha + (1 - alpha);
      if (values[at] > peak) peak = values[at];
    }
    values[pixel + 3] = 1;
  }
  return { kind: "linear", values, peak, width: size.width, height: size.height };
}

/** NaN becomes 0. */
function within(value: number, max: number): number {
  return value > 0 ? (value < max ? value : max) : 0;
}
