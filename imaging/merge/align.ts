// Finds where each tile of the reference lies in another frame, on one level of their grey pyramids.

import { clamp, type Size } from "../../hal/geometry.ts";
import type { Mosaic } from "../raw/raw_image.ts";
import type { JobKind, Strip } from "../workers/job.ts";

/** A tile's side, in greys. */
export const TILE = 16;
/** How far the smallest level is searched. Each larger one refines its answer by one grey. */
const COARSE_RADIUS = 6;
/** Neighbours this many tiles away have a vote. */
const VOTE_REACH = 2;
/** A tile goes its own way if that costs at most this share of its neighbours'. Noise seldom does. */
const DISSENT_SHARE = 0.75;
/** On a blank wall the best of the wide search is chance, and would move tiles out of the frame. */
const MOVED_SHARE = 0.65;
const SCRATCH_BYTES = 4 * (2 * COARSE_RADIUS + 1) ** 2;

/** Two int16 for each tile, row by row: across and down, in greys. */
export interface Offsets {
  readonly address: number;
  readonly columns: number;
  readonly rows: number;
}

export function tilesOf({ width, height }: Size): Omit<Offsets, "address"> {
  return { columns: Math.ceil(width / TILE), rows: Math.ceil(height / TILE) };
}

export interface AlignJob {
  readonly reference: Mosaic;
  readonly other: Mosaic;
  readonly from?: Offsets;
  readonly to: Offsets;
}

const viewOf = ({ address, columns, rows }: Offsets, { heap }: Strip) =>
  new Int16Array(heap, address, 2 * columns * rows);

/** Tries offsets for one tile after another, and keeps the best. */
class TileMatcher {
  across = 0;
  down = 0;
  #cost = Infinity;
  #x = 0;
  #y = 0;
  #fits = false;
  readonly #job: AlignJob;
  readonly #strip: Strip;
  readonly #costs: Float32Array;

  constructor(job: AlignJob, strip: Strip) {
    this.#job = job;
    this.#strip = strip;
    this.#costs = new Float32Array(strip.heap, strip.scratch, SCRATCH_BYTES / 4);
  }

  /**
   * `candidates` are across and down in turn, and a tie goes to the first. A tile at the frame's edge
   * is moved inwards until they all lie within the frame.
   */
  begin(column: number, row: number, candidates: Int16Array, radius: number): void {
    const { width, height } = this.#job.reference;
    let left = 0, top = 0, right = width - TILE, bottom = height - TILE;
    for (let at = 0; at < candidates.length; at += 2) {
      left = Math.max(left, radius - candidates[at]);
      right = Math.min(right, width - TILE - radius - candidates[at]);
      top = Math.max(top, radius - candidates[at + 1]);
      bottom = Math.min(bottom, height - TILE - radius - candidates[at + 1]);
    }
    this.#fits = left <= right && top <= bottom;
    this.#x = clamp(column * TILE, left, right);
    this.#y = clamp(row * TILE, top, bottom);
    this.#cost = Infinity;
    this.across = candidates[0];
    this.down = candidates[1];
  }

  /** Takes an offset within `radius` of this one if it costs under `share` of the best so far. */
  search(across: number, down: number, radius: number, share = 1): void {
    if (!this.#fits) return;
    const { reference, other } = this.#job, { rowStride } = reference, side = 2 * radius + 1;
    const start = this.#y * rowStride + this.#x * 2, shift = down * rowStride + across * 2;
    // deno-fmt-ignore
    this.#strip.kernels.tileCosts(
      this.#strip.scratch, reference.address + start, other.address + start + shift, rowStride, radius,
    );
    let best = side * side >> 1;
    for (let at = 0; at < side * side; at++) if (this.#costs[at] < this.#costs[best]) best = at;
    if (this.#costs[best] >= share * this.#cost) return;
    this.#cost = this.#costs[best];
    this.across = across + best % side - radius;
    this.down = down + Math.floor(best / side) - radius;
  }
}

function tileJob(
  matcherFor: (job: AlignJob, strip: Strip) => (match: TileMatcher, x: number, y: number) => void,
): JobKind<AlignJob> {
  return {
    plan: ({ to }) => ({ rows: to.rows, rowsPerStrip: 4, scratchBytes: SCRATCH_BYTES }),

    run(job, strip) {
      const [match, out] = [new TileMatcher(job, strip), viewOf(job.to, strip)];
      const matchTile = matcherFor(job, strip), { columns } = job.to;
      for (let row = strip.firstRow; row < strip.endRow; row++) {
        for (let column = 0; column < columns; column++) {
          matchTile(match, column, row);
          out[2 * (row * columns + column)] = match.across;
          out[2 * (row * columns + column) + 1] = match.down;
        }
      }
    },
  };
}

/**
 * `from` is the next smaller level's answer, if there is one. A tile starts from each of the four
 * nearest there, since at a subject's outline the nearest may have followed the other side.
 */
export const searchTiles: JobKind<AlignJob> = tileJob(({ from }, strip) => {
  const starts = new Int16Array(8);
  if (!from) {
    return (match, column, row) => {
      match.begin(column, row, starts, COARSE_RADIUS);
      match.search(0, 0, 0);
      match.search(0, 0, COARSE_RADIUS, MOVED_SHARE);
    };
  }
  const coarser = viewOf(from, strip);
  const parentOf = (place: number, isSecond: number, count: number) =>
    clamp((place >> 1) + isSecond * (place & 1 ? 1 : -1), 0, count - 1);
  return (match, column, row) => {
    for (let at = 0; at < 4; at++) {
      const parent = parentOf(row, at >> 1, from.rows) * from.columns +
        parentOf(column, at & 1, from.columns);
      starts[2 * at] = 2 * coarser[2 * parent];
      starts[2 * at + 1] = 2 * coarser[2 * parent + 1];
    }
    match.begin(column, row, starts, 1);
    for (let at = 0; at < 8; at += 2) {
      let first = 0;
      while (starts[first] !== starts[at] || starts[first + 1] !== starts[at + 1]) first += 2;
      if (first === at) match.search(starts[at], starts[at + 1], 1);
    }
  };
});

/**
 * `from` is this level's search. In the dark a tile's own answer is much noise, so it takes the
 * median of those around it unless its own is clearly better.
 */
export const voteOnTiles: JobKind<AlignJob> = tileJob(({ from, to: { columns, rows } }, strip) => {
  const [found, choices] = [viewOf(from!, strip), new Int16Array(4)];
  const votes = new Int16Array((2 * VOTE_REACH + 1) ** 2);
  const medianAround = (column: number, row: number, axis: number) => {
    const right = Math.min(columns - 1, column + VOTE_REACH);
    let count = 0;
    for (let y = Math.max(0, row - VOTE_REACH); y <= Math.min(rows - 1, row + VOTE_REACH); y++) {
      for (let x = Math.max(0, column - VOTE_REACH); x <= right; x++) {
        const vote = found[2 * (y * columns + x) + axis];
        let at = count++;
        for (; at > 0 && votes[at - 1] > vote; at--) votes[at] = votes[at - 1];
        votes[at] = vote;
      }
    }
    return votes[count >> 1];
  };
  return (match, column, row) => {
    for (let axis = 0; axis < 2; axis++) {
      choices[axis] = medianAround(column, row, axis);
      choices[2 + axis] = found[2 * (row * columns + column) + axis];
    }
    match.begin(column, row, choices, 0);
    if (choices[0] === choices[2] && choices[1] === choices[3]) return;
    match.search(choices[0], choices[1], 0);
    match.search(choices[2], choices[3], 0, DISSENT_SHARE);
  };
});
