// The characteristics, unpacked once into the units that the pipeline works in.

import { formatOfCode, type PixelFormat } from "../buffers/formats.ts";
import { rectOf, type Size } from "../geometry.ts";
import { splitUnknownValues } from "../metadata/known_values.ts";
import type { Metadata } from "../metadata/metadata.ts";
import { expectMetadata } from "../metadata/metadata_argument.ts";
import type { TagName, TagValue } from "../metadata/tag_types.ts";
import { findTag } from "../metadata/tags.ts";
import { ratioOf } from "../metadata/values.ts";
import type { PixelMode } from "../streams.ts";
import { ASSUMED_CHARACTERISTICS } from "./assumed_characteristics.ts";
import { atMaximumResolution } from "./maximum_resolution.ts";

export const BAYER_ORDERS = ["RGGB", "GRBG", "GBRG", "BGGR"] as const;
export type BayerOrder = typeof BAYER_ORDERS[number];
export type Range = readonly [min: number, max: number];

/** A format and size that a camera can give. */
export interface OutputSize extends Size {
  readonly format: PixelFormat;
  readonly minFrameDurationNs: number;
  readonly stallNs: number;
  /** It is offered in data space `DEPTH`. */
  readonly isDepth: boolean;
}

/** One row of android.control.availableHighSpeedVideoConfigurations. */
export interface HighSpeedOffer extends Size {
  readonly fps: Range;
  readonly maxBatch: number;
}

export interface CameraTraits {
  /** The camera's own, over what is assumed of the rest. */
  readonly characteristics: Metadata;
  /** It gives finished pictures, from an ISP and 3A of its own. */
  readonly hasOwnIsp: boolean;
  readonly pipelineDepth: number;
  readonly activeArray: Size;
  /** Where the active array starts in the pixel array. */
  readonly arrayOrigin: readonly [x: number, y: number];
  /** Each colour filter covers 2x2 photosites. Only an unbinned sensor is so. */
  readonly isQuadBayer: boolean;
  /** The camera under pixel mode MAXIMUM_RESOLUTION, if it has that. */
  readonly unbinned?: CameraTraits;
  /** The cameras behind a logical one, by id. */
  readonly physical: ReadonlyMap<string, CameraTraits>;
  readonly bayerOrder: BayerOrder;
  /** Its four sites are alike, and `bayerOrder` only names them. */
  readonly isMonochrome: boolean;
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
  /** By the crop region, and by the zoom ratio. */
  readonly maxZoom: number;
  readonly maxZoomRatio: number;
  /** Under 1 only where there is a wider lens to change to. */
  readonly minZoomRatio: number;
  readonly pitchMm: number;
  readonly focalLengthPx: number;
  readonly outputs: readonly OutputSize[];
  readonly inputs: readonly OutputSize[];
  /** What each input format can be reprocessed into. */
  readonly reprocessing: ReadonlyMap<PixelFormat, readonly PixelFormat[]>;
  readonly highSpeed: readonly HighSpeedOffer[];
  /** These have our vendor tags too, which the characteristics' own lists leave out. */
  readonly requestKeys: readonly TagName[];
  readonly resultKeys: readonly TagName[];
}

const V4L2_KEYS = ["camhal.v4l2.controls", "camhal.v4l2.wireFormat"] as const;
const GYRO_KEYS = ["camhal.gyro.mode", "camhal.gyro.timestamps", "camhal.gyro.rates"] as const;
const BAYER_KEYS = [
  "camhal.stats.mode",
  "camhal.stats.sceneLux",
  "camhal.stats.colorTemperature",
  "camhal.control.aeFrameDuration",
  "camhal.merge.frameCount",
] as const;

function keysListedIn(list: "Request" | "Result", characteristics: Metadata): TagName[] {
  return characteristics.require(`android.request.available${list}Keys`).flatMap((id) =>
    findTag(id)?.name as TagName ?? []
  );
}

