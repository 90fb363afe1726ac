// What a DNG says of its sensor's colour: XYZ to sensor under each light, and the white as shot.

import { illegalArgument } from "../../../hal/errors.ts";
import { clamp } from "../../../hal/geometry.ts";
import { requireTag } from "../../../hal/metadata/tags.ts";
import { type ColourMatrix, type Illuminant, matrixUnder } from "../../colour/calibration.ts";
import {
  diagonal,
  IDENTITY,
  invert,
  type Matrix,
  multiply,
  transform,
} from "../../colour/matrix.ts";
import { D50, KELVIN_RANGE, XYZ_TO_SRGB } from "../../colour/spaces.ts";
import type { TiffDirectory } from "../tiff/tiff_reader.ts";

/** `matrix` is `unit` x ColorMatrix. */
export interface DngColour extends ColourMatrix {
  /** AnalogBalance x CameraCalibration: from the model's reference camera to this one. */
  readonly unit: Matrix;
  /** Either every light has one or none has. */
  readonly forward?: Matrix;
}

/** For a file that has no matrix. */
export const SRGB_SENSOR: readonly ColourMatrix[] = [{ illuminant: "D65", matrix: XYZ_TO_SRGB }];

const isModest = (matrix: Matrix) =>
  [...matrix, ...invert(matrix)].every((term) => Math.abs(term) < 100);

export function readColourMatrices(main: TiffDirectory): DngColour[] {
  const lightSources = Object.entries(requireTag("android.sensor.referenceIlluminant1").enum!);
  const balance = diagonal(main.numbers("AnalogBalance") ?? [1, 1, 1]);
  // A calibration is relative to one reference camera, and the profile may be for another.
  const isCalibrated =
    main.text("CameraCalibrationSignature") === main.text("ProfileCalibrationSignature");
  const forwards = ([1, 2] as const).map((n) => forwardMatrixOf(main.numbers(`ForwardMatrix${n}`)));
  return ([1, 2] as const).flatMap((n) => {
    const colour = main.numbers(`ColorMatrix${n}`);
    if (colour === undefined) return [];
    const calibration = isCalibrated && main.numbers(`CameraCalibration${n}`) || IDENTITY;
    const unit = multiply(balance, calibration);
    const matrix = multiply(unit, colour);
    const isUsable = colour.length === 9 && transform(matrix, D50).every((level) => level > 0) &&
      isModest(matrix);
    if (!isUsable) throw illegalArgument(`its ColorMatrix${n} is not a camera's colour matrix`);
    const light = main.number(`CalibrationIlluminant${n}`);
    const illuminant = lightSources.find(([, code]) => code === light)?.[0] ?? "D65";
    const forward = forwards[n - 1] ?? forwards[2 - n];
    return { illuminant: illuminant as Illuminant, matrix, unit, forward };
  }).map((light, _, all) =>
    all.every(({ unit }) => isModest(unit)) ? light : { ...light, forward: undefined }
  );
}

/** Scaled so that white comes out as D50 exactly. Some phones write zeros, which count as no matrix. */
function forwardMatrixOf(stored?: Matrix): Matrix | undefined {
  if (stored?.length !== 9) return undefined;
  const white = transform(stored, [1, 1, 1]);
  const scaled = multiply(diagonal(D50.map((level, at) => level / white[at])), stored);
  return white.every((level) => level > 0) && isModest(scaled) ? scaled : undefined;
}

/** The white as shot, in the sensor's colours. */
export function readNeutral(
  main: TiffDirectory,
  colour: readonly ColourMatrix[],
): readonly number[] | undefined {
  const white = main.numbers("AsShotWhiteXY");
  return [
    main.numbers("AsShotNeutral"),
    white && neutralOfWhite(white, colour.length > 0 ? colour : SRGB_SENSOR),
  ].find((neutral) => neutral?.length === 3 && neutral.every((n) => n > 0 && n < 1e3));
}

function neutralOfWhite([x, y]: number[], colour: readonly ColourMatrix[]): readonly number[] {
  // McCamy's formula for correlated colour temperature.
  const slope = (x - 0.332) / (0.1858 - y);
  const kelvin = clamp(((449 * slope + 3525) * slope + 6823.3) * slope + 5520.33, ...KELVIN_RANGE);
  return transform(matrixUnder(kelvin, colour), [x / y, 1, (1 - x - y) / y]);
}
