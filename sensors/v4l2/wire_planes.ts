// Where the samples of an uncompressed frame lie, as offsets into the bytes that came.

import type { SampledPlane } from "../../imaging/wire/to_jfif.ts";
import type { WireLayout } from "../live/frame_source.ts";
import type { WireMode } from "./node_description.ts";
import { WIRE_FORMATS } from "./wire_formats.ts";

/** Y, Cb and Cr. Grey and Bayer have the first alone. */
export function planesOf({ fourcc, height }: WireMode, { planes }: WireLayout): SampledPlane[] {
  const format = WIRE_FORMATS[fourcc];
  const [{ rowStride }] = planes;
  const luma = { address: 0, rowStride, pixelStride: 1, shiftX: 0, shiftY: 0 };
  if (format.kind === "packed") {
    return format.offsets.map((address, at) => ({
      ...luma,
      address,
      pixelStride: at ? 4 : 2,
      shiftX: at ? 1 : 0,
    }));
  }
  if (format.kind !== "semiPlanar" && format.kind !== "planar") return [luma];
  const pixelStride = format.kind === "planar" ? 1 : 2;
  const first = planes[1] ?? { offset: rowStride * height, rowStride: rowStride * pixelStride / 2 };
  const second = pixelStride === 2
    ? first.offset + 1
    : planes[2]?.offset ?? first.offset + first.rowStride * (height >> 1);
  const chroma = [first.offset, second].map((address) => ({
    address,
    rowStride: first.rowStride,
    pixelStride,
    shiftX: 1,
    shiftY: 1,
  }));
  return [luma, ...format.isCrFirst ? chroma.reverse() : chroma];
}

/** A frame with fewer was cut short. */
export function leastBytes(mode: WireMode, layout: WireLayout): number {
  const format = WIRE_FORMATS[mode.fourcc];
  const bytesPerPixel = format.kind === "bayer"
    ? { bytes: 1, words: 2, mipi10: 1.25, mipi12: 1.5 }[format.packing]
    : 1;
  return Math.max(
    ...planesOf(mode, layout).map(({ address, rowStride, pixelStride, shiftX, shiftY }) =>
      address + ((mode.height >> shiftY) - 1) * rowStride +
      ((mode.width >> shiftX) - 1) * pixelStride * bytesPerPixel + 1
    ),
  );
}
