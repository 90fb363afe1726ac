// Pixels that a program holds, copied so that it can reuse them.

import { illegalArgument, quote } from "../../hal/errors.ts";
import { type Size, sizeText } from "../../hal/geometry.ts";
import type { LinearImage, SrgbImage } from "../simulation/source_image.ts";
import { MAX_SIDE } from "./limits.ts";
import { linearImage } from "./linear_image.ts";

/** Rows of red, green, blue and alpha, as in `ImageData`. Bytes are sRGB, and floats are linear. */
export interface Pixels extends Size {
  readonly data: Uint8Array | Uint8ClampedArray | Float32Array;
}

const OPAQUE = 255;

export function copyPixels({ data, width, height }: Pixels): SrgbImage | LinearImage {
  const isFloat = data instanceof Float32Array;
  if (!(isFloat || data instanceof Uint8Array || data instanceof Uint8ClampedArray)) {
    throw illegalArgument(
      `data is a Uint8Array, Uint8ClampedArray or Float32Array, not ${quote(data)}`,
    );
  }
  for (const [name, side] of Object.entries({ width, height })) {
    if (Number.isInteger(side) && side >= 1 && side <= MAX_SIDE) continue;
    throw illegalArgument(`${name} is a whole number from 1 to ${MAX_SIDE}, not ${quote(side)}`);
  }
  const size = { width, height };
  if (data.length !== width * height * 4) {
    throw illegalArgument(
      `${sizeText(size)} in RGBA is ${width * height * 4} values, but data has ${data.length}`,
    );
  }
  if (isFloat) return linearImage(size, () => new Float32Array(data));
  return overWhitePaper(new Uint8Array(data), size);
}

/** Works in place, on bytes that start at a multiple of 4. */
export function overWhitePaper(bytes: Uint8Array, { width, height }: Size): SrgbImage {
  if (!isOpaque(new Int32Array(bytes.buffer, bytes.byteOffset, width * height))) {
    for (let at = 0; at < bytes.length; at += 4) {
      const alpha = bytes[at + 3];
      if (alpha === OPAQUE) continue;
      const paper = OPAQUE * (OPAQUE - alpha) + (OPAQUE >> 1);
      bytes[at] = (bytes[at] * alpha + paper) / OPAQUE;
      bytes[at + 1] = (bytes[at + 1] * alpha + paper) / OPAQUE;
      bytes[at + 2] = (bytes[at + 2] * alpha + paper) / OPAQUE;
    }
  }
  return { kind: "srgb", bytes, pixelBytes: 4, width, height };
}

/** Eight at a time, which is three times as fast. A program may set pixels on every frame. */
function isOpaque(pixels: Int32Array): boolean {
  let [all, at] = [-1, 0];
  for (const end = pixels.length - 7; at < end; at += 8) {
    all &= pixels[at] & pixels[at + 1] & pixels[at + 2] & pixels[at + 3] &
      pixels[at + 4] & pixels[at + 5] & pixels[at + 6] & pixels[at + 7];
  }
  while (at < pixels.length) all &= pixels[at++];
  return all >>> 24 === OPAQUE;
}
