// Controls in a photographer's units, and the settings that they stand for.

import { AWB_PRESET_KELVIN } from "../../hal/characteristics/awb_presets.ts";
import { type CameraTraits, type Range, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { illegalArgument, inContext, quote, refuseUnless } from "../../hal/errors.ts";
import { clamp } from "../../hal/geometry.ts";
import { expectObject } from "../../hal/input/arguments.ts";
import { expectName } from "../../hal/input/names.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName } from "../../hal/metadata/tag_types.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { ColourCalibration } from "../../imaging/colour/calibration.ts";
import { KELVIN_RANGE } from "../../imaging/colour/spaces.ts";
import { unzoomed, wholeRectValues } from "../../requests/framing.ts";
import { offers } from "../../requests/settings/setting_overrides.ts";

/** What to ask of a camera. A quantity out of range is clamped, and each frame says what it got. */
export interface CameraControls {
  /** A number here or in `iso` turns auto-exposure off. The other then stays where it last was. */
  readonly exposureSeconds?: number | "auto";
  readonly iso?: number | "auto";
  /** How much brighter than it would otherwise choose auto-exposure should aim. */
  readonly exposureBiasStops?: number;
  /** Frames a second, within `ranges.fpsLimits` or else one of `ranges.fps`. `auto` may slow down in the dark. */
  readonly fps?: number | "auto";
  /** `Infinity` is allowed. */
  readonly focusMetres?: number | "auto";
  /** A number is kelvin. `locked` keeps what `auto` last chose. */
  readonly whiteBalance?: number | "auto" | "locked" | Lowercase<keyof typeof AWB_PRESET_KELVIN>;
  readonly zoom?: number;
  /** Left and right change places in every picture but RAW, as in a selfie. */
  readonly mirror?: boolean;
  readonly flash?: "off" | "auto" | "on" | "torch";
  /** For measuring: values in proportion to the light, with no noise reduction or sharpening. */
  readonly isLinear?: boolean;
  /** Gives each frame the readings of a simulated gyroscope during it. */
  readonly gyroscope?: boolean;
  /** Any of Android's own controls. They overrule the ones above. */
  readonly metadata?: MetadataEntries | Metadata;
}

/** What a camera's controls can be set to. One that it lacks is absent. */
export interface ControlRanges {
  readonly exposureSeconds?: Range;
  readonly iso?: Range;
  readonly exposureBiasStops?: Range;
  readonly focusMetres?: Range;
  readonly zoom: Range;
  /** The rates that the camera lists. */
  readonly fps: readonly number[];
  /** Between these it can hold any rate. A webcam has only those that it lists. */
  readonly fpsLimits?: Range;
  readonly hasFlash: boolean;
}

export const CONTROL_NAMES: readonly string[] = [
  "exposureSeconds",
  "iso",
  "exposureBiasStops",
  "fps",
  "focusMetres",
  "whiteBalance",
  "zoom",
  "mirror",
  "flash",
  "isLinear",
  "gyroscope",
  "metadata",
] satisfies (keyof CameraControls)[];

const PRESETS = Object.keys(AWB_PRESET_KELVIN).map((name) => name.toLowerCase());
const AE_MODE_OF_FLASH = {
  off: "ON",
  torch: "ON",
  auto: "ON_AUTO_FLASH",
  on: "ON_ALWAYS_FLASH",
} as const;

const fpsRangesOf = ({ characteristics }: CameraTraits) =>
  rowsOf(characteristics.require("android.control.aeAvailableTargetFpsRanges"), 2);

export function rangesOf(traits: CameraTraits): ControlRanges {
  const scaled = (key: TagName, [min, max]: Range, by: number): Range | undefined =>
    traits.requestKeys.includes(key) && min < max ? [min * by, max * by] : undefined;
  const fps = [...new Set(fpsRangesOf(traits).map(([, max]) => max))];
  return {
    exposureSeconds: scaled(
      "android.sensor.exposureTime",
      traits.exposureRangeNs,
      1 / NS_PER_SECOND,
    ),
    iso: scaled("android.sensor.sensitivity", traits.sensitivityRange, 1),
    exposureBiasStops: scaled(
      "android.control.aeExposureCompensation",
      traits.characteristics.require("android.control.aeCompensationRange"),
      traits.evPerCompensationStep,
    ),
    focusMetres: traits.maxDioptres > 0 ? [1 / traits.maxDioptres, Infinity] : undefined,
    zoom: traits.characteristics.get("android.control.zoomRatioRange") ?? [1, traits.maxZoom],
    fps,
    fpsLimits: traits.requestKeys.includes("camhal.control.aeFrameDuration")
      ? [Math.min(NS_PER_SECOND / traits.maxFrameDurationNs, ...fps), Math.max(...fps)]
      : undefined,
    hasFlash: traits.hasFlash,
  };
}

function positive(value: unknown): number {
  if (typeof value === "number" && value > 0) return value;
  throw illegalArgument(`expected a number above 0, not ${quote(value)}`);
}

function requireOffer(isOffered: unknown): void {
  if (!isOffered) throw illegalArgument("this camera does not have it");
}

function whiteBalanceFor(
  value: CameraControls["whiteBalance"],
  traits: CameraTraits,
): MetadataEntries {
  if (typeof value !== "number") {
    const name = expectName("white balance", value, ["locked", ...PRESETS]);
    return name === "locked"
      ? { "android.control.awbLock": true }
      : { "android.control.awbMode": name.toUpperCase() as "SHADE" };
  }
  requireOffer(!traits.hasOwnIsp);
  if (!(value >= KELVIN_RANGE[0] && value <= KELVIN_RANGE[1])) {
    throw illegalArgument(`expected ${KELVIN_RANGE.join(" to ")} kelvin, not ${value}`);
  }
  const calibration = new ColourCalibration(traits.characteristics);
  const { gains, matrix } = calibration.balanceFor(calibration.greyUnder(value));
  return {
    "android.control.awbMode": "OFF",
    "android.colorCorrection.mode": "TRANSFORM_MATRIX",
    "android.colorCorrection.gains": gains,
    "android.colorCorrection.transform": matrix,
  };
}

function fpsFor(value: number, traits: CameraTraits): MetadataEntries {
  const { fps, fpsLimits } = rangesOf(traits);
  const [least, most] = fpsLimits ?? [];
  const isListed = fps.includes(value);
  if (!isListed && !(typeof value === "number" && value >= least! && value <= most!)) {
    const offered = fpsLimits ? `${Number(least!.toPrecision(3))} to ${most}` : fps.join(", ");
    throw illegalArgument(`this camera has ${offered}, not ${quote(value)}`);
  }
  const listed = Math.min(...fps.filter((rate) => rate >= value));
  const [range, durationNs] = [
    fpsRangesOf(traits).findLast(([, max]) => max === listed) as [number, number],
    Math.floor(NS_PER_SECOND / value),
  ];
  return {
    "android.control.aeTargetFpsRange": range,
    ...traits.requestKeys.includes("android.sensor.frameDuration") &&
      { "android.sensor.frameDuration": durationNs },
    // A phone may list a rate only as the top of a range, which would not hold it in the dark.
    ...fpsLimits && range[0] !== value && { "camhal.control.aeFrameDuration": durationNs },
  };
}

/** A phone from before Android 11 zooms by its crop region alone. */
function zoomFor(
  ratio: number,
  { requestKeys, activeArray, maxZoom }: CameraTraits,
): MetadataEntries {
  if (requestKeys.includes("android.control.zoomRatio")) {
    return { "android.control.zoomRatio": ratio };
  }
  const view = unzoomed({ x: 0, y: 0, ...activeArray }, activeArray, clamp(ratio, 1, maxZoom));
  return { "android.scaler.cropRegion": wholeRectValues(view) as [number, number, number, number] };
}

/** In the order to lay them over one another. */
function translationsFor(
  traits: CameraTraits,
): {
  [Name in keyof Required<CameraControls>]: (
    value: Exclude<CameraControls[Name], "auto" | undefined>,
  ) => MetadataEntries | Metadata;
} {
  const ranges = rangesOf(traits);
  const manual = (
    range: unknown,
    entries: MetadataEntries,
  ): MetadataEntries => (requireOffer(range), { "android.control.aeMode": "OFF", ...entries });
  return {
    flash(value) {
      const mode = expectName("flash", value, ["off", "auto", "on", "torch"]);
      requireOffer(traits.hasFlash || mode === "off");
      return mode === "off" ? {} : {
        "android.control.aeMode": AE_MODE_OF_FLASH[mode],
        "android.flash.mode": mode === "torch" ? "TORCH" : "OFF",
      };
    },
    exposureSeconds: (value) =>
      manual(ranges.exposureSeconds, {
        "android.sensor.exposureTime": Math.round(Math.min(positive(value), 1e6) * NS_PER_SECOND),
      }),
    iso: (value) =>
      manual(ranges.iso, {
        "android.sensor.sensitivity": Math.round(Math.min(positive(value), 1e9)),
      }),
    exposureBiasStops(value) {
      requireOffer(ranges.exposureBiasStops);
      if (!Number.isFinite(value)) throw illegalArgument(`expected a number, not ${quote(value)}`);
      return {
        "android.control.aeExposureCompensation": Math.round(value / traits.evPerCompensationStep),
      };
    },
    fps: (value) => fpsFor(value, traits),
    focusMetres: (
      value,
    ) => (requireOffer(ranges.focusMetres),
      { "android.control.afMode": "OFF", "android.lens.focusDistance": 1 / positive(value) }),
    whiteBalance: (value) => whiteBalanceFor(value, traits),
    zoom: (value) => zoomFor(positive(value), traits),
    mirror(value) {
      refuseUnless(typeof value === "boolean", `expected true or false, not ${quote(value)}`);
      return value ? { "camhal.control.mirrorMode": "ON" } : {};
    },
    isLinear(value) {
      requireOffer(!value || offers(traits, "android.tonemap.mode", "GAMMA_VALUE"));
      return value
        ? {
          "android.tonemap.mode": "GAMMA_VALUE",
          "android.tonemap.gamma": 1,
          "android.noiseReduction.mode": "OFF",
          "android.edge.mode": "OFF",
        }
        : {};
    },
    gyroscope(value) {
      requireOffer(!value || traits.requestKeys.includes("camhal.gyro.mode"));
      return value ? { "camhal.gyro.mode": "ON" } : {};
    },
    metadata: (value) => expectObject("it", value, '{ "android.jpeg.orientation": 90 }'),
  };
}

/** The settings to lay over a template. `autoExposure` is what auto-exposure last chose. */
export function settingsFor(
  controls: CameraControls,
  traits: CameraTraits,
  autoExposure = new Metadata(),
): Metadata {
  const translations = translationsFor(traits);
  const isManual = [controls.exposureSeconds, controls.iso].some((value) =>
    typeof value === "number"
  );
  const settings = Object.entries(translations).reduce((settings, [name, translate]) => {
    const value = controls[name as keyof CameraControls];
    if (value === undefined || (value === "auto" && name !== "flash")) return settings;
    return inContext(`Cannot set ${name}`, () => settings.with(translate(value as never)));
  }, isManual ? autoExposure : new Metadata());
  const orientation = settings.get("android.jpeg.orientation") ?? 0;
  return settings.with({
    // With auto-exposure off, nothing else would fire it.
    ...isManual && controls.flash === "on" && { "android.flash.mode": "SINGLE" },
    // A viewer turns the picture after it was mirrored, and the other way leaves it upright.
    ...controls.mirror && [90, 270].includes(orientation) &&
      { "android.jpeg.orientation": 360 - orientation },
  });
}

/** `change` over `controls`. Metadata adds to what is there, unless it is `undefined`. */
export function merged(controls: CameraControls, change: CameraControls = {}): CameraControls {
  const metadata = change.metadata && new Metadata(controls.metadata).with(change.metadata);
  return { ...controls, ...change, ...metadata && { metadata } };
}
