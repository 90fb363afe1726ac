// Writes out a camera's characteristics. Only what the pipeline really does is advertised.

import {
  MAX_FACES,
  PARTIAL_RESULT_COUNT,
  PIPELINE_DEPTH,
  requestKeys,
  resultKeys,
} from "../../hal/characteristics/pipeline.ts";
import { SCENE_MODES, type SceneMode } from "../../hal/characteristics/scene_modes.ts";
import { areaOf } from "../../hal/geometry.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName, TagValue } from "../../hal/metadata/tag_types.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { forwardMatrix, KELVIN_OF_ILLUMINANT } from "../../imaging/colour/calibration.ts";
import { IDENTITY, transform } from "../../imaging/colour/matrix.ts";
import { D50, whiteOf } from "../../imaging/colour/spaces.ts";
import { MAX_CURVE_POINTS } from "../../imaging/colour/tone_curve.ts";
import {
  HISTOGRAM_BUCKETS,
  MAX_SHARPNESS,
  ZONE_COLUMNS,
  ZONE_ROWS,
} from "../../imaging/statistics/statistics.ts";
import type { CameraSpec } from "./camera_spec.ts";
import { recommendedEntries } from "./recommended_streams.ts";
import { highSpeedOf, streamEntries } from "./stream_characteristics.ts";

/** A blur circle this many pixels wide still counts as sharp. */
const CONFUSION_PIXELS = 2;
const MAX_ZOOM = 8;
const QUALITIES = ["OFF", "FAST", "HIGH_QUALITY"] as const;

const allOf = <Key extends TagName>(key: Key) =>
  Object.keys(requireTag(key).enum!) as TagValue<Key>[];
const when = <const Item>(holds: unknown, ...items: Item[]) => holds ? items : [];

export function describeCamera(spec: CameraSpec): Metadata {
  const described = [
    framingEntries,
    sensorEntries,
    colourEntries,
    lensEntries,
    controlEntries,
    processingEntries,
    streamEntries,
    capabilityEntries,
  ]
    .reduce((all, entriesOf) => all.with(entriesOf(spec)), new Metadata(PIPELINE));
  return withKeyLists(described.with(recommendedEntries(described)));
}

/** Fills in the three lists of keys. The camera has none of `unknown`, and only reports `fixed`. */
export function withKeyLists(
  described: Metadata,
  unknown: readonly TagName[] = [],
  fixed: readonly TagName[] = [],
): Metadata {
  const idsOf = (names: readonly TagName[]) =>
    names.filter((name) => !unknown.includes(name)).map((name) => requireTag(name).id);
  const withKeys = described.with({
    ...Object.fromEntries(unknown.map((key) => [key, undefined])),
    "android.request.availableRequestKeys": idsOf(
      requestKeys(described).filter((key) => !fixed.includes(key)),
    ),
    "android.request.availableResultKeys": idsOf(resultKeys(described)),
    "android.request.availableCharacteristicsKeys": [],
  });
  return withKeys.with({ "android.request.availableCharacteristicsKeys": idsOf(withKeys.keys()) });
}

/** What holds for any camera whose pictures camhal crops and scales. */
export function framingEntries(): MetadataEntries {
  return {
    "android.control.zoomRatioRange": [1, MAX_ZOOM],
    "android.scaler.availableMaxDigitalZoom": MAX_ZOOM,
    "android.scaler.availableRotateAndCropModes": allOf("android.scaler.rotateAndCrop"),
    "android.scaler.croppingType": "FREEFORM",
    "android.sensor.info.timestampSource": "UNKNOWN",
    "android.sensor.orientation": 0,
    "android.statistics.info.availableFaceDetectModes": ["OFF", "SIMPLE", "FULL"],
    "android.statistics.info.maxFaceCount": MAX_FACES,
  };
}

const PIPELINE: MetadataEntries = {
  "android.control.aeCompensationRange": [-12, 12],
  "android.control.aeCompensationStep": [1, 6],
  "android.control.aeLockAvailable": true,
  "android.control.availableEffects": allOf("android.control.effectMode"),
  "android.control.awbAvailableModes": allOf("android.control.awbMode"),
  "android.control.awbLockAvailable": true,
  "android.lens.info.shadingMapSize": [17, 13],
  "android.request.partialResultCount": PARTIAL_RESULT_COUNT,
  "android.request.pipelineMaxDepth": PIPELINE_DEPTH,
  "android.request.availableSessionKeys": [],
  "android.scaler.multiResolutionStreamSupported": false,
  "android.sensor.info.lensShadingApplied": false,
  "android.shading.availableModes": QUALITIES,
  "android.statistics.info.availableHotPixelMapModes": [false, true],
  "android.statistics.info.availableLensShadingMapModes": ["OFF", "ON"],
  "android.statistics.info.histogramBucketCount": HISTOGRAM_BUCKETS,
  "android.statistics.info.maxSharpnessMapValue": MAX_SHARPNESS,
  "android.statistics.info.sharpnessMapSize": [ZONE_COLUMNS, ZONE_ROWS],
  "android.sync.maxLatency": "PER_FRAME_CONTROL",
  "android.tonemap.availableToneMapModes": allOf("android.tonemap.mode"),
  "android.tonemap.maxCurvePoints": MAX_CURVE_POINTS,
};

