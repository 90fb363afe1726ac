// Reads a Bayer DNG: its active samples, their levels, and what it says of colour and exposure.

import { BAYER_ORDERS, type BayerOrder } from "../../hal/camera_traits.ts";
import { illegalArgument } from "../../hal/errors.ts";
import { type Rect, type Size, sizeText } from "../../hal/geometry.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import type { Illuminant } from "../colour/calibration.ts";
import { diagonal, IDENTITY, invert, type Matrix, multiply, transform } from "../colour/matrix.ts";
import { D50 } from "../colour/spaces.ts";
import type { NoiseModel } from "../raw_image.ts";
import { readSamples } from "./dng_samples.ts";
import { type FieldName, PHOTOMETRIC_CFA } from "./tiff.ts";
import { type TiffDirectory, TiffFile } from "./tiff_reader.ts";

export interface DngImage extends Size {
  /** The active area, row after row, cut to whole quads. */
  readonly samples: Uint16Array;
  readonly bayerOrder: BayerOrder;
  readonly blackLevels: [number, number, number, number];
  readonly whiteLevel: number;
  readonly colour: { illuminant: Illuminant; matrix: Matrix }[];
  readonly neutral?: readonly number[];
  readonly noise?: NoiseModel;
  readonly model?: string;
  readonly exposureSeconds?: number;
  readonly sensitivity?: number;
  readonly aperture?: number;
  readonly focalLengthMm?: number;
}

const PHOTOMETRIC_LINEAR_RAW = 34892;
const MIN_SIDE = 16;

/** Throws `ILLEGAL_ARGUMENT` with a cause that reads on from the file's name. */
export function readDng(bytes: Uint8Array): DngImage {
  const directories = new TiffFile(bytes).directories();
  const [main] = directories;
  if (!main.numbers("DNGVersion")) throw illegalArgument("it is a TIFF file, but not a DNG");
  const raw = findMosaic(directories);
  const all = readSamples(raw);
  const area = activeArea(raw, all);
  const table = raw.numbers("LinearizationTable");
  const samples = new Uint16Array(area.width * area.height);
  for (let y = 0; y < area.height; y++) {
    const start = (area.y + y) * all.width + area.x;
    samples.set(all.values.subarray(start, start + area.width), y * area.width);
  }
  if (table) samples.forEach((code, at) => samples[at] = table[Math.min(code, table.length - 1)]);

  const blackLevels = blackLevelsOf(raw);
  const whiteLevel = Math.round(raw.number("WhiteLevel") ?? 2 ** all.bits - 1);
  if (!(whiteLevel <= 0xffff && blackLevels.every((black) => black >= 0 && black < whiteLevel))) {
    throw illegalArgument(`its levels make no sense: black ${blackLevels}, white ${whiteLevel}`);
  }
  const exif = main.child("ExifIFD");
  const shotValue = (name: FieldName) =>
    [exif?.number(name), main.number(name)].find((value) => value! > 1e-6 && value! < 1e6);
  const noises = raw.numbers("NoiseProfile") ?? main.numbers("NoiseProfile") ?? [];
  // One pair for all colours, or one each; green's stands for them.
  const [shot, read] = noises.slice(noises.length > 2 ? 2 : 0);
  const neutral = main.numbers("AsShotNeutral");
  return {
    samples,
    width: area.width,
    height: area.height,
    bayerOrder: bayerOrderOf(raw),
    blackLevels,
    whiteLevel,
    colour: colourMatrices(main),
    neutral: neutral?.length === 3 && neutral.every((n) => n > 0 && n < 1e3) ? neutral : undefined,
    noise: shot > 0 && shot < 1 && read >= 0 && read < 1 ? { shot, read } : undefined,
    model: main.text("Model") ?? main.text("UniqueCameraModel"),
    exposureSeconds: shotValue("ExposureTime"),
    sensitivity: shotValue("ISO"),
    aperture: shotValue("FNumber"),
    focalLengthMm: shotValue("FocalLength"),
  };
}

