// Decodes a DNG's strips or tiles into one array of stored codes.

import { illegalArgument } from "../../../hal/errors.ts";
import { areaOf, intersect, type Rect, sizeText } from "../../../hal/geometry.ts";
import type { Storage, Tile } from "./dng_storage.ts";
import { decodeLosslessJpeg } from "./lossless_jpeg.ts";

/** Gives a tile's samples, in rows of its full width. The next call may overwrite them. */
type TileDecoder = (tile: Tile) => Uint16Array;

/** The codes inside `area`, row after row. */
export function readSamples(storage: Storage, area: Rect): Uint16Array {
  const samples = new Uint16Array(areaOf(area));
  const decode = storage.isCompressed ? jpegDecoder(storage) : packedDecoder(storage);
  for (const tile of storage.tiles) {
    const part = intersect(tile, area);
    if (part === undefined) continue;
    const codes = decode(tile);
    for (let y = part.y; y < part.y + part.height; y++) {
      const from = (y - tile.y) * storage.tileSize.width + part.x - tile.x;
      const to = (y - area.y) * area.width + part.x - area.x;
      samples.set(codes.subarray(from, from + part.width), to);
    }
  }
  return samples;
}

/**
 * Encoders reshape a tile so that prediction runs between sites of one colour: half as wide with two
 * components, say, or twice as wide and half as high. DNG fixes only the samples' order and number.
 */
function jpegDecoder({ tileSize, tiles }: Storage): TileDecoder {
  const mostBits = tiles.reduce((most, { bytes }) => Math.max(most, bytes.length * 8), 0);
  const codes = new Uint16Array(Math.min(areaOf(tileSize), mostBits));
  return ({ bytes, height }) => {
    const count = decodeLosslessJpeg(bytes, codes);
    // Rows below the image may be left out.
    if (count === areaOf(tileSize) || count === tileSize.width * height) return codes;
    throw illegalArgument(
      `its lossless JPEG has ${count} samples for a tile of ${sizeText(tileSize)}`,
    );
  };
}

function packedDecoder({ tileSize: { width }, tiles, bits, isLittleEndian }: Storage): TileDecoder {
  const codes = new Uint16Array(width * tiles[0].height);
  const rowBytes = Math.ceil(width * bits / 8);
  return ({ bytes, height }) => {
    for (let y = 0; y < height; y++) {
      const row = codes.subarray(y * width, (y + 1) * width);
      unpackRow(row, bytes.subarray(y * rowBytes), bits, isLittleEndian);
    }
    return codes;
  };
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