const canExpose = ({ exposureRangeNs }: CameraSpec) => exposureRangeNs[0] < exposureRangeNs[1];

function sensorEntries(spec: CameraSpec): MetadataEntries {
  const { width, height } = spec.array;
  const pitchMm = spec.lens.pixelPitchUm / 1000;
  return {
    "android.sensor.availableTestPatternModes": [
      "OFF",
      ...when(
        spec.isSimulated,
        "SOLID_COLOR",
        "COLOR_BARS",
        "COLOR_BARS_FADE_TO_GRAY",
        "PN9",
        "BLACK",
      ),
    ],
    "android.sensor.blackLevelPattern": spec.blackLevels,
    "android.sensor.info.activeArraySize": [0, 0, width, height],
    "android.sensor.info.colorFilterArrangement": spec.bayerOrder,
    "android.sensor.info.exposureTimeRange": spec.exposureRangeNs,
    "android.sensor.info.maxFrameDuration": Math.max(spec.exposureRangeNs[1], NS_PER_SECOND),
    "android.sensor.info.physicalSize": [width * pitchMm, height * pitchMm],
    "android.sensor.info.pixelArraySize": [width, height],
    "android.sensor.info.preCorrectionActiveArraySize": [0, 0, width, height],
    "android.sensor.info.sensitivityRange": spec.sensitivityRange,
    "android.sensor.info.whiteLevel": spec.whiteLevel,
    "android.sensor.maxAnalogSensitivity": spec.sensitivityRange[1],
    "android.statistics.info.maxHistogramCount": areaOf(spec.array) / 2,
  };
}

function colourEntries(spec: CameraSpec): MetadataEntries {
  return Object.fromEntries(spec.colour.flatMap(({ illuminant, matrix }, index) => {
    const neutral = transform(matrix, whiteOf(KELVIN_OF_ILLUMINANT[illuminant]));
    return [
      [`android.sensor.referenceIlluminant${index + 1}`, illuminant],
      [`android.sensor.colorTransform${index + 1}`, matrix],
      [`android.sensor.calibrationTransform${index + 1}`, IDENTITY],
      [`android.sensor.forwardMatrix${index + 1}`, forwardMatrix(matrix, neutral, D50)],
    ];
  }));
}

function lensEntries({ lens, facing, array, isSimulated }: CameraSpec): MetadataEntries {
  const blurUmPerDioptre = lens.focalLengthMm ** 2 / lens.apertures[0];
  const focalLengthPx = lens.focalLengthMm * 1000 / lens.pixelPitchUm;
  return {
    "android.lens.facing": facing,
    "android.lens.info.availableApertures": lens.apertures,
    "android.lens.info.availableFilterDensities": lens.filterDensities,
    "android.lens.info.availableFocalLengths": [lens.focalLengthMm],
    "android.lens.info.availableOpticalStabilization": ["OFF", ...when(lens.hasStabiliser, "ON")],
    "android.lens.info.focusDistanceCalibration": "CALIBRATED",
    "android.lens.info.hyperfocalDistance": CONFUSION_PIXELS * lens.pixelPitchUm / blurUmPerDioptre,
    "android.lens.info.minimumFocusDistance": lens.maxDioptres,
    "android.statistics.info.availableOisDataModes": lens.hasStabiliser ? ["OFF", "ON"] : undefined,
    ...isSimulated && {
      "android.sensor.info.timestampSource": "REALTIME",
      "android.lens.distortion": [lens.distortion, 0, 0, 0, 0],
      "android.lens.intrinsicCalibration": [
        focalLengthPx,
        focalLengthPx,
        array.width / 2,
        array.height / 2,
        0,
      ],
      "android.lens.poseReference": "PRIMARY_CAMERA",
      // Half a turn takes the device's axes to those of a camera whose rows run down the screen.
      "android.lens.poseRotation": facing === "FRONT" ? [0, 0, 1, 0] : [1, 0, 0, 0],
      "android.lens.poseTranslation": [0, 0, 0],
    },
  };
}

