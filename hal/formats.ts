// Pixel formats and how each lies in memory.

import type { Quirks } from "./faults.ts";
import { roundUp, type Size } from "./geometry.ts";

/** Android's number for each pixel format, as the characteristics list them. */
export const PIXEL_FORMATS = {
  RAW16: 0x20,
  BLOB: 0x21,
  IMPLEMENTATION_DEFINED: 0x22,
  YCBCR_420_888: 0x23,
} as const;

/** A pixel format, by its HIDL name. */
export type PixelFormat = keyof typeof PIXEL_FORMATS;

export const FORMAT_NAMES = Object.keys(PIXEL_FORMATS) as PixelFormat[];

export function formatOfCode(code: number): PixelFormat | undefined {
  return FORMAT_NAMES.find((name) => PIXEL_FORMATS[name] === code);
}

/** The three groups that android.request.maxNumOutputStreams counts, in its order. */
export const STREAM_CLASSES = ["raw", "processed", "stalling"] as const;

export function classOf(format: PixelFormat): typeof STREAM_CLASSES[number] {
  return format === "RAW16" ? "raw" : format === "BLOB" ? "stalling" : "processed";
}

/** Where one plane's samples lie in a buffer. Strides are in bytes. */
export interface PlaneLayout extends Size {
  readonly offset: number;
  readonly rowStride: number;
  readonly pixelStride: number;
}

export interface BufferLayout {
  readonly byteLength: number;
  /** Y, Cb and Cr; or the one plane of RAW; or none, for a blob. */
  readonly planes: readonly PlaneLayout[];
}

/** By default chroma is interleaved with Cb first, as most phones give it. */
export function yuvLayout(
  { width, height }: Size,
  { rowAlignment = 16, chroma = "NV12" }: Quirks = {},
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

export function raw16Layout(
  { width, height }: Size,
  { rowAlignment = 16 }: Quirks = {},
): BufferLayout {
  const rowStride = roundUp(width, rowAlignment) * 2;
  return {
    byteLength: rowStride * height,
    planes: [{ width, height, offset: 0, rowStride, pixelStride: 2 }],
  };
}
