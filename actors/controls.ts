// A request's settings as the camera will apply them: gaps filled from the preview template, quantities
// brought into range, and overruled modes replaced. The result reports these.

import { type CameraTraits, type Range, rowsOf } from "../hal/camera_traits.ts";
import { illegalArgument } from "../hal/errors.ts";
import { intersect, type Rect } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import { REPROCESS_CONTROLS } from "../hal/pipeline.ts";
import { type Region, zoneWeights } from "../imaging/algorithms/zone_weights.ts";
import { type ToneCurve, tonePoints } from "../imaging/colour/tone_curve.ts";
import { cropRegionOf, unzoomed, zoomOf } from "./framing.ts";
import { withinRanges } from "./setting_limits.ts";
import { highSpeedOverrides, withOverrides } from "./setting_overrides.ts";
import { checkSettings, CURVE_KEYS } from "./settings_rules.ts";

export interface Controls {
  /** Has every control. 3A's decisions still override the manual values in it. */
  readonly settings: Metadata;
  /** With the effect, if there is one. */
  readonly curves: readonly ToneCurve[];
  /** How much each statistics zone counts to each routine. */
  readonly weights: Readonly<Record<"ae" | "af" | "awb", Float32Array>>;
}

/** With no regions: metering favours the centre, focus looks at nothing else, colour counts all. */
const DEFAULT_AREAS = {
  ae: { zoom: 1, spread: 0.5 },
  af: { zoom: 2.5, spread: 0.5 },
  awb: { zoom: 1, spread: Infinity },
};
const SRGB: ToneCurve = { kind: "SRGB" };

/** Reads requests for one camera. Settings seldom change much, so it reuses what it can. */
export class ControlReader {
  readonly #traits: CameraTraits;
  readonly #defaults: Metadata;
  readonly #lastBy = new Map<string, { key: unknown; value: unknown }>();
  #highSpeedRanges: readonly Range[] = [];

  constructor(traits: CameraTraits, defaults: Metadata) {
    this.#traits = traits;
    this.#defaults = defaults;
  }

  /** The frame rate ranges of constrained high speed while it is configured, and otherwise none. */
  setHighSpeed(ranges: readonly Range[]): void {
    this.#highSpeedRanges = ranges;
    this.#lastBy.delete("controls");
  }

  /** Throws `ILLEGAL_ARGUMENT` for settings that the camera does not offer. */
  check(requested: Metadata): Metadata {
    const filled = this.#defaults.with(requested.pick(this.#traits.requestKeys));
    checkSettings(filled.pick(this.#traits.requestKeys), this.#traits);
    return filled.with(withinRanges(filled, this.#traits));
  }

  read(requested: Metadata): Controls {
    return this.#reuse("controls", requested, () => this.#read(requested));
  }

  /** All but the controls that reprocessing obeys is the capture's result, and is passed on as it is. */
  readReprocess(requested: Metadata): Controls {
    if ((requested.get("android.sensor.timestamp") ?? 0n) <= 0n) {
      throw illegalArgument(
        "a reprocess request's settings are the result of its input's capture, with android.sensor.timestamp",
      );
    }
    const obeyed = this.check(requested.pick(REPROCESS_CONTROLS)).pick(REPROCESS_CONTROLS);
    const none = new Float32Array();
    return {
      settings: requested.pick(this.#traits.resultKeys).with(obeyed),
      curves: [],
      weights: { ae: none, af: none, awb: none },
    };
  }

  #read(requested: Metadata): Controls {
    const traits = this.#traits;
    const { activeArray } = traits;
    const checked = this.check(requested);
    const limited = withOverrides(
      checked.with(highSpeedOverrides(checked, traits, this.#highSpeedRanges)),
      traits,
    );
    const crop = cropRegionOf(limited, traits);
    const { curves, reported } = this.#tones(limited);
    let settings = limited.with(reported).with({
      "android.scaler.cropRegion": [crop.x, crop.y, crop.width, crop.height],
    });
    const onArray = <Shape extends Rect>(rect: Shape) =>
      unzoomed(rect, activeArray, zoomOf(limited));
    const weigh = (routine: keyof typeof DEFAULT_AREAS) => {
      const key = `android.control.${routine}Regions` as const;
      const regions = regionsWithin(settings.get(key) ?? [], crop);
      if (settings.has(key)) settings = settings.with({ [key]: regionValues(regions) });
      const { zoom, spread } = DEFAULT_AREAS[routine];
      const middle = unzoomed({ ...crop, x: 0, y: 0 }, crop, zoom);
      const area = onArray({ ...middle, x: crop.x + middle.x, y: crop.y + middle.y });
      return this.#reuse(
        routine,
        JSON.stringify([regions, area]),
        () => zoneWeights(regions.map(onArray), area, activeArray, spread),
      );
    };
    const weights = { ae: weigh("ae"), af: weigh("af"), awb: weigh("awb") };
    return { settings, curves, weights };
  }

  #tones(settings: Metadata): { curves: ToneCurve[]; reported: Metadata } {
    const wanted = curvesOf(settings);
    const keys = wanted.map((curve) => JSON.stringify(curve));
    const effect = settings.require("android.control.effectMode");
    return this.#reuse("tones", `${keys} ${effect}`, () => {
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

  #reuse<Value>(slot: string, key: unknown, make: () => Value): Value {
    if (this.#lastBy.get(slot)?.key !== key) this.#lastBy.set(slot, { key, value: make() });
    return this.#lastBy.get(slot)!.value as Value;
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
