// Decides whether the light pulses with the mains, from how the bands of two frames differ.

import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { cos, sin } from "../../platform/math.ts";
import type { Zones } from "../statistics/statistics.ts";
import { type BandRow, bandRows, fitBands, roughening } from "./bands.ts";

export type MainsHz = 50 | 60;

export interface TimedZones {
  readonly zones: Zones;
  readonly timestampNs: number;
  readonly exposureNs: number;
  readonly skewNs: number;
}

export const MAINS: readonly MainsHz[] = [50, 60];
/** Fainter bands than this share of the light could be rounding. */
const MIN_AMPLITUDE = 0.004;
/** A change of scene can look a little like bands; this much of the pattern must be the sine. */
const MIN_FIT = 0.93;
const MIN_FIT_ALONE = 0.985;
const MIN_AMPLITUDE_OVER_SCATTER = 3;
/** With fewer cycles down the frame, 50 and 60 look alike. */
const MIN_CYCLES = 1.2;
/** A lamp that swings by less than this share of its light counts as steady. */
const MIN_DEPTH = 0.1;

export const flickerPeriodNs = (mains: MainsHz): number => NS_PER_SECOND / (2 * mains);

/** How much of the light's swing survives being averaged over an exposure. */
export function flickerLeftBy(exposureNs: number, mains: MainsHz): number {
  const angle = Math.PI * exposureNs / flickerPeriodNs(mains);
  return sin(angle) / angle;
}

function bandsIn(rows: readonly BandRow[], skewNs: number, minFit: number) {
  return MAINS.map((mains) => ({ mains, ...fitBands(rows, skewNs / flickerPeriodNs(mains)) }))
    .sort((a, b) => b.fit - a.fit)
    .find(({ fit, amplitude, scatter }) =>
      fit > minFit && amplitude > MIN_AMPLITUDE &&
      amplitude > MIN_AMPLITUDE_OVER_SCATTER * scatter()
    );
}

/** How differently flicker would have banded two frames: 0 if alike, up to 2. */
function visibility(a: TimedZones, b: TimedZones, mains: MainsHz): number {
  const [leftA, leftB] = [a, b].map(({ exposureNs }) => flickerLeftBy(exposureNs, mains));
  const apartNs = a.timestampNs - b.timestampNs + (a.exposureNs - b.exposureNs) / 2;
  const cosine = cos(2 * Math.PI * apartNs / flickerPeriodNs(mains));
  return Math.sqrt(Math.max(0, leftA ** 2 + leftB ** 2 - 2 * leftA * leftB * cosine));
}

/** What is known after one more frame. Frames that could not have shown flicker leave `known` as it is. */
export function detectFlicker(
  frame: TimedZones,
  before: TimedZones | undefined,
  known?: MainsHz,
): MainsHz | undefined {
  const { zones, skewNs } = frame;
  if (skewNs / flickerPeriodNs(50) < MIN_CYCLES) return known;
  const ratio = before?.skewNs === skewNs && bandRows(zones, before.zones);
  if (!ratio) {
    // With nothing to compare it with, one frame shows bands if the scene is plain.
    const rows = bandRows(zones);
    return (rows && bandsIn(rows, skewNs, MIN_FIT_ALONE)?.mains) ?? known;
  }
  const found = bandsIn(ratio, skewNs, MIN_FIT);
  if (found) {
    // Bands that should have stood still change only when the pulsing starts or stops.
    const isSwitched = found.amplitude > visibility(frame, before, found.mains);
    const hasStopped = isSwitched &&
      (known === found.mains || roughening(zones, before.zones) < 0);
    return hasStopped ? undefined : found.mains;
  }
  if (known === undefined) return undefined;
  const { amplitude, uncertainty } = fitBands(ratio, skewNs / flickerPeriodNs(known));
  const isSteady = amplitude + 3 * uncertainty < MIN_DEPTH * visibility(frame, before, known);
  return isSteady ? undefined : known;
}
