// One stream's ISP. It turns a frame's settings into the tables that the develop job reads, and keeps
// those that the next frame can use again.

import { clamp, type Rect, roundUp, sameSize, type Size } from "../hal/geometry.ts";
import { BlockCache } from "./block_cache.ts";
import type { WhiteBalance } from "./colour/calibration.ts";
import { type Matrix, multiply } from "./colour/matrix.ts";
import { type ToneCurve, toneTable } from "./colour/tone_curve.ts";
import { chromaTerms, JFIF, lumaTerms, type YuvEncoding } from "./colour/yuv_encoding.ts";
import type { DevelopJob, Filter, PlaneFilters, Target } from "./jobs/develop.ts";
import { CHANNEL_OF_SITE, type RawImage } from "./raw_image.ts";
import { type Axis, filterTable, reachOf, tapsOf, weightsOffsetOf } from "./scale_filter.ts";
import { type ShadingMap, widenShading } from "./shading.ts";
import type { WorkerPool } from "./worker_pool.ts";

export interface IspSettings extends WhiteBalance {
  /** Gain on top of white balance. */
  readonly boost: number;
  readonly shading: ShadingMap;
  /** Red, green and blue. */
  readonly curves: readonly ToneCurve[];
}

const MATRIX_ONE = 8192;
/** The largest matrix term that the kernel's 16 bits hold. */
export const MAX_MATRIX_TERM = 3.99;
const LUMA_LOBES = 3;
const CHROMA_LOBES = 2;

/** Develops one frame at a time. */
export class Isp implements Disposable {
  readonly #pool: WorkerPool;
  readonly #tables = new Map<string, BlockCache>();

  constructor(pool: WorkerPool) {
    this.#pool = pool;
  }

  /** Fills `target` with `crop`, which is in the RAW's pixels and may be fractional. */
  develop(
    raw: RawImage,
    crop: Rect,
    settings: IspSettings,
    target: Target,
    encoding: YuvEncoding = JFIF,
  ): Promise<void> {
    const { shading, matrix, curves } = settings;
    const isCopy = sameSize(crop, target) && crop.x % 2 === 0 && crop.y % 2 === 0;
    const window = isCopy ? crop : windowAround(crop, target, raw);
    const job: DevelopJob = {
      raw,
      window,
      target,
      gains: CHANNEL_OF_SITE[raw.bayerOrder].map((channel, site) =>
        settings.gains[channel] * settings.boost / (raw.whiteLevel - raw.blackLevels[site])
      ),
      shading: this.#table(
        `shading ${raw.width}`,
        [shading, raw.bayerOrder],
        () => widenShading(shading, raw.width, raw.bayerOrder),
      ),
      shadingRows: shading.rows,
      matrix: this.#table(
        "matrix",
        [encoding, ...matrix],
        () => matrixTable(multiply(encoding.primaries, matrix)),
      ),
      lumaTerms: lumaTerms(encoding),
      chromaTerms: chromaTerms(encoding),
      // Channels with one curve share one table, which then stays in the cache.
      tones: curves.map((curve) =>
        this.#table(`tone ${curves.indexOf(curve)}`, [curve], () => toneTable(curve))
      ),
      scaling: isCopy ? undefined : {
        luma: this.#filters(crop, window, target, 1),
        chroma: this.#filters(crop, window, target, 2),
      },
    };
    return this.#pool.run("develop", job);
  }

  [Symbol.dispose](): void {
    for (const table of this.#tables.values()) table[Symbol.dispose]();
  }

  #table(name: string, key: readonly unknown[], make: () => ArrayBufferView): number {
    if (!this.#tables.has(name)) this.#tables.set(name, new BlockCache(this.#pool.heap));
    return this.#tables.get(name)!.addressFor(key, make);
  }

  #filters(crop: Rect, window: Rect, target: Size, shrink: 1 | 2): PlaneFilters {
    const filter = (start: "x" | "y", length: keyof Size, tapMultiple: number): Filter => {
      const axis: Axis = {
        start: (crop[start] - window[start]) / shrink,
        length: crop[length] / shrink,
        sourceLength: window[length] / shrink,
        outputs: target[length] / shrink,
        lobes: shrink === 1 ? LUMA_LOBES : CHROMA_LOBES,
        tapMultiple,
      };
      const name = `filter ${start} ${shrink}`;
      const firsts = this.#table(name, Object.values(axis), () => filterTable(axis));
      return { firsts, weights: firsts + weightsOffsetOf(axis), taps: tapsOf(axis) };
    };
    return { across: filter("x", "width", 8), down: filter("y", "height", 2) };
  }
}

/** The whole quads that hold the crop and all that the scaling filters reach. */
function windowAround(crop: Rect, target: Size, raw: Size): Rect {
  const reach = 2 * reachOf(crop.width / target.width, CHROMA_LOBES);
  const x = Math.max(0, roundUp(crop.x - reach, 2) - 2);
  const y = Math.max(0, roundUp(crop.y - reach, 2) - 2);
  return {
    x,
    y,
    width: Math.min(raw.width, roundUp(crop.x + crop.width + reach, 2)) - x,
    height: Math.min(raw.height, roundUp(crop.y + crop.height + reach, 2)) - y,
  };
}

export function matrixTable(matrix: Matrix): Int16Array {
  return Int16Array.from(
    { length: 9 * 8 },
    (_, lane) =>
      Math.round(clamp(matrix[lane >> 3], -MAX_MATRIX_TERM, MAX_MATRIX_TERM) * MATRIX_ONE),
  );
}