function findMosaic(directories: TiffDirectory[]): TiffDirectory {
  const holding = (kind: number) =>
    directories.find((directory) =>
      directory.number("PhotometricInterpretation") === kind && !directory.number("NewSubfileType")
    );
  const mosaic = holding(PHOTOMETRIC_CFA);
  if (mosaic) return mosaic;
  throw illegalArgument(
    holding(PHOTOMETRIC_LINEAR_RAW)
      ? "it is LinearRaw, already demosaiced, and a sensor needs Bayer data"
      : "it holds no RAW image",
  );
}

function activeArea(raw: TiffDirectory, size: Size): Rect {
  const [y, x, bottom, right] = raw.numbers("ActiveArea") ?? [0, 0, size.height, size.width];
  const isInside = [x, y].every((start) => Number.isInteger(start) && start >= 0) &&
    right <= size.width && bottom <= size.height;
  if (!isInside) throw illegalArgument(`its ActiveArea is not inside its ${sizeText(size)} image`);
  const area = { x, y, width: (right - x) & ~1, height: (bottom - y) & ~1 };
  if (area.width >= MIN_SIDE && area.height >= MIN_SIDE) return area;
  throw illegalArgument(`${sizeText(area)} is under the smallest size, ${MIN_SIDE}x${MIN_SIDE}`);
}

/** The pattern, like the black levels, starts at the active area's corner. */
function bayerOrderOf(raw: TiffDirectory): BayerOrder {
  const planes = raw.numbers("CFAPlaneColor") ?? [0, 1, 2];
  const pattern = raw.numbers("CFAPattern")?.slice(0, 36).map((plane) =>
    "RGB"[planes[plane]] ?? "?"
  );
  const order = BAYER_ORDERS.find((known) => known === pattern?.join(""));
  if (order) return order;
  throw illegalArgument(
    `its colour filter pattern (${pattern?.join("") ?? "missing"}) is not Bayer`,
  );
}

/** A pattern of any size is averaged for each site of the quad. */
function blackLevelsOf(raw: TiffDirectory): DngImage["blackLevels"] {
  const levels = raw.numbers("BlackLevel") ?? [0];
  const [rows, columns] = raw.numbers("BlackLevelRepeatDim") ?? [1, 1];
  const meanAt = (site: number) => {
    const own = levels.filter((_, at) =>
      (rows % 2 === 1 || Math.floor(at / columns) % 2 === site >> 1) &&
      (columns % 2 === 1 || at % 2 === site % 2)
    );
    const used = own.length > 0 ? own : levels;
    return Math.round(used.reduce((sum, level) => sum + level) / used.length);
  };
  return [meanAt(0), meanAt(1), meanAt(2), meanAt(3)];
}

function colourMatrices(main: TiffDirectory): DngImage["colour"] {
  const lightSources = Object.entries(requireTag("android.sensor.referenceIlluminant1").enum!);
  const balance = diagonal(main.numbers("AnalogBalance") ?? [1, 1, 1]);
  return ([1, 2] as const).flatMap((n) => {
    const colour = main.numbers(`ColorMatrix${n}`);
    if (colour === undefined) return [];
    const matrix = multiply(balance, main.numbers(`CameraCalibration${n}`) ?? IDENTITY, colour);
    const isUsable = colour.length === 9 && transform(matrix, D50).every((level) => level > 0) &&
      [...matrix, ...invert(matrix)].every((term) => Math.abs(term) < 100);
    if (!isUsable) throw illegalArgument(`its ColorMatrix${n} is not a camera's colour matrix`);
    const light = main.number(`CalibrationIlluminant${n}`);
    const illuminant = lightSources.find(([, code]) => code === light)?.[0] ?? "D65";
    return { illuminant: illuminant as Illuminant, matrix };
  });
}
