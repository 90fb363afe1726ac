// The lights that AWB chooses among: a grid along and across the sensor's locus of real lights, with
// how likely each is before any frame is seen.

import { clamp } from "../../hal/geometry.ts";
import type { Chroma, ColourCalibration } from "../colour/calibration.ts";
import { type Shade, SURFACE_REACH } from "./surface_colours.ts";

/** What the light is likely to be, before any frame is seen. */
export interface LikelyLight {
  readonly grey: Chroma;
  /** How far from it, as a deviation in mireds, the light may well be. */
  readonly miredSpread: number;
  /** How far from the calibration's locus, as a deviation in log chroma. */
  readonly locusSpread?: number;
}

/** The side of a cell of the grid, in log chroma. */
export const CELL = 0.04;
/** The cells on each side of the lights that hold the colours of surfaces under them. */
export const MARGIN = SURFACE_REACH.map((reach) => Math.round(reach / CELL));

const USUAL_KELVIN = 5500;
const USUAL_MIRED_SPREAD = 150;
/** Fluorescent lamps and light through leaves lie about this far off the locus. */
const LOCUS_SPREAD = 0.03;
/** One sensor's locus lies about this far from another's. */
const GUESSED_LOCUS_SPREAD = 0.25;
/** From open shade to a tungsten lamp. Lights beyond them soon get rare. */
const COMMON_KELVINS = [7500, 2850];
const SPREADS_BEYOND = [0.07, 0.13];
/** Lights that are more deviations away than this are left out. */
const MAX_DEVIATIONS = 3;
/** Keeps the grid small whatever matrices a file gives. */
const MAX_REACH = 2;

/** `isGuess` says that the calibration is another sensor's. */
export function usualLight(calibration: ColourCalibration, isGuess = false): LikelyLight {
  return {
    grey: calibration.greyUnder(USUAL_KELVIN),
    miredSpread: USUAL_MIRED_SPREAD,
    locusSpread: isGuess ? GUESSED_LOCUS_SPREAD : LOCUS_SPREAD,
  };
}

const warmthOf = ([red, blue]: Chroma) => (red - blue) / 2;
const tintOf = ([red, blue]: Chroma) => (red + blue) / 2;

/** Columns go from cold to warm. Rows go from green to magenta, and bend with the locus. */
export class PossibleLights {
  /** Both include the margins. */
  readonly columns: number;
  readonly rows: number;
  /** Column by column. */
  readonly lights: { column: number; row: number; logPrior: number }[] = [];
  readonly #firstWarmth: number;
  /** The tint of each column's first row. */
  readonly #firstTints: Float64Array;

  constructor(
    calibration: ColourCalibration,
    { grey, miredSpread, locusSpread = LOCUS_SPREAD }: LikelyLight,
  ) {
    const likely = warmthOf(grey);
    const [cold, warm] = COMMON_KELVINS.map((kelvin) => warmthOf(calibration.greyUnder(kelvin)));
    const perMired = Math.abs(warm - cold) / (1e6 / COMMON_KELVINS[1] - 1e6 / COMMON_KELVINS[0]);
    const spread = Math.hypot(miredSpread * perMired, locusSpread);
    const ends = [Math.min(cold, likely), Math.max(warm, likely)] as const;
    const beyond = SPREADS_BEYOND.map((spread) => Math.hypot(spread, locusSpread));
    const [colder, warmer, across] = [
      likely - ends[0] + MAX_DEVIATIONS * beyond[0],
      ends[1] - likely + MAX_DEVIATIONS * beyond[1],
      MAX_DEVIATIONS * locusSpread,
    ].map((reach) => Math.round(Math.min(reach, MAX_REACH) / CELL) || 0);
    this.columns = colder + warmer + 1 + 2 * MARGIN[0];
    this.rows = 2 * (across + MARGIN[1]) + 1;
    this.#firstWarmth = likely - (colder + MARGIN[0]) * CELL;

    // The locus is moved to pass through the likely light, which may know better than the matrices.
    const locusAt = (warmth: number) =>
      tintOf(calibration.greyUnder(1e6 / calibration.locate(warmth, -warmth).mired));
    const shift = tintOf(grey) - locusAt(likely) - (across + MARGIN[1]) * CELL;
    this.#firstTints = Float64Array.from(
      { length: this.columns + 1 },
      (_, column) => locusAt(this.#firstWarmth + column * CELL) + shift,
    );

    for (let along = -colder; along <= warmer; along++) {
      const warmth = likely + along * CELL;
      const past = (warmth - clamp(warmth, ...ends)) / beyond[along < 0 ? 0 : 1];
      for (let off = -across; off <= across; off++) {
        this.lights.push({
          column: MARGIN[0] + colder + along,
          row: MARGIN[1] + across + off,
          logPrior: -((along * CELL / spread) ** 2 + past ** 2 + (off * CELL / locusSpread) ** 2) /
            2,
        });
      }
    }
  }

  columnOf(warmth: number): number {
    return (warmth - this.#firstWarmth) / CELL;
  }

  rowOf(column: number, tint: number): number {
    return (tint - this.#firstTintAt(column)) / CELL;
  }

  shadeAt(column: number, row: number): Shade {
    return [this.#firstWarmth + column * CELL, this.#firstTintAt(column) + row * CELL];
  }

  #firstTintAt(column: number): number {
    const tints = this.#firstTints, left = Math.floor(column);
    return tints[left] + (tints[left + 1] - tints[left]) * (column - left);
  }
}
