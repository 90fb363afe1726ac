// The network's input: part of a picture, at any scale and angle, with its light evened out.

import type { Size } from "../../hal/geometry.ts";
import type { Point } from "./face.ts";
import type { Tensor } from "./network/network.ts";

/** A rectangle on the picture, seen as `width` by `height` pixels. */
export interface View extends Size {
  readonly centre: Point;
  /** How far on the picture one pixel to the right goes. */
  readonly step: Point;
}

/** Packed sRGB, from 0 to 255. */
export interface FloatPicture extends Size {
  readonly rgb: Float32Array;
}

/** A picture, and then each at half the size of the last, down to one pixel. */
export type Pyramid = readonly FloatPicture[];

/** The code that is 0 to the network, which takes -1 to 1. */
const MIDDLE_CODE = 128;
/** Surroundings darker than this code are brightened to about it. */
const EVEN_LEVEL = 110;
/** Added to both levels of a gain, so that black is not amplified without end. */
const GAIN_DAMPING = 20;

function halved({ rgb, width, height }: FloatPicture): FloatPicture {
  const half = { width: Math.ceil(width / 2), height: Math.ceil(height / 2) };
  const out = new Float32Array(3 * half.width * half.height);
  for (let y = 0, to = 0; y < height; y += 2) {
    const down = y + 1 < height ? 3 * width : 0;
    for (let x = 0; x < width; x += 2) {
      const right = x + 1 < width ? 3 : 0;
      for (let at = 3 * (y * width + x), end = at + 3; at < end; at++) {
        out[to++] = (rgb[at] + rgb[at + right] + rgb[at + down] + rgb[at + down + right]) / 4;
      }
    }
  }
  return { ...half, rgb: out };
}

export function pyramidOf(picture: FloatPicture): Pyramid {
  const levels: FloatPicture[] = [picture];
  for (let last = levels[0]; last.width * last.height > 1;) levels.push(last = halved(last));
  return levels;
}

/** Where a point of the view is on the picture. */
export function onPicture({ width, height, centre, step }: View, x: number, y: number): Point {
  const across = x - width / 2, down = y - height / 2;
  return {
    x: centre.x + across * step.x - down * step.y,
    y: centre.y + across * step.y + down * step.x,
  };
}

export const lengthOf = ({ x, y }: Point): number => Math.sqrt(x * x + y * y);

const lumaAt = (rgb: Float32Array, at: number): number =>
  0.3 * rgb[at] + 0.59 * rgb[at + 1] + 0.11 * rgb[at + 2];

/**
 * Fills `out` with one row of a view, bilinearly, from the level whose pixels are nearest to `detail`
 * pixels of the picture. What lies past the picture's edge is the middle code.
 */
function sampleRow(
  pyramid: Pyramid,
  detail: number,
  view: View,
  row: number,
  out: Float32Array,
): void {
  let index = 0;
  while (index + 1 < pyramid.length && 1.5 * (1 << index) < detail) index++;
  const { rgb, width, height } = pyramid[index], scale = 1 / (1 << index);
  const [picture] = pyramid, { step } = view, start = onPicture(view, 0.5, row + 0.5);
  out.fill(MIDDLE_CODE);
  for (let column = 0; column < view.width; column++) {
    const x = start.x + column * step.x, y = start.y + column * step.y;
    if (x < 0 || y < 0 || x > picture.width || y > picture.height) continue;
    const u = Math.min(Math.max(x * scale - 0.5, 0), width - 1), left = u | 0, across = u - left;
    const v = Math.min(Math.max(y * scale - 0.5, 0), height - 1), top = v | 0, down = v - top;
    const right = across > 0 ? 3 : 0, below = down > 0 ? 3 * width : 0;
    for (let colour = 0, at = 3 * (top * width + left); colour < 3; colour++, at++) {
      const upper = rgb[at] + across * (rgb[at + right] - rgb[at]);
      const lower = rgb[at + below] + across * (rgb[at + below + right] - rgb[at + below]);
      out[3 * column + colour] = upper + down * (lower - upper);
    }
  }
}

/** Turns a row of codes into the network's input, given the light `around` each pixel. */
function evenRow(row: Float32Array, around: Float32Array): void {
  for (let first = 0; first < row.length; first += 3) {
    const gain = Math.max(1, (EVEN_LEVEL + GAIN_DAMPING) / (lumaAt(around, first) + GAIN_DAMPING));
    const luma = lumaAt(row, first);
    // Colour fades as the gain rises, since in the dark it is mostly noise.
    for (let at = first; at < first + 3; at++) {
      row[at] = Math.min((luma * gain + (row[at] - luma) / gain) / MIDDLE_CODE - 1, 1);
    }
  }
}

/** The light is judged over `span` pixels of the picture. */
export function inputOf(pyramid: Pyramid, view: View, span: number): Tensor {
  const { width, height, step } = view;
  const values = new Float32Array(3 * width * height), around = new Float32Array(3 * width);
  for (let y = 0; y < height; y++) {
    const row = values.subarray(3 * width * y, 3 * width * (y + 1));
    sampleRow(pyramid, lengthOf(step), view, y, row);
    sampleRow(pyramid, span, view, y, around);
    evenRow(row, around);
  }
  return { width, height, channels: 3, values };
}
