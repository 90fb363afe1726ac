// A camera's JPEG: the picture, with EXIF and a thumbnail, as the android.jpeg controls ask.

import type { Size } from "../../hal/geometry.ts";
import { encodeJpeg, type RgbImage } from "./codecs.ts";
import { displayP3Segment } from "./icc.ts";
import { encodeInBands } from "./jpeg_bands.ts";
import { exifSegment, MAX_SEGMENT_BYTES, type Shot } from "./tiff/exif.ts";

const START_MARKER_BYTES = 2;

/** The APP1 segment for a picture of size `main`, with a thumbnail of `image`. */
export async function segmentFor(image: RgbImage, shot: Shot, main?: Size): Promise<Uint8Array> {
  const [width, height] = shot.result.require("android.jpeg.thumbnailSize");
  const wanted = width > 0 ? shot.result.require("android.jpeg.thumbnailQuality") : 0;
  // EXIF has 64 KiB in all, which a noisy thumbnail at top quality can exceed.
  for (let quality = wanted; quality > 0; quality -= 10) {
    const segment = exifSegment(shot, main, await encodeJpeg(image, quality, { width, height }));
    if (segment.length <= MAX_SEGMENT_BYTES) return segment;
  }
  return exifSegment(shot, main);
}

/** The file, in parts to be laid end to end. Settles only when `image` is no longer being read. */
export async function jpegParts(image: RgbImage, shot: Shot): Promise<Uint8Array[]> {
  const encoding = [
    encodeInBands(image, shot.result.require("android.jpeg.quality")),
    segmentFor(image, shot, image),
  ] as const;
  await Promise.allSettled(encoding);
  const [[head, ...rest], segment] = await Promise.all(encoding);
  return [
    head.subarray(0, START_MARKER_BYTES),
    segment,
    ...shot.isDisplayP3 ? [await displayP3Segment()] : [],
    head.subarray(START_MARKER_BYTES),
    ...rest,
  ];
}
