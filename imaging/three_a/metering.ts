// Reads from one frame how much exposure its scene needs. The answer is absolute, not a correction,
// so the frames already in the pipeline cannot make AE overshoot.
//
// "Stops" here are log2 of nanoseconds times ISO.

import type { Range } from "../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../hal/geometry.ts";
import { exp2, log2 } from "../../platform/math.ts";
import { ZONE_COLUMNS, ZONE_COUNT, type Zones } from "../statistics/statistics.ts";
import { backlightOf, type Tones, whitenessOf } from "./scene_key.ts";
import { brightLevel, logMean, rampOf, weightedMean } from "./zone_weights.ts";

export interface LightReading {
  /** The exposure that the scene needs. */
  readonly stops: number;
  /** The log-average radiance of each of a few large blocks, in stops. */
  readonly layout: Float32Array;
  /** How surely, from 0 to 1, it is snow or the like. */
  readonly whiteness: number;
  /** Whether lamps or a window sway it, so that a frame with another exposure may read otherwise. */
  readonly isRough: boolean;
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
const MAX_STOPS_FOR_SNOW = 1.75;
/** A backlit scene's level is brought up to this, although its backdrop may then clip. */
const BACKLIT_LEVEL = 0.08;
/** A scene is rough if its mean is this many times its log-average. */
const ROUGH_RATIO = 2;
/** Under this, rounding and noise are a large part of the mean. */
const DARK_LEVEL = 0.004;
const COLOUR_SHARE = 0.5;
const MAX_COLOUR_RATIO = 3;
const CLIPPED_ZONE = 0.05;
/** As the log-average falls this low, a zone that clips counts as white among the highlights. */
const NIGHT_LEVELS: Range = [0.1, 0.05];
const TOLERATED_CLIPPING = 0.3;
/** How much brighter than it reads a wholly clipped frame is taken to be. More would overshoot. */
const MAX_STOPS_FOR_CLIPPING = 0.5;
/** In zones. Shake moves little into or out of a block so large. */
const BLOCK_SIDE = 8;
/** An average scene at 1 lux and f/1 needs this many nanoseconds times ISO. */
const METER_CONSTANT = 377e9;

/**
 * `earlier` lets zones that are clipped on purpose, by compensation, count at their true brightness.
 * `sceneBias` is what a scene mode adds to the reading, so that snow is not allowed for twice.
 */
export function meter(
  { zones, gains }: { readonly zones: Zones; readonly gains: readonly number[] },
  frameStops: number,
  weights: Float32Array,
  earlier?: LightReading,
  sceneBias = 0,
): LightReading {
  const exposure = exp2(frameStops);
  const radiance = new Float32Array(ZONE_COUNT);
  const levels = new Float32Array(ZONE_COUNT);
  const saturations = new Float32Array(ZONE_COUNT);
  const overexposure = Math.max(1, exp2(frameStops - (earlier?.stops ?? frameStops)));
  const [redGain, blueGain] = [gains[0] / gains[1] || 0, gains[3] / gains[1] || 0];
  let unexplained = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    // Green alone would overexpose a red or a blue subject.
    const green = zones.green[zone];
    const red = zones.red[zone] * redGain, blue = zones.blue[zone] * blueGain;
    const strongest = Math.max(red, green, blue);
    saturations[zone] = strongest > 0 ? 1 - Math.min(red, green, blue) / strongest : 0;
    levels[zone] = green + (Math.min(strongest, MAX_COLOUR_RATIO * green) - green) * COLOUR_SHARE;
    if (zones.clipped[zone] < CLIPPED_ZONE) {
      radiance[zone] = levels[zone] / exposure;
      continue;
    }
    radiance[zone] = earlier?.radiance[zone] ?? 0;
    const remembered = radiance[zone] * exposure;
    if (remembered < 0.9 * levels[zone]) unexplained += weights[zone] * zones.clipped[zone];
    // What clips at the right exposure too counts as it is seen, or the answer would depend on the past.
    levels[zone] = clamp(remembered, levels[zone], levels[zone] * overexposure);
  }
  const mean = weightedMean(levels, weights);
  const typical = logMean(levels, weights, DARK_LEVEL / 8);
  // More exposure hardly raises a dark zone with a clipped lamp in it, so it would always ask for more.
  const night = rampOf(typical, NIGHT_LEVELS);
  const peaks = levels.map((level, zone) =>
    zones.clipped[zone] < CLIPPED_ZONE ? level : level + night * Math.max(0, 1 - level)
  );
  const bright = Math.max(brightLevel(peaks, weights, HIGHLIGHT_SHARE), DARK_LEVEL / 8);
  const tones = { levels, saturations, weights, mean: Math.max(mean, DARK_LEVEL / 8), bright };
  const excess = Math.max(0, unexplained - TOLERATED_CLIPPING) / (1 - TOLERATED_CLIPPING);
  // Clipping hides the shadows that tell snow from grey, and forgetting them would overshoot.
  const whiteness = Math.max(whitenessOf(tones), excess > 0 && earlier ? earlier.whiteness : 0);
  const change = changeFor(tones, whiteness, sceneBias);
  return {
    stops: frameStops + change - excess * MAX_STOPS_FOR_CLIPPING,
    layout: layoutOf(levels, frameStops),
    whiteness,
    isRough: mean > ROUGH_RATIO * typical,
    doubt: excess > 0 ? "tooBright" : mean < DARK_LEVEL ? "tooDark" : undefined,
    radiance,
  };
}

