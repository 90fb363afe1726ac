// Reads a Bayer DNG: its layout, levels, colour and exposure at once, and its samples on demand.

import { BAYER_ORDERS, type BayerOrder } from "../../../hal/characteristics/camera_traits.ts";
import { illegalArgument } from "../../../hal/errors.ts";
import { type Rect, type Size, sizeText } from "../../../hal/geometry.ts";
import type { NoiseModel } from "../../raw/raw_image.ts";
import type { ShadingMap } from "../../raw/shading.ts";
import { type FieldName, PHOTOMETRIC_CFA, PHOTOMETRIC_LINEAR_RAW } from "../tiff/tiff.ts";
import { type TiffDirectory, TiffFile } from "../tiff/tiff_reader.ts";
import { type DngColour, readColourMatrices, readNeutral } from "./dng_colour.ts";
import { linearise, readLevels, type SiteLevels } from "./dng_levels.ts";
import { unreadKind } from "./dng_refusals.ts";
import { readSamples } from "./dng_samples.ts";
import { readStorage } from "./dng_storage.ts";
import {
  MIN_SIDE,
  orderInView,
  readView,
  samplesInView,
  shadingInView,
  sitesInView,
  type View,
} from "./dng_view.ts";
import { readShading } from "./gain_map_reader.ts";

interface Layout extends Size {
  readonly bayerOrder: BayerOrder;
  readonly blackLevels: SiteLevels;
}

/** The layout and shading are those of the upright, cropped picture. */
export interface DngHeader extends Layout {
  /** The active area as the file holds it. */
  readonly stored: Layout;
  readonly view: View;
  readonly whiteLevel: number;
  readonly colour: readonly DngColour[];
  readonly neutral?: readonly number[];
  readonly shading?: ShadingMap;
  readonly noise?: NoiseModel;
  /** The gain that the picture is meant to be shown with. */
  readonly baselineStops?: number;
  readonly model?: string;
  readonly exposureSeconds?: number;
  readonly sensitivity?: number;
  readonly aperture?: number;
  readonly focalLengthMm?: number;
}

export interface DngFile {
  readonly header: DngHeader;
  /** Linear samples, row after row. `like` lends its view and black levels, and is of the same size. */
  decode(like?: DngHeader): Uint16Array;
}

/** This and `decode` throw `ILLEGAL_ARGUMENT` with a cause that reads on from the file's name. */
export function readDng(bytes: Uint8Array): DngFile {
  const directories = new TiffFile(bytes).directories();
  const [main] = directories;
  if (!main.numbers("DNGVersion")) throw illegalArgument("it is a TIFF file, but not a DNG");
  const raw = findMosaic(directories);
  const storage = readStorage(raw);
  const area = activeArea(raw, storage);
  const bayerOrder = bayerOrderOf(raw);
  const levels = readLevels(raw, storage.bits, area);
  const opcodes = raw.bytes("OpcodeList2");
  const exif = main.child("ExifIFD");
  const shotValue = (name: FieldName) =>
    [exif?.number(name), main.number(name)].find((value) => value! > 1e-6 && value! < 1e6);
  const view = readView(main, raw, area);
  const shading = opcodes && readShading(opcodes, area, bayerOrder);
  const colour = readColourMatrices(main);
  const header: DngHeader = {
    width: view.width,
    height: view.height,
    bayerOrder: orderInView(bayerOrder, view),
    blackLevels: sitesInView(levels.blackLevels, view) as [number, number, number, number],
    stored: { width: area.width, height: area.height, bayerOrder, blackLevels: levels.blackLevels },
    view,
    whiteLevel: levels.whiteLevel,
    colour,
    neutral: readNeutral(main, colour),
    shading: shading && shadingInView(shading, area, bayerOrder, view),
    baselineStops: main.numbers("BaselineExposure")?.find(Number.isFinite),
    noise: noiseOf(raw.numbers("NoiseProfile") ?? main.numbers("NoiseProfile") ?? []),
    model: main.text("Model") ?? main.text("UniqueCameraModel"),
    exposureSeconds: shotValue("ExposureTime"),
    sensitivity: shotValue("ISO"),
    aperture: shotValue("FNumber"),
    focalLengthMm: shotValue("FocalLength"),
  };
  return {
    header,
    decode(like = header) {
      const samples = readSamples(storage, area);
      linearise(samples, levels, like.stored.blackLevels);
      return samplesInView(samples, area, like.view);
    },
  };
}

/** A profile has one pair for all colours, or one each; green's stands for them. */
function noiseOf(profile: readonly number[]): NoiseModel | undefined {
  const [shot, read] = profile.slice(profile.length > 2 ? 2 : 0);
  return shot > 0 && shot < 1 && read >= 0 && read < 1 ? { shot, read } : undefined;
}

function findMosaic(directories: TiffDirectory[]): TiffDirectory {
  const holding = (kind: number) =>
    directories.find((directory) =>
      directory.number("PhotometricInterpretation") === kind && !directory.number("NewSubfileType")
    );
  const mosaic = holding(PHOTOMETRIC_CFA);
  if (mosaic) return mosaic;
  const linear = holding(PHOTOMETRIC_LINEAR_RAW);
  if (!linear) throw illegalArgument("it holds no RAW image");
  const kind = linear.number("SamplesPerPixel") === 1
    ? "monochrome"
    : "LinearRaw, already demosaiced";
  throw unreadKind(`it is ${kind}, and a sensor needs Bayer data`);
}

function activeArea(raw: TiffDirectory, size: Size): Rect {
  const [y, x, bottom, right] = raw.numbers("ActiveArea") ?? [0, 0, size.height, size.width];
  const isInside = [x, y, right - x, bottom - y].every((n) => Number.isInteger(n) && n >= 0) &&
    right <= size.width && bottom <= size.height;
  if (!isInside) throw illegalArgument(`its ActiveArea is not inside its ${sizeText(size)} image`);
  const area = { x, y, width: right - x, height: bottom - y };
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
  const [rows, columns] = raw.numbers("CFARepeatPatternDim") ?? [2, 2];
  if (order && rows === 2 && columns === 2) return order;
  const name = rows === 6 && columns === 6 ? "X-Trans" : pattern?.join("") ?? "missing";
  throw unreadKind(`its colour filter pattern (${columns}x${rows}, ${name}) is not Bayer`);
}
