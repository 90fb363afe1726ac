// A user's picture, decoded whole when it is named so that a bad file is refused there and then.

import { illegalArgument, messageOf } from "../../hal/errors.ts";
import { readUserFile } from "../../hal/files.ts";
import type { Size } from "../../hal/geometry.ts";
import { loadSharp, type RgbImage, sharpOf } from "./codecs.ts";

export const PICTURE_FITS = ["cover", "contain"] as const;
/** How a picture meets a view of another shape. */
export type PictureFit = typeof PICTURE_FITS[number];

const MAX_FILE_BYTES = 512 * 2 ** 20;
const MAX_PIXELS = 200e6;
/** Larger pictures are kept at this size. */
const MAX_SIDE = 8192;
/** 18% grey in sRGB. */
const SURROUND = "#767676";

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
    const sharp = await loadSharp();
    try {
      const { data, info } = await sharp(bytes, {
        limitInputPixels: MAX_PIXELS,
        failOn: "truncated",
      })
        .autoOrient()
        .resize(MAX_SIDE, MAX_SIDE, { fit: "inside", withoutEnlargement: true })
        .flatten({ background: "white" })
        .toColourspace("srgb")
        .raw({ depth: "uchar" })
        .toBuffer({ resolveWithObject: true });
      return new Picture(path, { rgb: data, width: info.width, height: info.height });
    } catch (error) {
      throw illegalArgument(`Cannot read scene ${path}: ${causeOf(error)}`, error);
    }
  }

  async resized({ width, height }: Size, fit: PictureFit): Promise<Uint8Array> {
    const source = await sharpOf(this.#image);
    return await source.resize(width, height, { fit, background: SURROUND }).raw().toBuffer();
  }
}

function causeOf(error: unknown): string {
  const message = messageOf(error).split("\n")[0];
  if (/pixel limit/.test(message)) return `it is over the limit of ${MAX_PIXELS / 1e6} megapixels`;
  if (/unsupported image format|is empty/.test(message)) {
    return "it is not a JPEG, PNG, WebP, TIFF, GIF, AVIF or SVG picture";
  }
  return `it is damaged (${message})`;
}