function layoutOf(levels: Float32Array, frameStops: number): Float32Array {
  const products = new Float64Array(ZONE_COUNT / BLOCK_SIDE ** 2).fill(1);
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    const column = Math.floor(zone % ZONE_COLUMNS / BLOCK_SIDE);
    const row = Math.floor(zone / ZONE_COLUMNS / BLOCK_SIDE);
    products[row * ZONE_COLUMNS / BLOCK_SIDE + column] *= Math.max(levels[zone], DARK_LEVEL);
  }
  return Float32Array.from(products, (product) => log2(product) / BLOCK_SIDE ** 2 - frameStops);
}

/** How far apart two readings' scenes are, in stops. A change of light or of view shows, and shake hardly does. */
export function stopsBetweenScenes(a: LightReading, b: LightReading): number {
  const sum = a.layout.reduce((sum, stops, block) => sum + Math.abs(stops - b.layout[block]), 0);
  return sum / a.layout.length;
}

/** In stops. */
function changeFor(tones: Tones, whiteness: number, sceneBias: number): number {
  const { mean, bright } = tones;
  const toMidGrey = log2(MID_GREY / mean), toHighlights = log2(HIGHLIGHT_LEVEL / bright);
  // A scene with real whites looks dull unless they come near white. A flat one stays at mid grey.
  const lift = Math.max(
    clamp(log2(bright / mean) - 0.5, 0, MAX_STOPS_OF_LIFT),
    whiteness * MAX_STOPS_FOR_SNOW,
  );
  const usual = clamp(toHighlights, toMidGrey - MAX_STOPS_FOR_HIGHLIGHTS, toMidGrey + lift);
  const countedTwice = clamp(usual - toMidGrey - MAX_STOPS_OF_LIFT, 0, Math.max(0, sceneBias));
  const { certainty, level } = backlightOf(tones);
  return usual - countedTwice + certainty * Math.max(0, log2(BACKLIT_LEVEL / level) - usual);
}

/** The light on an average scene that needs this exposure. */
export function luxOfStops(stops: number, aperture: number): number {
  return METER_CONSTANT * aperture ** 2 / exp2(stops);
}

export function stopsOfLux(lux: number, aperture: number): number {
  return log2(METER_CONSTANT * aperture ** 2 / lux);
}
