// The characteristics, unpacked once into the units that the pipeline works in.

import { formatOfCode, type PixelFormat } from "./formats.ts";
import { rectOf, type Size } from "./geometry.ts";
import type { Metadata } from "./metadata/metadata.ts";
import type { TagName } from "./metadata/tag_types.ts";
import { findTag } from "./metadata/tags.ts";
import { ratioOf } from "./metadata/values.ts";

export const BAYER_ORDERS = ["RGGB", "GRBG", "GBRG", "BGGR"] as const;
export type BayerOrder = typeof BAYER_ORDERS[number];
export type Range = readonly [min: number, max: number];

/** A format and size that a camera can give. */
export interface OutputSize extends Size {
  readonly format: PixelFormat;
  readonly minFrameDurationNs: number;
  readonly stallNs: number;
}

export interface CameraTraits {
  readonly characteristics: Metadata;
  readonly activeArray: Size;
  readonly bayerOrder: BayerOrder;
  /** For the four sites of a Bayer quad, in reading order. */
  readonly blackLevels: readonly number[];
  readonly whiteLevel: number;
  readonly exposureRangeNs: Range;
  readonly sensitivityRange: Range;
  readonly boostRange: Range;
  readonly maxFrameDurationNs: number;
  readonly evPerCompensationStep: number;
  /** The nearest focus. 0 for a fixed lens. */
  readonly maxDioptres: number;
  readonly hasFlash: boolean;
  readonly maxZoom: number;
  readonly outputs: readonly OutputSize[];
  /** These have our vendor tags too, which the characteristics' own lists leave out. */
  readonly requestKeys: readonly TagName[];
  readonly resultKeys: readonly TagName[];
}

const VENDOR_RESULT_KEYS = [
  "camhal.stats.mode",
  "camhal.stats.sceneLux",
  "camhal.stats.colorTemperature",
] as const;

function keysListedIn(list: "Request" | "Result", characteristics: Metadata): TagName[] {
  return characteristics.require(`android.request.available${list}Keys`).flatMap((id) =>
    findTag(id)?.name as TagName ?? []
  );
}

export function traitsOf(characteristics: Metadata): CameraTraits {
  const { width, height } = rectOf(characteristics.require("android.sensor.info.activeArraySize"));
  const [minExposure, maxExposure] = characteristics.require(
    "android.sensor.info.exposureTimeRange",
  );
  return {
    characteristics,
    activeArray: { width, height },
    bayerOrder: characteristics.require("android.sensor.info.colorFilterArrangement") as BayerOrder,
    blackLevels: characteristics.require("android.sensor.blackLevelPattern"),
    whiteLevel: characteristics.require("android.sensor.info.whiteLevel"),
    exposureRangeNs: [Number(minExposure), Number(maxExposure)],
    sensitivityRange: characteristics.require("android.sensor.info.sensitivityRange"),
    boostRange: characteristics.get("android.control.postRawSensitivityBoostRange") ?? [100, 100],
    maxFrameDurationNs: Number(characteristics.require("android.sensor.info.maxFrameDuration")),
    evPerCompensationStep: ratioOf(characteristics.require("android.control.aeCompensationStep")),
    maxDioptres: characteristics.get("android.lens.info.minimumFocusDistance") ?? 0,
    hasFlash: characteristics.get("android.flash.info.available") ?? false,
    maxZoom: characteristics.require("android.scaler.availableMaxDigitalZoom"),
    outputs: outputSizes(characteristics),
    requestKeys: [...keysListedIn("Request", characteristics), "camhal.stats.mode"],
    resultKeys: [...keysListedIn("Result", characteristics), ...VENDOR_RESULT_KEYS],
  };
}

/** Splits a flat metadata array into its rows. */
export function rowsOf<T>(values: readonly T[], rowLength: number): T[][] {
  return Array.from(
    { length: values.length / rowLength },
    (_, row) => values.slice(row * rowLength, (row + 1) * rowLength),
  );
}

/** Every format and size that the characteristics offer as an output. */
export function outputSizes(characteristics: Metadata): OutputSize[] {
  const byStream = (durations: readonly bigint[] = []) =>
    new Map(rowsOf(durations, 4).map((row) => [String(row.slice(0, 3)), Number(row[3])]));
  const frames = byStream(characteristics.get("android.scaler.availableMinFrameDurations"));
  const stalls = byStream(characteristics.get("android.scaler.availableStallDurations"));
  const configurations = characteristics.require("android.scaler.availableStreamConfigurations");
  return rowsOf(configurations, 4).flatMap((row) => {
    const [code, width, height] = row as number[];
    const format = formatOfCode(code);
    if (format === undefined || row[3] !== "OUTPUT") return [];
    const key = String([code, width, height]);
    const minFrameDurationNs = frames.get(key) ?? 0;
    return { format, width, height, minFrameDurationNs, stallNs: stalls.get(key) ?? 0 };
  });
}
