// Makes a phone's characteristics true of the simulation. All that it can honour is kept as the phone
// gave it, unknown and vendor tags too. The rest is no longer advertised, and is named in `leftOut`.

import { classOf } from "../../hal/buffers/formats.ts";
import { rowsOf, traitsOf } from "../../hal/characteristics/camera_traits.ts";
import {
  BASIC_CONTROLS,
  LISTED_IN,
  requestKeys,
  resultKeys,
} from "../../hal/characteristics/pipeline.ts";
import { HalError, illegalArgument, inContext } from "../../hal/errors.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName } from "../../hal/metadata/tag_types.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { withKeyLists } from "../profiles/characteristics.ts";
import { bokeh, COLOUR_ONLY, describeWith, tenBit, zoomOverride } from "../profiles/features.ts";
import type { Profile } from "../profiles/profiles.ts";
import { fitFeatures } from "./fit_features.ts";
import { fitStreams } from "./fit_streams.ts";
import { PhoneReader } from "./phone_reader.ts";
import { hasUsableColour, specOf } from "./phone_spec.ts";

/** Keys that tell of features which are not simulated, or that `fitFeatures` puts back. */
const UNSIMULATED =
  /heic\.available|jpegr\.|lowLightBoost|MaximumResolution|DynamicDepth|MultiResolution|SecureImage|BufferManagement|readoutTimestamp/;
const COLOUR_KEYS =
  /sensor\.(colorTransform|calibrationTransform|forwardMatrix|referenceIlluminant)/;
/** The simulation reads these from its own description, which has the phone's values where they were sound. */
const FROM_SPEC =
  /sensor\.(blackLevelPattern|info\.(whiteLevel|exposureTimeRange|sensitivityRange))|availableApertures|availableFocalLengths|minimumFocusDistance|flash\.info\.available|lens\.facing|statistics\.info\.(max(Histogram|Sharpness)|histogram|sharpness)|lensShadingApplied/;

/** The pipeline needs these, so ours stand in where the phone has none. */
const NEEDED =
  /aeCompensation|aeAvailableTargetFps|maxRegions|availableThumbnailSizes|jpeg\.maxSize|shadingMapSize|availableFilterDensities|hyperfocal|partialResultCount|pipelineMaxDepth|maxNumOutputStreams|MaxDigitalZoom|colorFilterArrangement|maxFrameDuration|physicalSize|supportedHardwareLevel/;

const NEEDED_LISTS: readonly TagName[] = [
  "android.control.aeAvailableModes",
  "android.control.afAvailableModes",
  "android.control.awbAvailableModes",
  "android.control.availableModes",
  "android.control.availableSceneModes",
];

/** A camera that has the feature takes its control, whatever its list of keys says. */
const FEATURE_CONTROLS: readonly TagName[] = [
  "android.control.extendedSceneMode",
  "android.control.settingsOverride",
  "android.flash.strengthLevel",
  "android.sensor.pixelMode",
];

function fitLists(phone: PhoneReader, ours: Metadata, leftOut: Set<string>): MetadataEntries {
  return Object.fromEntries(
    Object.entries(LISTED_IN).map(([control, key]) => {
      const possible: readonly unknown[] = [
        ...ours.get(key) ?? [],
        ...key.endsWith("SceneModes") ? ["DISABLED"] : [],
      ];
      const given = [...new Set(phone.list(key))];
      for (const value of given.filter((value) => !possible.includes(value))) {
        leftOut.add(`${control.replace("android.", "")} ${value}`);
      }
      const kept = given.filter((value) => possible.includes(value));
      const fallback = possible.filter((value) =>
        ["DISABLED", "ON", "AUTO"].includes(value as string) ||
        (value === "OFF" && !NEEDED_LISTS.includes(key))
      ).slice(0, 1);
      const isWanted = given.length > 0 || NEEDED_LISTS.includes(key);
      return [
        key,
        kept.length > 0
          ? kept
          : !isWanted
          ? undefined
          : key.endsWith("afAvailableModes")
          ? ["OFF"]
          : fallback,
      ];
    }),
  );
}

