// A frame's samples as a page takes them: NV12 with no padding.

import type { Frame, Plane, Size } from "../../mod.ts";

/** Rows that are turned together, so that their samples fill a cache line of the result. */
const BAND_ROWS = 64;

/** For any layout. `step` is the bytes from one sample to the next in the result. */
function writePlane(to: Uint8Array, plane: Plane, step: number, isTurned: boolean): void {
  const { bytes, width, height, rowStride, pixelStride } = plane;
  const [start, across, down] = isTurned
    ? [(height - 1) * step, height * step, -step]
    : [0, step, width * step];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      to[start + x * across + y * down] = bytes[y * rowStride + x * pixelStride];
    }
  }
}

/** Turns squares of four bytes a side: 4x4 of luma, or 2x2 of chroma's pairs. */
function turnWords(
  to: Int32Array,
  from: Int32Array,
  { width, height, rowStride, pixelStride }: Plane,
): void {
  const [side, stride] = [4 / pixelStride, rowStride >> 2], turnedStride = height / side;
  for (let top = 0; top < height; top += BAND_ROWS) {
    const bottom = Math.min(height, top + BAND_ROWS);
    for (let column = 0; column < width / side; column++) {
      let at = column * side * turnedStride + (height - top) / side - 1;
      for (
        let y = top, word = top * stride + column;
        y < bottom;
        y += side, word += side * stride, at--
      ) {
        const first = from[word], second = from[word + stride];
        if (side === 2) {
          to[at] = second & 0xffff | first << 16;
          to[at + turnedStride] = second >>> 16 | first & ~0xffff;
          continue;
        }
        const third = from[word + 2 * stride], fourth = from[word + 3 * stride];
        const lowEven = fourth & 0xff00ff | (third & 0xff00ff) << 8,
          highEven = second & 0xff00ff | (first & 0xff00ff) << 8;
        const lowOdd = fourth >>> 8 & 0xff00ff | third & ~0xff00ff,
          highOdd = second >>> 8 & 0xff00ff | first & ~0xff00ff;
        to[at] = lowEven & 0xffff | highEven << 16;
        to[at + turnedStride] = lowOdd & 0xffff | highOdd << 16;
        to[at + 2 * turnedStride] = lowEven >>> 16 | highEven & ~0xffff;
        to[at + 3 * turnedStride] = lowOdd >>> 16 | highOdd & ~0xffff;
      }
    }
  }
}

/** For a plane whose rows are as the result has them. Says whether it could. */
function writeQuickly(to: Uint8Array, plane: Plane, isTurned: boolean): boolean {
  const { bytes: { buffer, byteOffset }, width, height, rowStride, pixelStride } = plane;
  const rowBytes = width * pixelStride,
    from = new Uint8Array(buffer, byteOffset, (height - 1) * rowStride + rowBytes);
  if (!isTurned) {
    for (let y = 0; y < height; y++) {
      to.set(from.subarray(y * rowStride, y * rowStride + rowBytes), y * rowBytes);
    }
    return true;
  }
  if (
    [byteOffset, to.byteOffset, rowStride, rowBytes, height * pixelStride].some((bytes) =>
      bytes % 4
    )
  ) return false;
  const [toWords, fromWords] = [to, from].map((bytes) =>
    new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2)
  );
  turnWords(toWords, fromWords, plane);
  return true;
}

export function nv12BytesOf({ width, height }: Size): number {
  return width * height + 2 * Math.ceil(width / 2) * Math.ceil(height / 2);
}

/** With `isTurned`, it is turned a quarter clockwise. */
export function writeNv12(
  to: Uint8Array,
  { planes: [luma, cb, cr] }: Pick<Frame, "planes">,
  isTurned: boolean,
): void {
  if (!writeQuickly(to, luma, isTurned)) writePlane(to, luma, 1, isTurned);
  const chroma = to.subarray(luma.width * luma.height);
  const isNv12 = cb.pixelStride === 2 && cr.bytes.buffer === cb.bytes.buffer &&
    cr.bytes.byteOffset === cb.bytes.byteOffset + 1;
  if (isNv12 && writeQuickly(chroma, cb, isTurned)) return;
  [cb, cr].forEach((plane, at) => writePlane(chroma.subarray(at), plane, 2, isTurned));
}
