// Gets pixels out of a buffer, whatever its strides.

import { illegalArgument } from "../hal/errors.ts";
import { bitsPerPixel } from "../hal/formats.ts";
import type { GraphicBuffer, Plane } from "../hal/graphic_buffer.ts";
import { encodingOf } from "../imaging/colour/yuv_encoding.ts";

/** What it takes to read an image. A `GraphicBuffer` is one. */
export type Pixels = Pick<GraphicBuffer, "format" | "width" | "height" | "dataSpace" | "planes">;

function copyPlane(plane: Plane, sampleBytes: number, out: Uint8Array): void {
  const { bytes, width, height, rowStride, pixelStride } = plane;
  const rowBytes = width * sampleBytes;
  for (let y = 0; y < height; y++) {
    const [from, to] = [y * rowStride, y * rowBytes];
    if (pixelStride === sampleBytes) out.set(bytes.subarray(from, from + rowBytes), to);
    else for (let x = 0; x < width; x++) out[to + x] = bytes[from + x * pixelStride];
  }
}

/** RAW10 and RAW12 keep each pixel's top eight bits in a byte, and then a group's low bits in one more. */
function unpackRaw({ bytes, width, height, rowStride }: Plane, bits: number): Uint8Array {
  const [lowBits, group] = [bits - 8, 8 / (bits - 8)];
  const words = new Uint16Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const [start, index] = [y * rowStride + Math.floor(x / group) * (group + 1), x % group];
      words[y * width + x] = bytes[start + index] << lowBits |
        bytes[start + group] >> index * lowBits & (1 << lowBits) - 1;
    }
  }
  return new Uint8Array(words.buffer);
}

/** A copy of the samples with no padding: I420 for YUV, and little-endian words for any RAW and depth. */
export function packedSamples(buffer: Pixels): Uint8Array {
  const { planes } = buffer;
  if (planes.length === 0) {
    throw illegalArgument("A BLOB has no samples; use readJpegBlob or readPointCloud");
  }
  const bits = bitsPerPixel(buffer.format);
  if (bits % 8 !== 0) return unpackRaw(planes[0], bits);
  const sampleBytes = bits / 8;
  const lengths = planes.map(({ width, height }) => width * height * sampleBytes);
  const packed = new Uint8Array(lengths.reduce((sum, length) => sum + length));
  let offset = 0;
  planes.forEach((plane, index) => {
    copyPlane(plane, sampleBytes, packed.subarray(offset));
    offset += lengths[index];
  });
  return packed;
}

/** One row of chroma at full width, about 0. Samples sit at the centres of their 2x2 blocks. */
function widenChroma(plane: Plane, y: number, out: Float32Array): void {
  const { bytes, width, height, rowStride, pixelStride } = plane;
  const near = (y >> 1) * rowStride;
  const far = Math.min(height - 1, Math.max(0, (y >> 1) + (y & 1 ? 1 : -1))) * rowStride;
  const at = (x: number) =>
    0.75 * bytes[near + x * pixelStride] + 0.25 * bytes[far + x * pixelStride] - 128;
  for (let x = 0, left = at(0), centre = left; x < width; x++) {
    const right = at(Math.min(x + 1, width - 1));
    out[2 * x] = 0.75 * centre + 0.25 * left;
    out[2 * x + 1] = 0.75 * centre + 0.25 * right;
    left = centre;
    centre = right;
  }
}

/** A YUV, Y8 or RGBA buffer as packed 8-bit RGB, decoded by its data space. */
export function toRgb(buffer: Pixels): Uint8Array {
  const { width, height, planes: [luma, cbPlane, crPlane] } = buffer;
  if (buffer.format === "RGBA_8888") return packedSamples(buffer).filter((_, at) => at % 4 < 3);
  if (crPlane === undefined && buffer.format !== "Y8") {
    throw illegalArgument(`Cannot convert ${buffer.format} to RGB: it is not YUV, Y8 or RGBA`);
  }
  const { redWeight, blueWeight, black, lumaSpan, chromaSpan } = encodingOf(buffer.dataSpace);
  const greenWeight = 1 - redWeight - blueWeight;
  const [crToRed, cbToBlue] = [redWeight, blueWeight].map((weight) =>
    2 * (1 - weight) / chromaSpan
  );
  const rgb = new Uint8ClampedArray(width * height * 3);
  const [cb, cr] = [new Float32Array(width), new Float32Array(width)];
  for (let y = 0, at = 0; y < height; y++) {
    if (crPlane) {
      widenChroma(cbPlane, y, cb);
      widenChroma(crPlane, y, cr);
    }
    for (let x = 0; x < width; x++, at += 3) {
      const level = (luma.bytes[y * luma.rowStride + x] - black) / lumaSpan;
      const [red, blue] = [crToRed * cr[x], cbToBlue * cb[x]];
      rgb[at] = level + red;
      rgb[at + 1] = level - (redWeight * red + blueWeight * blue) / greenWeight;
      rgb[at + 2] = level + blue;
    }
  }
  return new Uint8Array(rgb.buffer);
}
