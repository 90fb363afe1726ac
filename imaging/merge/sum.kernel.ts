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
/** Smoothing takes up to this many times the noise's variance for noise. */
const SMOOTHING_MARGIN: f32 = 1.3;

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

/** Mirrors two quads beyond each end of a row. */
export function mirrorQuads(row: usize, width: i32): void {
  const end = row + (width << 1);
  store<u64>(row - 8, rotl<u64>(load<u64>(row, 4), 32));
  store<u64>(end, rotl<u64>(load<u64>(end - 12), 32));
}

/** `shift` is 0 for the even sites and 16 for the odd ones. @inline */
function sitesAt(at: usize, shift: i32): v128 {
  return evenCodes(i32x4.shr_u(v128.load(at), shift));
}

/** Lee's filter on nine sites of a colour, but no stronger than it takes to reach `usual`. */
function smoothSites(
  above: usize,
  row: usize,
  below: usize,
  shift: i32,
  spacing: i32,
  frames: v128,
  usual: f32,
  black: f32,
  shot: f32,
  read: f32,
): v128 {
  const centre = sitesAt(row, shift), ninth = f32x4.splat(1 / 9);
  if (read === 0) return centre;
  let sum = f32x4.splat(0), squares = sum;
  for (let side = -2 * spacing; side <= 2 * spacing; side += 2 * spacing) {
    const a = f32x4.sub(sitesAt(above + side, shift), centre);
    const b = f32x4.sub(sitesAt(row + side, shift), centre);
    const c = f32x4.sub(sitesAt(below + side, shift), centre);
    sum = f32x4.add(sum, f32x4.add(f32x4.add(a, b), c));
    squares = timesPlus(a, a, timesPlus(b, b, timesPlus(c, c, squares)));
  }
  const toMean = f32x4.mul(sum, ninth), one = f32x4.splat(1);
  const spread = f32x4.mul(f32x4.sub(f32x4.mul(squares, ninth), squared(toMean)), frames);
  // deno-fmt-ignore
  const noise = varianceAt(
    f32x4.add(centre, toMean), f32x4.splat(black),
    f32x4.splat(SMOOTHING_MARGIN * shot), f32x4.splat(SMOOTHING_MARGIN * read),
  );
  const wanted = f32x4.sub(one, f32x4.pmin(one, f32x4.div(frames, f32x4.splat(usual))));
  const share = f32x4.pmin(wanted, f32x4.div(noise, f32x4.pmax(spread, noise)));
  return timesPlus(toMean, share, centre);
}

/**
 * Copies a row of the mean, and smooths it where under `usual` frames went into it, so that a moving
 * subject is no grainier than the rest. `above` and `below` are `spacing` rows away. The noise is one
 * frame's, and each kind of site has its share of that left to take out.
 */
export function smoothThinRow(
  out: usize,
  above: usize,
  row: usize,
  below: usize,
  totals: usize,
  columns: i32,
  down: f32,
  spacing: i32,
  evenShare: f32,
  oddShare: f32,
  usual: f32,
  black: f32,
  shot: f32,
  read: f32,
  white: f32,
): void {
  const cornerStride: usize = columns + 1 << 2, whites = f32x4.splat(white);
  for (let at: usize = 0; at < <usize> columns << 4; at += 16, totals += 4) {
    const left = between(totals, cornerStride, down),
      right = between(totals + 4, cornerStride, down);
    if (min(left, right) >= usual) {
      v128.store(out + at, v128.load(row + at));
      continue;
    }
    const up = above + at, here = row + at, under = below + at;
    // deno-fmt-ignore
    const even = smoothSites(
      up, here, under, 0, spacing, acrossEven(left, right), usual, black, shot * evenShare, read * evenShare,
    );
    // deno-fmt-ignore
    const odd = smoothSites(
      up, here, under, 16, spacing, acrossOdd(left, right), usual, black, shot * oddShare, read * oddShare,
    );
    v128.store(out + at, packCodes(even, odd, whites));
  }
}
