// What the pipeline promises for every camera: its depth, and the keys that it reads and reports.

import type { Metadata } from "../metadata/metadata.ts";
import type { TagName } from "../metadata/tag_types.ts";

/** A frame waits, is decided on, is exposed, and is processed. */
export const PIPELINE_DEPTH = 4;
/** How long the camera waits for an acquire fence. */
export const FENCE_TIMEOUT_MS = 1000;
/** 3A's state at the shutter, and the rest after readout. */
export const PARTIAL_RESULT_COUNT = 2;

/** Each enum control, and the characteristic that lists the values that a camera takes for it. */
export const LISTED_IN = {
  "android.colorCorrection.aberrationMode": "android.colorCorrection.availableAberrationModes",
  "android.control.aeAntibandingMode": "android.control.aeAvailableAntibandingModes",
  "android.control.aeMode": "android.control.aeAvailableModes",
  "android.control.afMode": "android.control.afAvailableModes",
  "android.control.awbMode": "android.control.awbAvailableModes",
  "android.control.effectMode": "android.control.availableEffects",
  "android.control.mode": "android.control.availableModes",
  "android.control.sceneMode": "android.control.availableSceneModes",
  "android.control.settingsOverride": "android.control.availableSettingsOverrides",
  "android.control.videoStabilizationMode": "android.control.availableVideoStabilizationModes",
  "android.distortionCorrection.mode": "android.distortionCorrection.availableModes",
  "android.edge.mode": "android.edge.availableEdgeModes",
  "android.hotPixel.mode": "android.hotPixel.availableHotPixelModes",
  "android.lens.opticalStabilizationMode": "android.lens.info.availableOpticalStabilization",
  "android.noiseReduction.mode": "android.noiseReduction.availableNoiseReductionModes",
  "android.scaler.rotateAndCrop": "android.scaler.availableRotateAndCropModes",
  "android.sensor.testPatternMode": "android.sensor.availableTestPatternModes",
  "android.shading.mode": "android.shading.availableModes",
  "android.statistics.faceDetectMode": "android.statistics.info.availableFaceDetectModes",
  "android.statistics.lensShadingMapMode": "android.statistics.info.availableLensShadingMapModes",
  "android.statistics.oisDataMode": "android.statistics.info.availableOisDataModes",
  "android.tonemap.mode": "android.tonemap.availableToneMapModes",
} as const satisfies Partial<Record<TagName, TagName>>;

const CONTROLS: readonly TagName[] = [
  ...Object.keys(LISTED_IN) as TagName[],
  "android.blackLevel.lock",
  "android.colorCorrection.gains",
  "android.colorCorrection.mode",
  "android.colorCorrection.transform",
  "android.control.aeExposureCompensation",
  "android.control.aeLock",
  "android.control.aePrecaptureTrigger",
  "android.control.aeRegions",
  "android.control.aeTargetFpsRange",
  "android.control.afRegions",
  "android.control.afTrigger",
  "android.control.awbLock",
  "android.control.awbRegions",
  "android.control.captureIntent",
  "android.control.enableZsl",
  "android.control.extendedSceneMode",
  "android.control.postRawSensitivityBoost",
  "android.control.zoomRatio",
  "android.demosaic.mode",
  "android.flash.mode",
  "android.flash.strengthLevel",
  "android.jpeg.gpsCoordinates",
  "android.jpeg.gpsProcessingMethod",
  "android.jpeg.gpsTimestamp",
  "android.jpeg.orientation",
  "android.jpeg.quality",
  "android.jpeg.thumbnailQuality",
  "android.jpeg.thumbnailSize",
  "android.led.transmit",
  "android.lens.aperture",
  "android.lens.filterDensity",
  "android.lens.focalLength",
  "android.lens.focusDistance",
  "android.reprocess.effectiveExposureFactor",
  "android.request.id",
  "android.scaler.cropRegion",
  "android.sensor.exposureTime",
  "android.sensor.frameDuration",
  "android.sensor.pixelMode",
  "android.sensor.sensitivity",
  "android.sensor.testPatternData",
  "android.statistics.histogramMode",
  "android.statistics.hotPixelMapMode",
  "android.statistics.sharpnessMapMode",
  "android.tonemap.curveBlue",
  "android.tonemap.curveGreen",
  "android.tonemap.curveRed",
  "android.tonemap.gamma",
  "android.tonemap.presetCurve",
];

export const MAX_FACES = 32;

/** SIMPLE detection gives the first two, and FULL all four. */
export const FACE_KEYS = [
  "android.statistics.faceRectangles",
  "android.statistics.faceScores",
  "android.statistics.faceIds",
  "android.statistics.faceLandmarks",
] as const;

/** What a request may set for one lens of a logical camera. */
export const PHYSICAL_CONTROLS: readonly TagName[] = [
  "android.edge.mode",
  "android.lens.focusDistance",
  "android.noiseReduction.mode",
  "android.sensor.exposureTime",
  "android.sensor.sensitivity",
];