/** The phone's rows for the scene modes that are left, with each mode one that the camera has. */
function fitSceneOverrides(phone: PhoneReader, fitted: Metadata): number[] {
  const rows = rowsOf(phone.list("android.control.sceneModeOverrides").map(Number), 3);
  return fitted.require("android.control.availableSceneModes").flatMap((scene) =>
    (["ae", "awb", "af"] as const).map((name, at) => {
      const numbers = fitted.require(`android.control.${name}AvailableModes`).map((mode) =>
        requireTag(`android.control.${name}Mode`).enum![mode]
      );
      const given = rows[phone.list("android.control.availableSceneModes").indexOf(scene)]?.[at];
      return scene === "DISABLED" || scene === "FACE_PRIORITY"
        ? 0
        : numbers.includes(given)
        ? given
        : numbers.includes(1)
        ? 1
        : numbers[0];
    })
  );
}

function fitCapabilities(
  phone: PhoneReader,
  fitted: Metadata,
  leftOut: Set<string>,
): MetadataEntries {
  const { outputs, reprocessing, highSpeed, isMonochrome, unbinned } = traitsOf(fitted);
  const holds: Record<string, boolean> = {
    BACKWARD_COMPATIBLE: outputs.some(({ isDepth }) => !isDepth),
    MANUAL_SENSOR: true,
    MANUAL_POST_PROCESSING: !isMonochrome,
    READ_SENSOR_SETTINGS: true,
    BURST_CAPTURE: true,
    MOTION_TRACKING: true,
    MONOCHROME: isMonochrome,
    RAW: outputs.some(({ format }) => classOf(format) === "raw"),
    PRIVATE_REPROCESSING: reprocessing.has("IMPLEMENTATION_DEFINED"),
    YUV_REPROCESSING: reprocessing.has("YCBCR_420_888"),
    DEPTH_OUTPUT: outputs.some(({ isDepth }) => isDepth),
    CONSTRAINED_HIGH_SPEED_VIDEO: highSpeed.length > 0,
    LOGICAL_MULTI_CAMERA: fitted.has("android.logicalMultiCamera.physicalIds"),
    OFFLINE_PROCESSING: true,
    ULTRA_HIGH_RESOLUTION_SENSOR: unbinned !== undefined,
    REMOSAIC_REPROCESSING: unbinned?.reprocessing.has("RAW16") ?? false,
    DYNAMIC_RANGE_TEN_BIT: fitted.has("android.request.availableDynamicRangeProfilesMap"),
    COLOR_SPACE_PROFILES: fitted.has("android.request.availableColorSpaceProfilesMap"),
    STREAM_USE_CASE: fitted.has("android.scaler.availableStreamUseCases"),
  };
  if (outputs.length === 0) {
    throw illegalArgument("it has no stream configuration that camhal can give");
  }
  const given = phone.list("android.request.availableCapabilities").map(String);
  for (const name of given.filter((name) => !holds[name])) {
    leftOut.add(holds[name] === false ? `${name} (the profile lacks what it needs)` : name);
  }
  return {
    "android.request.availableCapabilities": given.filter((name) => holds[name]) as "RAW"[],
  };
}

