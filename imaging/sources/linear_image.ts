// Floating-point pixels made safe for the renderer, with values over 1 left as light sources.

import { areaOf, type Size } from "../../hal/geometry.ts";
import type { LinearImage } from "../simulation/source_image.ts";

/** The largest half float, which is about the sun against white paper in sunlight. */
const MAX_VALUE = 65504;

/** Works in place on RGBA, and lays any transparency over white paper. */
export function linearImage(
  { width, height }: Size,
  values: Float32Array,
  { isPremultiplied = false }: { isPremultiplied?: boolean } = {},
): LinearImage {
  let peak = 1;
  for (let pixel = 0; pixel < values.length; pixel += 4) {
    const alpha = within(values[pixel + 3], 1);
    const gain = isPremultiplied ? 1 : alpha;
    for (let at = pixel; at < pixel + 3; at++) {
      values[at] = within(values[at], MAX_VALUE) * gain + (1 - alpha);
      if (values[at] > peak) peak = values[at];
    }
    values[pixel + 3] = 1;
  }
  return { kind: "linear", values, peak, width, height };
}

/** RGBA from grey or RGB, either of which may have alpha after it. */
export function gatherRgba(
  size: Size,
  channels: number,
  sampleAt: (pixel: number, channel: number) => number,
): Float32Array {
  const values = new Float32Array(areaOf(size) * 4);
  const [isGrey, hasAlpha] = [channels < 3, channels % 2 === 0];
  for (let pixel = 0; pixel * 4 < values.length; pixel++) {
    for (let channel = 0; channel < 3; channel++) {
      values[pixel * 4 + channel] = sampleAt(pixel, isGrey ? 0 : channel);
    }
    values[pixel * 4 + 3] = hasAlpha ? sampleAt(pixel, isGrey ? 1 : 3) : 1;
  }
  return values;
}

/** NaN becomes 0. */
function within(value: number, max: number): number {
  return value > 0 ? (value < max ? value : max) : 0;
}