export function traitsOf(
  own: Metadata,
  physical: ReadonlyMap<string, Metadata> = new Map(),
): CameraTraits {
  const unbinned = atMaximumResolution(own);
  const characteristics = ASSUMED_CHARACTERISTICS.with(own);
  const hasOwnIsp = !own.has("android.sensor.info.colorFilterArrangement");
  const filters = characteristics.require(
    "android.sensor.info.colorFilterArrangement",
  ) as BayerOrder;
  const vendorKeys: TagName[] = [
    "camhal.control.mirrorMode",
    ...hasOwnIsp ? [] : BAYER_KEYS,
    ...own.get("android.sensor.info.timestampSource") === "REALTIME" ? GYRO_KEYS : [],
    ...own.has("camhal.v4l2.device") ? V4L2_KEYS : [],
  ];
  const { x, y, width, height } = rectOf(
    characteristics.require("android.sensor.info.activeArraySize"),
  );
  const [minExposure, maxExposure] = characteristics.require(
    "android.sensor.info.exposureTimeRange",
  );
  const [allColumns = 0] = characteristics.get("android.sensor.info.pixelArraySize") ?? [];
  const pitchMm = characteristics.require("android.sensor.info.physicalSize")[0] /
    Math.max(width, allColumns);
  return {
    characteristics,
    hasOwnIsp,
    pipelineDepth: characteristics.require("android.request.pipelineMaxDepth"),
    activeArray: { width, height },
    arrayOrigin: [x, y],
    isQuadBayer: false,
    unbinned: unbinned &&
      { ...traitsOf(unbinned), isQuadBayer: own.has("android.sensor.info.binningFactor") },
    physical: new Map(Array.from(physical, ([id, lens]) => [id, traitsOf(lens)])),
    bayerOrder: BAYER_ORDERS.includes(filters) ? filters : "RGGB",
    isMonochrome: !BAYER_ORDERS.includes(filters),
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
    maxZoomRatio: characteristics.get("android.control.zoomRatioRange")?.[1] ?? 1,
    minZoomRatio: physical.size > 0
      ? characteristics.get("android.control.zoomRatioRange")?.[0] ?? 1
      : 1,
    pitchMm,
    focalLengthPx: characteristics.require("android.lens.info.availableFocalLengths")[0] / pitchMm,
    ...streamOffersOf(characteristics),
    requestKeys: [
      ...keysListedIn("Request", characteristics),
      ...vendorKeys.filter((key) => findTag(key)!.kinds.includes("controls")),
    ],
    resultKeys: [...keysListedIn("Result", characteristics), ...vendorKeys],
  };
}

export function streamOffersOf(
  characteristics: Metadata,
): Pick<CameraTraits, "outputs" | "inputs" | "reprocessing" | "highSpeed"> {
  return {
    outputs: outputSizes(characteristics),
    inputs: offers(characteristics, COLOUR_TABLES, "INPUT"),
    reprocessing: reprocessingMap(
      characteristics.get("android.scaler.availableInputOutputFormatsMap") ?? [],
    ),
    highSpeed: rowsOf(
      characteristics.get("android.control.availableHighSpeedVideoConfigurations") ?? [],
      5,
    )
      .map(([width, height, min, max, maxBatch]) => ({ width, height, fps: [min, max], maxBatch })),
  };
}

export function hasCapability(
  characteristics: Metadata,
  name: TagValue<"android.request.availableCapabilities">[number],
): boolean {
  return characteristics.get("android.request.availableCapabilities")?.includes(name) ?? false;
}

/** The camera in that pixel mode, if it has it. */
export function inPixelMode(traits: CameraTraits, mode: PixelMode): CameraTraits | undefined {
  return mode === "DEFAULT" ? traits : traits.unbinned;
}

