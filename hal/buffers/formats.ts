// Pixel formats and how each lies in memory.

import type { Quirks } from "../faults.ts";
import { roundUp, type Size } from "../geometry.ts";

/** Android's number for each pixel format, as the characteristics list them. */
export const PIXEL_FORMATS = {
  RGBA_8888: 0x01,
  YCRCB_420_SP: 0x11,
  RAW16: 0x20,
  BLOB: 0x21,
  IMPLEMENTATION_DEFINED: 0x22,
  YCBCR_420_888: 0x23,
  RAW_OPAQUE: 0x24,
  RAW10: 0x25,
  RAW12: 0x26,
  YCBCR_P010: 0x36,
  Y8: 0x20203859,
  Y16: 0x20363159,
  YV12: 0x32315659,
} as const;

/** A pixel format, by its HIDL name. `YCRCB_420_SP` is NV21; `Y16` in data space `DEPTH` is DEPTH16. */
export type PixelFormat = keyof typeof PIXEL_FORMATS;

export const FORMAT_NAMES = Object.keys(PIXEL_FORMATS) as PixelFormat[];

export function formatOfCode(code: number): PixelFormat | undefined {
  return FORMAT_NAMES.find((name) => PIXEL_FORMATS[name] === code);
}

/** The three groups that android.request.maxNumOutputStreams counts, in its order. */
export const STREAM_CLASSES = ["raw", "processed", "stalling"] as const;

export function classOf(format: PixelFormat): typeof STREAM_CLASSES[number] {
  return format.startsWith("RAW") ? "raw" : format === "BLOB" ? "stalling" : "processed";
}

/** Bits that a pixel takes in the first plane. */
export function bitsPerPixel(format: PixelFormat): number {
  const wide: Partial<Record<PixelFormat, number>> = {
    RAW10: 10,
    RAW12: 12,
    RAW16: 16,
    RAW_OPAQUE: 16,
    Y16: 16,
    YCBCR_P010: 16,
    RGBA_8888: 32,
  };
  return wide[format] ?? 8;
}

/** Where one plane's samples lie in a buffer. Strides are in bytes. */
export interface PlaneLayout extends Size {
  readonly offset: number;
  readonly rowStride: number;
  /** 0 where samples are packed across bytes. */
  readonly pixelStride: number;
}

export interface BufferLayout {
  readonly byteLength: number;
  /** Y, Cb and Cr; or one plane; or none, for a blob. */
  readonly planes: readonly PlaneLayout[];
}

/** By default chroma is interleaved with Cb first, as most phones give it. */
function yuvLayout(
  { width, height }: Size,
  { rowAlignment = 16, chroma = "NV12" }: Quirks,
): BufferLayout {
  const lumaStride = roundUp(width, rowAlignment);
  const isPlanar = chroma === "I420" || chroma === "YV12";
  const rowStride = isPlanar ? roundUp(lumaStride / 2, 16) : lumaStride;
  const [first, planeBytes] = [lumaStride * height, rowStride * height / 2];
  const offsets = [first, first + (isPlanar ? planeBytes : 1)];
  if (chroma === "NV21" || chroma === "YV12") offsets.reverse();
  return {
    byteLength: first + planeBytes * (isPlanar ? 2 : 1),
    planes: [
      { width, height, offset: 0, rowStride: lumaStride, pixelStride: 1 },
      ...offsets.map((offset) => ({
        width: width / 2,
        height: height / 2,
        offset,
        rowStride,
        pixelStride: isPlanar ? 1 : 2,
      })),
    ],
  };
}

/** The same layout with two bytes to a sample. */
function widened({ byteLength, planes }: BufferLayout): BufferLayout {
  return {
    byteLength: 2 * byteLength,
    planes: planes.map(({ offset, rowStride, pixelStride, ...size }) => ({
      ...size,
      offset: 2 * offset,
      rowStride: 2 * rowStride,
      pixelStride: 2 * pixelStride,
    })),
  };
}

/** For any format but BLOB, whose length depends on the camera. */
export function imageLayout(
  format: PixelFormat,
  { width, height }: Size,
  quirks: Quirks = {},
): BufferLayout {
  switch (format) {
    case "IMPLEMENTATION_DEFINED":
    case "YCBCR_420_888":
      return yuvLayout({ width, height }, quirks);
    case "YCBCR_P010":
      return widened(yuvLayout({ width, height }, { rowAlignment: quirks.rowAlignment }));
    case "YV12":
      return yuvLayout({ width, height }, { ...quirks, chroma: "YV12" });
    case "YCRCB_420_SP":
      // Android's readers take NV21 to have no padding.
      return yuvLayout({ width, height }, { rowAlignment: 2, chroma: "NV21" });
    default: {
      const bits = bitsPerPixel(format);
      // The characteristics give an opaque buffer's length, so no quirk may change it.
      const rowStride = roundUp(width, format !== "RAW_OPAQUE" && quirks.rowAlignment || 16) *
        bits / 8;
      const pixelStride = bits % 8 === 0 ? bits / 8 : 0;
      return {
        byteLength: rowStride * height,
        planes: [{ width, height, offset: 0, rowStride, pixelStride }],
      };
    }
  }
}
