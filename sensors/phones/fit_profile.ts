// Makes a phone's characteristics true of the simulation. All that it can honour is kept as the phone
// gave it, unknown and vendor tags too. The rest is no longer advertised, and is named in `leftOut`.

import { rowsOf, traitsOf } from "../../hal/camera_traits.ts";
import { illegalArgument, inContext } from "../../hal/errors.ts";
import { classOf } from "../../hal/formats.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName } from "../../hal/metadata/tag_types.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { BASIC_CONTROLS, LISTED_IN, requestKeys, resultKeys } from "../../hal/pipeline.ts";
import { describeCamera, withKeyLists } from "../characteristics.ts";
import type { Profile } from "../profiles.ts";
import { fitStreams } from "./fit_streams.ts";
import { PhoneReader } from "./phone_reader.ts";
import { hasUsableColour, specOf } from "./phone_spec.ts";

/** Keys that tell of features which are not simulated. */
const UNSIMULATED =
  /logicalMultiCamera|heic\.|MaximumResolution|DynamicDepth|ExtendedSceneMode|DynamicRange|StreamUseCases|Recommended|[mM]ultiResolution|PhysicalCamera|SessionKeys|led\.|flash\.info\.strength|opticalBlack|binningFactor|automotive|deviceState|BufferManagement|readoutTimestamp/;
const COLOUR_KEYS =
  /sensor\.(colorTransform|calibrationTransform|forwardMatrix|referenceIlluminant)/;
const MONOCHROME_LACKS = /colorCorrection\.(mode|gains|transform)|neutralColorPoint|greenSplit/;

/** The simulation reads these from its own description, which has the phone's values where they were sound. */
const FROM_SPEC =
  /sensor\.(blackLevelPattern|info\.(whiteLevel|exposureTimeRange|sensitivityRange))|availableApertures|availableFocalLengths|minimumFocusDistance|flash\.info\.available|lens\.facing|statistics\.info\.(max(Face|Histogram|Sharpness)|histogram|sharpness)|lensShadingApplied/;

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
      return scene === "DISABLED"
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
  const { outputs, reprocessing, highSpeed, isMonochrome } = traitsOf(fitted);
  const holds: Record<string, boolean> = {
    BACKWARD_COMPATIBLE: outputs.some(({ isDepth }) => !isDepth),
    MANUAL_SENSOR: true,
    MANUAL_POST_PROCESSING: true,
    READ_SENSOR_SETTINGS: true,
    BURST_CAPTURE: true,
    MOTION_TRACKING: true,
    MONOCHROME: isMonochrome,
    RAW: outputs.some(({ format }) => classOf(format) === "raw"),
    PRIVATE_REPROCESSING: reprocessing.has("IMPLEMENTATION_DEFINED"),
    YUV_REPROCESSING: reprocessing.has("YCBCR_420_888"),
    DEPTH_OUTPUT: outputs.some(({ isDepth }) => isDepth),
    CONSTRAINED_HIGH_SPEED_VIDEO: highSpeed.length > 0,
  };
  if (outputs.length === 0) {
    throw illegalArgument("it has no stream configuration that camhal can give");
  }
  const given = phone.list("android.request.availableCapabilities").map(String);
  for (const name of given.filter((name) => !holds[name])) {
    leftOut.add(holds[name] === false ? `${name} (no streams for it)` : name);
  }
  return {
    "android.request.availableCapabilities": given.filter((name) => holds[name]) as "RAW"[],
  };
}

function fitCharacteristics(given: Metadata, leftOut: Set<string>): Metadata {
  const phone = new PhoneReader(given);
  const spec = specOf(phone);
  const ours = describeCamera(spec);
  const isMonochrome = ["MONO", "NIR"].includes(
    phone.get("android.sensor.info.colorFilterArrangement")!,
  );
  const usesOwnColour = !isMonochrome && hasUsableColour(phone);
  const unusable = given.keys().filter((key) =>
    UNSIMULATED.test(key) || (COLOUR_KEYS.test(key) && !usesOwnColour) ||
    phone.get(key) === undefined
  );
  const [left, top] = phone.get("android.sensor.info.activeArraySize")!;
  const area = [left, top, spec.array.width, spec.array.height];
  const [, maxZoom = 0] = phone.get("android.control.zoomRatioRange") ?? [];
  const isFromOurs = (key: TagName) =>
    FROM_SPEC.test(key) || (COLOUR_KEYS.test(key) && !usesOwnColour && !isMonochrome) ||
    (phone.get(key) === undefined &&
      (NEEDED.test(key) || (given.has(key) && !UNSIMULATED.test(key) && !COLOUR_KEYS.test(key))));
  const [columns = 0, rows = 0] = phone.get("android.lens.info.shadingMapSize") ?? [];
  let fitted = given.with(Object.fromEntries(unusable.map((key) => [key, undefined])))
    .with(Object.fromEntries(ours.keys().filter(isFromOurs).map((key) => [key, ours.get(key)])))
    .with({
      ...fitLists(phone, ours, leftOut),
      ...fitStreams(phone, ours, leftOut),
      ...!(columns > 1 && rows > 1 && columns * rows <= 4096) &&
        { "android.lens.info.shadingMapSize": ours.get("android.lens.info.shadingMapSize") },
      "android.control.zoomRatioRange": maxZoom ? [1, Math.max(1, maxZoom)] : undefined,
      "android.request.pipelineMaxDepth": Math.max(
        ours.require("android.request.pipelineMaxDepth"),
        phone.get("android.request.pipelineMaxDepth") ?? 0,
      ),
      "android.sensor.info.activeArraySize": area,
      "android.sensor.info.preCorrectionActiveArraySize": area,
      "android.request.availableRequestKeys": [],
      "android.request.availableResultKeys": [],
    });
  if ((phone.get("android.control.zoomRatioRange")?.[0] ?? 1) < 1) leftOut.add("zoom under 1");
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
    (key.endsWith("zoomRatio") && maxZoom > 0);
  const [aeRegions, awbRegions] = fitted.require("android.control.maxRegions");
  const lacked = [
    ...aeRegions > 0 ? [] : ["android.control.aeRegions" as const],
    ...awbRegions > 0 ? [] : ["android.control.awbRegions" as const],
    ...resultKeys(ours).filter((key) => isMonochrome && MONOCHROME_LACKS.test(key)),
  ];
  return withKeyLists(fitted, lacked, requestKeys(fitted).filter((key) => !isTaken(key)));
}

export function fitProfile(profile: Profile, leftOut: Set<string>): Profile {
  return {
    ...profile,
    characteristics: inContext(
      profile.name,
      () => fitCharacteristics(profile.characteristics, leftOut),
    ),
  };
}