/** How many times as large, across and down, `lens` shows things as `reference` does in its own frame. */
export function magnificationOf(lens: CameraTraits, reference: CameraTraits): [number, number] {
  const along = (side: keyof Size) =>
    reference.activeArray[side] / reference.focalLengthPx /
    (lens.activeArray[side] / lens.focalLengthPx);
  return [along("width"), along("height")];
}

/** The clockwise quarter turns that make an image of `lens` as upright as one of `reference`. */
export function turnsBetween(lens: CameraTraits, reference: CameraTraits): number {
  const [own, other] = [lens, reference].map(({ characteristics }) =>
    characteristics.get("android.sensor.orientation") ?? 0
  );
  return Math.round((own - other) / 90) & 3;
}

/** Splits a flat metadata array into its rows. */
export function rowsOf<T>(values: readonly T[], rowLength: number): T[][] {
  return Array.from(
    { length: values.length / rowLength },
    (_, row) => values.slice(row * rowLength, (row + 1) * rowLength),
  );
}

/** The lens's radial distortion in the pixels of a frame with this binning, if it has any. */
export function distortionOf(
  { characteristics, focalLengthPx }: CameraTraits,
  binning: number,
): { focalLengthPx: number; terms: [number, number, number] } | undefined {
  const [k1, k2, k3] = characteristics.get("android.lens.distortion") ?? [];
  return k1 || k2 || k3
    ? { focalLengthPx: focalLengthPx / binning, terms: [k1, k2, k3] }
    : undefined;
}

function reprocessingMap(values: readonly number[]): CameraTraits["reprocessing"] {
  const map = new Map<PixelFormat, PixelFormat[]>();
  for (let at = 0; at + 1 < values.length; at += 2 + Math.max(0, values[at + 1])) {
    const [input, outputs] = [
      formatOfCode(values[at]),
      values.slice(at + 2, at + 2 + values[at + 1]),
    ];
    if (input) map.set(input, outputs.flatMap((code) => formatOfCode(code) ?? []));
  }
  return map;
}

export const COLOUR_TABLES = [
  "android.scaler.availableStreamConfigurations",
  "android.scaler.availableMinFrameDurations",
  "android.scaler.availableStallDurations",
] as const;

const DEPTH_TABLES = [
  "android.depth.availableDepthStreamConfigurations",
  "android.depth.availableDepthMinFrameDurations",
  "android.depth.availableDepthStallDurations",
] as const;

function offers(
  characteristics: Metadata,
  tables: typeof COLOUR_TABLES | typeof DEPTH_TABLES,
  direction: "OUTPUT" | "INPUT",
): OutputSize[] {
  const [frames, stalls] = [tables[1], tables[2]].map((key) =>
    new Map(
      rowsOf(characteristics.get(key) ?? [], 4).map((
        row,
      ) => [String(row.slice(0, 3)), Number(row[3])]),
    )
  );
  return rowsOf(characteristics.get(tables[0]) ?? [], 4).flatMap((row) => {
    const [code, width, height] = row as number[];
    const format = formatOfCode(code);
    if (format === undefined || row[3] !== direction) return [];
    const key = String([code, width, height]);
    const [minFrameDurationNs, stallNs] = [frames.get(key) ?? 0, stalls.get(key) ?? 0];
    return { format, width, height, minFrameDurationNs, stallNs, isDepth: tables === DEPTH_TABLES };
  });
}

/** Every format and size that the characteristics offer as an output, colour first and then depth. */
export function outputSizes(characteristics: Metadata): OutputSize[] {
  expectMetadata("characteristics", characteristics);
  return [COLOUR_TABLES, DEPTH_TABLES].flatMap((tables) =>
    offers(splitUnknownValues(characteristics.pick(tables)).known, tables, "OUTPUT")
  );
}

/** Where the lens is before AF first moves it: at the hyperfocal distance, if it can go there. */
export function restingDioptresOf({ characteristics, maxDioptres }: CameraTraits): number {
  return Math.min(characteristics.get("android.lens.info.hyperfocalDistance") ?? 0, maxDioptres);
}
