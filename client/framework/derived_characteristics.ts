// The characteristics that Android's Java framework makes for an app out of the HAL's.

import { atMaximumResolution } from "../../hal/characteristics/maximum_resolution.ts";
import type { Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { expectMetadata } from "../../hal/metadata/metadata_argument.ts";
import { PhoneReader } from "../../sensors/phones/phone_reader.ts";
import * as TABLES from "./combination_tables.ts";
import { type Derivations, deriveAll } from "./derivations.ts";
import {
  type ColorSpaceProfile,
  colorSpaceProfilesOf,
  type DeviceStateOrientation,
  deviceStateOrientationsOf,
  type DynamicRangeCapability,
  dynamicRangesOf,
  type ExtendedSceneModeCapability,
  extendedSceneModesOf,
} from "./packed_lists.ts";
import { ceilingsOf, FULL_HD } from "./size_classes.ts";
import {
  combinationsOf,
  type StreamCombination,
  type StreamOffers,
} from "./stream_combinations.ts";
import { type StreamConfigurationMap, streamMapOf } from "./stream_map.ts";

/** A camera's framework-only keys. One is absent where the camera lacks the feature. */
export interface DerivedCharacteristics {
  /** How many metering regions a request may give AE. */
  readonly "android.control.maxRegionsAe"?: number;
  /** How many it may give AWB. */
  readonly "android.control.maxRegionsAwb"?: number;
  /** How many it may give AF. */
  readonly "android.control.maxRegionsAf"?: number;
  /** The extended scene modes, such as bokeh. */
  readonly "android.control.availableExtendedSceneModeCapabilities"?:
    readonly ExtendedSceneModeCapability[];
  /** How many RAW streams run at once. */
  readonly "android.request.maxNumOutputRaw"?: number;
  /** How many YUV and private streams run at once. */
  readonly "android.request.maxNumOutputProc"?: number;
  /** How many JPEG streams run at once. */
  readonly "android.request.maxNumOutputProcStalling"?: number;
  /** `STANDARD` and then the others, on a camera that has others. */
  readonly "android.request.availableDynamicRangeProfiles"?: readonly DynamicRangeCapability[];
  /** For `COLOR_SPACE_PROFILES`. */
  readonly "android.request.availableColorSpaceProfiles"?: readonly ColorSpaceProfile[];
  /** The streams of the default pixel mode. */
  readonly "android.scaler.streamConfigurationMap"?: StreamConfigurationMap;
  /** The streams of pixel mode `MAXIMUM_RESOLUTION`. */
  readonly "android.scaler.streamConfigurationMapMaximumResolution"?: StreamConfigurationMap;
  /** What the hardware level and the capabilities guarantee, reprocessing included. */
  readonly "android.scaler.mandatoryStreamCombinations"?: readonly StreamCombination[];
  /** What is guaranteed beside another camera, if the provider lets the two run together. */
  readonly "android.scaler.mandatoryConcurrentStreamCombinations"?: readonly StreamCombination[];
  /** For an `ULTRA_HIGH_RESOLUTION_SENSOR`. One request takes streams of one pixel mode only. */
  readonly "android.scaler.mandatoryMaximumResolutionStreamCombinations"?:
    readonly StreamCombination[];
  /** For `DYNAMIC_RANGE_TEN_BIT`. All streams but JPEG are `HLG10`. */
  readonly "android.scaler.mandatoryTenBitOutputStreamCombinations"?: readonly StreamCombination[];
  /** For requests with `PREVIEW_STABILIZATION`. */
  readonly "android.scaler.mandatoryPreviewStabilizationOutputStreamCombinations"?:
    readonly StreamCombination[];
  /** For `STREAM_USE_CASE`. Every stream has a `useCase`. */
  readonly "android.scaler.mandatoryUseCaseStreamCombinations"?: readonly StreamCombination[];
  /** `NOT_SUPPORTED`, as a shutter message gives only the start of exposure. */
  readonly "android.sensor.readoutTimestamp": "NOT_SUPPORTED" | "HARDWARE";
  /** For a camera of a foldable. */
  readonly "android.info.deviceStateSensorOrientationMap"?: readonly DeviceStateOrientation[];
}

interface Source extends StreamOffers {
  /** With no malformed entry. */
  readonly characteristics: Metadata;
}

/** Each includes those before it. */
const LEVELS = ["LEGACY", "LIMITED", "FULL", "3"];

const regionsAt = (index: number) => ({ characteristics }: Source) =>
  characteristics.get("android.control.maxRegions")?.[index];

const streamCountAt = (index: number) => ({ characteristics }: Source) =>
  characteristics.get("android.request.maxNumOutputStreams")?.[index];

export const CHARACTERISTICS: Derivations<DerivedCharacteristics, Source> = {
  "android.control.maxRegionsAe": regionsAt(0),
  "android.control.maxRegionsAwb": regionsAt(1),
  "android.control.maxRegionsAf": regionsAt(2),
  "android.control.availableExtendedSceneModeCapabilities": ({ characteristics }) =>
    extendedSceneModesOf(characteristics),
  "android.request.maxNumOutputRaw": streamCountAt(0),
  "android.request.maxNumOutputProc": streamCountAt(1),
  "android.request.maxNumOutputProcStalling": streamCountAt(2),
  "android.request.availableDynamicRangeProfiles": ({ characteristics }) =>
    dynamicRangesOf(characteristics),
  "android.request.availableColorSpaceProfiles": ({ characteristics }) =>
    colorSpaceProfilesOf(characteristics),
  "android.scaler.streamConfigurationMap": ({ map }) => map,
  "android.scaler.streamConfigurationMapMaximumResolution": ({ unbinnedMap }) => unbinnedMap,
  // Each list has its own thousand ids, and those below are left to the program.
  "android.scaler.mandatoryStreamCombinations": (source) =>
    combinationsOf(TABLES.BY_LEVEL, source, 1000),
  "android.scaler.mandatoryConcurrentStreamCombinations": (source) =>
    combinationsOf(TABLES.CONCURRENT, source, 2000),
  "android.scaler.mandatoryMaximumResolutionStreamCombinations": (source) =>
    combinationsOf(TABLES.MAXIMUM_RESOLUTION, source, 3000),
  "android.scaler.mandatoryTenBitOutputStreamCombinations": (source) =>
    combinationsOf(TABLES.TEN_BIT, source, 4000),
  "android.scaler.mandatoryPreviewStabilizationOutputStreamCombinations": (source) =>
    combinationsOf(TABLES.PREVIEW_STABILIZATION, source, 5000),
  "android.scaler.mandatoryUseCaseStreamCombinations": (source) =>
    combinationsOf(TABLES.USE_CASES, source, 6000),
  "android.sensor.readoutTimestamp": () => "NOT_SUPPORTED",
  "android.info.deviceStateSensorOrientationMap": ({ characteristics }) =>
    deviceStateOrientationsOf(characteristics),
};

/** As on a device with this screen, which limits the size of a preview. */
export function deriveForScreen(all: Metadata, screen: Size): DerivedCharacteristics {
  const phone = new PhoneReader(all);
  const characteristics = phone.known.pick(
    all.keys().filter((key) => phone.get(key) !== undefined),
  );
  const level = characteristics.get("android.info.supportedHardwareLevel") ?? "LEGACY";
  const isExternal = level === "EXTERNAL";
  const levels = LEVELS.slice(0, LEVELS.indexOf(isExternal ? "LIMITED" : level) + 1);
  const map = streamMapOf(characteristics);
  const unbinned = atMaximumResolution(characteristics);
  return deriveAll(CHARACTERISTICS, {
    characteristics,
    features: new Set([
      ...levels.map((name) => `LEVEL_${name}`),
      ...phone.list("android.request.availableCapabilities"),
      ...phone.list("android.control.availableVideoStabilizationModes"),
    ].map(String)),
    ceilings: ceilingsOf(map?.outputs ?? [], { screen, isExternal }),
    map,
    unbinnedMap: unbinned && streamMapOf(unbinned),
  });
}

/**
 * The keys that Android's framework adds to a camera's characteristics. A malformed entry counts
 * as absent, so this does not throw.
 *
 * ```ts
 * import { readProfiles } from "../../mod.ts";
 *
 * const [back] = await readProfiles("default");
 * const derived = deriveCharacteristics(back.characteristics);
 * const [first] = derived["android.scaler.mandatoryStreamCombinations"] ?? [];
 * console.assert(first.description === "LEGACY: PRIV maximum" && first.streams[0].width === 4000);
 * ```
 */
export function deriveCharacteristics(characteristics: Metadata): DerivedCharacteristics {
  return deriveForScreen(expectMetadata("characteristics", characteristics), FULL_HD);
}
