// A phone's keys for the further capabilities, each cut down to what the simulation gives. A part that
// goes is named in `leftOut`.

import { classOf } from "../../hal/buffers/formats.ts";
import { rowsOf, traitsOf } from "../../hal/characteristics/camera_traits.ts";
import {
  ANY_FORMAT,
  COLOUR_SPACE_FORMATS,
  colourSpaceRowsOf,
  colourSpaceValues,
  STANDARD_BIT,
} from "../../hal/characteristics/colour_spaces.ts";
import { lensesOf } from "../../hal/characteristics/lens_choice.ts";
import {
  asMaximumResolution,
  MAXIMUM_RESOLUTION_KEYS,
} from "../../hal/characteristics/maximum_resolution.ts";
import { physicalIdBytes } from "../../hal/characteristics/physical_ids.ts";
import { MAX_FACES, PHYSICAL_CONTROLS } from "../../hal/characteristics/pipeline.ts";
import { clamp, sameSize } from "../../hal/geometry.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName } from "../../hal/metadata/tag_types.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { DYNAMIC_RANGE_PROFILES, HLG10_BIT, STREAM_USE_CASES } from "../../hal/streams.ts";
import type { CameraSpec } from "../profiles/camera_spec.ts";
import { describeUnbinned, tenBit } from "../profiles/features.ts";
import type { Profile } from "../profiles/profiles.ts";
import { covers } from "../readout_modes.ts";
import { fitStreams } from "./fit_streams.ts";
import { PhoneReader } from "./phone_reader.ts";
import { MAX_SIDE } from "./phone_spec.ts";

const MAX_APP_SEGMENTS = 16;
/** A phone's zoom range may start this far under what its widest lens's figures give. */
const ZOOM_SLACK = 0.85;

const idsOf = (keys: readonly TagName[]) => keys.map((key) => requireTag(key).id);
const orNothing = <Item>(list: Item[]) => list.length > 0 ? list : undefined;

/** The phone's values that are `possible`. */
function kept<Item>(
  given: readonly Item[],
  isPossible: (item: Item) => boolean,
  nameOf: (item: Item) => string,
  leftOut: Set<string>,
): Item[] {
  for (const item of given) if (!isPossible(item)) leftOut.add(nameOf(item));
  return given.filter(isPossible);
}

function dynamicRange(phone: PhoneReader, leftOut: Set<string>): MetadataEntries {
  const rows = kept(
    rowsOf(phone.get("android.request.availableDynamicRangeProfilesMap") ?? [], 3),
    ([profile]) => DYNAMIC_RANGE_PROFILES.includes(profile as "HLG10"),
    ([profile]) => `dynamic range ${profile}`,
    leftOut,
  );
  const hasHlg = rows.some(([profile]) => profile === "HLG10");
  return {
    "android.request.availableDynamicRangeProfilesMap": hasHlg ? rows.flat() : undefined,
    "android.request.recommendedTenBitDynamicRangeProfile": hasHlg ? HLG10_BIT : undefined,
  };
}

/** sRGB and Display P3 in 8 bits, and BT.2020 in HLG. `fitted` has its dynamic range profiles. */
function colourSpaces(phone: PhoneReader, fitted: Metadata, leftOut: Set<string>): MetadataEntries {
  const key = "android.request.availableColorSpaceProfilesMap";
  const rangesOf: Record<string, number> = {
    SRGB: STANDARD_BIT,
    DISPLAY_P3: STANDARD_BIT,
    BT2020_HLG: fitted.has("android.request.availableDynamicRangeProfilesMap") ? HLG10_BIT : 0,
  };
  const formats = [ANY_FORMAT, ...Object.values(COLOUR_SPACE_FORMATS)];
  const rows = kept(
    colourSpaceRowsOf(new Metadata({ [key]: phone.get(key) }))
      .map((row) => ({ ...row, ranges: row.ranges & (rangesOf[row.space] ?? 0) })),
    ({ format, ranges }) => ranges !== 0 && formats.includes(format),
    ({ space, format }) => `colour space ${space} in format ${format}`,
    leftOut,
  );
  return { [key]: orNothing(colourSpaceValues(rows)) };
}

/** Each default is one of the levels, and a camera with no flash has none. */
function flashLevels(phone: PhoneReader, { hasFlash }: CameraSpec): MetadataEntries {
  return Object.fromEntries((["single", "torch"] as const).flatMap((kind) => {
    const mostKey = `android.flash.${kind}StrengthMaxLevel` as const;
    const usualKey = `android.flash.${kind}StrengthDefaultLevel` as const;
    const given = phone.get(mostKey);
    const most = given === undefined ? undefined : hasFlash ? Math.max(1, given) : 1;
    return [[mostKey, most], [usualKey, most && clamp(phone.get(usualKey) ?? most, 1, most)]];
  }));
}

