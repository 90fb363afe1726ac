// Lossless JPEG (ITU T.81, annex H): walks a stream's segments and has each scan decoded.

import { illegalArgument } from "../../../hal/errors.ts";
import { HuffmanCode, MAX_CODE_BITS } from "./huffman_code.ts";
import { decodeScan, type Frame, type Scan } from "./lossless_scan.ts";

const MARKER = { SOF0: 0xc0, SOF3: 0xc3, DHT: 0xc4, SOF15: 0xcf, SOI: 0xd8, SOS: 0xda, DRI: 0xdd };
const MAX_COMPONENTS = 4;
const NOT_SUBSAMPLED = 0x11;

const wordAt = (bytes: Uint8Array, at: number) => bytes[at] << 8 | bytes[at + 1];
const damaged = (cause: string) => illegalArgument(`its lossless JPEG is damaged: ${cause}`);

/**
 * Writes the samples to the start of `out`, row by row with components interleaved, and gives their
 * number. A stream that claims more than `out` holds is refused.
 */
export function decodeLosslessJpeg(bytes: Uint8Array, out: Uint16Array): number {
  if (bytes[0] !== 0xff || bytes[1] !== MARKER.SOI) throw damaged("it has no start marker");
  const tables = new Map<number, Uint8Array>();
  const decoded = new Set<number>();
  let frame: Frame | undefined;
  let restartInterval = 0;
  for (let at = 2; frame === undefined || decoded.size < frame.componentIds.length;) {
    const { marker, body, end } = segmentAt(bytes, at);
    at = end;
    if (marker === MARKER.DHT) readTables(body, tables);
    else if (marker === MARKER.DRI) restartInterval = wordAt(body, 0);
    else if (marker === MARKER.SOF3) frame ??= readFrame(body, out.length);
    else if (marker >= MARKER.SOF0 && marker <= MARKER.SOF15) {
      throw illegalArgument(`its JPEG data is SOF${marker - MARKER.SOF0}, not lossless SOF3`);
    } else if (marker === MARKER.SOS) {
      if (frame === undefined) throw damaged("a scan comes before the frame header");
      const scan = readScan(body, frame, tables, decoded, restartInterval);
      at += decodeScan(bytes.subarray(at), frame, scan, out);
    }
  }
  return frame.width * frame.height * frame.componentIds.length;
}

function segmentAt(bytes: Uint8Array, at: number) {
  // A marker may be padded with more 0xff bytes.
  while (bytes[at] === 0xff && bytes[at + 1] === 0xff) at++;
  const end = at + 2 + Math.max(2, wordAt(bytes, at + 2));
  if (end > bytes.length) throw illegalArgument("its lossless JPEG is cut short");
  if (bytes[at] !== 0xff) throw damaged("a marker is missing");
  return { marker: bytes[at + 1], body: bytes.subarray(at + 4, end), end };
}

function readTables(body: Uint8Array, tables: Map<number, Uint8Array>) {
  for (let at = 0, end = 0; at < body.length; at = end) {
    const symbolsAt = at + 1 + MAX_CODE_BITS;
    end = body.subarray(at + 1, symbolsAt).reduce((sum, count) => sum + count, symbolsAt);
    if (end > body.length) throw damaged("a Huffman table is incomplete");
    tables.set(body[at], body.subarray(at + 1, end));
  }
}

function readFrame(body: Uint8Array, maxSamples: number): Frame {
  const [bits, height, width, count] = [body[0], wordAt(body, 1), wordAt(body, 3), body[5]];
  const isValid = bits >= 2 && bits <= 16 && width > 0 && height > 0 && count >= 1 &&
    count <= MAX_COMPONENTS && body.length >= 6 + 3 * count;
  if (!isValid) throw damaged(`its frame is ${width}x${height}x${count} at ${bits} bits`);
  if (width * height * count > maxSamples) {
    throw damaged(`${width}x${height}x${count} samples do not fit a tile of ${maxSamples}`);
  }
  const starts = Array.from({ length: count }, (_, component) => 6 + 3 * component);
  if (count > 1 && starts.some((at) => body[at + 1] !== NOT_SUBSAMPLED)) {
    throw illegalArgument("its lossless JPEG has subsampled components, which Bayer data cannot");
  }
  return { bits, width, height, componentIds: starts.map((at) => body[at]) };
}

/** Adds the scan's components to `decoded`, so that none is decoded twice. */
function readScan(
  body: Uint8Array,
  frame: Frame,
  tables: ReadonlyMap<number, Uint8Array>,
  decoded: Set<number>,
  restartInterval: number,
): Scan {
  const [count] = body;
  if (!(count >= 1 && body.length >= 4 + 2 * count)) throw damaged("a scan header is incomplete");
  const components = Array.from({ length: count }, (_, n) => {
    const index = frame.componentIds.findIndex((id, at) =>
      id === body[1 + 2 * n] && !decoded.has(at)
    );
    const table = tables.get(body[2 + 2 * n] >> 4);
    if (index < 0 || !table) throw damaged("a scan names a component or table that is not there");
    decoded.add(index);
    return { index, code: new HuffmanCode(table) };
  });
  const [predictor, droppedBits] = [body[1 + 2 * count], body[3 + 2 * count] & 15];
  if (predictor < 1 || predictor > 7) throw damaged(`its predictor is ${predictor}, not 1 to 7`);
  if (droppedBits >= frame.bits) throw damaged("its point transform leaves no bits");
  if (restartInterval % frame.width !== 0) throw damaged("it restarts in the middle of a row");
  const rowsPerRestart = restartInterval / frame.width || frame.height;
  return { components, predictor, droppedBits, rowsPerRestart };
}
