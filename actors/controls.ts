// A request's settings as the camera will apply them: gaps filled from the preview template, and
// quantities brought into range. The result reports these, so clamping is never hidden.

import { type CameraTraits, type Range, rowsOf } from "../hal/camera_traits.ts";
import { clamp, fitCropRegion, intersect, type Rect, rectOf } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../hal/metadata/tag_types.ts";
import { ratioOf } from "../hal/metadata/values.ts";
import { type Region, zoneWeights } from "../imaging/algorithms/zone_weights.ts";
import { type ToneCurve, tonePoints } from "../imaging/colour/tone_curve.ts";
import { MAX_MATRIX_TERM } from "../imaging/isp.ts";
import { checkSettings, CURVE_KEYS } from "./settings_rules.ts";

export interface Controls {
  /** Has every request key. 3A's decisions still override the manual values in it. */
  readonly settings: Metadata;
  readonly crop: Rect;
  readonly curves: readonly ToneCurve[];
  /** How much each statistics zone counts to each routine. */
  readonly weights: Readonly<Record<"ae" | "af" | "awb", Float32Array>>;
}

/** With no regions: metering favours the centre, focus looks at little else, colour counts all. */
const CENTRE_SPREAD = { ae: 0.5, af: 0.2, awb: Infinity };
const GAIN_RANGE: Range = [0, 16];
const GAMMA_RANGE: Range = [0.2, 10];
const SRGB: ToneCurve = { kind: "SRGB" };

/** Reads requests for one camera. Settings seldom change much, so it reuses what it can. */
export class ControlReader {
  readonly #traits: CameraTraits;
  readonly #defaults: Metadata;
  readonly #lastBy = new Map<string, { key: unknown; value: unknown }>();

  constructor(traits: CameraTraits, defaults: Metadata) {
    this.#traits = traits;
    this.#defaults = defaults;
  }

  /** Throws `ILLEGAL_ARGUMENT` for settings that the camera does not offer. */
  read(requested: Metadata): Controls {
    return this.#reuse("controls", requested, () => this.#read(requested));
  }

  #read(requested: Metadata): Controls {
    const traits = this.#traits;
    const filled = this.#defaults.with(requested.pick(traits.requestKeys));
    checkSettings(filled, traits);
    const limited = filled.with(withinRanges(filled, traits)).with(overriddenModes(filled));
    const crop = cropOf(limited, traits);
    const { curves, reported } = this.#tones(limited);
    let settings = limited.with(reported).with({
      "android.scaler.cropRegion": [crop.x, crop.y, crop.width, crop.height],
    });
    const weigh = (routine: keyof typeof CENTRE_SPREAD) => {
      const key = `android.control.${routine}Regions` as const;
      const regions = regionsWithin(settings.get(key) ?? [], crop);
      if (settings.has(key)) settings = settings.with({ [key]: regionValues(regions) });
      return this.#reuse(
        routine,
        JSON.stringify([regions, crop]),
        () => zoneWeights(regions, crop, traits.activeArray, CENTRE_SPREAD[routine]),
      );
    };
    const weights = { ae: weigh("ae"), af: weigh("af"), awb: weigh("awb") };
    return { settings, crop, curves, weights };
  }

  #tones(settings: Metadata): { curves: ToneCurve[]; reported: Metadata } {
    const wanted = curvesOf(settings);
    const keys = wanted.map((curve) => JSON.stringify(curve));
    return this.#reuse("tones", String(keys), () => {
      const curves = keys.map((key) => wanted[keys.indexOf(key)]);
      const points = CURVE_KEYS.map((key, channel) => [key, tonePoints(curves[channel])]);
      return { curves, reported: settings.pick([]).with(Object.fromEntries(points)) };
    });
  }

  #reuse<Value>(slot: string, key: unknown, make: () => Value): Value {
    if (this.#lastBy.get(slot)?.key !== key) this.#lastBy.set(slot, { key, value: make() });
    return this.#lastBy.get(slot)!.value as Value;
  }
}

function withinRanges(settings: Metadata, traits: CameraTraits): MetadataEntries {
  const { characteristics } = traits;
  const nearestOf = (offered: readonly number[], wanted: number) =>
    offered.toSorted((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0];
  const ranges = {
    "android.control.aeExposureCompensation": characteristics.require(
      "android.control.aeCompensationRange",
    ),
    "android.control.postRawSensitivityBoost": traits.boostRange,
    "android.jpeg.quality": [1, 100],
    "android.jpeg.thumbnailQuality": [1, 100],
    "android.lens.focusDistance": [0, traits.maxDioptres],
    "android.sensor.exposureTime": traits.exposureRangeNs,
    "android.sensor.frameDuration": [0, traits.maxFrameDurationNs],
    "android.sensor.sensitivity": traits.sensitivityRange,
    "android.tonemap.gamma": GAMMA_RANGE,
  } as const;
  const choices = {
    "android.lens.aperture": "android.lens.info.availableApertures",
    "android.lens.filterDensity": "android.lens.info.availableFilterDensities",
    "android.lens.focalLength": "android.lens.info.availableFocalLengths",
  } as const;
  return Object.fromEntries([
    ...(Object.keys(ranges) as (keyof typeof ranges)[]).map((key) => {
      const [min, max] = ranges[key];
      return [key, clamp(Number(settings.require(key)), min, max)];
    }),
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

/** Where one control overrules another. */
function overriddenModes(settings: Metadata): MetadataEntries {
  if (settings.get("android.control.mode") === "OFF") {
    return {
      "android.control.aeMode": "OFF",
      "android.control.afMode": "OFF",
      "android.control.awbMode": "OFF",
    };
  }
  const isMatrixIgnored = settings.get("android.control.awbMode") !== "OFF" &&
    settings.get("android.colorCorrection.mode") === "TRANSFORM_MATRIX";
  return isMatrixIgnored ? { "android.colorCorrection.mode": "FAST" } : {};
}

function cropOf(settings: Metadata, { activeArray, maxZoom }: CameraTraits): Rect {
  const requested = rectOf(settings.require("android.scaler.cropRegion"));
  const isUnset = requested.width === 0 || requested.height === 0;
  return isUnset ? { x: 0, y: 0, ...activeArray } : fitCropRegion(requested, activeArray, maxZoom);
}

function curvesOf(settings: Metadata): ToneCurve[] {
  return CURVE_KEYS.map((key) => {
    switch (settings.require("android.tonemap.mode")) {
      case "CONTRAST_CURVE":
        return { kind: "points", points: settings.require(key) };
      case "GAMMA_VALUE":
        return { kind: "gamma", gamma: settings.require("android.tonemap.gamma") };
      case "PRESET_CURVE":
        return { kind: settings.require("android.tonemap.presetCurve") };
      default:
        return SRGB;
    }
  });
}

function regionsWithin(values: readonly number[], crop: Rect): Region[] {
  return rowsOf(values, 5).flatMap(([x, y, right, bottom, weight]) => {
    const inside = intersect({ x, y, width: right - x, height: bottom - y }, crop);
    return inside && weight > 0 ? { ...inside, weight } : [];
  });
}

function regionValues(regions: readonly Region[]): number[] {
  if (regions.length === 0) return [0, 0, 0, 0, 0];
  return regions.flatMap((
    { x, y, width, height, weight },
  ) => [x, y, x + width, y + height, weight]);
}
