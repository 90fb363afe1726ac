// How one sensor sees colour under any light, from the DNG-style matrices in its characteristics.

import { clamp } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { TagValue } from "../../hal/metadata/tag_types.ts";
import { ratioOf } from "../../hal/metadata/values.ts";
import { exp, log } from "../../platform/math.ts";
import { blend, diagonal, IDENTITY, invert, type Matrix, multiply, transform } from "./matrix.ts";
import { adaptation, D50, D65, KELVIN_RANGE, whiteOf, XYZ_TO_SRGB } from "./spaces.ts";

export type Illuminant = TagValue<"android.sensor.referenceIlluminant1">;

export const KELVIN_OF_ILLUMINANT: Record<Illuminant, number> = {
  STANDARD_A: 2856,
  TUNGSTEN: 2856,
  ISO_STUDIO_TUNGSTEN: 3200,
  WHITE_FLUORESCENT: 3500,
  COOL_WHITE_FLUORESCENT: 4150,
  FLUORESCENT: 4150,
  STANDARD_B: 4874,
  DAY_WHITE_FLUORESCENT: 5000,
  D50: 5003,
  D55: 5503,
  DAYLIGHT: 5503,
  FINE_WEATHER: 5503,
  FLASH: 5503,
  DAYLIGHT_FLUORESCENT: 6400,
  D65: 6504,
  CLOUDY_WEATHER: 6504,
  STANDARD_C: 6774,
  D75: 7504,
  SHADE: 7504,
};

/** A colour as the sensor sees it: the natural logs of red and of blue over green. */
export type Chroma = readonly [red: number, blue: number];

/** What the ISP needs to make a light look white. */
export interface WhiteBalance {
  /** Red, even-row green, odd-row green and blue. */
  readonly gains: readonly number[];
  /** From balanced sensor colour to linear sRGB. */
  readonly matrix: Matrix;
}

/** One light's calibration. */
export interface ColourMatrix {
  readonly illuminant: Illuminant;
  /** From XYZ to sensor colour. */
  readonly matrix: Matrix;
}

/**
 * The android.info.version of a replayed DNG. Every RAW camera lists forward matrices, most of them
 * only worked out from the others, so this says whether they are the file's own, to render with.
 */
export const REPLAY_VERSIONS = {
  byColourMatrix: "camhal DNG replay, by ColorMatrix",
  byForwardMatrix: "camhal DNG replay, by ForwardMatrix",
} as const;

const MIRED_STEP = 10;
const MIN_MIRED = 1e6 / KELVIN_RANGE[1];
const MAX_MIRED = 1e6 / KELVIN_RANGE[0];

export function chromaOf([red, green, blue]: readonly number[]): Chroma {
  const floor = green * 1e-3;
  return [log(Math.max(red, floor) / green), log(Math.max(blue, floor) / green)];
}

export function neutralOf([red, blue]: Chroma): [number, number, number] {
  return [exp(red), 1, exp(blue)];
}

/** From white-balanced sensor colour to XYZ under `white`, given what the sensor saw as neutral. */
export function forwardMatrix(
  xyzToSensor: Matrix,
  neutral: readonly number[],
  white: readonly number[],
): Matrix {
  const toXyz = multiply(invert(xyzToSensor), diagonal(neutral));
  return multiply(adaptation(transform(toXyz, [1, 1, 1]), white), toXyz);
}

/** One matrix of each light's, interpolated in reciprocal temperature, as DNG does. */
export function matrixUnder<Light extends ColourMatrix>(
  kelvin: number,
  [first, second = first]: readonly Light[],
  matrixOf: (light: Light) => Matrix = ({ matrix }) => matrix,
): Matrix {
  const from = 1e6 / KELVIN_OF_ILLUMINANT[first.illuminant];
  const to = 1e6 / KELVIN_OF_ILLUMINANT[second.illuminant];
  if (from === to) return matrixOf(first);
  return blend(matrixOf(first), matrixOf(second), clamp((1e6 / kelvin - from) / (to - from), 0, 1));
}

