// A JPEG encoder uses one thread, so a large picture is encoded in bands, all at once. With the same
// tables in each, a restart marker between two bands' data is all that it takes to join them.

import { roundUp, type Size } from "../../hal/geometry.ts";
import { encodeJpeg, type RgbImage } from "./codecs.ts";

/** The side of a 4:2:0 picture's coding unit. */
const UNIT_PX = 16;
const BAND_PIXELS = 6e6;
const [MARKER, START_OF_FRAME, FIRST_RESTART, START_OF_SCAN, RESTART_INTERVAL] = [
  0xff,
  0xc0,
  0xd0,
  0xda,
  0xdd,
];
const MARKER_BYTES = 2;

/** The rows in each band but the last. It depends on the size alone, as the file's bytes must. */
export function bandHeightOf({ width, height }: Size, bandPixels = BAND_PIXELS): number {
  return roundUp(height / Math.ceil(width * height / bandPixels), UNIT_PX);
}

/** Where the segment with that marker starts, and where the next does. */
function segmentOf(jpeg: Uint8Array, marker: number): { start: number; end: number } {
  for (let start = MARKER_BYTES; start < jpeg.length;) {
    const end = start + MARKER_BYTES + (jpeg[start + 2] << 8 | jpeg[start + 3]);
    if (jpeg[start + 1] === marker) return { start, end };
    start = end;
  }
  throw new Error(`the JPEG encoder wrote no segment ${marker.toString(16)}`);
}

/** One file of baseline `bands`, in parts to be laid end to end. The first band is changed. */
function joinBands(bands: readonly Uint8Array[], size: Size, bandHeight: number): Uint8Array[] {
  const [first] = bands;
  if (bands.length === 1) return [first];
  const units = Math.ceil(size.width / UNIT_PX) * bandHeight / UNIT_PX;
  const scan = segmentOf(first, START_OF_SCAN);
  first.set([size.height >> 8, size.height], segmentOf(first, START_OF_FRAME).start + 5);
  return [
    first.subarray(0, scan.start),
    Uint8Array.of(MARKER, RESTART_INTERVAL, 0, 4, units >> 8, units),
    first.subarray(scan.start, scan.end),
    ...bands.map((band, at) => {
      // Each band's end marker becomes the next restart.
      if (at < bands.length - 1) band[band.length - 1] = FIRST_RESTART + at % 8;
      return band.subarray(segmentOf(band, START_OF_SCAN).end);
    }),
  ];
}

/** The file, in parts to be laid end to end. Settles only when `image` is no longer being read. */
export async function encodeInBands(
  image: RgbImage,
  quality: number,
  bandPixels?: number,
): Promise<Uint8Array[]> {
  const { width, height, rgb } = image, rows = bandHeightOf(image, bandPixels);
  const bands = Array.from({ length: Math.ceil(height / rows) }, (_, at) => {
    const own = Math.min(rows, height - at * rows), start = at * rows * width * 3;
    return encodeJpeg(
      { width, height: own, rgb: rgb.subarray(start, start + own * width * 3) },
      quality,
    );
  });
  await Promise.allSettled(bands);
  return joinBands(await Promise.all(bands), image, rows);
}
