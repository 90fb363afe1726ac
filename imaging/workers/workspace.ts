// A strip's scratch memory and the work to do in it. A job lays itself out once with no strip, to learn
// how much memory it needs, so the plan and the run cannot disagree.

import { roundUp } from "../../hal/geometry.ts";
import { log2 } from "../../platform/math.ts";
import type { Strip } from "./job.ts";
import type { Kernels } from "./kernel_exports.ts";
import { type PlaneKernels, planeKernels, type SampleBytes } from "./plane_kernels.ts";

/** Kernels read a little to either side of their rows, and write whole vectors. */
const MARGIN_BYTES = 64;

const NO_ROW = -(2 ** 20);

/** From `first` up to but not including `end`. */
export interface Span {
  readonly first: number;
  readonly end: number;
}

/** Some rows of a plane. `origin` is where row 0 would begin. */
export interface Band extends Span {
  readonly origin: number;
  readonly stride: number;
}

/** Gives a row's address. What runs for each row makes no arrays: their garbage would flush the cache. */
export type Rows = (y: number) => number;

/** Writes row `y` at `out`. */
export type RowWriter = (out: number, y: number) => void;

export const rowOf = ({ origin, stride }: Band, y: number): number => origin + y * stride;

/** The chroma rows that go with an even span of luma rows. */
export const halved = ({ first, end }: Span): Span => ({ first: first / 2, end: end / 2 });

export function threeAbout(rows: Rows, y: number, spacing = 1): [number, number, number] {
  return [rows(y - spacing), rows(y), rows(y + spacing)];
}

export function fiveAbout(
  rows: Rows,
  y: number,
  spacing = 1,
): [number, number, number, number, number] {
  return [
    rows(y - 2 * spacing),
    rows(y - spacing),
    rows(y),
    rows(y + spacing),
    rows(y + 2 * spacing),
  ];
}

/** Whole cache lines, and an odd number of them, so that rows do not crowd the same cache sets. */
export const pitchOf = (bytes: number): number => roundUp(bytes, 64) | 64;

function* inPairs({ first, end }: Span, task: (y: number) => void): Iterable<void> {
  for (let y = first; y < end; y += 2) yield task(y);
}

export class Workspace {
  /** Of every band. */
  readonly sampleBytes: SampleBytes;
  readonly #strip: Strip | undefined;
  readonly #tasks: (() => Iterable<void> | void)[] = [];
  #bytes = MARGIN_BYTES;
  #words: Int32Array | undefined;
  #planeKernels: PlaneKernels | undefined;

  constructor(strip?: Strip, sampleBytes: SampleBytes = 1) {
    this.sampleBytes = sampleBytes;
    this.#strip = strip;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** Only while tasks run. */
  get kernels(): Kernels {
    return this.#strip!.kernels;
  }

  /** Those for the bands' samples. Only while tasks run. */
  get planeKernels(): PlaneKernels {
    return this.#planeKernels ??= planeKernels(this.kernels, this.sampleBytes);
  }

  /** The whole heap as int32. Only while tasks run. */
  get words(): Int32Array {
    return this.#words ??= new Int32Array(this.#strip!.heap);
  }

  take(bytes: number): number {
    const address = (this.#strip?.scratch ?? 0) + this.#bytes;
    this.#bytes += roundUp(bytes, MARGIN_BYTES) + MARGIN_BYTES;
    return address;
  }

  /** Each row has 32 samples of its own on either side, for `padRow`. */
  band(width: number, { first, end }: Span): Band {
    const stride = pitchOf((width + MARGIN_BYTES) * this.sampleBytes);
    return { origin: this.take((end - first) * stride) - first * stride, stride, first, end };
  }

  /**
   * Rows that are made when first asked for, and stay in the cache while they are needed. An address
   * holds until a row a multiple of `depth` away is asked for.
   */
  ring(depth: number, rowBytes: number, fill: RowWriter): Rows {
    const stride = pitchOf(rowBytes);
    const start = this.take(depth * stride);
    if (!this.#strip) return () => start;
    // Most calls find their row, so that takes a mask, and only a miss takes a division.
    const mask = (2 << log2(depth)) - 1;
    const [held, addresses] = [NO_ROW, 0].map((value) => new Array<number>(mask + 1).fill(value));
    const rowIn = new Array<number>(depth).fill(NO_ROW);
    return (y) => {
      const key = y & mask;
      if (held[key] === y) return addresses[key];
      const slot = (y % depth + depth) % depth, evicted = rowIn[slot];
      if (held[evicted & mask] === evicted) held[evicted & mask] = NO_ROW;
      // As an int32 it is never boxed, and a kernel takes it for the same address.
      const address = start + slot * stride | 0;
      fill(address, y);
      held[key] = rowIn[slot] = y;
      return addresses[key] = address;
    };
  }

  /** Repeats each row's outermost samples beyond it. Only while tasks run. */
  pad(band: Band, width: number): void {
    const { padRow } = this.planeKernels;
    for (let y = band.first; y < band.end; y++) padRow(rowOf(band, y), width);
  }

  later(task: () => void): void {
    this.#tasks.push(() => void task());
  }

  /** For each even row. Other work may come between any two. */
  laterInPairs(rows: Span, task: (y: number) => void): void {
    this.#tasks.push(() => inPairs(rows, task));
  }

  *steps(): Iterable<void> {
    for (const task of this.#tasks) yield* task() ?? [undefined];
  }

  run(): void {
    for (const _ of this.steps());
  }
}
