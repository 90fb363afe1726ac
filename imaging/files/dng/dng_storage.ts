// Where a DNG keeps its samples. All that it claims is held against the file's real length here, so
// that decoding takes memory and time in proportion to the file, whatever the header says.

import { illegalArgument } from "../../../hal/errors.ts";
import { areaOf, type Rect, roundUp, type Size, sizeText } from "../../../hal/geometry.ts";
import { compressionName, FLOAT_SAMPLES } from "../tiff/tiff.ts";
import type { TiffDirectory } from "../tiff/tiff_reader.ts";
import { unreadKind } from "./dng_refusals.ts";

const MAX_PIXELS = 210e6;
const MAX_SIDE = 32768;
/** Tiles at the edges reach past the image. */
const MAX_TILED_PIXELS = 2 * MAX_PIXELS;
const [UNCOMPRESSED, LOSSLESS_JPEG] = [1, 7];
/** Any value but 1 puts samples somewhere other than plain rows of a rectangular mosaic. */
const PLAIN_LAYOUT_FIELDS = [
  "SamplesPerPixel",
  "CFALayout",
  "SubTileBlockSize",
  "RowInterleaveFactor",
  "ColumnInterleaveFactor",
] as const;

/** The part of a tile that is inside the image, and the whole tile's data. */
export interface Tile extends Rect {
  readonly bytes: Uint8Array;
}

export interface Storage extends Size {
  readonly bits: number;
  readonly isCompressed: boolean;
  readonly isLittleEndian: boolean;
  /** A strip is a tile as wide as the image. */
  readonly tileSize: Size;
  readonly tiles: readonly Tile[];
}

export function readStorage(raw: TiffDirectory): Storage {
  const size = imageSize(raw);
  const { bits, isCompressed } = sampleCoding(raw);
  const tileSize = tileSizeOf(raw, size);
  const across = Math.ceil(size.width / tileSize.width);
  const count = across * Math.ceil(size.height / tileSize.height);
  const offsets = raw.numbers("TileOffsets") ?? raw.numbers("StripOffsets") ?? [];
  const lengths = raw.numbers("TileByteCounts") ?? raw.numbers("StripByteCounts") ?? [];
  const listed = Math.min(offsets.length, isCompressed ? lengths.length : Infinity);
  if (listed < count) throw illegalArgument(`it lists ${listed} of ${count} strips or tiles`);

  const tiles = offsets.slice(0, count).map((offset, index) => {
    const x = index % across * tileSize.width;
    const y = Math.floor(index / across) * tileSize.height;
    const width = Math.min(tileSize.width, size.width - x);
    const height = Math.min(tileSize.height, size.height - y);
    const length = isCompressed ? lengths[index] : height * Math.ceil(tileSize.width * bits / 8);
    // No Huffman code is shorter than a bit.
    if (length * 8 < height * tileSize.width) {
      throw illegalArgument(`it is cut short: ${length} bytes cannot hold ${sizeText(tileSize)}`);
    }
    return { x, y, width, height, bytes: raw.file.bytesAt(offset, length) };
  });
  if (tiles.reduce((sum, { bytes }) => sum + bytes.length, 0) > raw.file.view.byteLength) {
    throw illegalArgument("its strips or tiles add up to more than the file");
  }
  return { ...size, bits, isCompressed, isLittleEndian: raw.file.isLittleEndian, tileSize, tiles };
}

function imageSize(raw: TiffDirectory): Size {
  const [width, height] = [raw.positiveInteger("ImageWidth"), raw.positiveInteger("ImageLength")];
  if (width * height <= MAX_PIXELS && Math.max(width, height) <= MAX_SIDE) return { width, height };
  const limit = `${MAX_PIXELS / 1e6} megapixels and ${MAX_SIDE} a side`;
  throw illegalArgument(`${sizeText({ width, height })} is over the limit of ${limit}`);
}

function sampleCoding(raw: TiffDirectory): Pick<Storage, "bits" | "isCompressed"> {
  const bits = raw.positiveInteger("BitsPerSample");
  const format = raw.number("SampleFormat") ?? 1;
  if (bits < 8 || bits > 16 || format !== 1) {
    const kind = format === FLOAT_SAMPLES ? "floating point" : format === 1 ? "numbers" : "signed";
    throw unreadKind(`its samples are ${bits}-bit ${kind}, not whole numbers of 8 to 16 bits`);
  }
  const compression = raw.number("Compression") ?? UNCOMPRESSED;
  if (compression !== UNCOMPRESSED && compression !== LOSSLESS_JPEG) {
    const name = compressionName(compression);
    throw unreadKind(`it is compressed with ${name}; only lossless JPEG or none is read`);
  }
  for (const name of PLAIN_LAYOUT_FIELDS) {
    const value = raw.numbers(name)?.find((value) => value !== 1);
    if (value !== undefined) throw unreadKind(`its ${name} is ${value}, and only 1 is read`);
  }
  return { bits, isCompressed: compression === LOSSLESS_JPEG };
}

function tileSizeOf(raw: TiffDirectory, image: Size): Size {
  const width = raw.positiveInteger("TileWidth", image.width);
  const height = raw.number("TileLength") === undefined
    ? Math.min(raw.positiveInteger("RowsPerStrip", image.height), image.height)
    : raw.positiveInteger("TileLength");
  const covered = { width: roundUp(image.width, width), height: roundUp(image.height, height) };
  if (areaOf(covered) <= MAX_TILED_PIXELS) return { width, height };
  throw illegalArgument(
    `its tiles cover ${sizeText(covered)}, over the limit of ${MAX_TILED_PIXELS / 1e6} megapixels`,
  );
}