function extendedSceneModes(phone: PhoneReader, leftOut: Set<string>): MetadataEntries {
  const { DISABLED, BOKEH_CONTINUOUS } = requireTag("android.control.extendedSceneMode").enum!;
  const zooms = rowsOf(
    phone.get("android.control.availableExtendedSceneModeZoomRatioRanges") ?? [],
    2,
  );
  const modes = kept(
    rowsOf(phone.get("android.control.availableExtendedSceneModeMaxSizes") ?? [], 3)
      .filter(([mode]) => mode !== DISABLED).map((row, at) => ({ row, zoom: zooms[at] ?? [1, 1] })),
    ({ row: [mode] }) => mode > DISABLED && mode <= BOKEH_CONTINUOUS,
    ({ row: [mode] }) => `extended scene mode ${mode}`,
    leftOut,
  );
  return {
    "android.control.availableExtendedSceneModeMaxSizes": modes.length > 0
      ? [DISABLED, 0, 0, ...modes.flatMap(({ row }) => row)]
      : undefined,
    "android.control.availableExtendedSceneModeZoomRatioRanges": orNothing(
      modes.flatMap(({ zoom }) => zoom),
    ),
  };
}

/** Its unbinned sensor is fitted as a camera of its own would be. */
function unbinned(phone: PhoneReader, spec: CameraSpec, leftOut: Set<string>): Metadata {
  const none = new Metadata();
  const [left, top, across = 0, down = 0] =
    phone.get("android.sensor.info.activeArraySizeMaximumResolution") ?? [];
  const array = { width: across & ~3, height: down & ~3 };
  if (!covers(array, spec.array) || Math.max(across, down) > MAX_SIDE) return none;
  const own = new PhoneReader(
    new Metadata(Object.fromEntries(
      MAXIMUM_RESOLUTION_KEYS.map(([twin, usual]) => [usual, phone.get(twin)]),
    )),
  );
  const area = [left! & ~3, top! & ~3, array.width, array.height];
  const ours = tenBit(describeUnbinned(spec, array, isQuadBayer(phone)))
    .with({ "android.sensor.info.activeArraySize": area });
  const fitted = new Metadata({
    ...fitStreams(own, ours, leftOut),
    "android.control.availableHighSpeedVideoConfigurations": undefined,
    "android.lens.distortion": own.get("android.lens.distortion") ??
      phone.get("android.lens.distortion"),
    "android.lens.intrinsicCalibration": own.get("android.lens.intrinsicCalibration"),
    "android.sensor.info.activeArraySize": area,
    "android.sensor.info.preCorrectionActiveArraySize": area,
    "android.sensor.info.pixelArraySize": own.get("android.sensor.info.pixelArraySize") ??
      [across, down],
  });
  return fitted.has("android.scaler.availableStreamConfigurations")
    ? asMaximumResolution(fitted)
    : none;
}

function isQuadBayer(phone: PhoneReader): boolean {
  return String(phone.get("android.sensor.info.binningFactor")) === "2,2" &&
    phone.list("android.request.availableCapabilities").includes("REMOSAIC_REPROCESSING");
}

/** Only rows for streams that are still offered. */
function recommendations(phone: PhoneReader, fitted: Metadata): MetadataEntries {
  const among = (key: TagName, table: TagName) => {
    const offered = rowsOf(new PhoneReader(fitted.pick([table])).list(table), 4).map(String);
    return orNothing(
      rowsOf(phone.list(key), 5).filter(([width, height, code, isInput]) =>
        offered.includes(String([code, width, height, isInput ? "INPUT" : "OUTPUT"]))
      ).flat() as number[],
    );
  };
  return {
    "android.scaler.availableRecommendedStreamConfigurations": among(
      "android.scaler.availableRecommendedStreamConfigurations",
      "android.scaler.availableStreamConfigurations",
    ),
    "android.depth.availableRecommendedDepthStreamConfigurations": among(
      "android.depth.availableRecommendedDepthStreamConfigurations",
      "android.depth.availableDepthStreamConfigurations",
    ),
    "android.scaler.availableRecommendedInputOutputFormatsMap":
      phone.get("android.scaler.availableRecommendedInputOutputFormatsMap") &&
      fitted.get("android.scaler.availableInputOutputFormatsMap"),
  };
}

