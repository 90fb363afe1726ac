// A user's picture, decoded whole when it is named so that a bad file is refused there and then.

import { illegalArgument, messageOf } from "../../hal/errors.ts";
import { clamp, intersect, type Rect, type Size } from "../../hal/geometry.ts";
import { readUserFile } from "../../hal/input/files.ts";
import { loadSharp, type RgbImage, sharpOf } from "./codecs.ts";
import { readDng } from "./dng/dng_reader.ts";
import { adviceOn } from "./formats/advice.ts";
import { type FileFormat, formatOf } from "./formats/file_format.ts";
import { isTiff } from "./tiff/tiff_reader.ts";

export const PICTURE_FITS = ["cover", "contain"] as const;
/** How a picture meets a view of another shape. */
export type PictureFit = typeof PICTURE_FITS[number];

const MAX_FILE_BYTES = 512 * 2 ** 20;
const MAX_PIXELS = 200e6;
/** Larger pictures are kept at this size. */
const MAX_SIDE = 8192;
/** 18% grey in sRGB. */
const SURROUND_CODE = 0x76;
/** In the picture's pixels: how far the scaling filter reads. */
const FILTER_REACH = 3;

export class Picture {
  readonly path: string;
  readonly #image: RgbImage;

  private constructor(path: string, image: RgbImage) {
    this.path = path;
    this.#image = image;
  }

  /** Turns it upright, converts it to sRGB, and lays any transparency over white paper. */
  static async read(path: string): Promise<Picture> {
    const bytes = await readUserFile("scene", path, MAX_FILE_BYTES);
    const format = formatOf(bytes);
    // sharp would take a RAW's thumbnail for the picture, and read some other TIFFs as black.
    if (isTiff(bytes) && format?.family !== "scene") {
      throw illegalArgument(`Cannot read scene ${path}: ${causeOf(bytes, format)}`);
    }
    const sharp = await loadSharp();
    try {
      const source = sharp(bytes, {
        limitInputPixels: MAX_PIXELS,
        // A TIFF's damaged strips would otherwise come out black.
        failOn: isTiff(bytes) ? "error" : "truncated",
      });
      // sharp cannot flatten 8-bit Lab as it is.
      if (isTiff(bytes) && (await source.metadata()).space === "lab") {
        source.pipelineColourspace("srgb");
      }
      const { data, info } = await source.autoOrient()
        .resize(MAX_SIDE, MAX_SIDE, { fit: "inside", withoutEnlargement: true })
        .flatten({ background: "white" })
        .toColourspace("srgb")
        .raw({ depth: "uchar" })
        .toBuffer({ resolveWithObject: true });
      return new Picture(path, { rgb: data, width: info.width, height: info.height });
    } catch (error) {
      throw illegalArgument(`Cannot read scene ${path}: ${causeOf(bytes, format, error)}`, error);
    }
  }

  get size(): Size {
    return { width: this.#image.width, height: this.#image.height };
  }

  async resized({ width, height }: Size, fit: PictureFit): Promise<Uint8Array> {
    const source = await sharpOf(this.#image);
    const background = { r: SURROUND_CODE, g: SURROUND_CODE, b: SURROUND_CODE };
    return await source.resize(width, height, { fit, background }).raw().toBuffer();
  }

  /** A frame of grey, with the picture turned counterclockwise and laid over `place`, which may overhang. */
  async placed(frame: Size, place: Rect, quarterTurns: number): Promise<Uint8Array> {
    const rgb = new Uint8Array(frame.width * frame.height * 3).fill(SURROUND_CODE);
    const source = await this.#turned(quarterTurns);
    const [across, down] = ([["x", "width"], ["y", "height"]] as const).map(([start, side]) => {
      const scale = place[side] / source[side];
      const [first, end] = [
        Math.floor(-place[start] / scale) - FILTER_REACH,
        Math.ceil((frame[side] - place[start]) / scale) + FILTER_REACH,
      ].map((at) => clamp(at, 0, source[side]));
      const [from, to] = [first, end].map((at) => Math.round(place[start] + at * scale));
      return { first, count: end - first, from, length: to - from };
    });
    const part = { x: across.from, y: down.from, width: across.length, height: down.length };
    const shown = intersect(part, { x: 0, y: 0, width: frame.width, height: frame.height });
    if (shown === undefined) return rgb;
    const scaled = await (await sharpOf(source))
      .extract({ left: across.first, top: down.first, width: across.count, height: down.count })
      .resize(part.width, part.height, { fit: "fill" }).raw().toBuffer();
    for (let y = shown.y; y < shown.y + shown.height; y++) {
      const from = ((y - part.y) * part.width + shown.x - part.x) * 3;
      rgb.set(scaled.subarray(from, from + shown.width * 3), (y * frame.width + shown.x) * 3);
    }
    return rgb;
  }

  async #turned(quarterTurns: number): Promise<RgbImage> {
    if (quarterTurns === 0) return this.#image;
    const { data, info } = await (await sharpOf(this.#image)).rotate(-90 * quarterTurns).raw()
      .toBuffer({ resolveWithObject: true });
    return { rgb: data, width: info.width, height: info.height };
  }
}

function causeOf(bytes: Uint8Array, format?: FileFormat, error: unknown = ""): string {
  const message = messageOf(error).split("\n")[0];
  if (/pixel limit/.test(message)) return `it is over the limit of ${MAX_PIXELS / 1e6} megapixels`;
  if (format?.damage) return `it is damaged: ${format.damage}`;
  if (format?.family === "dng") {
    try {
      readDng(bytes);
    } catch (refusal) {
      return `it is a DNG file, which not even --sensor takes: ${messageOf(refusal)}`;
    }
  }
  if (format && format.family !== "scene") return adviceOn(format, "scene");
  if (/svgload.*bad dimensions/.test(message)) {
    return "it is an SVG file with no size. Give it a width and height, or a viewBox";
  }
  if (!format && /unsupported image format|is empty/.test(message)) {
    return "it is not a JPEG, PNG, WebP, TIFF, GIF, AVIF or SVG picture";
  }
  return `it is damaged (${message})`;
}
