// Pixels that a program holds, copied so that it can reuse them.

import { illegalArgument, quote } from "../../hal/errors.ts";
import { type Size, sizeText } from "../../hal/geometry.ts";
import type { LinearImage, SourceImage, SrgbImage } from "../simulation/source_image.ts";
import { checkFloatSize, MAX_SIDE } from "./limits.ts";
import { linearImage } from "./linear_image.ts";

/** Rows of red, green, blue and alpha, as in `ImageData`. Bytes are sRGB, and floats are linear. */
export interface Pixels extends Size {
  readonly data: Uint8Array | Uint8ClampedArray | Float32Array;
}

export const OPAQUE = 255;
const MAX_SPARES = 4;

/** Fresh memory for a 720p picture takes several times as long as the copy into it. */
let spares: Uint8Array[] = [];
const copies = new WeakMap<SourceImage, Uint8Array>();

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
  if (isFloat) {
    checkFloatSize(size);
    return linearImage(size, new Float32Array(data));
  }
  spares = spares.filter(({ length }) => length === data.length);
  const bytes = spares.pop() ?? new Uint8Array(data.length);
  bytes.set(data);
  const image = overWhitePaper(bytes, size);
  copies.set(image, bytes);
  return image;
}

/** Says that nothing will read `image` again. If it is a copy of pixels, the next takes its memory. */
export function recycle(image: SourceImage): void {
  const bytes = copies.get(image);
  copies.delete(image);
  if (bytes && spares.length < MAX_SPARES) spares.push(bytes);
}

/** One 8-bit value laid over another. */
export function blend(over: number, under: number, alpha: number): number {
  return (over * alpha + under * (OPAQUE - alpha) + (OPAQUE >> 1)) / OPAQUE | 0;
}

/** Works in place, on bytes that start at a multiple of 4. */
export function overWhitePaper(bytes: Uint8Array, { width, height }: Size): SrgbImage {
  if (!isOpaque(new Int32Array(bytes.buffer, bytes.byteOffset, width * height))) {
    for (let at = 0; at < bytes.length; at += 4) {
      const alpha = bytes[at + 3];
      if (alpha === OPAQUE) continue;
      for (let to = at; to < at + 3; to++) bytes[to] = blend(bytes[to], OPAQUE, alpha);
    }
  }
  return { kind: "srgb", bytes, pixelBytes: 4, width, height };
}

/** Eight at a time, since a program may set pixels on every frame. */
function isOpaque(pixels: Int32Array): boolean {
  let [all, at] = [-1, 0];
  for (const end = pixels.length - 7; at < end; at += 8) {
    all &= pixels[at] & pixels[at + 1] & pixels[at + 2] & pixels[at + 3] &
      pixels[at + 4] & pixels[at + 5] & pixels[at + 6] & pixels[at + 7];
  }
  while (at < pixels.length) all &= pixels[at++];
  return all >>> 24 === OPAQUE;
}
