// The Portable Float Map: three lines of text, then rows of floats from the bottom up.

import { illegalArgument } from "../../../hal/errors.ts";
import { areaOf } from "../../../hal/geometry.ts";
import type { LinearImage } from "../../simulation/source_image.ts";
import { cutShort, textOf } from "../byte_source.ts";
import { checkFloatSize } from "../limits.ts";
import { gatherRgba, linearImage } from "../linear_image.ts";

const HEADER = /^P([Ff])\s+(\d+)\s+(\d+)\s+([-+]?[\d.]+(?:[eE][-+]?\d+)?)(?: *\r?\n|\s)/;
const MAX_HEADER_BYTES = 256;

export function decodePfm(bytes: Uint8Array): LinearImage {
  const header = HEADER.exec(textOf(bytes.subarray(0, MAX_HEADER_BYTES)));
  if (!header) throw illegalArgument("it is damaged: its header lacks a size or a scale");
  const [{ length: start }, kind, ...numbers] = header;
  const [width, height, scale] = numbers.map(Number);
  const [size, channels] = [{ width, height }, kind === "F" ? 3 : 1];
  checkFloatSize(size);
  if (bytes.length < start + areaOf(size) * channels * 4) throw cutShort();
  const view = new DataView(bytes.buffer, bytes.byteOffset + start);
  // The scale's sign is the byte order. Programs disagree on its size, and most pass over it.
  const values = gatherRgba(size, channels, (pixel, channel) => {
    const flipped = (height - 1 - Math.floor(pixel / width)) * width + pixel % width;
    return view.getFloat32((flipped * channels + channel) * 4, scale < 0);
  });
  return linearImage(size, values);
}