function fitCharacteristics(
  given: Metadata,
  lenses: readonly Profile[],
  leftOut: Set<string>,
): Metadata {
  const phone = new PhoneReader(given);
  const spec = specOf(phone);
  for (const value of phone.dropped) leftOut.add(value);
  const [left, top] = phone.get("android.sensor.info.activeArraySize")!;
  // An even origin keeps the Bayer order the same from either corner.
  const area = [left & ~1, top & ~1, spec.array.width, spec.array.height];
  const blurs = given.has("android.control.availableExtendedSceneModeMaxSizes");
  const ours = describeWith(spec, tenBit, zoomOverride, ...blurs ? [bokeh] : [])
    .with({ "android.sensor.info.activeArraySize": area });
  const isMonochrome = ["MONO", "NIR"].includes(
    phone.get("android.sensor.info.colorFilterArrangement")!,
  );
  const usesOwnColour = !isMonochrome && hasUsableColour(phone);
  const unusable = given.keys().filter((key) =>
    UNSIMULATED.test(key) || (COLOUR_KEYS.test(key) && !usesOwnColour) ||
    phone.get(key) === undefined
  );
  const isFromOurs = (key: TagName) =>
    FROM_SPEC.test(key) || (COLOUR_KEYS.test(key) && !usesOwnColour && !isMonochrome) ||
    (phone.get(key) === undefined &&
      (NEEDED.test(key) || (given.has(key) && !UNSIMULATED.test(key) && !COLOUR_KEYS.test(key))));
  const [columns = 0, rows = 0] = phone.get("android.lens.info.shadingMapSize") ?? [];
  let fitted = phone.known.with(Object.fromEntries(unusable.map((key) => [key, undefined])))
    .with(Object.fromEntries(ours.keys().filter(isFromOurs).map((key) => [key, ours.get(key)])))
    .with({
      ...fitLists(phone, ours, leftOut),
      ...fitStreams(phone, ours, leftOut),
      ...!(columns > 1 && rows > 1 && columns * rows <= 4096) &&
        { "android.lens.info.shadingMapSize": ours.get("android.lens.info.shadingMapSize") },
      "android.request.pipelineMaxDepth": Math.max(
        ours.require("android.request.pipelineMaxDepth"),
        phone.get("android.request.pipelineMaxDepth") ?? 0,
      ),
      "android.sensor.info.activeArraySize": area,
      "android.sensor.info.preCorrectionActiveArraySize": area,
      "android.request.availableRequestKeys": [],
      "android.request.availableResultKeys": [],
    });
  fitted = fitFeatures(phone, spec, fitted, lenses, leftOut);
  // Under a byte for each pixel, a detailed picture would not fit.
  if (fitted.require("android.jpeg.maxSize") < spec.array.width * spec.array.height) {
    leftOut.add("a jpeg.maxSize that is too small");
    fitted = fitted.with(ours.pick(["android.jpeg.maxSize"]));
  }
  fitted = fitted.with({
    "android.control.sceneModeOverrides": fitSceneOverrides(phone, fitted),
    ...fitCapabilities(phone, fitted, leftOut),
  });

  const listed = phone.list("android.request.availableRequestKeys");
  const isTaken = (key: TagName) =>
    listed.includes(requireTag(key).id) || BASIC_CONTROLS.includes(key) ||
    (key.endsWith("zoomRatio") && fitted.has("android.control.zoomRatioRange")) ||
    FEATURE_CONTROLS.includes(key);
  const [aeRegions, awbRegions] = fitted.require("android.control.maxRegions");
  const lacked = [
    ...aeRegions > 0 ? [] : ["android.control.aeRegions" as const],
    ...awbRegions > 0 ? [] : ["android.control.awbRegions" as const],
    ...resultKeys(ours).filter((key) => isMonochrome && COLOUR_ONLY.test(key)),
  ];
  return withKeyLists(fitted, lacked, requestKeys(fitted).filter((key) => !isTaken(key)));
}

/** All of a logical camera's physical cameras, or none if one of them cannot be simulated. */
function fitLenses({ physicalCameras = [] }: Profile, leftOut: Set<string>): Profile[] {
  try {
    return physicalCameras.map((lens) => fitProfile({ ...lens, physicalCameras: [] }, leftOut));
  } catch (error) {
    if (error instanceof HalError && error.status === "ILLEGAL_ARGUMENT") return [];
    throw error;
  }
}

export function fitProfile(profile: Profile, leftOut: Set<string>): Profile {
  const physicalCameras = fitLenses(profile, leftOut);
  const characteristics = inContext(
    profile.name,
    () => fitCharacteristics(profile.characteristics, physicalCameras, leftOut),
  );
  return { ...profile, characteristics, physicalCameras };
}
