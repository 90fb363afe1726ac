// What the pipeline promises for every camera: its depth, and the keys that it reads and reports.

import type { Metadata } from "./metadata/metadata.ts";
import type { TagName } from "./metadata/tag_types.ts";

/** A frame waits, is decided on, is exposed, and is processed. */
export const PIPELINE_DEPTH = 4;
/** Enough to keep the sensor busy. Each one more would add a frame of latency. */
export const MAX_BUFFERS = 3;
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
  "android.control.videoStabilizationMode": "android.control.availableVideoStabilizationModes",
  "android.edge.mode": "android.edge.availableEdgeModes",
  "android.hotPixel.mode": "android.hotPixel.availableHotPixelModes",
  "android.lens.opticalStabilizationMode": "android.lens.info.availableOpticalStabilization",
  "android.noiseReduction.mode": "android.noiseReduction.availableNoiseReductionModes",
  "android.sensor.testPatternMode": "android.sensor.availableTestPatternModes",
  "android.shading.mode": "android.shading.availableModes",
  "android.statistics.faceDetectMode": "android.statistics.info.availableFaceDetectModes",
  "android.statistics.lensShadingMapMode": "android.statistics.info.availableLensShadingMapModes",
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
  "android.control.postRawSensitivityBoost",
  "android.flash.mode",
  "android.jpeg.gpsCoordinates",
  "android.jpeg.gpsProcessingMethod",
  "android.jpeg.gpsTimestamp",
  "android.jpeg.orientation",
  "android.jpeg.quality",
  "android.jpeg.thumbnailQuality",
  "android.jpeg.thumbnailSize",
  "android.lens.aperture",
  "android.lens.filterDensity",
  "android.lens.focalLength",
  "android.lens.focusDistance",
  "android.request.id",
  "android.scaler.cropRegion",
  "android.sensor.exposureTime",
  "android.sensor.frameDuration",
  "android.sensor.sensitivity",
  "android.tonemap.curveBlue",
  "android.tonemap.curveGreen",
  "android.tonemap.curveRed",
  "android.tonemap.gamma",
  "android.tonemap.presetCurve",
];

const REPORTS: readonly TagName[] = [
  "android.control.aeState",
  "android.control.afState",
  "android.control.awbState",
  "android.flash.state",
  "android.lens.focusRange",
  "android.lens.state",
  "android.request.pipelineDepth",
  "android.sensor.dynamicBlackLevel",
  "android.sensor.dynamicWhiteLevel",
  "android.sensor.neutralColorPoint",
  "android.sensor.noiseProfile",
  "android.sensor.rollingShutterSkew",
  "android.sensor.timestamp",
  "android.statistics.lensShadingMap",
  "android.sync.frameNumber",
];

export function requestKeys(characteristics: Metadata): TagName[] {
  const hasAfRegions = characteristics.require("android.control.maxRegions")[2] > 0;
  return CONTROLS.filter((key) => hasAfRegions || key !== "android.control.afRegions").sort();
}

export function resultKeys(characteristics: Metadata): TagName[] {
  return [...requestKeys(characteristics), ...REPORTS].sort();
}
