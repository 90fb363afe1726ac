// Sums the weighted differences of frames from the reference, and turns the sum into RAW. A row of
// sums has, for each cell, floats for its four even sites and then its four odd ones.

import { lerpLanes, roundLanes } from "../workers/vector.kernel";
import {
  CELL,
  clampFloats,
  evenCodes,
  oddCodes,
  offsetOf,
  squared,
  timesPlus,
  varianceAt,
} from "./cells.kernel";

/** A site's own weight fades from this squared difference to twice it, in variances of a difference. */
const SITE_LIMIT: f32 = 12;

export function clearSums(sums: usize, bytes: usize): void {
  for (const end = sums + bytes; sums < end; sums += 16) v128.store(sums, f32x4.splat(0));
}

/** The value at a corner's column, `down` of the way from one row of corners to the next. @inline */
function between(corners: usize, cornerStride: usize, down: f32): f32 {
  const upper = load<f32>(corners);
  return upper + (load<f32>(corners + cornerStride) - upper) * down;
}

/** @inline */
function acrossEven(left: f32, right: f32): v128 {
  return lerpLanes(f32x4.splat(left), f32x4.splat(right), f32x4(0.0625, 0.3125, 0.5625, 0.8125));
}

/** @inline */
function acrossOdd(left: f32, right: f32): v128 {
  return lerpLanes(f32x4.splat(left), f32x4.splat(right), f32x4(0.1875, 0.4375, 0.6875, 0.9375));
}

/** `black`, `shot` and `read` give the limit on a squared difference from the sum of its codes. @inline */
function addSites(
  sums: usize,
  ours: v128,
  theirs: v128,
  weights: v128,
  black: v128,
  shot: v128,
  read: v128,
): void {
  const gaps = f32x4.sub(theirs, ours);
  const excess = f32x4.div(squared(gaps), varianceAt(f32x4.add(ours, theirs), black, shot, read));
  const kept = clampFloats(f32x4.sub(f32x4.splat(2), excess), f32x4.splat(0), f32x4.splat(1));
  v128.store(sums, timesPlus(f32x4.mul(gaps, kept), weights, v128.load(sums)));
}

/**
 * Adds one row. `other` is the other frame's row of the same number, and `weights` the corners above.
 * A cell that has no weight is not read, and may lie outside the frame.
 */
export function addFrameRow(
  sums: usize,
  reference: usize,
  other: usize,
  rowStride: i32,
  offsets: usize,
  weights: usize,
  columns: i32,
  down: f32,
  gain: f32,
  lift: f32,
  black: f32,
  shot: f32,
  read: f32,
): void {
  const gains = f32x4.splat(gain), lifts = f32x4.splat(lift), blacks = f32x4.splat(2 * black);
  const shots = f32x4.splat(SITE_LIMIT * shot), reads = f32x4.splat(2 * SITE_LIMIT * read);
  const cornerStride: usize = columns + 1 << 2;
  let right = between(weights, cornerStride, down);
  for (let column = 0; column < columns; column++, sums += 32, reference += 16, other += 16) {
    const left = right;
    right = between(weights + (column + 1 << 2), cornerStride, down);
    if (left + right === 0) continue;
    const offset = offsetOf(offsets, column), ours = v128.load(reference);
    const theirs = v128.load(other + 2 * load<i16>(offset, 2) * rowStride + 4 * load<i16>(offset));
    const even = timesPlus(evenCodes(theirs), gains, lifts);
    const odd = timesPlus(oddCodes(theirs), gains, lifts);
    addSites(sums, evenCodes(ours), even, acrossEven(left, right), blacks, shots, reads);
    addSites(sums + 16, oddCodes(ours), odd, acrossOdd(left, right), blacks, shots, reads);
  }
}

/** @inline */
function packCodes(even: v128, odd: v128, white: v128): v128 {
  const zero = f32x4.splat(0);
  return v128.or(
    roundLanes(clampFloats(even, zero, white)),
    i32x4.shl(roundLanes(clampFloats(odd, zero, white)), 16),
  );
}

/**
 * One row of the weighted mean, in codes times `scale`. `totals` are the corners above, and count the
 * reference too.
 */
export function meanRow(
  out: usize,
  sums: usize,
  reference: usize,
  totals: usize,
  width: i32,
  down: f32,
  scale: f32,
  white: f32,
): void {
  const columns = (width + CELL - 1) / CELL, cornerStride: usize = columns + 1 << 2;
  const scales = f32x4.splat(scale), whites = f32x4.splat(white);
  for (let column = 0; column < columns; column++, sums += 32, totals += 4) {
    const left = between(totals, cornerStride, down),
      right = between(totals + 4, cornerStride, down);
    const ours = v128.load(reference + (column << 4));
    const even = f32x4.add(evenCodes(ours), f32x4.div(v128.load(sums), acrossEven(left, right)));
    const odd = f32x4.add(oddCodes(ours), f32x4.div(v128.load(sums, 16), acrossOdd(left, right)));
    const codes = packCodes(f32x4.mul(even, scales), f32x4.mul(odd, scales), whites);
    v128.store(out + (column << 4), codes);
  }
}
