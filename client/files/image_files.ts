// A buffer as the bytes of a file. Each encoder has copied what it needs by the time it returns.

import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import { readJpegBlob } from "../../hal/buffers/jpeg_blob.ts";
import { atMaximumResolution } from "../../hal/characteristics/maximum_resolution.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { encodePng } from "../../imaging/files/codecs.ts";
import { writeDng } from "../../imaging/files/dng/dng_writer.ts";
import type { Shot } from "../../imaging/files/tiff/exif.ts";
import { pixelModeOf } from "../../requests/settings/controls.ts";
import { packedSamples, type Pixels, toRgb } from "../pixels.ts";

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

/** PNG has no orientation field that viewers honour, so the pixels are turned instead. */
export function pngFile(buffer: Pixels, shot: Shot): Promise<Uint8Array> {
  const image = { rgb: toRgb(buffer), width: buffer.width, height: buffer.height };
  return encodePng(image, shot.result.get("android.jpeg.orientation"));
}
