// How large a scene's source may be.

import { refuseUnless } from "../../hal/errors.ts";
import { areaOf, type Size, sizeText } from "../../hal/geometry.ts";

/** Of what is read whole. A video file is read in pieces, and may be larger. */
export const MAX_FILE_BYTES = 512 * 2 ** 20;
export const MAX_PIXELS = 200e6;
/** A still of more is kept at this size. Pixels from memory and video may not pass it. */
export const MAX_SIDE = 8192;
/** Each of these takes 16 bytes. It allows a panorama of 8192x4096. */
export const MAX_FLOAT_PIXELS = 2 ** 25;
/** Where each frame needs an entry in an index. It is 9 hours at 30 a second. */
export const MAX_LISTED_FRAMES = 1e6;

export function checkSize(size: Size): void {
  refuseUnless(areaOf(size) > 0, `it is damaged: its size is ${sizeText(size)}`);
  refuseUnless(
    Math.max(size.width, size.height) <= MAX_SIDE,
    `it is ${sizeText(size)}, over the limit of ${MAX_SIDE} pixels a side`,
  );
}

export function checkFloatSize(size: Size): void {
  checkSize(size);
  refuseUnless(
    areaOf(size) <= MAX_FLOAT_PIXELS,
    `it is ${sizeText(size)}, over the limit of ${MAX_FLOAT_PIXELS} pixels in floating point`,
  );
}

export function checkByteCount(count: number): void {
  refuseUnless(count <= MAX_FILE_BYTES, `it is over the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`);
}

export function checkFrameCount(count: number): void {
  refuseUnless(count <= MAX_LISTED_FRAMES, `it is over the limit of ${MAX_LISTED_FRAMES} frames`);
}
