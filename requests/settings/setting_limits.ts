// Brings a request's quantities into the camera's ranges. The result reports them, so it is never hidden.

import { type CameraTraits, type Range, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import { ratioOf } from "../../hal/metadata/values.ts";
import { MAX_MATRIX_TERM } from "../../imaging/isp/development_plan.ts";
import { extendedSceneModesOf } from "./unlisted_choices.ts";

const GAIN_RANGE: Range = [0, 16];
const GAMMA_RANGE: Range = [0.2, 10];

export function nearestOf(offered: readonly number[], wanted: number): number {
  return offered.toSorted((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0];
}

/** An extended scene mode may have a narrower range of its own. */
function zoomRangeOf(settings: Metadata, traits: CameraTraits): Range {
  const { characteristics, minZoomRatio, maxZoomRatio } = traits;
  const modes = extendedSceneModesOf(characteristics).filter((mode) => mode !== "DISABLED");
  const ranges = characteristics.get("android.control.availableExtendedSceneModeZoomRatioRanges");
  const at = modes.indexOf(
    settings.require("android.control.extendedSceneMode") as "BOKEH_CONTINUOUS",
  );
  const [min, max] = (rowsOf(ranges ?? [], 2)[at] ?? [0, Infinity])
    .map((zoom) => clamp(zoom, minZoomRatio, maxZoomRatio));
  return [min, max];
}

export function withinRanges(settings: Metadata, traits: CameraTraits): MetadataEntries {
  const { characteristics } = traits;
  const ranges = {
    "android.control.aeExposureCompensation": characteristics.require(
      "android.control.aeCompensationRange",
    ),
    "android.control.postRawSensitivityBoost": traits.boostRange,
    "android.control.zoomRatio": zoomRangeOf(settings, traits),
    "android.jpeg.quality": [1, 100],
    "android.jpeg.thumbnailQuality": [1, 100],
    "android.lens.focusDistance": [0, traits.maxDioptres],
    "android.reprocess.effectiveExposureFactor": [1, Infinity],
    "android.sensor.exposureTime": traits.exposureRangeNs,
    "android.sensor.frameDuration": [0, traits.maxFrameDurationNs],
    "android.sensor.sensitivity": traits.sensitivityRange,
    "android.tonemap.gamma": GAMMA_RANGE,
    "camhal.control.aeFrameDuration": [0, traits.maxFrameDurationNs],
  } as const;
  const choices = {
    "android.lens.aperture": "android.lens.info.availableApertures",
    "android.lens.filterDensity": "android.lens.info.availableFilterDensities",
    "android.lens.focalLength": "android.lens.info.availableFocalLengths",
  } as const;
  return Object.fromEntries([
    ...(Object.keys(ranges) as (keyof typeof ranges)[]).filter((key) => settings.has(key)).map(
      (key) => {
        const [min, max] = ranges[key];
        return [key, clamp(Number(settings.require(key)), min, max)];
      },
    ),
    ...(Object.keys(choices) as (keyof typeof choices)[]).map((key) => [
      key,
      nearestOf(characteristics.require(choices[key]), settings.require(key)),
    ]),
    [
      "android.colorCorrection.gains",
      settings.require("android.colorCorrection.gains").map((gain) => clamp(gain, ...GAIN_RANGE)),
    ],
    [
      "android.colorCorrection.transform",
      settings.require("android.colorCorrection.transform").map((term) =>
        Math.abs(ratioOf(term)) > MAX_MATRIX_TERM
          ? Math.sign(ratioOf(term)) * MAX_MATRIX_TERM
          : term
      ),
    ],
    ...traits.hasFlash ? [] : [["android.flash.mode", "OFF"]],
  ]);
}
