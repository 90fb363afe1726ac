// One scan of a lossless JPEG: Huffman-coded differences, each added to a prediction from neighbours.

import { illegalArgument } from "../../../hal/errors.ts";
import type { Size } from "../../../hal/geometry.ts";
import type { HuffmanCode } from "./huffman_code.ts";

export interface Frame extends Size {
  readonly bits: number;
  readonly componentIds: readonly number[];
}

export interface Scan {
  /** Each with its place among the frame's components. */
  readonly components: readonly { readonly index: number; readonly code: HuffmanCode }[];
  readonly predictor: number;
  /** The point transform: low bits that the encoder left out. */
  readonly droppedBits: number;
  readonly rowsPerRestart: number;
}

const FIRST_RESTART = 0xd0;
const RESTART_MARKERS = 8;
const PREDICT_FROM_LEFT = 1;
const WINDOW_BYTES = 4;

/** The coded bits between one marker and the next. */
class CodedBits {
  /** Where the next marker starts in the source. */
  end = 0;
  readonly #source: Uint8Array;
  readonly #bytes: Uint8Array;
  #length = 0;
  #at = 0;
  #bit = 0;

  constructor(source: Uint8Array) {
    this.#source = source;
    this.#bytes = new Uint8Array(source.length + WINDOW_BYTES);
    this.#loadFrom(0);
  }

  get isOverrun(): boolean {
    return this.#at + Math.sign(this.#bit) > this.#length;
  }

  restart(count: number) {
    let at = this.end;
    while (this.#source[at] === 0xff) at++;
    if (this.#source[at] !== FIRST_RESTART + count % RESTART_MARKERS) {
      throw illegalArgument("its lossless JPEG is damaged: a restart marker is missing");
    }
    this.#loadFrom(at + 1);
  }

  readDifference(code: HuffmanCode): number {
    const match = code.match(this.#window());
    const size = match & 0xff;
    this.#skip(match >> 8);
    // Sizes 0 and 16 each stand for one value, and no bits follow.
    if ((size & 15) === 0) return size << 11;
    const window = this.#window();
    this.#skip(size);
    // A leading 0 marks a negative difference.
    return (window >>> 32 - size) - (~window >> 31 & (1 << size) - 1);
  }

  /** At least 25 of the next bits, at the top of a word. */
  #window(): number {
    const bytes = this.#bytes, at = this.#at;
    return (bytes[at] << 24 | bytes[at + 1] << 16 | bytes[at + 2] << 8 | bytes[at + 3]) <<
      this.#bit;
  }

  #skip(bits: number) {
    this.#at += this.#bit + bits >> 3;
    this.#bit = this.#bit + bits & 7;
  }

  /** Drops the zero that follows each 0xff of data, so that reading bits need not look for it. */
  #loadFrom(at: number) {
    const source = this.#source, bytes = this.#bytes;
    let length = 0;
    for (; at < source.length; at++) {
      const byte = source[at];
      if (byte === 0xff && source[at + 1] !== 0) break;
      bytes[length++] = byte;
      if (byte === 0xff) at++;
    }
    [this.end, this.#length, this.#at, this.#bit] = [at, length, 0, 0];
  }
}

/** Decodes the scan that `source` starts with into `out`, and gives its length in bytes. */
export function decodeScan(source: Uint8Array, frame: Frame, scan: Scan, out: Uint16Array): number {
  const { components, predictor, droppedBits, rowsPerRestart } = scan;
  const bits = new CodedBits(source);
  const step = frame.componentIds.length;
  const stride = frame.width * step;
  for (let y = 0; y < frame.height; y++) {
    const isFirstRow = y % rowsPerRestart === 0;
    if (isFirstRow && y > 0) bits.restart(y / rowsPerRestart - 1);
    const row = out.subarray(y * stride, (y + 1) * stride);
    readDifferences(bits, components, row, step);
    if (bits.isOverrun) throw illegalArgument("its lossless JPEG is cut short");
    const above = isFirstRow ? row : out.subarray((y - 1) * stride, y * stride);
    for (const { index } of components) {
      row[index] += isFirstRow ? 1 << frame.bits - droppedBits - 1 : above[index];
      addPredictions(row, above, index, step, isFirstRow ? PREDICT_FROM_LEFT : predictor);
    }
  }
  for (const { index } of droppedBits > 0 ? components : []) {
    for (let at = index; at < frame.height * stride; at += step) out[at] <<= droppedBits;
  }
  return bits.end;
}

function readDifferences(
  bits: CodedBits,
  components: Scan["components"],
  row: Uint16Array,
  step: number,
) {
  for (let at = 0; at < row.length; at += step) {
    for (let n = 0; n < components.length; n++) {
      row[at + components[n].index] = bits.readDifference(components[n].code);
    }
  }
}

/** Sums wrap at 16 bits, as the standard says they must. */
function addPredictions(
  row: Uint16Array,
  above: Uint16Array,
  first: number,
  step: number,
  predictor: number,
) {
  for (let at = first + step; at < row.length; at += step) {
    row[at] += predict(predictor, row[at - step], above[at], above[at - step]);
  }
}

function predict(predictor: number, left: number, above: number, corner: number): number {
  switch (predictor) {
    case 1:
      return left;
    case 2:
      return above;
    case 3:
      return corner;
    case 4:
      return left + above - corner;
    case 5:
      return left + (above - corner >> 1);
    case 6:
      return above + (left - corner >> 1);
    default:
      return left + above >> 1;
  }
}
