// What a DNG says of its sensor's colour: XYZ to sensor under each light, and the white as shot.

import { illegalArgument } from "../../../hal/errors.ts";
import { requireTag } from "../../../hal/metadata/tags.ts";
import type { Illuminant } from "../../colour/calibration.ts";
import {
  diagonal,
  IDENTITY,
  invert,
  type Matrix,
  multiply,
  transform,
} from "../../colour/matrix.ts";
import { D50 } from "../../colour/spaces.ts";
import type { TiffDirectory } from "../tiff/tiff_reader.ts";

export interface ColourMatrix {
  readonly illuminant: Illuminant;
  readonly matrix: Matrix;
}

/** Each is AnalogBalance x CameraCalibration x ColorMatrix. */
export function readColourMatrices(main: TiffDirectory): ColourMatrix[] {
  const lightSources = Object.entries(requireTag("android.sensor.referenceIlluminant1").enum!);
  const balance = diagonal(main.numbers("AnalogBalance") ?? [1, 1, 1]);
  // A calibration is relative to one reference camera, and the profile may be for another.
  const isCalibrated =
    main.text("CameraCalibrationSignature") === main.text("ProfileCalibrationSignature");
  return ([1, 2] as const).flatMap((n) => {
    const colour = main.numbers(`ColorMatrix${n}`);
    if (colour === undefined) return [];
    const calibration = isCalibrated && main.numbers(`CameraCalibration${n}`) || IDENTITY;
    const matrix = multiply(balance, calibration, colour);
    const isUsable = colour.length === 9 && transform(matrix, D50).every((level) => level > 0) &&
      [...matrix, ...invert(matrix)].every((term) => Math.abs(term) < 100);
    if (!isUsable) throw illegalArgument(`its ColorMatrix${n} is not a camera's colour matrix`);
    const light = main.number(`CalibrationIlluminant${n}`);
    const illuminant = lightSources.find(([, code]) => code === light)?.[0] ?? "D65";
    return { illuminant: illuminant as Illuminant, matrix };
  });
}

export function readNeutral(main: TiffDirectory): number[] | undefined {
  const neutral = main.numbers("AsShotNeutral");
  return neutral?.length === 3 && neutral.every((n) => n > 0 && n < 1e3) ? neutral : undefined;
}
