// Estimates the colour of the light. Averaging the picture would call a wooden table tungsten, so only
// zones that could be grey under some real light get a vote, and bright ones count for most. Where
// they are few or disagree, the estimate leans to what the light is likely to be.

import { clamp } from "../../hal/geometry.ts";
import { exp, log } from "../../platform/math.ts";
import { type Chroma, chromaOf, type ColourCalibration, MAX_MIRED } from "../colour/calibration.ts";
import { blend } from "../colour/matrix.ts";
import { ZONE_COUNT, type Zones } from "../statistics/statistics.ts";
import { brightLevel, weightedMean } from "./zone_weights.ts";

export interface IlluminantEstimate {
  readonly grey: Chroma;
  /** The mean colour of the picture. A change of light moves it, and a shaking hand does not. */
  readonly average: Chroma;
  /** False while the frame is mostly clipped or black. */
  readonly isReliable: boolean;
}

/** What the light is likely to be, before any frame is seen. */
export interface LikelyLight {
  readonly grey: Chroma;
  /** How far from it, as a deviation in mireds, the light may well be. */
  readonly miredSpread: number;
}

const CLIPPED_ZONE = 0.02;
const DARK_LEVEL = 0.003;
/** How far from the locus of real lights a grey may lie. */
const TINT_SPREAD = 0.06;
const MIRED_BIN = 10;
/** Zones within about this distance of each other show the same colour. */
const SAME_COLOUR = 0.025;
/** With this share of the picture agreeing, the votes alone decide. */
const FULL_TRUST_SHARE = 0.14;

const bell = (distance: number, spread: number) => exp(-0.5 * (distance / spread) ** 2);

/** Red, blue, mired and weight in turn. Each frame has hundreds, so they are not objects. */
type Votes = Float64Array;

const VOTE_LENGTH = 4;
const ballot: Votes = new Float64Array(ZONE_COUNT * VOTE_LENGTH);

export function estimateIlluminant(
  zones: Zones,
  weights: Float32Array,
  calibration: ColourCalibration,
  likely: LikelyLight,
): IlluminantEstimate {
  const bright = brightLevel(zones.green, weights, 0.03);
  let usable = 0, total = 0, cast = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    const green = zones.green[zone];
    const isDark = Math.min(zones.red[zone], green, zones.blue[zone]) < DARK_LEVEL;
    if (weights[zone] === 0 || isDark || zones.clipped[zone] > CLIPPED_ZONE) continue;
    const red = log(zones.red[zone] / green), blue = log(zones.blue[zone] / green);
    const { mired, tint } = calibration.locate(red, blue);
    const weight = weights[zone] * Math.min(1, green / bright);
    usable += weights[zone];
    total += weight;
    if (Math.abs(tint) < 3 * TINT_SPREAD) {
      ballot[cast++] = red;
      ballot[cast++] = blue;
      ballot[cast++] = mired;
      ballot[cast++] = weight * bell(tint, TINT_SPREAD);
    }
  }
  const votes = ballot.subarray(0, cast);
  const isReliable = usable > 0.5;
  const levelOf = (channel: Float32Array) => Math.max(weightedMean(channel, weights), DARK_LEVEL);
  const average = chromaOf([zones.red, zones.green, zones.blue].map(levelOf));
  if (votes.length === 0) return { grey: likely.grey, average, isReliable };
  const start = busiestLight(votes, calibration.locate(...likely.grey).mired, likely.miredSpread);
  const { grey, support } = climbToAgreement(votes, start);
  const agreement = Math.min(1, support / total / FULL_TRUST_SHARE);
  const trust = agreement ** 2 * (3 - 2 * agreement);
  return { grey: blend(likely.grey, grey, trust) as unknown as Chroma, average, isReliable };
}

/** The mean colour of the votes for the temperature that has most, allowing for its likelihood. */
function busiestLight(votes: Votes, likelyMired: number, spread: number): Chroma {
  const [weights, reds, blues] = [0, 1, 2].map(() => new Float64Array(MAX_MIRED / MIRED_BIN + 2));
  for (let vote = 0; vote < votes.length; vote += VOTE_LENGTH) {
    const lower = clamp(Math.floor(votes[vote + 2] / MIRED_BIN), 0, weights.length - 2);
    for (let at = lower, weight = votes[vote + 3]; at <= lower + 1; at++) {
      weights[at] += weight;
      reds[at] += weight * votes[vote];
      blues[at] += weight * votes[vote + 1];
    }
  }
  const scores = weights.map((weight, at) => weight * bell(at * MIRED_BIN - likelyMired, spread));
  const best = scores.indexOf(Math.max(...scores));
  return [reds[best] / weights[best], blues[best] / weights[best]];
}

/** Mean shift: moves to the densest colour nearby, and says how much weight agrees with it. */
function climbToAgreement(
  votes: Votes,
  start: Chroma,
): { grey: Chroma; support: number } {
  let [grey, support] = [start, 0];
  for (const reach of [4, 2, 1.5, 1].map((factor) => factor * SAME_COLOUR)) {
    let red = 0, blue = 0;
    support = 0;
    for (let vote = 0; vote < votes.length; vote += VOTE_LENGTH) {
      const squared = ((votes[vote] - grey[0]) ** 2 + (votes[vote + 1] - grey[1]) ** 2) /
        reach ** 2;
      if (squared >= 1) continue;
      const weight = votes[vote + 3] * (1 - squared);
      support += weight;
      red += weight * votes[vote];
      blue += weight * votes[vote + 1];
    }
    if (support > 0) grey = [red / support, blue / support];
  }
  return { grey, support };
}
