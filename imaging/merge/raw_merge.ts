// Merges a burst of RAW frames into one with less noise, as they arrive. The first is the reference:
// the picture shows its moment, and the others add to it only where they agree with it.

import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { Block } from "../../hal/buffers/heap.ts";
import { exp2, log2 } from "../../platform/math.ts";
import { allocateRaw } from "../isp/heap_image.ts";
import type { Mosaic, NoiseModel, RawImage } from "../raw/raw_image.ts";
import type { WorkerPool } from "../workers/worker_pool.ts";
import { type Offsets, tilesOf } from "./align.ts";
import { CELL, cellsOf, type CodeNoise } from "./cells.ts";
import { allocatePyramid } from "./grey_pyramid.ts";
import { sumRowBytes } from "./sum.ts";
import type { CellTables } from "./weigh.ts";

/** The merged RAW has at least this many codes, to hold what lies between the sensor's. */
const MERGED_CODES = 2 ** 15;
/** Rounding to whole codes gives this much, whatever the noise is said to be. */
const LEAST_VARIANCE = 1 / 12;

const blackOf = ({ blackLevels }: RawImage) => blackLevels.reduce((sum, one) => sum + one) / 4;

function inCodes({ shot, read }: NoiseModel, raw: RawImage): CodeNoise {
  const black = blackOf(raw), codes = raw.whiteLevel - black;
  return { black, shot: shot * codes, read: Math.max(read * codes ** 2, LEAST_VARIANCE) };
}

/** Calls come one at a time. The reference must last until `finish` has ended. */
export class RawMerge implements Disposable {
  readonly #pool: WorkerPool;
  readonly #reference: RawImage;
  readonly #noise: NoiseModel;
  readonly #owned: DisposableStack;
  readonly #greys: Record<"reference" | "other", readonly Mosaic[]>;
  /** For each level of the pyramids. */
  readonly #offsets: readonly Record<"found" | "agreed", Offsets>[];
  readonly #tables: CellTables;
  readonly #totals: Block;
  readonly #sums: number;
  #hasBegun = false;

  /** `noise` is one frame's. */
  constructor(pool: WorkerPool, reference: RawImage, noise: NoiseModel) {
    using owned = new DisposableStack();
    const { heap } = pool, { columns, rows } = cellsOf(reference);
    const floats = (count: number) => owned.use(heap.allocate(count * 4));
    const [cells, corners] = [columns * rows, (columns + 1) * (rows + 1)];
    const offsetsFor = (level: Mosaic) => {
      const tiles = tilesOf(level);
      return { ...tiles, address: floats(tiles.columns * tiles.rows).address };
    };
    this.#pool = pool;
    this.#reference = reference;
    this.#noise = noise;
    this.#greys = {
      reference: allocatePyramid(heap, reference, owned),
      other: allocatePyramid(heap, reference, owned),
    };
    this.#offsets = this.#greys.other.map((level) => (
      { found: offsetsFor(level), agreed: offsetsFor(level) }
    ));
    this.#totals = floats(corners);
    this.#totals.view(Float32Array).fill(1);
    this.#tables = {
      tolerances: floats(4 * cells).address,
      biases: floats(4 * cells).address,
      trusts: floats(cells).address,
      misfits: floats(cells).address,
      weights: floats(corners).address,
      totals: this.#totals.address,
    };
    this.#sums = owned.use(heap.allocate(sumRowBytes(reference) * reference.height)).address;
    this.#owned = owned.move();
  }

  /** `frame` is laid out as the reference is. `gain` is the reference's exposure over its own. */
  async add(frame: RawImage, gain = 1): Promise<void> {
    const [pool, reference, tables] = [this.#pool, this.#reference, this.#tables];
    const noise = inCodes(this.#noise, reference);
    await this.#begin();
    await this.#shrink(frame, gain, this.#greys.other);
    const offsets = await this.#align();
    const aligned = {
      reference,
      other: frame.address,
      offsets,
      gain,
      lift: noise.black * (1 - gain),
    };
    await pool.run("compareFrame", { ...aligned, tables });
    await pool.run("weighFrame", { reference, tables });
    const { weights } = tables;
    await pool.run("addFrame", { ...aligned, sums: this.#sums, weights, noise });
  }

  /** The caller frees `memory`. `noise` is that of most of the picture, and its map has the rest. */
  async finish(): Promise<{ memory: GraphicBuffer; picture: RawImage; noise: NoiseModel }> {
    await this.#begin();
    const reference = this.#reference, { width, height, bayerOrder, whiteLevel } = reference;
    const [totals, frames] = [this.#totals.view(Float32Array), this.#usualFrames()];
    // The map goes in further rows, and so lasts as long as the picture.
    const mapRows = Math.ceil(totals.byteLength / (2 * width));
    const { memory, mosaic } = allocateRaw(this.#pool.heap, { width, height: height + mapRows });
    using ifFailed = new DisposableStack();
    ifFailed.use(memory);
    const [mapStart, { columns, rows }] = [height * mosaic.rowStride, cellsOf(reference)];
    memory.block.view(Float32Array).set(totals.map((total) => frames / total), mapStart / 4);
    const scale = exp2(Math.max(0, Math.floor(log2(MERGED_CODES / (whiteLevel + 1)))));
    const picture = {
      ...mosaic,
      height,
      bayerOrder,
      whiteLevel: whiteLevel * scale,
      blackLevels: reference.blackLevels.map((black) => black * scale),
      noiseMap: {
        address: mosaic.address + mapStart,
        columns: columns + 1,
        rows: rows + 1,
        spacing: CELL,
      },
    };
    const job = { reference, sums: this.#sums, totals: this.#tables.totals, to: picture, scale };
    await this.#pool.run("finishMerge", job);
    ifFailed.move();
    const { shot, read } = this.#noise;
    return { memory, picture, noise: { shot: shot / frames, read: read / frames } };
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  async #begin(): Promise<void> {
    if (this.#hasBegun) return;
    this.#hasBegun = true;
    const [reference, tables] = [this.#reference, this.#tables];
    const noise = inCodes(this.#noise, reference);
    await this.#pool.run("clearSums", { reference, sums: this.#sums });
    await this.#pool.run("findTolerances", { reference, tables, noise });
    await this.#shrink(reference, 1, this.#greys.reference);
  }

  async #shrink(raw: RawImage, gain: number, pyramid: readonly Mosaic[]): Promise<void> {
    const black = blackOf(raw), levels = { black, scale: gain / (raw.whiteLevel - black) };
    for (const [level, to] of pyramid.entries()) {
      const job = level === 0 ? { from: raw, to, levels } : { from: pyramid[level - 1], to };
      await this.#pool.run("shrinkGrey", job);
    }
  }

  async #align(): Promise<Offsets> {
    let coarser: Offsets | undefined;
    for (let level = this.#offsets.length - 1; level >= 0; level--) {
      const greys = { reference: this.#greys.reference[level], other: this.#greys.other[level] };
      const { found, agreed } = this.#offsets[level];
      await this.#pool.run("searchTiles", { ...greys, from: coarser, to: found });
      await this.#pool.run("voteOnTiles", { ...greys, from: found, to: agreed });
      coarser = agreed;
    }
    return coarser!;
  }

  /** The median of the totals, over some thousands of the corners. */
  #usualFrames(): number {
    const totals = this.#totals.view(Float32Array), step = Math.ceil(totals.length / 4099);
    const some = Float32Array.from({ length: totals.length / step }, (_, at) => totals[at * step]);
    return some.sort()[some.length >> 1];
  }
}
