// Writes out a camera's characteristics. Only what the pipeline really does is advertised.

import { NS_PER_SECOND } from "../hal/clock.ts";
import { PIXEL_FORMATS, type PixelFormat } from "../hal/formats.ts";
import { areaOf, sameSize, type Size } from "../hal/geometry.ts";
import { MIN_JPEG_BUFFER_BYTES } from "../hal/jpeg_blob.ts";
import { Metadata } from "../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../hal/metadata/tag_types.ts";
import { requireTag } from "../hal/metadata/tags.ts";
import { PARTIAL_RESULT_COUNT, PIPELINE_DEPTH, requestKeys, resultKeys } from "../hal/pipeline.ts";
import { forwardMatrix, KELVIN_OF_ILLUMINANT } from "../imaging/colour/calibration.ts";
import { IDENTITY, transform } from "../imaging/colour/matrix.ts";
import { D50, whiteOf } from "../imaging/colour/spaces.ts";
import { MAX_CURVE_POINTS } from "../imaging/colour/tone_curve.ts";
import type { CameraSpec } from "./camera_spec.ts";
import { binnedSize, covers } from "./readout_modes.ts";

const JPEG_STALL_NS_PER_PIXEL = 10;
/** Noise at quality 100 takes about 2. Pages that are never written cost nothing. */
const JPEG_MAX_BYTES_PER_PIXEL = 3;
const THUMBNAIL_WIDTH = 240;
/** A blur circle this many pixels wide still counts as sharp. */
const CONFUSION_PIXELS = 2;

export function describeCamera(spec: CameraSpec): Metadata {
  const described = new Metadata(PIPELINE)
    .with(sensorEntries(spec))
    .with(colourEntries(spec))
    .with(lensEntries(spec))
    .with(controlEntries(spec))
    .with(streamEntries(spec));
  const idsOf = (names: readonly string[]) => names.map((name) => requireTag(name).id);
  const withKeys = described.with({
    "android.request.availableRequestKeys": idsOf(requestKeys(described)),
    "android.request.availableResultKeys": idsOf(resultKeys(described)),
    "android.request.availableCharacteristicsKeys": [],
  });
  return withKeys.with({ "android.request.availableCharacteristicsKeys": idsOf(withKeys.keys()) });
}

const PIPELINE: MetadataEntries = {
  "android.colorCorrection.availableAberrationModes": ["OFF"],
  "android.control.aeAvailableAntibandingModes": ["OFF"],
  "android.control.aeCompensationRange": [-12, 12],
  "android.control.aeCompensationStep": [1, 6],
  "android.control.aeLockAvailable": true,
  "android.control.availableEffects": ["OFF"],
  "android.control.availableModes": ["OFF", "AUTO"],
  "android.control.availableSceneModes": ["DISABLED"],
  "android.control.availableVideoStabilizationModes": ["OFF"],
  "android.control.awbAvailableModes": [
    "OFF",
    "AUTO",
    "INCANDESCENT",
    "FLUORESCENT",
    "WARM_FLUORESCENT",
    "DAYLIGHT",
    "CLOUDY_DAYLIGHT",
    "TWILIGHT",
    "SHADE",
  ],
  "android.control.awbLockAvailable": true,
  "android.edge.availableEdgeModes": ["OFF"],
  "android.hotPixel.availableHotPixelModes": ["OFF"],
  "android.info.supportedHardwareLevel": "LIMITED",
  "android.lens.info.availableFilterDensities": [0],
  "android.lens.info.availableOpticalStabilization": ["OFF"],
  "android.lens.info.shadingMapSize": [17, 13],
  "android.noiseReduction.availableNoiseReductionModes": ["OFF"],
  "android.request.maxNumInputStreams": 0,
  "android.request.maxNumOutputStreams": [1, 3, 1],
  "android.request.partialResultCount": PARTIAL_RESULT_COUNT,
  "android.request.pipelineMaxDepth": PIPELINE_DEPTH,
  "android.scaler.availableMaxDigitalZoom": 8,
  "android.scaler.croppingType": "FREEFORM",
  "android.sensor.availableTestPatternModes": ["OFF"],
  "android.sensor.info.lensShadingApplied": false,
  "android.sensor.info.timestampSource": "UNKNOWN",
  "android.sensor.orientation": 0,
  "android.shading.availableModes": ["OFF", "FAST", "HIGH_QUALITY"],
  "android.statistics.info.availableFaceDetectModes": ["OFF"],
  "android.statistics.info.availableLensShadingMapModes": ["OFF", "ON"],
  "android.statistics.info.maxFaceCount": 0,
  "android.sync.maxLatency": "PER_FRAME_CONTROL",
  "android.tonemap.availableToneMapModes": [
    "CONTRAST_CURVE",
    "FAST",
    "HIGH_QUALITY",
    "GAMMA_VALUE",
    "PRESET_CURVE",
  ],
  "android.tonemap.maxCurvePoints": MAX_CURVE_POINTS,
};

