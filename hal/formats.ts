// Pixel formats and how each lies in memory.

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

/** Interleaved chroma, Cb first: what most phones give. */
export function yuvLayout({ width, height }: Size): BufferLayout {
  const rowStride = roundUp(width, 16);
  const chroma = { width: width / 2, height: height / 2, rowStride, pixelStride: 2 };
  const lumaBytes = rowStride * height;
  return {
    byteLength: lumaBytes * 1.5,
    planes: [
      { width, height, offset: 0, rowStride, pixelStride: 1 },
      { ...chroma, offset: lumaBytes },
      { ...chroma, offset: lumaBytes + 1 },
    ],
  };
}

export function raw16Layout({ width, height }: Size): BufferLayout {
  const rowStride = roundUp(width, 16) * 2;
  return {
    byteLength: rowStride * height,
    planes: [{ width, height, offset: 0, rowStride, pixelStride: 2 }],
  };
}
