// Averages successive pictures wherever they hold still. In poor light, the features of a dark face
// are fainter than one frame's noise.

import { clamp, type Size } from "../../hal/geometry.ts";
import type { FacePicture } from "./face.ts";

const MAX_PICTURES = 5;
/** The sides of a block that moves or holds still as one, and of the patches in it. */
const BLOCK = 16, PATCH = 4;
/**
 * The share of a change's power that is left in the means of patches. Noise mostly cancels there,
 * however strong it is, and movement does not.
 */
const STILL_SHARE = 0.25, MOVING_SHARE = 0.45;

/** Movement counts this many blocks away: in a dark head, only the outline shows it. */
const SPREAD = 3;

export class RunningMean implements Size {
  readonly width: number;
  readonly height: number;
  /** Packed sRGB, from 0 to 255. */
  readonly rgb: Float32Array;
  readonly #columns: number;
  /** How many pictures each block holds. */
  readonly #counts: Float32Array;

  constructor({ width, height }: Size) {
    this.width = width;
    this.height = height;
    this.rgb = new Float32Array(3 * width * height);
    this.#columns = Math.ceil(width / BLOCK);
    this.#counts = new Float32Array(this.#columns * Math.ceil(height / BLOCK));
  }

  /** Takes a picture of its own size. */
  add({ rgb: fresh }: FacePicture): void {
    const { width, rgb } = this, counts = this.#counts;
    const stillness = counts.map((count, block) => count && this.#stillnessOf(block, fresh));
    for (let block = 0; block < counts.length; block++) {
      counts[block] = Math.min(
        1 + counts[block] * this.#leastAround(block, stillness),
        MAX_PICTURES,
      );
      const weight = 1 / counts[block], [left, top, right, bottom] = this.#boundsOf(block);
      for (let y = top; y < bottom; y++) {
        for (let at = 3 * (y * width + left), end = 3 * (y * width + right); at < end; at++) {
          rgb[at] += weight * (fresh[at] - rgb[at]);
        }
      }
    }
  }

  #boundsOf(block: number): [left: number, top: number, right: number, bottom: number] {
    const left = block % this.#columns * BLOCK, top = Math.floor(block / this.#columns) * BLOCK;
    return [left, top, Math.min(left + BLOCK, this.width), Math.min(top + BLOCK, this.height)];
  }

  #leastAround(block: number, values: Float32Array): number {
    const columns = this.#columns, column = block % columns;
    const first = Math.max(-SPREAD, -column), last = Math.min(SPREAD, columns - 1 - column);
    let least = 1;
    for (let y = -SPREAD; y <= SPREAD; y++) {
      for (let x = first; x <= last; x++) {
        least = Math.min(least, values[block + y * columns + x] ?? 1);
      }
    }
    return least;
  }

  /** From 0 to 1. */
  #stillnessOf(block: number, fresh: Uint8Array): number {
    const { width, rgb } = this, [left, top, right, bottom] = this.#boundsOf(block);
    let power = 0, patchPower = 0;
    for (let patchTop = top; patchTop < bottom; patchTop += PATCH) {
      for (let patchLeft = left; patchLeft < right; patchLeft += PATCH) {
        let sum = 0, count = 0;
        for (let y = patchTop; y < Math.min(patchTop + PATCH, bottom); y++) {
          for (let x = patchLeft; x < Math.min(patchLeft + PATCH, right); x++, count++) {
            const green = 3 * (y * width + x) + 1, change = fresh[green] - rgb[green];
            sum += change;
            power += change * change;
          }
        }
        patchPower += sum * sum / count;
      }
    }
    if (power === 0) return 1;
    return clamp((MOVING_SHARE - patchPower / power) / (MOVING_SHARE - STILL_SHARE), 0, 1);
  }
}
