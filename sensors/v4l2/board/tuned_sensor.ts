// A tuning file's measurements in Android's terms: DNG matrices, a shading map and a noise profile.

import { clamp } from "../../../hal/geometry.ts";
import {
  chromaOf,
  type ColourCalibration,
  type ColourMatrix,
  KELVIN_OF_ILLUMINANT,
} from "../../../imaging/colour/calibration.ts";
import { blend, diagonal, invert, multiply } from "../../../imaging/colour/matrix.ts";
import { adaptation, D65, whiteOf, XYZ_TO_SRGB } from "../../../imaging/colour/spaces.ts";
import type { NoiseModel } from "../../../imaging/raw/raw_image.ts";
import type { ShadingMap } from "../../../imaging/raw/shading.ts";
import { type Curve, type Tuning, TUNING_FULL_SCALE } from "./tuning_file.ts";

const ILLUMINANTS = ["D65", "STANDARD_A"] as const;
/** A camera has one shading map, so it is that for a light between lamps and daylight. */
const SHADING_KELVIN = 4500;
/** The files give no read noise. This is usual for small pixels. */
const READ_NOISE_ELECTRONS = 2;

/** Straight between its points, and level beyond its ends. */
export function valueAt(curve: Curve<readonly number[]>, place: number): number[] {
  const after = curve.findIndex(({ at }) => at > place);
  const [from, to] = after < 0
    ? [curve.at(-1)!, curve.at(-1)!]
    : [curve[after - 1] ?? curve[0], curve[after]];
  return blend(from.value, to.value, (place - from.at) / (to.at - from.at || Infinity));
}

/** The ISP works its way back from each to the file's own gains and matrix for that light. */
export function colourOf({ greys, matrices }: Tuning): ColourMatrix[] | undefined {
  if (greys.length < 2 || matrices.length === 0) return undefined;
  return ILLUMINANTS.map((illuminant) => {
    const kelvin = KELVIN_OF_ILLUMINANT[illuminant];
    const [red, blue] = valueAt(greys, kelvin);
    const matrix = multiply(
      diagonal([red, 1, blue]),
      invert(valueAt(matrices, kelvin)),
      XYZ_TO_SRGB,
      adaptation(whiteOf(kelvin), D65),
    );
    return { illuminant, matrix };
  });
}

/** Two matrices give a smooth locus of greys. The measured one bends, and lies up to this far from it. */
export function locusErrorOf({ greys }: Tuning, calibration: ColourCalibration): number {
  const [coldest, warmest] = ILLUMINANTS.map((name) => KELVIN_OF_ILLUMINANT[name]);
  const errors = greys.filter(({ at }) => at >= warmest && at <= coldest)
    .map(({ value: [red, blue] }) => calibration.locate(...chromaOf([red, 1, blue])).tint);
  return Math.max(0, ...errors.map(Math.abs));
}

/** A table's samples are half a cell in from the edges, so their slope is carried on to them. */
function sampled(table: readonly number[], columns: number, across: number, down: number): number {
  const [[column, right], [row, below]] = [[across, columns], [down, table.length / columns]]
    .map(([share, cells]) => {
      const place = share * cells - 0.5, cell = clamp(Math.floor(place), 0, cells - 2);
      return [cell, place - cell];
    });
  const pairAt = (line: number) => table.slice(line * columns + column).slice(0, 2);
  const [left, next] = blend(pairAt(row), pairAt(row + 1), below);
  return left + (next - left) * right;
}

/** `flips` are those that the sensor is read with: across, and down. */
export function shadingOf(
  { shading }: Tuning,
  flips: readonly boolean[],
  [columns, rows]: readonly number[],
): ShadingMap | undefined {
  if (shading === undefined) return undefined;
  // The greys were measured with each colour's least gain at 1.
  const [red, blue] = [shading.red, shading.blue].map((curve) => {
    const table = curve.length > 0 ? valueAt(curve, SHADING_KELVIN) : [1];
    const least = Math.min(...table);
    return shading.luminance.map((gain, at) => gain * (table[at] ?? least) / least);
  });
  const gains = Array.from({ length: columns * rows }, (_, point) => {
    const [across, down] = [
      point % columns / (columns - 1),
      Math.floor(point / columns) / (rows - 1),
    ].map((share, axis) => flips[axis] ? 1 - share : share);
    return [red, shading.luminance, shading.luminance, blue].map((table) =>
      Math.fround(Math.max(1, sampled(table, shading.columns, across, down)))
    );
  });
  return { columns, rows, gains: gains.flat() };
}

/** `binned` is how many photosites make a sample, and `codes` is white less black. */
export function noiseOf(
  { noise }: Tuning,
  gain: number,
  binned: number,
  codes: number,
): NoiseModel | undefined {
  if (noise === undefined) return undefined;
  const perElectron = noise.slope ** 2 * gain / TUNING_FULL_SCALE;
  const read = (noise.constant / TUNING_FULL_SCALE) ** 2 * gain +
    (READ_NOISE_ELECTRONS * perElectron) ** 2;
  return { shot: perElectron / binned, read: read / binned + 1 / 12 / codes ** 2 };
}
