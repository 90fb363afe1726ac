// A request's settings as the camera will apply them: gaps filled from the preview template, quantities
// brought into range, and unlisted or overruled modes replaced. The result reports these.

import { classOf } from "../../hal/buffers/formats.ts";
import {
  type CameraTraits,
  inPixelMode,
  type Range,
} from "../../hal/characteristics/camera_traits.ts";
import { REPROCESS_CONTROLS } from "../../hal/characteristics/pipeline.ts";
import { illegalArgument } from "../../hal/errors.ts";
import type { Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { PixelMode } from "../../hal/streams.ts";
import { HLG_REFERENCE_WHITE } from "../../imaging/colour/hlg.ts";
import { type ToneCurve, tonePoints } from "../../imaging/colour/tone_curve.ts";
import { cropRegionOf, wholeRectValues } from "../framing.ts";
import type { ConfiguredStream } from "../streams/configured_stream.ts";
import { LastValues } from "./last_value.ts";
import { MeteringRegions, type Weights } from "./metering_regions.ts";
import { withinRanges } from "./setting_limits.ts";
import { highSpeedOverrides, withOverrides } from "./setting_overrides.ts";
import { checkSettings, CURVE_KEYS } from "./settings_rules.ts";
import { requireListed, withListedChoices } from "./unlisted_choices.ts";

export interface Controls {
  /** Has every control. 3A's decisions still override the manual values in it. */
  readonly settings: Metadata;
  /** The active array that its coordinates are on. */
  readonly array: Size;
  /** With the effect, if there is one. */
  readonly curves: readonly ToneCurve[];
  /** How much each statistics zone counts to each routine. */
  readonly weights: Weights;
  /** AE keeps the sensor this many hundredths under what it shows, for the highlights of HLG. */
  readonly leastBoost: number;
  /** The lens that the zones will be seen through, where it is not the camera's own. */
  readonly lens?: {
    readonly id: string;
    /** The light that its narrower aperture costs. */
    readonly lostStops: number;
    readonly isFixed: boolean;
  };
}

/** What the configured streams mean for every request. */
interface Session {
  readonly highSpeedRanges: readonly Range[];
  readonly keepsLens: boolean;
  readonly leastBoost: number;
}

/** The sensor's white then lands on HLG's peak, and that of the other streams on its reference white. */
const HLG_BOOST = Math.round(100 / HLG_REFERENCE_WHITE);

/** RAW has one size and one calibration, and only the default lens has a high-speed mode. */
export function keepsDefaultLens(streams: readonly ConfiguredStream[]): boolean {
  return streams.some(({ format, physicalCameraId, highSpeed }) =>
    (classOf(format) === "raw" && !physicalCameraId) || highSpeed.length > 0
  );
}

export function pixelModeOf(settings: Metadata): PixelMode {
  return settings.get("android.sensor.pixelMode") ?? "DEFAULT";
}

const SRGB: ToneCurve = { kind: "SRGB" };

/** Reads requests for one camera. Settings seldom change much, so it reuses what it can. */
export class ControlReader {
  readonly #traits: CameraTraits;
  readonly #defaults: Metadata;
  readonly #last = new LastValues();
  readonly #regions = new MeteringRegions();
  #session: Session = { highSpeedRanges: [], keepsLens: false, leastBoost: 0 };

  constructor(traits: CameraTraits, defaults: Metadata) {
    this.#traits = traits;
    this.#defaults = defaults;
  }

  startSession(streams: readonly ConfiguredStream[]): void {
    const hasHlg = streams.some(({ dynamicRangeProfile }) => dynamicRangeProfile === "HLG10");
    this.#session = {
      highSpeedRanges: streams[0].highSpeed.map(({ fps }) => fps),
      keepsLens: keepsDefaultLens(streams),
      leastBoost: hasHlg ? HLG_BOOST : 0,
    };
    this.#last.forget("controls");
  }

  /** Throws `ILLEGAL_ARGUMENT` for settings that are malformed, or that the camera does not list. */
  check(requested: Metadata): void {
    requireListed(requested.pick(this.#traits.requestKeys), this.#traits);
    this.listed(requested);
  }

  /** The camera's own keys, with listed choices. Throws `ILLEGAL_ARGUMENT` if they are malformed. */
  listed(requested: Metadata): Metadata {
    const { requestKeys } = this.#traits;
    const own = withListedChoices(requested.pick(requestKeys), this.#traits, this.#defaults);
    checkSettings(this.#defaults.with(own).pick(requestKeys), this.#traits);
    return own;
  }

  #complete(requested: Metadata): Metadata {
    const filled = this.#defaults.with(this.listed(requested));
    const keepsLens = this.#session.keepsLens || pixelModeOf(filled) !== "DEFAULT";
    return filled.with(
      withinRanges(filled, keepsLens ? { ...this.#traits, minZoomRatio: 1 } : this.#traits),
    );
  }

  read(requested: Metadata): Controls {
    return this.#last.get("controls", requested, () => this.#read(requested));
  }

  /** All but the controls that reprocessing obeys is the capture's result, and is passed on as it is. */
  readReprocess(requested: Metadata): Controls {
    if ((requested.get("android.sensor.timestamp") ?? 0n) <= 0n) {
      throw illegalArgument(
        "a reprocess request's settings are the result of its input's capture, with android.sensor.timestamp",
      );
    }
    const obeyed = this.#complete(requested.pick(REPROCESS_CONTROLS)).pick(REPROCESS_CONTROLS);
    const none = new Float32Array();
    return {
      settings: requested.pick(this.#traits.resultKeys).with(obeyed),
      array: this.#traits.activeArray,
      curves: [],
      leastBoost: 0,
      weights: { ae: none, af: none, awb: none },
    };
  }

  #read(requested: Metadata): Controls {
    const { highSpeedRanges, leastBoost } = this.#session;
    const checked = this.#complete(requested);
    const traits = inPixelMode(this.#traits, pixelModeOf(checked))!;
    const array = traits.activeArray;
    const limited = withOverrides(
      checked.with(highSpeedOverrides(checked, this.#traits, highSpeedRanges)),
      traits,
    );
    // A template's crop region is the whole of the binned array, and means the whole in either mode.
    const isWhole = String(limited.get("android.scaler.cropRegion")) ===
      String(this.#defaults.get("android.scaler.cropRegion"));
    const crop = isWhole ? { x: 0, y: 0, ...array } : cropRegionOf(limited, traits);
    const { curves, reported } = this.#tones(limited);
    const cropped = limited.with(reported).with({
      "android.scaler.cropRegion": wholeRectValues(crop),
    });
    return { ...this.#regions.weigh(cropped, array), array, curves, leastBoost };
  }

  #tones(settings: Metadata): { curves: ToneCurve[]; reported: Metadata } {
    const asked = curvesOf(settings);
    const wanted = this.#traits.isMonochrome ? asked.fill(asked[0]) : asked;
    const keys = wanted.map((curve) => JSON.stringify(curve));
    const effect = settings.require("android.control.effectMode");
    return this.#last.get("tones", `${keys} ${effect}`, () => {
      const curves = keys.map((key) => wanted[keys.indexOf(key)]);
      const points = CURVE_KEYS.map((key, channel) => [key, tonePoints(curves[channel])]);
      return {
        curves: effect === "OFF"
          ? curves
          : curves.map((base, channel) => ({ kind: "effect", base, effect, channel })),
        reported: settings.pick([]).with(Object.fromEntries(points)),
      };
    });
  }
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
