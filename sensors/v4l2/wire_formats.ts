// The pixel formats that camhal reads from a V4L2 camera, by fourcc.

import { BAYER_ORDERS, type BayerOrder } from "../../hal/characteristics/camera_traits.ts";
import type { BayerPacking } from "../../imaging/wire/unpack_bayer.ts";

export type WireFormat =
  /** 4:2:2 in one plane. The offsets are of Y, Cb and Cr in a group of four bytes. */
  | { readonly kind: "packed"; readonly offsets: readonly [number, number, number] }
  /** 4:2:0. Chroma follows luma in the same buffer, or has buffers of its own. */
  | { readonly kind: "semiPlanar" | "planar"; readonly isCrFirst: boolean }
  | { readonly kind: "grey" | "jpeg" }
  | BayerFormat;

export interface BayerFormat {
  readonly kind: "bayer";
  /** A monochrome sensor has none. */
  readonly order?: BayerOrder;
  readonly bits: number;
  readonly packing: BayerPacking;
}

/** `fourccs` are in the order of `BAYER_ORDERS`. */
const bayer = (fourccs: string, bits: number, packing: BayerPacking) =>
  Object.fromEntries(
    fourccs.split(" ").map((
      fourcc,
      at,
    ) => [fourcc, { kind: "bayer", order: BAYER_ORDERS[at], bits, packing } as const]),
  );

/** Where several would do, the earliest is taken. */
export const WIRE_FORMATS: Readonly<Record<string, WireFormat>> = {
  YUYV: { kind: "packed", offsets: [0, 1, 3] },
  UYVY: { kind: "packed", offsets: [1, 0, 2] },
  YVYU: { kind: "packed", offsets: [0, 3, 1] },
  VYUY: { kind: "packed", offsets: [1, 2, 0] },
  NV12: { kind: "semiPlanar", isCrFirst: false },
  NM12: { kind: "semiPlanar", isCrFirst: false },
  NV21: { kind: "semiPlanar", isCrFirst: true },
  NM21: { kind: "semiPlanar", isCrFirst: true },
  YU12: { kind: "planar", isCrFirst: false },
  YM12: { kind: "planar", isCrFirst: false },
  YV12: { kind: "planar", isCrFirst: true },
  MJPG: { kind: "jpeg" },
  JPEG: { kind: "jpeg" },
  GREY: { kind: "grey" },
  ...bayer("pRCC pgCC pGCC pBCC", 12, "mipi12"),
  ...bayer("RG12 BA12 GB12 BG12", 12, "words"),
  ...bayer("pRAA pgAA pGAA pBAA", 10, "mipi10"),
  ...bayer("RG10 BA10 GB10 BG10", 10, "words"),
  ...bayer("RG16 GR16 GB16 BYR2", 16, "words"),
  ...bayer("RGGB GRBG GBRG BA81", 8, "bytes"),
  Y10P: { kind: "bayer", bits: 10, packing: "mipi10" },
  Y12: { kind: "bayer", bits: 12, packing: "words" },
  Y10: { kind: "bayer", bits: 10, packing: "words" },
  Y16: { kind: "bayer", bits: 16, packing: "words" },
};

export const rankOf = (fourcc: string): number => Object.keys(WIRE_FORMATS).indexOf(fourcc);

/** From a sensor with no ISP, GREY is RAW too. */
export function rawFormatOf(fourcc: string): BayerFormat | undefined {
  const format = WIRE_FORMATS[fourcc];
  if (format?.kind === "grey") return { kind: "bayer", bits: 8, packing: "bytes" };
  return format?.kind === "bayer" ? format : undefined;
}

/** The same format with its colour filters moved by a pixel across, down, or both. */
export function shiftedFourcc(fourcc: string, [across, down]: readonly boolean[]): string {
  const { order, bits, packing } = rawFormatOf(fourcc) ?? {};
  if (order === undefined) return fourcc;
  const shifted = BAYER_ORDERS[BAYER_ORDERS.indexOf(order) ^ Number(across) ^ 2 * Number(down)];
  return Object.keys(WIRE_FORMATS).find((other) => {
    const format = rawFormatOf(other);
    return format?.order === shifted && format.bits === bits && format.packing === packing;
  })!;
}