/** `lenses` are its physical cameras, already fitted. With none it is not a logical camera. */
function lensKeys(
  phone: PhoneReader,
  fitted: Metadata,
  lenses: readonly Profile[],
  leftOut: Set<string>,
): MetadataEntries {
  const [least = 1, most = 0] = phone.get("android.control.zoomRatioRange") ?? [];
  const physical = new Map(lenses.map(({ id, characteristics }) => [id, characteristics]));
  const widest = Math.min(1, ...lensesOf(traitsOf(fitted, physical)).map(({ zoom }) => zoom));
  const isReached = least >= 1 || (widest < 1 && least >= widest * ZOOM_SLACK);
  if (!isReached) leftOut.add(`zoom under ${Number(widest.toFixed(2))}`);
  const ifLogical = <Item>(value: Item) => lenses.length > 0 ? value : undefined;
  return {
    "android.control.zoomRatioRange": most
      ? [isReached ? Math.min(1, least) : widest, Math.max(1, most)]
      : undefined,
    "android.logicalMultiCamera.physicalIds": ifLogical(physicalIdBytes([...physical.keys()])),
    "android.logicalMultiCamera.sensorSyncType": ifLogical(
      phone.get("android.logicalMultiCamera.sensorSyncType") ?? "APPROXIMATE",
    ),
    "android.info.deviceStateOrientations": ifLogical(
      phone.get("android.info.deviceStateOrientations"),
    ),
    "android.request.availablePhysicalCameraRequestKeys": ifLogical(
      phone.get("android.request.availablePhysicalCameraRequestKeys")?.filter((id) =>
        idsOf(PHYSICAL_CONTROLS).includes(id)
      ),
    ),
  };
}

/** `fitted` has all else that is to be advertised. */
export function fitFeatures(
  phone: PhoneReader,
  spec: CameraSpec,
  fitted: Metadata,
  lenses: readonly Profile[],
  leftOut: Set<string>,
): Metadata {
  const claims = (name: string) =>
    phone.list("android.request.availableCapabilities").includes(name);
  const large = claims("ULTRA_HIGH_RESOLUTION_SENSOR")
    ? unbinned(phone, spec, leftOut)
    : new Metadata();
  const { activeArray, outputs } = traitsOf(fitted);
  const hasMargins = outputs.some((offer) =>
    classOf(offer.format) === "raw" && !sameSize(offer, activeArray)
  );
  const findsFaces = (fitted.get("android.statistics.info.availableFaceDetectModes") ?? [])
    .some((mode) => mode !== "OFF");
  const levels = Math.max(0, phone.get("android.flash.info.strengthMaximumLevel") ?? 0);
  if (phone.get("android.scaler.multiResolutionStreamSupported")) {
    leftOut.add("multi-resolution streams");
  }
  if (phone.get("android.control.autoframingAvailable")) leftOut.add("autoframing");
  if (phone.get("android.jpegr.availableJpegRStreamConfigurations")) leftOut.add("JPEG_R");
  const ranged = fitted.with(large).with(dynamicRange(phone, leftOut));
  return ranged.with({
    ...colourSpaces(phone, ranged, leftOut),
    ...flashLevels(phone, spec),
    ...extendedSceneModes(phone, leftOut),
    ...recommendations(phone, fitted),
    ...lensKeys(phone, fitted, lenses, leftOut),
    "android.control.autoframingAvailable": fitted.has("android.control.autoframingAvailable")
      ? false
      : undefined,
    "android.flash.info.strengthMaximumLevel": levels || undefined,
    "android.flash.info.strengthDefaultLevel": levels
      ? clamp(phone.get("android.flash.info.strengthDefaultLevel") ?? 1, 1, levels)
      : undefined,
    "android.heic.info.maxJpegAppSegmentsCount": phone.get("android.heic.info.supported")
      ? clamp(phone.get("android.heic.info.maxJpegAppSegmentsCount") ?? 1, 1, MAX_APP_SEGMENTS)
      : undefined,
    "android.scaler.availableStreamUseCases": orNothing(kept(
      phone.get("android.scaler.availableStreamUseCases") ?? [],
      (useCase) => STREAM_USE_CASES.includes(useCase as "DEFAULT"),
      (useCase) => `stream use case ${useCase}`,
      leftOut,
    )),
    "android.scaler.multiResolutionStreamSupported":
      fitted.has("android.scaler.multiResolutionStreamSupported") ? false : undefined,
    "android.sensor.info.binningFactor": large.size > 0 && isQuadBayer(phone) ? [2, 2] : undefined,
    "android.sensor.opticalBlackRegions": hasMargins
      ? phone.get("android.sensor.opticalBlackRegions")
      : undefined,
    "android.statistics.info.maxFaceCount": !findsFaces
      ? 0
      : Math.max(0, phone.get("android.statistics.info.maxFaceCount") ?? 0) || MAX_FACES,
  });
}
