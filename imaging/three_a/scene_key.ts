// Tells the scenes whose mean should not be mid grey: snow, and a subject against the light.

import type { Range } from "../../hal/characteristics/camera_traits.ts";
import { log2, pow } from "../../platform/math.ts";
import { ZONE_COUNT } from "../statistics/statistics.ts";
import { brightLevel, logMean, rampOf } from "./zone_weights.ts";

/** A frame as the meter sees it. */
export interface Tones {
  readonly levels: Float32Array;
  /** From 0 for a grey zone to 1 for a pure colour. */
  readonly saturations: Float32Array;
  readonly weights: Float32Array;
  readonly mean: number;
  /** The level of its highlights. */
  readonly bright: number;
}

/** A zone is pale as it nears the highlights' level, and as it loses its colour. */
const PALE_LEVELS: Range = [0.4, 0.65];
const PALE_SATURATIONS: Range = [0.45, 0.25];
const PALE_SHARES: Range = [0.3, 0.55];
const SHADOW_SHARE = 0.01;
/** Few surfaces reflect under 3%, so what is this many stops above its shadows is no mid grey. */
const SHADOW_STOPS: Range = [2, 3.25];

/** How surely, from 0 to 1, most of the picture is white: snow, paper or a pale sky. */
export function whitenessOf({ levels, saturations, weights, mean, bright }: Tones): number {
  let pale = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    pale += weights[zone] * rampOf(levels[zone] / bright, PALE_LEVELS) *
      rampOf(saturations[zone], PALE_SATURATIONS);
  }
  if (pale <= PALE_SHARES[0]) return 0;
  const shadow = brightLevel(levels, weights, 1 - SHADOW_SHARE);
  return rampOf(pale, PALE_SHARES) * rampOf(log2(mean / shadow), SHADOW_STOPS);
}

/** A zone is behind the subject as it gets this many times as bright. */
const BACKDROP_RATIOS: Range = [6, 12];
/** Less is lamps, or a bright subject off the centre. */
const BACKDROP_SHARES: Range = [0.17, 0.27];
/** The subject is the level that this share of the middle of the picture lies above. */
const SUBJECT_SHARE = 0.7;
/** Black has nothing to show, so it counts as no darker than this beside the mean. */
const BLACK_RATIO = 1 / 64;

/** A subject has shadows of its own, under half its level. A plain black background has none. */
const SHADED_SHARES: Range = [0.02, 0.08];
/** Darker levels than this are mostly noise. */
const NOISE_LEVEL = 0.001;

const middles = new WeakMap<Float32Array, Float32Array>();

/** The 16th power narrows a bell curve to a quarter, and leaves a flat region as it is. */
function middleOf(weights: Float32Array): Float32Array {
  if (!middles.has(weights)) {
    const peak = Math.max(...weights);
    const narrow = weights.map((weight) => pow(weight / peak, 16));
    const total = narrow.reduce((sum, weight) => sum + weight);
    middles.set(weights, narrow.map((weight) => weight / total));
  }
  return middles.get(weights)!;
}

/**
 * How surely, from 0 to 1, the middle of the picture is dark before something large and bright, and
 * a level halfway from that subject to the log-average. The backdrop sways it far less than the mean.
 */
export function backlightOf(
  { levels, weights, mean }: Tones,
): { certainty: number; level: number } {
  const subject = brightLevel(levels, middleOf(weights), SUBJECT_SHARE);
  let backdrop = 0, shaded = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    backdrop += weights[zone] * rampOf(levels[zone] / subject, BACKDROP_RATIOS);
    if (Math.max(levels[zone], NOISE_LEVEL) < subject / 2) shaded += weights[zone];
  }
  const certainty = rampOf(backdrop, BACKDROP_SHARES) * rampOf(shaded, SHADED_SHARES);
  if (!(certainty > 0)) return { certainty: 0, level: mean };
  const black = mean * BLACK_RATIO;
  const level = Math.sqrt(Math.max(subject, black) * logMean(levels, weights, black));
  return { certainty, level };
}
