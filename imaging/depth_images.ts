// Distances in Android's two depth formats. `metresAt` takes a pixel of the output.

import type { Size } from "../hal/geometry.ts";
import { expectInstance } from "../hal/input/arguments.ts";

/** A point cloud samples the view on this grid. */
export const POINT_CLOUD_GRID: Size = { width: 80, height: 60 };

const MAX_MILLIMETRES = 0x1fff;
/** The top three bits of a sample that means nothing. */
const NO_CONFIDENCE = 1 << 13;
const CLOUD_HEADER_BYTES = 36;
const POINT_BYTES = 16;

export function writeDepth16(
  samples: Uint16Array,
  { width, height, rowStride }: Size & { rowStride: number },
  metresAt: (x: number, y: number) => number,
): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const millimetres = Math.round(metresAt(x, y) * 1000);
      samples[y * rowStride / 2 + x] = millimetres <= MAX_MILLIMETRES ? millimetres : NO_CONFIDENCE;
    }
  }
}

export function pointCloudBytes(maxPoints: number): number {
  return CLOUD_HEADER_BYTES + maxPoints * POINT_BYTES;
}

/** `pointAt` gives x, y and z in metres. Points out of DEPTH16's range are left out here too. */
export function writePointCloud(
  bytes: Uint8Array,
  pointAt: (x: number, y: number) => readonly number[],
): void {
  const floats = new Float32Array(
    bytes.buffer,
    bytes.byteOffset + CLOUD_HEADER_BYTES,
    (bytes.length - CLOUD_HEADER_BYTES) / 4,
  );
  const { width, height } = POINT_CLOUD_GRID;
  let count = 0;
  bytes.fill(0);
  for (let at = 0; at < width * height && count * 4 < floats.length; at++) {
    const point = pointAt(at % width, Math.floor(at / width));
    if (point[2] * 1000 <= MAX_MILLIMETRES) floats.set([...point, 1], 4 * count++);
  }
  new DataView(bytes.buffer, bytes.byteOffset).setUint32(0, count, true);
}

/** The points of a filled point-cloud BLOB: x, y, z and confidence, four floats each. */
export function readPointCloud(bytes: Uint8Array): Float32Array {
  expectInstance("the argument, a buffer's bytes,", bytes, Uint8Array);
  const count = new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  return new Float32Array(bytes.slice(CLOUD_HEADER_BYTES, pointCloudBytes(count)).buffer);
}
