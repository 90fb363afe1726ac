// Measures the bands that a pulsing light leaves. A rolling shutter exposes each row at its own time, so
// the ratio of two frames is one sine wave down every column, whatever the scene.

import { sumOf } from "../../hal/geometry.ts";
import { cos, log, sin } from "../../platform/math.ts";
import { ZONE_COLUMNS, ZONE_COUNT, ZONE_ROWS, type Zones } from "../statistics/statistics.ts";

/** The levels or ratios of the well-measured zones of one row. */
export interface BandRow {
  readonly row: number;
  readonly values: Float32Array;
  /** The log of their median. Movement changes some zones of a row, and bands change them all. */
  readonly median: number;
}

export interface Bands {
  /** As a share of the light. */
  readonly amplitude: number;
  /** The standard error of `amplitude`. */
  readonly uncertainty: number;
  /** The share of the variance between rows that the wave explains. */
  readonly fit: number;
  /** How far a typical zone is from the wave. It costs more than all the rest. */
  scatter(): number;
}

const DARK_LEVEL = 0.003;
const CLIPPED_ZONE = 0.01;
const MIN_ZONES_IN_ROW = 4;
const MIN_ROWS = 18;
/** Smaller steps in level than this are noise. */
const SMALLEST_STEP = 0.003;

const dot = (a: number[], b: number[]) => a.reduce((sum, value, at) => sum + value * b[at], 0);
const medianOf = (values: Float32Array) => values.sort()[values.length >> 1];
const isMeasured = ({ green, clipped }: Zones, zone: number) =>
  green[zone] > DARK_LEVEL && clipped[zone] < CLIPPED_ZONE;

function centred(values: readonly number[]): number[] {
  const mean = sumOf(values) / values.length;
  return values.map((value) => value - mean);
}

/** `zones` over `reference`, or alone. Nothing if too much of either is clipped or black. */
export function bandRows(zones: Zones, reference?: Zones): BandRow[] | undefined {
  const [rows, all] = [[] as BandRow[], new Float32Array(ZONE_COUNT)];
  for (let row = 0; row < ZONE_ROWS; row++) {
    const first = row * ZONE_COLUMNS;
    let end = first;
    for (let zone = first; zone < first + ZONE_COLUMNS; zone++) {
      if (!isMeasured(zones, zone) || !isMeasured(reference ?? zones, zone)) continue;
      all[end++] = zones.green[zone] / (reference?.green[zone] ?? 1);
    }
    if (end - first < MIN_ZONES_IN_ROW) continue;
    const values = all.subarray(first, end);
    rows.push({ row, values, median: log(medianOf(values)) });
  }
  return rows.length >= MIN_ROWS ? rows : undefined;
}

/** The least-squares sine with that many cycles down the frame. */
export function fitBands(rows: readonly BandRow[], cycles: number): Bands {
  const angles = rows.map(({ row }) => 2 * Math.PI * cycles * row / ZONE_ROWS);
  const [cosines, sines] = [cos, sin].map((wave) => centred(angles.map(wave)));
  const profile = centred(rows.map(({ median }) => median));
  const [cc, ss, cs] = [dot(cosines, cosines), dot(sines, sines), dot(cosines, sines)];
  const [pc, ps] = [dot(profile, cosines), dot(profile, sines)];
  const [a, b] = [pc * ss - ps * cs, ps * cc - pc * cs].map((term) => term / (cc * ss - cs * cs));
  const misses = profile.map((value, at) => value - a * cosines[at] - b * sines[at]);
  const unexplained = dot(misses, misses);
  return {
    amplitude: Math.hypot(a, b),
    uncertainty: Math.sqrt(2 * unexplained) / rows.length,
    fit: 1 - unexplained / (dot(profile, profile) || 1),
    scatter: () =>
      medianOf(
        Float32Array.from(rows.flatMap(({ values, median }, at) =>
          Array.from(values, (value) => Math.abs(log(value) - median + misses[at]))
        )),
      ),
  };
}

/**
 * Above 0 if `zones` is `before` with bands added, and below if they were taken away. Most of a scene is
 * smooth, and bands spoil its smallest steps from row to row the most, so steps count by their log.
 */
export function roughening(zones: Zones, before: Zones): number {
  let growth = 0;
  for (let below = ZONE_COLUMNS; below < ZONE_COUNT; below++) {
    const above = below - ZONE_COLUMNS;
    const [now, then] = [zones, before].map((frame) =>
      isMeasured(frame, above) && isMeasured(frame, below)
        ? Math.abs(log(frame.green[below] / frame.green[above])) + SMALLEST_STEP
        : NaN
    );
    growth += log(now / then) || 0;
  }
  return growth / ZONE_COUNT;
}
