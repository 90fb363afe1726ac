// Turns the less common Y4M frames into three 8-bit planes of square pixels.

import { areaOf, clamp, sameSize, type Size } from "../../../hal/geometry.ts";
import { exp2 } from "../../../platform/math.ts";
import { blend, OPAQUE } from "../pixels.ts";
import type { Y4mHeader } from "./y4m_header.ts";
import { planeSizes } from "./yuv_layout.ts";

const NEUTRAL = 128;
const LIMITED_WHITE = 235;

export class Y4mConversion {
  /** Where a frame is put, as the file has it. */
  readonly stored: Uint8Array;
  readonly #header: Y4mHeader;
  readonly #shownPlanes: readonly Size[];
  /** From deep samples to 8 bits, for luma and for chroma. */
  readonly #tables: readonly Uint8ClampedArray[];

  static isNeeded({ bits, planes, picture }: Y4mHeader): boolean {
    const shown = planeSizes(picture, picture.chromaShifts);
    return bits > 8 || planes.length !== 3 || planes.some((size, at) => !sameSize(size, shown[at]));
  }

  constructor(header: Y4mHeader) {
    const { bits, picture, frameBytes } = header;
    this.#header = header;
    this.stored = new Uint8Array(frameBytes);
    this.#shownPlanes = planeSizes(picture, picture.chromaShifts);
    const step = exp2(bits - 8);
    const gain = picture.isFullRange ? 255 / (exp2(bits) - 1) : 1 / step;
    this.#tables = (bits > 8 ? [0, NEUTRAL] : []).map((zero) =>
      new Uint8ClampedArray(2 ** 16).map((_, code) => (code - zero * step) * gain + zero)
    );
  }

  convertInto(bytes: Uint8Array): void {
    const planes = this.#eightBitPlanes();
    if (planes.length === 4) this.#layOverWhitePaper(planes);
    let at = 0;
    this.#shownPlanes.forEach((size, index) => {
      const [shown, stored] = [bytes.subarray(at, at += areaOf(size)), this.#header.planes[index]];
      if (stored === undefined) shown.fill(NEUTRAL);
      else if (sameSize(stored, size)) shown.set(planes[index]);
      else stretch(planes[index], stored, shown, size);
    });
  }

  /** Narrows in place, which is safe because each byte lands before the word that it came from. */
  #eightBitPlanes(): Uint8Array[] {
    const { stored } = this;
    const words = new Uint16Array(stored.buffer, 0, stored.length >> 1);
    let end = 0;
    return this.#header.planes.map((size, index) => {
      const [start, table] = [end, this.#tables[Math.min(index, 1)]];
      const stop = end += areaOf(size);
      if (table) { for (let at = start; at < stop; at++) stored[at] = table[words[at]]; }
      return stored.subarray(start, stop);
    });
  }

  #layOverWhitePaper([luma, blue, red, alpha]: Uint8Array[]): void {
    const white = this.#header.picture.isFullRange ? OPAQUE : LIMITED_WHITE;
    for (const [plane, paper] of [[luma, white], [blue, NEUTRAL], [red, NEUTRAL]] as const) {
      for (let at = 0; at < plane.length; at++) plane[at] = blend(plane[at], paper, alpha[at]);
    }
  }
}

/** For each of `to` places, the two nearest of `from` and the second one's share of 256. */
function tapsOf(from: number, to: number): Int32Array[] {
  const places = Array.from(
    { length: to },
    (_, at) => clamp((at + 0.5) * from / to - 0.5, 0, from - 1),
  );
  return [Math.floor, Math.ceil, (place: number) => Math.round(place % 1 * 256)]
    .map((part) => Int32Array.from(places, part));
}

function stretch(source: Uint8Array, from: Size, target: Uint8Array, to: Size): void {
  const [lefts, rights, rightShares] = tapsOf(from.width, to.width);
  const [uppers, lowers, lowerShares] = tapsOf(from.height, to.height);
  const row = new Int32Array(from.width);
  for (let y = 0, at = 0; y < to.height; y++) {
    const [upper, lower, share] = [uppers[y] * from.width, lowers[y] * from.width, lowerShares[y]];
    for (let x = 0; x < row.length; x++) {
      row[x] = source[upper + x] * (256 - share) + source[lower + x] * share;
    }
    for (let x = 0; x < lefts.length; x++) {
      const left = row[lefts[x]];
      target[at++] = (left << 8) + (row[rights[x]] - left) * rightShares[x] + 2 ** 15 >> 16;
    }
  }
}
