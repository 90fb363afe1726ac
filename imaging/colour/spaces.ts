// Colorimetry: sRGB, the white of a light of a given temperature, and adapting between whites.

import { clamp } from "../../hal/geometry.ts";
import { pow } from "../../platform/math.ts";
import { blend, diagonal, invert, type Matrix, multiply, transform } from "./matrix.ts";

export const SRGB_TO_XYZ: Matrix = [
  [0.4124564, 0.3575761, 0.1804375],
  [0.2126729, 0.7151522, 0.0721750],
  [0.0193339, 0.1191920, 0.9503041],
].flat();
export const XYZ_TO_SRGB = invert(SRGB_TO_XYZ);
export const D65 = transform(SRGB_TO_XYZ, [1, 1, 1]);
export const D50 = [0.96422, 1, 0.82521] as const;
export const KELVIN_RANGE = [2000, 25_000] as const;

const BRADFORD: Matrix = [
  [0.8951, 0.2664, -0.1614],
  [-0.7502, 1.7135, 0.0367],
  [0.0389, -0.0685, 1.0296],
].flat();

/** From linear sRGB to the primaries with these chromaticities, under the same white. */
export function fromSrgb(x: number[], y: number[]): Matrix {
  const chromaticities = [...x, ...y, ...x.map((_, at) => 1 - x[at] - y[at])];
  const toXyz = multiply(chromaticities, diagonal(transform(invert(chromaticities), D65)));
  return multiply(invert(toXyz), SRGB_TO_XYZ);
}

export const SRGB_TO_P3: Matrix = fromSrgb([0.68, 0.265, 0.15], [0.32, 0.69, 0.06]);

export function srgbToLinear(value: number): number {
  return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

export function linearToSrgb(value: number): number {
  return value <= 0.0031308 ? value * 12.92 : 1.055 * pow(value, 1 / 2.4) - 0.055;
}

/** Takes XYZ seen under one white to the XYZ that looks the same under another. */
export function adaptation(from: readonly number[], to: readonly number[]): Matrix {
  const [source, target] = [transform(BRADFORD, from), transform(BRADFORD, to)];
  const scales = diagonal(target.map((cone, index) => cone / source[index]));
  return multiply(invert(BRADFORD), scales, BRADFORD);
}

const polynomial = (x: number, terms: number[]) => terms.reduce((sum, term) => sum * x + term);

/** Kang and others' fit to the black body's chromaticity, for up to 4000 K and a little past. */
function blackBody(kelvin: number): number[] {
  const x = polynomial(1000 / kelvin, [-0.2661239, -0.2343589, 0.8776956, 0.179910]);
  const terms = kelvin < 2222
    ? [-1.1063814, -1.34811020, 2.18555832, -0.20219683]
    : [-0.9549476, -1.37418593, 2.09137015, -0.16748867];
  return [x, polynomial(x, terms)];
}

/** The CIE daylight series. */
function daylight(kelvin: number): number[] {
  const terms = kelvin <= 7000
    ? [-4.6070, 2.9678, 0.09911, 0.244063]
    : [-2.0064, 1.9018, 0.24748, 0.237040];
  const x = polynomial(1000 / kelvin, terms);
  return [x, polynomial(x, [-3, 2.87, -0.275])];
}

/** XYZ with Y = 1: a black body up to 4000 K, daylight from 5000 K, and a blend between. */
export function whiteOf(kelvin: number): number[] {
  const [x, y] = blend(blackBody(kelvin), daylight(kelvin), clamp((kelvin - 4000) / 1000, 0, 1));
  return [x / y, 1, (1 - x - y) / y];
}

/** The share of white light that a grey card gives back. */
export const MIDDLE_GREY = 0.18;
