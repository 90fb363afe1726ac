// A frame's samples as a page takes them: NV12 with no padding.

import type { Frame, Plane, Size } from "../../mod.ts";

/** Rows that are turned together, so that their samples fill a cache line of the result. */
const BAND_ROWS = 32;

/** `step` is the bytes from one sample to the next in the result. */
function writePlane(to: Uint8Array, plane: Plane, step: number, isTurned: boolean): void {
  const { bytes, width, height, rowStride, pixelStride } = plane;
  const [start, across, down] = isTurned
    ? [(height - 1) * step, height * step, -step]
    : [0, step, width * step];
  for (let top = 0; top < height; top += BAND_ROWS) {
    const rows = Math.min(BAND_ROWS, height - top);
    for (let x = 0; x < width; x++) {
      let [from, at] = [top * rowStride + x * pixelStride, start + x * across + top * down];
      for (let row = 0; row < rows; row++, from += rowStride, at += down) to[at] = bytes[from];
    }
  }
}

function copyRows(to: Uint8Array, { bytes, height, rowStride }: Plane, rowBytes: number): void {
  const whole = new Uint8Array(bytes.buffer, bytes.byteOffset, (height - 1) * rowStride + rowBytes);
  if (rowStride === rowBytes) return to.set(whole);
  for (let y = 0; y < height; y++) {
    to.set(whole.subarray(y * rowStride, y * rowStride + rowBytes), y * rowBytes);
  }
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
  if (isTurned) writePlane(to, luma, 1, true);
  else copyRows(to, luma, luma.width);
  const chroma = to.subarray(luma.width * luma.height);
  const isNv12 = cb.pixelStride === 2 && cr.bytes.buffer === cb.bytes.buffer &&
    cr.bytes.byteOffset === cb.bytes.byteOffset + 1;
  if (isNv12 && !isTurned) return copyRows(chroma, cb, 2 * cb.width);
  [cb, cr].forEach((plane, at) => writePlane(chroma.subarray(at), plane, 2, isTurned));
}
