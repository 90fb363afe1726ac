// Gets pixels out of a buffer, whatever its strides.

import { bitsPerPixel } from "../hal/buffers/formats.ts";
import type { GraphicBuffer, Plane } from "../hal/buffers/graphic_buffer.ts";
import { illegalArgument, quote } from "../hal/errors.ts";
import { clamp } from "../hal/geometry.ts";
import { HLG_REFERENCE_WHITE, hlgToLinear } from "../imaging/colour/hlg.ts";
import { invert } from "../imaging/colour/matrix.ts";
import { linearToSrgb, srgbToLinear } from "../imaging/colour/spaces.ts";
import { encodingOf, tenBitWhiteOf, type YuvEncoding } from "../imaging/colour/yuv_encoding.ts";

/** What it takes to read an image. A `GraphicBuffer` is one. */
export type Pixels = Pick<GraphicBuffer, "format" | "width" | "height" | "dataSpace" | "planes">;

function checkPixels(buffer: Pixels): Pixels {
  if (Array.isArray(buffer?.planes)) return buffer;
  throw illegalArgument(`pixels come from a GraphicBuffer or a Frame, not ${quote(buffer)}`);
}

function copyPlane(plane: Plane, sampleBytes: number, out: Uint8Array): void {
  const { bytes, width, height, rowStride, pixelStride } = plane;
  const rowBytes = width * sampleBytes;
  for (let y = 0; y < height; y++) {
    const [from, to] = [y * rowStride, y * rowBytes];
    if (pixelStride === sampleBytes) out.set(bytes.subarray(from, from + rowBytes), to);
    else {
      for (let byte = 0; byte < sampleBytes; byte++) {
        for (let x = 0; x < width; x++) {
          out[to + x * sampleBytes + byte] = bytes[from + x * pixelStride + byte];
        }
      }
    }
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

/**
 * A copy of the samples with no padding: I420 for YUV, and little-endian words for any RAW and depth.
 * P010 is planar too, with its words as stored.
 */
export function packedSamples(buffer: Pixels): Uint8Array {
  const { planes } = checkPixels(buffer);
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

/** In 8-bit codes, with a fraction for P010. */
function codeAt(bytes: Uint8Array, at: number, isTenBit: boolean): number {
  return isTenBit ? bytes[at + 1] + bytes[at] / 256 : bytes[at];
}

const TABLE_STEPS = 4095;

/** `curve` from 0 to 1, quickly. */
function tabulated(curve: (value: number) => number): (value: number) => number {
  const table = Float32Array.from({ length: TABLE_STEPS + 1 }, (_, at) => curve(at / TABLE_STEPS));
  return (value) => table[Math.round(clamp(value, 0, 1) * TABLE_STEPS)];
}

/** Turns a row of HLG or Display P3, with 255 for 1, into sRGB in place. What sRGB lacks is clipped. */
function wideRowDecoder({ primaries, isHlg }: YuvEncoding): (rgb: Float64Array) => void {
  const toSrgb = invert(primaries);
  const lightOf = tabulated(
    isHlg ? (signal) => hlgToLinear(signal) / HLG_REFERENCE_WHITE : srgbToLinear,
  );
  const codeOf = tabulated((light) => 255 * linearToSrgb(light));
  return (rgb) => {
    for (let at = 0; at < rgb.length; at += 3) {
      const red = lightOf(rgb[at] / 255),
        green = lightOf(rgb[at + 1] / 255),
        blue = lightOf(rgb[at + 2] / 255);
      for (let row = 0; row < 3; row++) {
        rgb[at + row] = codeOf(
          toSrgb[3 * row] * red + toSrgb[3 * row + 1] * green + toSrgb[3 * row + 2] * blue,
        );
      }
    }
  };
}

/** One row of chroma at full width, about 0. Samples sit at the centres of their 2x2 blocks. */
function widenChroma(plane: Plane, y: number, isTenBit: boolean, out: Float32Array): void {
  const { bytes, width, height, rowStride, pixelStride } = plane;
  const near = (y >> 1) * rowStride;
  const far = Math.min(height - 1, Math.max(0, (y >> 1) + (y & 1 ? 1 : -1))) * rowStride;
  const at = (x: number) =>
    0.75 * codeAt(bytes, near + x * pixelStride, isTenBit) +
    0.25 * codeAt(bytes, far + x * pixelStride, isTenBit) - 128;
  for (let x = 0, left = at(0), centre = left; x < width; x++) {
    const right = at(Math.min(x + 1, width - 1));
    out[2 * x] = 0.75 * centre + 0.25 * left;
    out[2 * x + 1] = 0.75 * centre + 0.25 * right;
    left = centre;
    centre = right;
  }
}

/** One row of red, green and blue, with 255 for 1, still under the encoding's curve. */
function mixRow(
  luma: Uint8Array,
  cb: Float32Array,
  cr: Float32Array,
  encoding: YuvEncoding,
  isTenBit: boolean,
  out: Float64Array,
): void {
  const { redWeight, blueWeight, black } = encoding;
  const stretch = isTenBit ? tenBitWhiteOf(encoding) / (4 * 255) : 1;
  const lumaSpan = encoding.lumaSpan * stretch, chromaSpan = encoding.chromaSpan * stretch;
  const greenWeight = 1 - redWeight - blueWeight;
  const crToRed = 2 * (1 - redWeight) / chromaSpan, cbToBlue = 2 * (1 - blueWeight) / chromaSpan;
  for (let x = 0, at = 0; x < cb.length; x++, at += 3) {
    const level = (codeAt(luma, isTenBit ? 2 * x : x, isTenBit) - black) / lumaSpan;
    const red = crToRed * cr[x], blue = cbToBlue * cb[x];
    out[at] = level + red;
    out[at + 1] = level - (redWeight * red + blueWeight * blue) / greenWeight;
    out[at + 2] = level + blue;
  }
}

function withoutAlpha({ bytes, width, height, rowStride }: Plane): Uint8Array {
  const rgb = new Uint8Array(width * height * 3);
  for (let y = 0, to = 0; y < height; y++) {
    for (let from = y * rowStride, end = from + 4 * width; from < end; from += 4, to += 3) {
      rgb[to] = bytes[from];
      rgb[to + 1] = bytes[from + 1];
      rgb[to + 2] = bytes[from + 2];
    }
  }
  return rgb;
}

/** A YUV, Y8 or RGBA buffer as packed 8-bit RGB, decoded by its data space. HLG and P3 become sRGB. */
export function toRgb(buffer: Pixels): Uint8Array {
  const { width, height, planes: [luma, cbPlane, crPlane] } = checkPixels(buffer);
  if (buffer.format === "RGBA_8888") return withoutAlpha(luma);
  if (crPlane === undefined && buffer.format !== "Y8") {
    throw illegalArgument(`Cannot convert ${buffer.format} to RGB: it is not YUV, Y8 or RGBA`);
  }
  const [encoding, isTenBit] = [encodingOf(buffer.dataSpace), buffer.format === "YCBCR_P010"];
  const isWide = encoding.isHlg || buffer.dataSpace === "DISPLAY_P3";
  const decodeWide = isWide ? wideRowDecoder(encoding) : undefined;
  const rgb = new Uint8ClampedArray(width * height * 3);
  const [cb, cr] = [new Float32Array(width), new Float32Array(width)];
  const row = new Float64Array(width * 3);
  for (let y = 0; y < height; y++) {
    if (crPlane) {
      widenChroma(cbPlane, y, isTenBit, cb);
      widenChroma(crPlane, y, isTenBit, cr);
    }
    mixRow(luma.bytes.subarray(y * luma.rowStride), cb, cr, encoding, isTenBit, row);
    decodeWide?.(row);
    rgb.set(row, y * row.length);
  }
  return new Uint8Array(rgb.buffer);
}
