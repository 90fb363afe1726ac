// A user's picture, decoded whole when it is named so that a bad file is refused there and then.

import { illegalArgument, messageOf } from "../../../hal/errors.ts";
import { loadSharp } from "../../files/codecs.ts";
import { readDng } from "../../files/dng/dng_reader.ts";
import { adviceOn } from "../../files/formats/advice.ts";
import { type FileFormat, formatOf } from "../../files/formats/file_format.ts";
import { isWiderThanSrgb } from "../../files/icc.ts";
import { isTiff } from "../../files/tiff/tiff_reader.ts";
import type { SourceImage } from "../../simulation/source_image.ts";
import { MAX_FLOAT_PIXELS, MAX_PIXELS, MAX_SIDE } from "../limits.ts";
import { gatherRgba, linearImage } from "../linear_image.ts";
import { decodeOpenExr } from "./open_exr.ts";
import { decodePfm } from "./pfm.ts";
import { decodeRadiance } from "./radiance.ts";

type Pipeline = ReturnType<Awaited<ReturnType<typeof loadSharp>>>;

export const NOT_A_PICTURE = "it is not a JPEG, PNG, WebP, TIFF, GIF, AVIF or SVG picture";

/** Turns it upright, converts it to sRGB or, if it is wider, Display P3, and lays any transparency over white paper. */
export async function decodeStill(bytes: Uint8Array): Promise<SourceImage> {
  const format = formatOf(bytes);
  if (format?.reader === "radiance") return decodeRadiance(bytes);
  if (format?.reader === "pfm") return decodePfm(bytes);
  if (format?.reader === "exr") return await decodeOpenExr(bytes);
  // sharp would take a RAW's thumbnail for the picture, and read some other TIFFs as black.
  if (isTiff(bytes) && format?.family !== "scene") throw illegalArgument(causeOf(bytes, format));
  const sharp = await loadSharp();
  try {
    const source = sharp(bytes, {
      limitInputPixels: MAX_PIXELS,
      // A TIFF's damaged strips would otherwise come out black.
      failOn: isTiff(bytes) ? "error" : "truncated",
    });
    const { space, depth, icc } = await source.metadata();
    if (isTiff(bytes)) {
      if (depth === "float" && (space === "scrgb" || space === "b-w")) {
        return await linearOf(sharp(bytes, { failOn: "error", ignoreIcc: true }));
      }
      // sharp cannot flatten 8-bit Lab as it is.
      if (space === "lab") source.pipelineColourspace("srgb");
    }
    const isDisplayP3 = icc !== undefined && isWiderThanSrgb(icc);
    // In 8 bits sharp goes by way of sRGB, which would clip.
    if (isDisplayP3) source.pipelineColourspace("rgb16").withIccProfile("p3");
    const { data, info } = await upright(source, MAX_SIDE)
      .flatten({ background: "white" })
      .toColourspace("srgb")
      .raw({ depth: "uchar" })
      .toBuffer({ resolveWithObject: true });
    const { width, height } = info;
    return {
      kind: "srgb",
      bytes: data,
      pixelBytes: 3,
      width,
      height,
      ...isDisplayP3 && { isDisplayP3 },
    };
  } catch (error) {
    throw illegalArgument(causeOf(bytes, format, error), error);
  }
}

function upright(source: Pipeline, maxSide: number): Pipeline {
  return source.autoOrient().resize(maxSide, maxSide, { fit: "inside", withoutEnlargement: true });
}

async function linearOf(source: Pipeline): Promise<SourceImage> {
  const { space, width, height } = await source.metadata();
  const side = Math.max(width, height) * Math.sqrt(MAX_FLOAT_PIXELS / (width * height));
  // Any change of space would clip at white.
  const { data, info } = await upright(source, Math.min(MAX_SIDE, Math.floor(side)))
    .pipelineColourspace(space).toColourspace(space)
    .raw({ depth: "float" })
    .toBuffer({ resolveWithObject: true });
  const samples = new Float32Array(data.buffer, data.byteOffset, data.length / 4);
  const { channels } = info;
  return linearImage(info, gatherRgba(info, channels, (at, c) => samples[at * channels + c]));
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
  if (format?.family === "video") return `it is ${format.name}, not a still picture`;
  if (format && format.family !== "scene") return adviceOn(format, "scene");
  if (/svgload.*bad dimensions/.test(message)) {
    return "it is an SVG file with no size. Give it a width and height, or a viewBox";
  }
  if (!format && /unsupported image format|is empty/.test(message)) {
    return NOT_A_PICTURE;
  }
  return `it is damaged (${message})`;
}
