// A JPEG Huffman table, arranged for decoding the size of a lossless difference.

import { illegalArgument } from "../../../hal/errors.ts";

export const MAX_CODE_BITS = 16;
const MAX_DIFFERENCE_BITS = 16;
/** Codes up to this long take one look-up. Every tile has its own tables, so they stay small. */
const QUICK_BITS = 8;

export class HuffmanCode {
  readonly #quick = new Uint16Array(1 << QUICK_BITS);
  /** By length: the first number past its codes, and what takes a code to its symbol's index. */
  readonly #ends = new Int32Array(MAX_CODE_BITS + 1);
  readonly #indexShifts = new Int32Array(MAX_CODE_BITS + 1);
  readonly #symbols: Uint8Array;

  /** `table` is as a DHT segment has it: how many codes there are of each length, then symbols. */
  constructor(table: Uint8Array) {
    const symbols = this.#symbols = table.subarray(MAX_CODE_BITS);
    for (let length = 1, code = 0, index = 0; length <= MAX_CODE_BITS; length++, code *= 2) {
      const end = this.#ends[length] = code + table[length - 1];
      this.#indexShifts[length] = index - code;
      for (; code < end; code++, index++) {
        if (code >= 1 << length || symbols[index] > MAX_DIFFERENCE_BITS) {
          throw illegalArgument("its lossless JPEG has a damaged Huffman table");
        }
        const spare = QUICK_BITS - length;
        if (spare < 0) continue;
        this.#quick.fill(length << 8 | symbols[index], code << spare, code + 1 << spare);
      }
    }
  }

  /** For the code in the top bits of `window`: its length times 256, plus its symbol. */
  match(window: number): number {
    return this.#quick[window >>> 32 - QUICK_BITS] || this.#matchLong(window);
  }

  #matchLong(window: number): number {
    for (let length = QUICK_BITS + 1; length <= MAX_CODE_BITS; length++) {
      const code = window >>> 32 - length;
      if (code < this.#ends[length]) {
        return length << 8 | this.#symbols[code + this.#indexShifts[length]];
      }
    }
    throw illegalArgument("its lossless JPEG is damaged: it has a code that is not in its table");
  }
}