const REPORTS: readonly TagName[] = [
  ...FACE_KEYS,
  "android.control.aeState",
  "android.control.afSceneChange",
  "android.control.afState",
  "android.control.awbState",
  "android.control.settingsOverridingFrameNumber",
  "android.flash.state",
  "android.lens.focusRange",
  "android.lens.state",
  "android.logicalMultiCamera.activePhysicalId",
  "android.request.pipelineDepth",
  "android.scaler.rawCropRegion",
  "android.sensor.dynamicBlackLevel",
  "android.sensor.dynamicWhiteLevel",
  "android.sensor.greenSplit",
  "android.sensor.neutralColorPoint",
  "android.sensor.noiseProfile",
  "android.sensor.rawBinningFactorUsed",
  "android.sensor.rollingShutterSkew",
  "android.sensor.timestamp",
  "android.statistics.histogram",
  "android.statistics.hotPixelMap",
  "android.statistics.lensShadingMap",
  "android.statistics.oisTimestamps",
  "android.statistics.oisXShifts",
  "android.statistics.oisYShifts",
  "android.statistics.sceneFlicker",
  "android.statistics.sharpnessMap",
  "android.sync.frameNumber",
];

/** Fixed for a lens, so results repeat them from the characteristics. */
export const CALIBRATION_KEYS = [
  "android.lens.distortion",
  "android.lens.intrinsicCalibration",
  "android.lens.poseRotation",
  "android.lens.poseTranslation",
] as const;

/** The controls that a reprocess request obeys. */
export const REPROCESS_CONTROLS: readonly TagName[] = CONTROLS.filter((key) =>
  /^android\.(jpeg\.|noiseReduction\.|edge\.|reprocess\.)/.test(key)
);

/** The controls that every camera takes. */
export const BASIC_CONTROLS: readonly TagName[] = CONTROLS.filter((key) =>
  /^android\.(jpeg\.|request\.id|scaler\.cropRegion|control\.(mode|(ae|af|awb)Mode|\w+Trigger|aeTargetFpsRange|captureIntent)$)/
    .test(key)
);

function isOffered(key: TagName, characteristics: Metadata): boolean {
  const lists = (list: TagName, value: string) =>
    (characteristics.get(list) as string[] | undefined)?.includes(value) ?? false;
  switch (key) {
    case "android.control.afRegions":
      return characteristics.require("android.control.maxRegions")[2] > 0;
    case "android.control.extendedSceneMode":
      return characteristics.has("android.control.availableExtendedSceneModeMaxSizes");
    case "android.control.settingsOverridingFrameNumber":
      return characteristics.has("android.control.availableSettingsOverrides");
    case "android.flash.strengthLevel":
      return (characteristics.get("android.flash.singleStrengthMaxLevel") ?? 1) > 1 ||
        (characteristics.get("android.flash.torchStrengthMaxLevel") ?? 1) > 1;
    case "android.scaler.rawCropRegion":
      return lists("android.scaler.availableStreamUseCases", "CROPPED_RAW");
    case "android.led.transmit":
      return lists("android.led.availableLeds", "TRANSMIT");
    case "android.logicalMultiCamera.activePhysicalId":
      return characteristics.has("android.logicalMultiCamera.physicalIds");
    case "android.sensor.pixelMode":
      return characteristics.has("android.sensor.info.activeArraySizeMaximumResolution");
    case "android.sensor.rawBinningFactorUsed":
      return characteristics.has("android.sensor.info.binningFactor");
    case "android.statistics.faceRectangles":
    case "android.statistics.faceScores":
      return (characteristics.get("android.statistics.info.maxFaceCount") ?? 0) > 0;
    case "android.statistics.faceIds":
    case "android.statistics.faceLandmarks":
      return lists("android.statistics.info.availableFaceDetectModes", "FULL");
    case "android.reprocess.effectiveExposureFactor":
      return lists("android.request.availableCapabilities", "YUV_REPROCESSING");
    case "android.sensor.noiseProfile":
      return lists("android.noiseReduction.availableNoiseReductionModes", "FAST");
    case "android.statistics.oisTimestamps":
    case "android.statistics.oisXShifts":
    case "android.statistics.oisYShifts":
      return lists("android.statistics.info.availableOisDataModes", "ON");
    case "android.sensor.testPatternData":
      return lists("android.sensor.availableTestPatternModes", "SOLID_COLOR");
    default:
      return !(key in LISTED_IN) || characteristics.has(LISTED_IN[key as keyof typeof LISTED_IN]);
  }
}

export function requestKeys(characteristics: Metadata): TagName[] {
  return CONTROLS.filter((key) => isOffered(key, characteristics)).sort();
}

export function resultKeys(characteristics: Metadata): TagName[] {
  return [
    ...[...CONTROLS, ...REPORTS].filter((key) => isOffered(key, characteristics)),
    ...CALIBRATION_KEYS.filter((key) => characteristics.has(key)),
  ].sort();
}
