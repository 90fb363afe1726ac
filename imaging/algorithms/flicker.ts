// Finds mains flicker from the bands that it leaves. A rolling shutter exposes each row at its own time,
// so the ratio of two frames' rows is a sine wave, whatever the scene, if the light pulses.

import { NS_PER_SECOND } from "../../hal/clock.ts";
import { ZONE_COLUMNS, ZONE_ROWS, type Zones } from "../statistics.ts";

export type MainsHz = 50 | 60;

export interface TimedZones {
  readonly zones: Zones;
  readonly timestampNs: number;
  readonly exposureNs: number;
  readonly skewNs: number;
}

const MAINS: readonly MainsHz[] = [50, 60];
/** Bands weaker than this share of the light are not worth avoiding. */
const MIN_AMPLITUDE = 0.012;
/** A change of scene can look a little like bands; this much of the pattern must be the sine. */
const MIN_FIT = 0.93;
const MIN_FIT_ALONE = 0.985;
/** With fewer cycles down the frame, 50 and 60 look alike. */
const MIN_CYCLES = 1.2;
/** Two frames clear a light only if flicker would have changed their rows by this share of itself. */
const MIN_VISIBILITY = 0.3;
const DARK_LEVEL = 0.003;

export const flickerPeriodNs = (mains: MainsHz): number => NS_PER_SECOND / (2 * mains);

/** How much of the light's swing survives being averaged over an exposure. */
export function flickerLeftBy(exposureNs: number, mains: MainsHz): number {
  const angle = Math.PI * exposureNs / flickerPeriodNs(mains);
  return Math.sin(angle) / angle;
}

/** Each zone row's level as a share of `reference`'s, over the zones that both measured well. */
function rowProfile({ zones }: TimedZones, reference?: Zones): number[] | undefined {
  const profile = [];
  for (let row = 0; row < ZONE_ROWS; row++) {
    let [sum, referenceSum] = [0, 0];
    for (let zone = row * ZONE_COLUMNS; zone < (row + 1) * ZONE_COLUMNS; zone++) {
      if (zones.clipped[zone] > 0.01 || (reference?.clipped[zone] ?? 0) > 0.01) continue;
      sum += zones.green[zone];
      referenceSum += reference?.green[zone] ?? 1;
    }
    if (Math.min(sum, referenceSum) < DARK_LEVEL * ZONE_COLUMNS) return undefined;
    profile.push(Math.log(sum / referenceSum));
  }
  return profile;
}

/** The least-squares sine of that many cycles, and the share of the profile's variance that it explains. */
function fitSine(profile: readonly number[], cycles: number): { amplitude: number; fit: number } {
  const centred = (values: readonly number[]) => {
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return values.map((value) => value - mean);
  };
  const dot = (a: number[], b: number[]) => a.reduce((sum, value, at) => sum + value * b[at], 0);
  // About the middle row the two waves are orthogonal, so each is fitted alone.
  const angles = profile.map((_, row) => 2 * Math.PI * cycles * ((row + 0.5) / ZONE_ROWS - 0.5));
  const values = centred(profile);
  const waves = [Math.cos, Math.sin].map((wave) => centred(angles.map(wave)));
  const sizes = waves.map((wave) => dot(values, wave) / dot(wave, wave));
  const explained = waves.reduce((sum, wave, at) => sum + sizes[at] * dot(values, wave), 0);
  return { amplitude: Math.hypot(...sizes), fit: explained / (dot(values, values) || 1) };
}

function bandsIn(
  profile: number[] | undefined,
  skewNs: number,
  minFit: number,
): MainsHz | undefined {
  if (profile === undefined) return undefined;
  const [best] = MAINS.map((mains) => ({
    mains,
    ...fitSine(profile, skewNs / flickerPeriodNs(mains)),
  }))
    .sort((a, b) => b.fit - a.fit);
  return best.fit > minFit && best.amplitude > MIN_AMPLITUDE ? best.mains : undefined;
}

/** How differently flicker would have banded two frames: 0 if alike, up to 2. */
function visibility(a: TimedZones, b: TimedZones, mains: MainsHz): number {
  const [leftA, leftB] = [a, b].map(({ exposureNs }) => flickerLeftBy(exposureNs, mains));
  const apartNs = a.timestampNs - b.timestampNs + (a.exposureNs - b.exposureNs) / 2;
  const cosine = Math.cos(2 * Math.PI * apartNs / flickerPeriodNs(mains));
  return Math.sqrt(Math.max(0, leftA ** 2 + leftB ** 2 - 2 * leftA * leftB * cosine));
}

/** What is known after one more frame. Frames that could not have shown flicker leave `known` as it is. */
export function detectFlicker(
  frame: TimedZones,
  before: TimedZones | undefined,
  known?: MainsHz,
): MainsHz | undefined {
  const { skewNs } = frame;
  if (skewNs / flickerPeriodNs(50) < MIN_CYCLES) return known;
  const ratio = before?.skewNs === skewNs ? rowProfile(frame, before.zones) : undefined;
  // Bands that stand still show in one frame alone, if the scene is plain enough.
  const found = bandsIn(ratio, skewNs, MIN_FIT) ??
    bandsIn(rowProfile(frame), skewNs, MIN_FIT_ALONE);
  if (found !== undefined || known === undefined || ratio === undefined) return found ?? known;
  const isSteady = fitSine(ratio, skewNs / flickerPeriodNs(known)).amplitude < MIN_AMPLITUDE;
  return isSteady && visibility(frame, before!, known) > MIN_VISIBILITY ? undefined : known;
}
