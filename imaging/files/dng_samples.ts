// Unpacks the samples of a DNG's RAW directory, from strips or tiles.

import { illegalArgument } from "../../hal/errors.ts";
import { type Size, sizeText } from "../../hal/geometry.ts";
import type { TiffDirectory } from "./tiff_reader.ts";

const MAX_PIXELS = 210e6;
const COMPRESSION_NAMES: Record<number, string> = {
  7: "lossless JPEG",
  8: "Deflate",
  34892: "lossy JPEG",
  52546: "JPEG XL",
};

export interface Samples extends Size {
  readonly values: Uint16Array;
  readonly bits: number;
}

function positiveInteger(name: string, value: number | undefined): number {
  if (value !== undefined && Number.isInteger(value) && value > 0) return value;
  throw illegalArgument(`its ${name} is ${value ?? "missing"}`);
}

export function readSamples(directory: TiffDirectory): Samples {
  const width = positiveInteger("width", directory.number("ImageWidth"));
  const height = positiveInteger("height", directory.number("ImageLength"));
  const bits = positiveInteger("BitsPerSample", directory.number("BitsPerSample"));
  const compression = directory.number("Compression") ?? 1;
  if (width * height > MAX_PIXELS) {
    const size = sizeText({ width, height });
    throw illegalArgument(`${size} is over the limit of ${MAX_PIXELS / 1e6} megapixels`);
  }
  if (bits < 8 || bits > 16 || (directory.number("SampleFormat") ?? 1) !== 1) {
    throw illegalArgument(`its samples are not whole numbers of 8 to 16 bits (they have ${bits})`);
  }
  if (compression !== 1) {
    const name = COMPRESSION_NAMES[compression] ?? `method ${compression}`;
    throw illegalArgument(`it is compressed with ${name}, and only uncompressed files are read`);
  }
  // Before anything is allocated: the file must be large enough to hold what it claims.
  directory.file.bytesAt(0, Math.floor(width * height * bits / 8));

  // A strip is a tile as wide as the image.
  const tileWidth = positiveInteger("TileWidth", directory.number("TileWidth") ?? width);
  const tileHeight = positiveInteger(
    "RowsPerStrip",
    directory.number("TileLength") ?? directory.number("RowsPerStrip") ?? height,
  );
  const offsets = directory.numbers("TileOffsets") ?? directory.numbers("StripOffsets") ?? [];
  const across = Math.ceil(width / tileWidth);
  const tiles = across * Math.ceil(height / tileHeight);
  if (offsets.length < tiles) {
    throw illegalArgument(`it has ${offsets.length} of ${tiles} strips or tiles`);
  }

  const values = new Uint16Array(width * height);
  const rowBytes = Math.ceil(tileWidth * bits / 8);
  for (let tile = 0; tile < tiles; tile++) {
    const [left, top] = [tile % across * tileWidth, Math.floor(tile / across) * tileHeight];
    for (let y = top; y < Math.min(height, top + tileHeight); y++) {
      const row = values.subarray(y * width + left, y * width + Math.min(width, left + tileWidth));
      const packed = directory.file.bytesAt(offsets[tile] + (y - top) * rowBytes, rowBytes);
      unpackRow(row, packed, bits, directory.file.isLittleEndian);
    }
  }
  return { values, width, height, bits };
}

/** Only 16-bit samples follow the file's byte order. Others are packed high bit first. */
function unpackRow(row: Uint16Array, packed: Uint8Array, bits: number, isLittleEndian: boolean) {
  if (bits === 16 && isLittleEndian) {
    for (let x = 0; x < row.length; x++) row[x] = packed[2 * x] | packed[2 * x + 1] << 8;
    return;
  }
  const mask = (1 << bits) - 1;
  for (let x = 0, at = 0, window = 0, held = 0; x < row.length; x++) {
    for (; held < bits; held += 8) window = window << 8 | packed[at++];
    held -= bits;
    row[x] = window >>> held & mask;
  }
}