export class ColourCalibration {
  readonly #references: (ColourMatrix & { unit: Matrix; forward: Matrix })[];
  readonly #usesForwardMatrices: boolean;
  /** Grey under each light from the bluest to the reddest. */
  readonly #locus: Chroma[];
  /** Red less blue of each. */
  readonly #warmths: Float64Array;

  constructor(characteristics: Metadata) {
    this.#references = ([1, 2] as const).flatMap((n) => {
      const colour = characteristics.get(`android.sensor.colorTransform${n}`)?.map(ratioOf);
      if (colour === undefined) return [];
      const [unit, forward] = (["calibrationTransform", "forwardMatrix"] as const)
        .map((name) => characteristics.get(`android.sensor.${name}${n}`)?.map(ratioOf) ?? IDENTITY);
      const illuminant = characteristics.get(`android.sensor.referenceIlluminant${n}`) ?? "D65";
      return { illuminant, matrix: multiply(unit, colour), unit, forward };
    });
    this.#usesForwardMatrices =
      characteristics.get("android.info.version") === REPLAY_VERSIONS.byForwardMatrix;
    this.#locus = Array.from(
      { length: (MAX_MIRED - MIN_MIRED) / MIRED_STEP + 1 },
      (_, step) => this.greyUnder(1e6 / (MIN_MIRED + step * MIRED_STEP)),
    );
    this.#warmths = Float64Array.from(this.#locus, ([red, blue]) => red - blue);
  }

  xyzToSensor(kelvin: number): Matrix {
    return matrixUnder(kelvin, this.#references);
  }

  greyUnder(kelvin: number): Chroma {
    return chromaOf(transform(this.xyzToSensor(kelvin), whiteOf(kelvin)));
  }

  /** The light whose grey is as warm as this colour, and how far to magenta (+) or green the colour is. */
  locate(red: number, blue: number): { mired: number; tint: number } {
    const warmths = this.#warmths, warmth = red - blue;
    let low = 0, high = warmths.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (warmths[middle] < warmth) low = middle;
      else high = middle;
    }
    const from = this.#locus[low], to = this.#locus[high];
    const share = clamp((warmth - warmths[low]) / (warmths[high] - warmths[low] || 1), 0, 1);
    const offRed = red - (from[0] + (to[0] - from[0]) * share);
    const offBlue = blue - (from[1] + (to[1] - from[1]) * share);
    const distance = Math.sqrt(offRed * offRed + offBlue * offBlue);
    return {
      mired: MIN_MIRED + (low + share) * MIRED_STEP,
      tint: offRed + offBlue < 0 ? -distance : distance,
    };
  }

  balanceFor(grey: Chroma): WhiteBalance {
    const neutral = neutralOf(grey);
    const kelvin = 1e6 / this.locate(...grey).mired;
    // A gain under 1 would tint highlights that the sensor clipped.
    const [red, green, blue] = neutral.map((response) => Math.max(...neutral) / response);
    return {
      gains: [red, green, green, blue],
      matrix: multiply(XYZ_TO_SRGB, this.#balancedToXyz(kelvin, neutral)),
    };
  }

  #balancedToXyz(kelvin: number, neutral: readonly number[]): Matrix {
    if (!this.#usesForwardMatrices) return forwardMatrix(this.xyzToSensor(kelvin), neutral, D65);
    // A forward matrix is for the model's reference camera, balanced in that camera's own colours.
    const toReference = invert(matrixUnder(kelvin, this.#references, ({ unit }) => unit));
    return multiply(
      adaptation(D50, D65),
      matrixUnder(kelvin, this.#references, ({ forward }) => forward),
      invert(diagonal(transform(toReference, neutral))),
      toReference,
      diagonal(neutral),
    );
  }
}
