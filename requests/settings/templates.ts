// The default settings for each use case, derived from what the camera can do.

import { REQUEST_TEMPLATES, type RequestTemplate } from "../../hal/captures.ts";
import { type CameraTraits, type Range, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { LISTED_IN } from "../../hal/characteristics/pipeline.ts";
import { clamp } from "../../hal/geometry.ts";
import { expectName } from "../../hal/input/names.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName } from "../../hal/metadata/tag_types.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { ColourCalibration } from "../../imaging/colour/calibration.ts";
import type { OpenCamera } from "../open_camera.ts";
import { offers } from "./setting_overrides.ts";

const DEFAULT_FPS = 30;
const DEFAULT_KELVIN = 5500;
const NO_REGION = [0, 0, 0, 0, 0];
const LINEAR_CURVE = [0, 0, 1, 1];

const FOR_ALL: MetadataEntries = {
  "android.blackLevel.lock": false,
  "android.control.aeExposureCompensation": 0,
  "android.control.aeLock": false,
  "android.control.aePrecaptureTrigger": "IDLE",
  "android.control.aeRegions": NO_REGION,
  "android.control.afRegions": NO_REGION,
  "android.control.afTrigger": "IDLE",
  "android.control.awbLock": false,
  "android.control.awbRegions": NO_REGION,
  "android.control.effectMode": "OFF",
  "android.control.enableZsl": false,
  "android.control.extendedSceneMode": "DISABLED",
  "android.control.postRawSensitivityBoost": 100,
  "android.control.sceneMode": "DISABLED",
  "android.control.settingsOverride": "OFF",
  "android.control.videoStabilizationMode": "OFF",
  "android.control.zoomRatio": 1,
  "android.flash.mode": "OFF",
  "android.jpeg.orientation": 0,
  "android.jpeg.quality": 95,
  "android.jpeg.thumbnailQuality": 85,
  "android.lens.filterDensity": 0,
  "android.lens.focusDistance": 0,
  "android.lens.opticalStabilizationMode": "OFF",
  "android.reprocess.effectiveExposureFactor": 1,
  "android.request.id": 0,
  "android.sensor.pixelMode": "DEFAULT",
  "android.sensor.testPatternData": [0, 0, 0, 0],
  "android.sensor.testPatternMode": "OFF",
  "android.statistics.faceDetectMode": "OFF",
  "android.statistics.histogramMode": false,
  "android.statistics.hotPixelMapMode": false,
  "android.statistics.oisDataMode": "OFF",
  "android.statistics.sharpnessMapMode": false,
  "android.tonemap.curveBlue": LINEAR_CURVE,
  "android.tonemap.curveGreen": LINEAR_CURVE,
  "android.tonemap.curveRed": LINEAR_CURVE,
  "android.tonemap.gamma": 2.2,
  "android.tonemap.presetCurve": "SRGB",
};

/** One open camera's templates. A name gives the same object each time. */
export class Templates {
  readonly #camera: OpenCamera;
  readonly #made = new Map<RequestTemplate, Metadata>();

  constructor(camera: OpenCamera) {
    this.#camera = camera;
  }

  get(template: RequestTemplate): Metadata {
    const { api, traits, calibration } = this.#camera;
    const names = REQUEST_TEMPLATES.filter((name) => name !== "MANUAL" || api.hasManualTemplate);
    const name = expectName("template", template, names);
    if (!this.#made.has(name)) {
      this.#made.set(name, defaultSettings(name, traits, calibration).pick(traits.requestKeys));
    }
    return this.#made.get(name)!;
  }
}

/** It has every control, also those that the camera does not offer. */
export function defaultSettings(
  template: RequestTemplate,
  traits: CameraTraits,
  calibration: ColourCalibration,
): Metadata {
  const { characteristics, activeArray } = traits;
  const isManual = template === "MANUAL";
  const isVideo = template === "VIDEO_RECORD" || template === "VIDEO_SNAPSHOT";
  const isStill = template === "STILL_CAPTURE";
  const quality = isStill ? "HIGH_QUALITY" : "FAST";
  const afModes = characteristics.require("android.control.afAvailableModes");
  const afMode = ([isVideo ? "CONTINUOUS_VIDEO" : "CONTINUOUS_PICTURE", "AUTO"] as const)
    .find((mode) => !isManual && afModes.includes(mode));
  const balance = calibration.balanceFor(calibration.greyUnder(DEFAULT_KELVIN));
  const [thumbnailWidth, thumbnailHeight] = characteristics
    .require("android.jpeg.availableThumbnailSizes").slice(-2);
  const enhancement = template === "ZERO_SHUTTER_LAG" ? [template, quality] : [quality];
  const preferences: Partial<Record<TagName, string[]>> = {
    "android.colorCorrection.aberrationMode": [quality],
    "android.control.aeAntibandingMode": [
      "AUTO",
      ...characteristics.get("android.control.aeAvailableAntibandingModes")?.filter((mode) =>
        mode !== "OFF"
      ) ?? [],
    ],
    "android.distortionCorrection.mode": [quality],
    "android.edge.mode": enhancement,
    "android.hotPixel.mode": [quality],
    "android.noiseReduction.mode": enhancement,
  };
  const offered = Object.entries(preferences).map((
    [key, values],
  ) => [key, values.find((value) => offers(traits, key as TagName, value)) ?? "OFF"]);
  const wanted = new Metadata(FOR_ALL).with(Object.fromEntries(offered)).with({
    "android.colorCorrection.gains": balance.gains,
    "android.colorCorrection.mode": isManual ? "TRANSFORM_MATRIX" : quality,
    "android.colorCorrection.transform": balance.matrix,
    "android.control.aeMode": isManual && offers(traits, "android.control.aeMode", "OFF")
      ? "OFF"
      : "ON",
    "android.control.aeTargetFpsRange": fpsRange(characteristics, isVideo),
    "android.control.afMode": afMode ?? "OFF",
    "android.control.awbMode": isManual && !traits.hasOwnIsp ? "OFF" : "AUTO",
    "android.control.captureIntent": template,
    "android.control.mode": isManual && !traits.hasOwnIsp ? "OFF" : "AUTO",
    "android.demosaic.mode": isStill || template === "ZERO_SHUTTER_LAG" ? "HIGH_QUALITY" : "FAST",
    "android.jpeg.thumbnailSize": [thumbnailWidth, thumbnailHeight],
    "android.led.transmit":
      characteristics.get("android.led.availableLeds")?.includes("TRANSMIT") ?? false,
    "android.lens.aperture": characteristics.require("android.lens.info.availableApertures")[0],
    "android.lens.focalLength":
      characteristics.require("android.lens.info.availableFocalLengths")[0],
    "android.scaler.cropRegion": [0, 0, activeArray.width, activeArray.height],
    "android.scaler.rotateAndCrop": "AUTO",
    "android.sensor.exposureTime": clamp(NS_PER_SECOND / 100, ...traits.exposureRangeNs),
    "android.sensor.frameDuration": Math.floor(NS_PER_SECOND / DEFAULT_FPS),
    "android.sensor.sensitivity": clamp(100, ...traits.sensitivityRange),
    "android.shading.mode": quality,
    "android.statistics.lensShadingMapMode": isStill ? "ON" : "OFF",
    "android.tonemap.mode": quality,
  });
  // A phone may lack even the usual choices.
  return wanted.with(Object.fromEntries(
    Object.entries(LISTED_IN).flatMap(([key, list]) => {
      const [value, offered] = [
        wanted.get(key as TagName),
        characteristics.get(list) as unknown[] | undefined,
      ];
      return !offered || offered.includes(value) || value === "DISABLED"
        ? []
        : [[key, offered.includes("FAST") ? "FAST" : offered[0]]];
    }),
  ));
}

/** The range that tops out nearest to 30: fixed for video, and otherwise as wide as there is. */
function fpsRange(characteristics: Metadata, isFixed: boolean): Range {
  const [min, max] =
    rowsOf(characteristics.require("android.control.aeAvailableTargetFpsRanges"), 2)
      .sort((a, b) =>
        Math.abs(a[1] - DEFAULT_FPS) - Math.abs(b[1] - DEFAULT_FPS) ||
        (isFixed ? b[0] - a[0] : a[0] - b[0])
      )[0];
  return [min, max];
}
