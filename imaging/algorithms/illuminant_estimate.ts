// Estimates the colour of the light. Averaging the picture would call a wooden table tungsten, so only
// zones that could be grey under some real light get a vote, and bright ones count for most. Where
// they are few or disagree, the estimate leans to what the light is likely to be.

import { clamp } from "../../hal/geometry.ts";
import { type Chroma, chromaOf, type ColourCalibration, MAX_MIRED } from "../colour/calibration.ts";
import { blend } from "../colour/matrix.ts";
import { ZONE_COUNT, type Zones } from "../statistics.ts";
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

const bell = (distance: number, spread: number) => Math.exp(-0.5 * (distance / spread) ** 2);

interface Vote {
  readonly red: number;
  readonly blue: number;
  readonly mired: number;
  readonly weight: number;
}

export function estimateIlluminant(
  zones: Zones,
  weights: Float32Array,
  calibration: ColourCalibration,
  likely: LikelyLight,
): IlluminantEstimate {
  const bright = brightLevel(zones.green, weights, 0.03);
  const votes: Vote[] = [];
  let [usable, total] = [0, 0];
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    const green = zones.green[zone];
    const isDark = Math.min(zones.red[zone], green, zones.blue[zone]) < DARK_LEVEL;
    if (weights[zone] === 0 || isDark || zones.clipped[zone] > CLIPPED_ZONE) continue;
    const [red, blue] = [Math.log(zones.red[zone] / green), Math.log(zones.blue[zone] / green)];
    const { mired, tint } = calibration.locate(red, blue);
    const weight = weights[zone] * Math.min(1, green / bright);
    usable += weights[zone];
    total += weight;
    if (Math.abs(tint) < 3 * TINT_SPREAD) {
      votes.push({ red, blue, mired, weight: weight * bell(tint, TINT_SPREAD) });
    }
  }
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
function busiestLight(votes: readonly Vote[], likelyMired: number, spread: number): Chroma {
  const bins = Array.from({ length: MAX_MIRED / MIRED_BIN + 2 }, () => [0, 0, 0]);
  for (const { red, blue, mired, weight } of votes) {
    const place = mired / MIRED_BIN;
    const lower = clamp(Math.floor(place), 0, bins.length - 2);
    for (let at = lower; at <= lower + 1; at++) {
      bins[at][0] += weight;
      bins[at][1] += weight * red;
      bins[at][2] += weight * blue;
    }
  }
  const scores = bins.map(([weight], at) => weight * bell(at * MIRED_BIN - likelyMired, spread));
  const [weight, red, blue] = bins[scores.indexOf(Math.max(...scores))];
  return [red / weight, blue / weight];
}

/** Mean shift: moves to the densest colour nearby, and says how much weight agrees with it. */
function climbToAgreement(
  votes: readonly Vote[],
  start: Chroma,
): { grey: Chroma; support: number } {
  let [grey, support] = [start, 0];
  for (const reach of [4, 2, 1.5, 1].map((factor) => factor * SAME_COLOUR)) {
    let [red, blue] = [0, 0];
    support = 0;
    for (const vote of votes) {
      const squared = ((vote.red - grey[0]) ** 2 + (vote.blue - grey[1]) ** 2) / reach ** 2;
      if (squared >= 1) continue;
      const weight = vote.weight * (1 - squared);
      support += weight;
      red += weight * vote.red;
      blue += weight * vote.blue;
    }
    if (support > 0) grey = [red / support, blue / support];
  }
  return { grey, support };
}
