// Reads from one frame how much exposure its scene needs. The answer is absolute, not a correction,
// so the frames already in the pipeline cannot make AE overshoot.
//
// "Stops" here are log2 of nanoseconds times ISO.

import { clamp } from "../../hal/geometry.ts";
import { exp2, log2 } from "../../platform/math.ts";
import { ZONE_COUNT, type Zones } from "../statistics/statistics.ts";
import { brightLevel, weightedMean } from "./zone_weights.ts";

export interface LightReading {
  /** The exposure that puts the scene at mid grey. */
  readonly stops: number;
  /** Whether the frame was too bright or too dark to do more than point the way. */
  readonly doubt?: "tooBright" | "tooDark";
  /** Each zone's level for one unit of exposure, as last seen unclipped. */
  readonly radiance: Float32Array;
}

const MID_GREY = 0.18;
/** This share of the picture may be brighter than `HIGHLIGHT_LEVEL`. */
const HIGHLIGHT_SHARE = 0.03;
const HIGHLIGHT_LEVEL = 0.92;
const MAX_STOPS_FOR_HIGHLIGHTS = 1.5;
const MAX_STOPS_OF_LIFT = 0.5;
/** Under this, rounding and noise are a large part of the mean. */
const DARK_LEVEL = 0.004;
const COLOUR_SHARE = 0.5;
const MAX_COLOUR_RATIO = 3;
const CLIPPED_ZONE = 0.05;
const TOLERATED_CLIPPING = 0.3;
/** How much brighter than it reads a wholly clipped frame is taken to be. More would overshoot. */
const MAX_STOPS_FOR_CLIPPING = 0.5;
/** An average scene at 1 lux and f/1 needs this many nanoseconds times ISO. */
const METER_CONSTANT = 377e9;

/**
 * `earlier` lets zones that are clipped on purpose, by compensation, count at their true brightness.
 */
export function meter(
  { zones, gains }: { readonly zones: Zones; readonly gains: readonly number[] },
  frameStops: number,
  weights: Float32Array,
  earlier?: LightReading,
): LightReading {
  const exposure = exp2(frameStops);
  const radiance = new Float32Array(ZONE_COUNT);
  const levels = new Float32Array(ZONE_COUNT);
  const [redGain, blueGain] = [gains[0] / gains[1] || 0, gains[3] / gains[1] || 0];
  let unexplained = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    // Green alone would overexpose a red or a blue subject.
    const green = zones.green[zone];
    const strongest = Math.max(zones.red[zone] * redGain, green, zones.blue[zone] * blueGain);
    levels[zone] = green + (Math.min(strongest, MAX_COLOUR_RATIO * green) - green) * COLOUR_SHARE;
    if (zones.clipped[zone] < CLIPPED_ZONE) {
      radiance[zone] = levels[zone] / exposure;
      continue;
    }
    radiance[zone] = earlier?.radiance[zone] ?? 0;
    const remembered = radiance[zone] * exposure;
    if (remembered < 0.9 * levels[zone]) unexplained += weights[zone] * zones.clipped[zone];
    levels[zone] = Math.max(levels[zone], remembered);
  }
  const mean = weightedMean(levels, weights);
  const toMidGrey = log2(MID_GREY / Math.max(mean, DARK_LEVEL / 8));
  const bright = Math.max(brightLevel(levels, weights, HIGHLIGHT_SHARE), DARK_LEVEL / 8);
  const toHighlights = log2(HIGHLIGHT_LEVEL / bright);
  // A scene with real whites looks dull unless they come near white. A flat one stays at mid grey.
  const lift = clamp(log2(bright / MID_GREY) + toMidGrey - 0.5, 0, MAX_STOPS_OF_LIFT);
  const change = clamp(toHighlights, toMidGrey - MAX_STOPS_FOR_HIGHLIGHTS, toMidGrey + lift);
  const excess = Math.max(0, unexplained - TOLERATED_CLIPPING) / (1 - TOLERATED_CLIPPING);
  return {
    stops: frameStops + change - excess * MAX_STOPS_FOR_CLIPPING,
    doubt: excess > 0 ? "tooBright" : mean < DARK_LEVEL ? "tooDark" : undefined,
    radiance,
  };
}

/** The light on an average scene that needs this exposure. */
export function luxOfStops(stops: number, aperture: number): number {
  return METER_CONSTANT * aperture ** 2 / exp2(stops);
}

export function stopsOfLux(lux: number, aperture: number): number {
  return log2(METER_CONSTANT * aperture ** 2 / lux);
}
