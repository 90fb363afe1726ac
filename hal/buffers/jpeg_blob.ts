// A JPEG's length varies, so it travels in a BLOB buffer with a trailer that gives the length.

import { illegalArgument } from "../errors.ts";
import { areaOf, type Size } from "../geometry.ts";
import { expectInstance } from "../input/arguments.ts";

const BLOB_IDS = { jpeg: 0x00ff, segments: 0x0100 };
const TRAILER_BYTES = 8;
export const MIN_JPEG_BUFFER_BYTES = 256 * 1024 + TRAILER_BYTES;

/** The framework's rule for a buffer that holds this many APP segments, each with its marker. */
export function appSegmentsBufferBytes(count: number): number {
  return count * (2 + 0xffff) + TRAILER_BYTES;
}

/** The framework's rule: a share of android.jpeg.maxSize in proportion to the pixels. An unbinned size takes more than all of it. */
export function jpegBufferBytes(size: Size, largest: Size, maxBytes: number): number {
  const share = areaOf(size) / areaOf(largest);
  return Math.floor(MIN_JPEG_BUFFER_BYTES + (maxBytes - MIN_JPEG_BUFFER_BYTES) * share);
}

function trailerOf(blob: Uint8Array): DataView {
  return new DataView(blob.buffer, blob.byteOffset + blob.length - TRAILER_BYTES, TRAILER_BYTES);
}

/** Lays the parts of a JPEG end to end in `blob`, and writes the trailer. */
export function writeJpegBlob(
  blob: Uint8Array,
  parts: readonly Uint8Array[],
  kind: keyof typeof BLOB_IDS = "jpeg",
): void {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (length > blob.length - TRAILER_BYTES) {
    throw new Error(`a JPEG of ${length} bytes does not fit a buffer of ${blob.length}`);
  }
  let offset = 0;
  for (const part of parts) {
    blob.set(part, offset);
    offset += part.length;
  }
  // The id is 16 bits in HIDL and 32 in AIDL; zeroed padding suits both.
  trailerOf(blob).setUint32(0, BLOB_IDS[kind], true);
  trailerOf(blob).setUint32(4, length, true);
}

/** The JPEG, or the APP segments, that a filled BLOB buffer holds, as a view of the same memory. */
export function readJpegBlob(blob: Uint8Array): Uint8Array {
  expectInstance("the argument, a buffer's bytes,", blob, Uint8Array);
  const trailer = blob.length < TRAILER_BYTES ? undefined : trailerOf(blob);
  const length = trailer?.getUint32(4, true) ?? Infinity;
  const isKnown = Object.values(BLOB_IDS).includes(trailer?.getUint16(0, true) ?? 0);
  if (!isKnown || length > blob.length - TRAILER_BYTES) {
    throw illegalArgument("Cannot read a JPEG: the buffer does not end in a JPEG trailer");
  }
  return blob.subarray(0, length);
}