function controlEntries(spec: CameraSpec): MetadataEntries {
  const canFocus = spec.lens.maxDioptres > 0;
  const rates = [...new Set([15, 24, 30, ...spec.frameRates])].sort((a, b) => a - b)
    .filter((rate) => rate <= Math.max(...spec.frameRates));
  const topRates = new Set([spec.frameRates[0], Math.min(30, rates.at(-1)!)]);
  const sceneModes = Object.entries<SceneMode>(SCENE_MODES)
    .filter(([, { merges }]) => merges || canExpose(spec))
    .filter(([, { ae }]) => spec.hasFlash || ae !== "ON_ALWAYS_FLASH");
  const overrides = sceneModes.flatMap(([, { ae, awb, af }]) => [
    requireTag("android.control.aeMode").enum![spec.hasFlash ? ae : "ON"],
    requireTag("android.control.awbMode").enum![awb],
    requireTag("android.control.afMode").enum![canFocus ? af : "OFF"],
  ]);
  return {
    "android.control.aeAvailableAntibandingModes": canExpose(spec)
      ? allOf("android.control.aeAntibandingMode")
      : ["OFF"],
    "android.control.aeAvailableModes": [
      "OFF",
      "ON",
      ...when(spec.hasFlash, "ON_AUTO_FLASH", "ON_ALWAYS_FLASH", "ON_AUTO_FLASH_REDEYE"),
      ...when(canExpose(spec), "ON_EXTERNAL_FLASH"),
    ],
    "android.control.aeAvailableTargetFpsRanges": rates.flatMap((rate) =>
      topRates.has(rate) && rate > 15 ? [15, rate, rate, rate] : [rate, rate]
    ),
    "android.control.afAvailableModes": [
      "OFF",
      ...when(canFocus, "AUTO", "MACRO", "CONTINUOUS_VIDEO", "CONTINUOUS_PICTURE"),
    ],
    "android.control.availableModes": [
      "OFF",
      "AUTO",
      "USE_SCENE_MODE",
      "OFF_KEEP_STATE",
    ],
    "android.control.availableSceneModes": [
      "FACE_PRIORITY",
      ...sceneModes.map(([name]) => name as keyof typeof SCENE_MODES),
    ],
    // FACE_PRIORITY overrides nothing, but has a row.
    "android.control.sceneModeOverrides": [0, 0, 0, ...overrides],
    "android.control.availableVideoStabilizationModes": [
      "OFF",
      ...when(spec.isSimulated, "ON", "PREVIEW_STABILIZATION"),
    ],
    "android.control.maxRegions": [4, 4, canFocus ? 4 : 0],
    "android.control.postRawSensitivityBoostRange": spec.boostRange,
    "android.flash.info.available": spec.hasFlash,
    ...spec.hasFlash && {
      "android.flash.info.strengthDefaultLevel": 3,
      "android.flash.info.strengthMaximumLevel": 5,
    },
  };
}

function processingEntries(
  { isSimulated, reprocesses, lens }: CameraSpec,
): MetadataEntries {
  const forReprocessing = when(reprocesses, "ZERO_SHUTTER_LAG");
  return {
    "android.colorCorrection.availableAberrationModes": isSimulated ? QUALITIES : ["OFF"],
    "android.distortionCorrection.availableModes": lens.distortion === 0 ? undefined : QUALITIES,
    "android.edge.availableEdgeModes": [...QUALITIES, ...forReprocessing],
    "android.hotPixel.availableHotPixelModes": isSimulated ? QUALITIES : ["OFF"],
    "android.noiseReduction.availableNoiseReductionModes": [
      ...QUALITIES,
      "MINIMAL",
      ...forReprocessing,
    ],
  };
}

function capabilityEntries(spec: CameraSpec): MetadataEntries {
  const isFull = canExpose(spec) && spec.frameRates[0] >= 20;
  return {
    "android.info.supportedHardwareLevel": !isFull ? "LIMITED" : spec.reprocesses ? "3" : "FULL",
    "android.info.version": spec.isSimulated ? "camhal simulated sensor" : undefined,
    "android.request.availableCapabilities": [
      "BACKWARD_COMPATIBLE",
      ...when(canExpose(spec), "MANUAL_SENSOR"),
      "MANUAL_POST_PROCESSING",
      "RAW",
      ...when(spec.reprocesses, "PRIVATE_REPROCESSING"),
      "READ_SENSOR_SETTINGS",
      ...when(isFull, "BURST_CAPTURE"),
      ...when(spec.reprocesses, "YUV_REPROCESSING"),
      ...when(spec.measuresDepth, "DEPTH_OUTPUT"),
      ...when(highSpeedOf(spec), "CONSTRAINED_HIGH_SPEED_VIDEO"),
      ...when(spec.isSimulated, "MOTION_TRACKING"),
    ],
  };
}
