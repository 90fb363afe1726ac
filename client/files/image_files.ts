// A buffer as the bytes of a file. Each encoder has copied what it needs by the time it returns.

import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import { readJpegBlob } from "../../hal/buffers/jpeg_blob.ts";
import { atMaximumResolution } from "../../hal/characteristics/maximum_resolution.ts";
import { quote, refuseUnless } from "../../hal/errors.ts";
import { expectInstance, expectObject } from "../../hal/input/arguments.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import { encodePng } from "../../imaging/files/codecs.ts";
import { writeDng } from "../../imaging/files/dng/dng_writer.ts";
import type { Shot } from "../../imaging/files/tiff/exif.ts";
import { pixelModeOf } from "../../requests/settings/controls.ts";
import { packedSamples, type Pixels, toRgb } from "../pixels.ts";

const DNG_FORMATS = ["RAW16", "RAW10", "RAW12"];

/** `camera` is the one that `result` is of, which may be a physical camera. */
export function shotOf(
  camera: { readonly name: string; readonly characteristics: Metadata },
  result: Metadata,
  date: Date,
): Shot {
  const { name, characteristics } = camera;
  const unbinned = pixelModeOf(result) === "DEFAULT"
    ? undefined
    : atMaximumResolution(characteristics);
  return { cameraName: name, characteristics: unbinned ?? characteristics, result, date };
}

export function jpegFile(buffer: GraphicBuffer): Uint8Array {
  return readJpegBlob(buffer.bytes).slice();
}

export function dngFile(buffer: Pixels, shot: Shot): Uint8Array {
  return writeDng(packedSamples(buffer), buffer, shot);
}

/** What a DNG says of its RAW. */
export interface DngOptions {
  /** Those of the camera that took it, which for a physical stream is the physical camera. */
  readonly characteristics: Metadata;
  /** The frame's. With `statistics.lensShadingMapMode` `ON`, the DNG has the shading map too. */
  readonly result: Metadata;
  /** Default `camera`. */
  readonly cameraName?: string;
  /** Default: now. `provider.dateOf` gives the frame's. */
  readonly date?: Date;
}

/** A RAW16, RAW10 or RAW12 buffer as the bytes of a DNG file. */
export function toDng(buffer: Pixels, options: DngOptions): Uint8Array {
  const { characteristics, result, cameraName = "camera", date = new Date() } = expectObject(
    "toDng's options",
    options,
    "{ characteristics, result }",
  );
  expectInstance("characteristics", characteristics, Metadata);
  expectInstance("result", result, Metadata);
  expectInstance("date", date, Date);
  refuseUnless(
    DNG_FORMATS.includes(buffer?.format),
    `Cannot make a DNG of ${buffer?.format ?? quote(buffer)}: it takes a buffer of ${
      DNG_FORMATS.join(", ")
    }`,
  );
  return dngFile(buffer, shotOf({ name: String(cameraName), characteristics }, result, date));
}

/** PNG has no orientation field that viewers honour, so the pixels are turned instead. */
export function pngFile(buffer: Pixels, shot: Shot): Promise<Uint8Array> {
  const image = { rgb: toRgb(buffer), width: buffer.width, height: buffer.height };
  return encodePng(image, shot.result.get("android.jpeg.orientation"));
}