function sensorEntries(spec: CameraSpec): MetadataEntries {
  const { width, height } = spec.array;
  const pitchMm = spec.lens.pixelPitchUm / 1000;
  return {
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

function lensEntries({ lens, facing }: CameraSpec): MetadataEntries {
  const blurUmPerDioptre = lens.focalLengthMm ** 2 / lens.aperture;
  return {
    "android.lens.facing": facing,
    "android.lens.info.availableApertures": [lens.aperture],
    "android.lens.info.availableFocalLengths": [lens.focalLengthMm],
    "android.lens.info.focusDistanceCalibration": "CALIBRATED",
    "android.lens.info.hyperfocalDistance": CONFUSION_PIXELS * lens.pixelPitchUm / blurUmPerDioptre,
    "android.lens.info.minimumFocusDistance": lens.maxDioptres,
  };
}

function controlEntries(spec: CameraSpec): MetadataEntries {
  const canExpose = spec.exposureRangeNs[0] < spec.exposureRangeNs[1];
  const canFocus = spec.lens.maxDioptres > 0;
  const rates = [...new Set([15, 24, 30, ...spec.frameRates])].sort((a, b) => a - b)
    .filter((rate) => rate <= Math.max(...spec.frameRates));
  const topRates = new Set([spec.frameRates[0], Math.min(30, rates.at(-1)!)]);
  return {
    "android.control.aeAvailableModes": spec.hasFlash
      ? ["OFF", "ON", "ON_AUTO_FLASH", "ON_ALWAYS_FLASH"]
      : ["OFF", "ON"],
    "android.control.aeAvailableTargetFpsRanges": rates.flatMap((rate) =>
      topRates.has(rate) && rate > 15 ? [15, rate, rate, rate] : [rate, rate]
    ),
    "android.control.afAvailableModes": canFocus
      ? ["OFF", "AUTO", "MACRO", "CONTINUOUS_VIDEO", "CONTINUOUS_PICTURE"]
      : ["OFF"],
    "android.control.maxRegions": [4, 4, canFocus ? 4 : 0],
    "android.control.postRawSensitivityBoostRange": spec.boostRange,
    "android.flash.info.available": spec.hasFlash,
    "android.request.availableCapabilities": [
      "BACKWARD_COMPATIBLE",
      ...canExpose ? ["MANUAL_SENSOR" as const] : [],
      "MANUAL_POST_PROCESSING",
      "RAW",
      "READ_SENSOR_SETTINGS",
    ],
  };
}

function streamEntries({ array, sizes, frameRates }: CameraSpec): MetadataEntries {
  const offered = [array, ...sizes.filter((size) => covers(array, size) && !sameSize(array, size))];
  const processed: PixelFormat[] = ["IMPLEMENTATION_DEFINED", "YCBCR_420_888", "BLOB"];
  const outputs = processed.flatMap((format) => offered.map((size) => ({ format, ...size })))
    .concat({ format: "RAW16", ...array });
  const table = <Cell>(cellOf: (output: typeof outputs[number]) => Cell) =>
    outputs.flatMap((out) => [PIXEL_FORMATS[out.format], out.width, out.height, cellOf(out)]);
  return {
    "android.jpeg.availableThumbnailSizes": thumbnailSizes(offered),
    "android.jpeg.maxSize": areaOf(array) * JPEG_MAX_BYTES_PER_PIXEL + MIN_JPEG_BUFFER_BYTES,
    "android.scaler.availableStreamConfigurations": table(() => "OUTPUT" as const),
    "android.scaler.availableMinFrameDurations": table((output) => {
      const rate = frameRates.at(covers(binnedSize(array, 2), output) ? -1 : 0)!;
      return Math.floor(NS_PER_SECOND / rate);
    }),
    "android.scaler.availableStallDurations": table((output) =>
      output.format === "BLOB" ? areaOf(output) * JPEG_STALL_NS_PER_PIXEL : 0
    ),
  };
}

/** None, then one for each JPEG aspect ratio by rising area, with the largest JPEG's last. */
function thumbnailSizes([largest, ...others]: readonly Size[]): number[] {
  const fitted = ({ width, height }: Size, longSide: number) => {
    const scale = longSide / Math.max(width, height);
    return [width, height].map((side) => Math.max(1, Math.round(side * scale)));
  };
  const small = new Map(
    others.map((size) => fitted(size, THUMBNAIL_WIDTH)).map((s) => [`${s}`, s]),
  );
  const byArea = [...small.values()].sort((a, b) => a[0] * a[1] - b[0] * b[1]);
  return [0, 0, ...byArea.flat(), ...fitted(largest, 320)];
}
