// Takes a mild lens's distortion out of a plane of bytes, and with it a slight change of scale. A tile is
// eight pixels wide and a few rows tall. Each of its source rows is filtered across once, and the rows
// of the tile blend those. Down a tile the source runs a little off one row a row, so the outer rows
// reach slightly past their taps.
//
// A path is as `tracePath` gives it for the tiles' middle, and `rows` of them from `first` on are made.
// `first` counts half rows from that middle.

import { weightAfter, weightBefore, weightOfEnd } from "../../workers/interpolation.kernel";
import { baseOf, fractionsOf, PLACE_BITS, placesFrom, rowAt } from "./warp.kernel";

/** Of a share of the way down between two rows. It has room to pass both ends. */
const DOWN_BITS: i16 = 14;
/** What the weights of a cubic sum to. The largest may pass it by one, and must stay under 128. */
const CUBIC_ONE: i16 = 126;

/** The dot product takes signed bytes. @inline */
function signedBytes(at: usize): v128 {
  return v128.xor(v128.load(at), i8x16.splat(-128));
}

/** @inline */
function weighPicks(bytes: v128, picks: v128, weights: v128): v128 {
  return i16x8.relaxed_dot_i8x16_i7x16_s(i8x16.relaxed_swizzle(bytes, picks), weights);
}

/** For each place, its whole part plus `low` in one byte and plus `high` in the other. @inline */
function picksOf(places: v128, low: i16, high: i16): v128 {
  const both = i16x8.mul(i16x8.shr_u(places, PLACE_BITS), i16x8.splat(0x101));
  return i16x8.add(both, i16x8.splat(low | high << 8));
}

/** @inline */
function pairOf(low: v128, high: v128): v128 {
  return v128.or(low, i16x8.shl(high, 8));
}

/** The source row above the first row that is made. @inline */
function topOf(y: i32, first: i32): i32 {
  return y + (first << (PLACE_BITS - 1)) >> PLACE_BITS;
}

/** How far down from that row each pixel of the first row lies. @inline */
function downsOf(y: i32, first: i32, shear: usize, drift: v128): v128 {
  const steps = i16x8(-14, -10, -6, -2, 2, 6, 10, 14);
  const middle = (y + (first << (PLACE_BITS - 1)) & 255) << (DOWN_BITS - PLACE_BITS);
  const along = i16x8.add(i16x8.splat(<i16> middle), i16x8.mul(v128.load16_splat(shear), steps));
  return i16x8.add(along, i16x8.mul(i16x8.shr_s(drift, 1), i16x8.splat(<i16> first)));
}

/** What each row adds to that. It is even. @inline */
function driftOf(stretch: usize): v128 {
  return i16x8.sub(i16x8.shl(v128.load16_splat(stretch), 2), i16x8.splat(1 << DOWN_BITS));
}

/** @inline */
function sourceRow(
  left: usize,
  stride: i32,
  y: i32,
  firstRow: i32,
  lastRow: i32,
  isInside: bool,
): usize {
  return isInside ? left + y * stride : rowAt(left, stride, y, firstRow, lastRow);
}

/** @inline */
function storeCodes(out: usize, signed: v128): void {
  v128.store64_lane(out, v128.xor(i8x16.narrow_i16x8_s(signed, signed), i8x16.splat(-128)), 0);
}

/** @inline */
function linearTile(
  out: usize,
  outStride: usize,
  rows: i32,
  left: usize,
  stride: i32,
  top: i32,
  firstRow: i32,
  lastRow: i32,
  isInside: bool,
  places: v128,
  downs: v128,
  drift: v128,
): void {
  const picks = picksOf(places, 0, 1);
  const ofRight = i16x8.relaxed_q15mulr_s(fractionsOf(places), i16x8.splat(64));
  const weights = pairOf(i16x8.sub(i16x8.splat(64), ofRight), ofRight);
  let row = sourceRow(left, stride, top, firstRow, lastRow, isInside);
  let upper = weighPicks(signedBytes(row), picks, weights);
  for (const end = out + rows * outStride; out !== end; out += outStride) {
    row = isInside ? row + stride : sourceRow(left, stride, ++top, firstRow, lastRow, false);
    const lower = weighPicks(signedBytes(row), picks, weights), rise = i16x8.sub(lower, upper);
    const sum = i16x8.add(upper, i16x8.relaxed_q15mulr_s(i16x8.add(rise, rise), downs));
    storeCodes(out, i16x8.relaxed_q15mulr_s(sum, i16x8.splat(<i16> (32768 / 64))));
    upper = lower;
    downs = i16x8.add(downs, drift);
  }
}

/** Times 32. The outer taps' weights are negative, and are given as their size. @inline */
function cubicAcross(row: usize, inner: v128, ofInner: v128, outer: v128, ofOuter: v128): v128 {
  const bytes = signedBytes(row - 1);
  const sum = i16x8.sub(weighPicks(bytes, inner, ofInner), weighPicks(bytes, outer, ofOuter));
  return i16x8.relaxed_q15mulr_s(sum, i16x8.splat(<i16> (32768 * 32 / <i32> CUBIC_ONE)));
}

/** @inline */
function cubicTile(
  out: usize,
  outStride: usize,
  rows: i32,
  left: usize,
  stride: i32,
  top: i32,
  firstRow: i32,
  lastRow: i32,
  isInside: bool,
  places: v128,
  downs: v128,
  drift: v128,
): void {
  const one = i16x8.splat(CUBIC_ONE), across = fractionsOf(places);
  const a = i16x8.relaxed_q15mulr_s(weightBefore(across), one);
  const d = i16x8.relaxed_q15mulr_s(weightAfter(across), one);
  const c = weightOfEnd(i16x8.relaxed_q15mulr_s(across, one), a, d);
  const limited = i16x8.min_s(i16x8.max_s(c, i16x8.splat(0)), one);
  const b = i16x8.sub(i16x8.sub(one, limited), i16x8.add(a, d));
  const inner = picksOf(places, 1, 2), ofInner = pairOf(b, limited);
  const outer = picksOf(places, 0, 3), ofOuter = pairOf(i16x8.neg(a), i16x8.neg(d));
  let row = sourceRow(left, stride, top - 1, firstRow, lastRow, isInside);
  const above = cubicAcross(row, inner, ofInner, outer, ofOuter);
  row = sourceRow(left, stride, top, firstRow, lastRow, isInside);
  let upper = cubicAcross(row, inner, ofInner, outer, ofOuter);
  row = sourceRow(left, stride, ++top, firstRow, lastRow, isInside);
  let lower = cubicAcross(row, inner, ofInner, outer, ofOuter);
  // Catmull and Rom's cubic is the line between two rows, bowed by how far each bulges from its neighbours.
  let rise = i16x8.sub(lower, upper), upperBulge = i16x8.sub(i16x8.sub(upper, above), rise);
  for (const end = out + rows * outStride; out !== end; out += outStride) {
    row = isInside ? row + stride : sourceRow(left, stride, ++top, firstRow, lastRow, false);
    const below = cubicAcross(row, inner, ofInner, outer, ofOuter);
    const next = i16x8.sub(below, lower), lowerBulge = i16x8.sub(rise, next);
    const ups = i16x8.sub(i16x8.splat(1 << DOWN_BITS), downs);
    const bow = i16x8.shl(i16x8.relaxed_q15mulr_s(ups, downs), 1);
    const sum = i16x8.add(
      i16x8.relaxed_q15mulr_s(i16x8.add(upper, i16x8.relaxed_q15mulr_s(upperBulge, bow)), ups),
      i16x8.relaxed_q15mulr_s(i16x8.add(lower, i16x8.relaxed_q15mulr_s(lowerBulge, bow)), downs),
    );
    storeCodes(out, i16x8.relaxed_q15mulr_s(sum, i16x8.splat(<i16> (32768 / 16))));
    upper = lower;
    lower = below;
    rise = next;
    upperBulge = lowerBulge;
    downs = i16x8.add(downs, drift);
  }
}

/** @inline */
function warpTiles(
  isCubic: bool,
  out: usize,
  outStride: usize,
  path: usize,
  plane: usize,
  source: usize,
  stride: i32,
  firstRow: i32,
  lastRow: i32,
  count: u32,
  first: i32,
  rows: i32,
): void {
  for (const end = out + count; out < end; out += 8, path += 4) {
    const x = load<i32>(path), slope = load<i32>(path + 2 * plane), base = baseOf(x, slope);
    const y = load<i32>(path + plane), top = topOf(y, first), left = source + base;
    const places = placesFrom(base, x, slope), drift = driftOf(path + 4 * plane);
    const downs = downsOf(y, first, path + 3 * plane, drift);
    const isInside = top > firstRow && top + rows < lastRow;
    // Each call is inlined with its own constant, so that most tiles check no row.
    // deno-fmt-ignore
    if (isCubic) {
      if (isInside) cubicTile(out, outStride, rows, left, stride, top, 0, 0, true, places, downs, drift);
      else cubicTile(out, outStride, rows, left, stride, top, firstRow, lastRow, false, places, downs, drift);
    } else {
      if (isInside) linearTile(out, outStride, rows, left, stride, top, 0, 0, true, places, downs, drift);
      else linearTile(out, outStride, rows, left, stride, top, firstRow, lastRow, false, places, downs, drift);
    }
  }
}

// deno-fmt-ignore
export function warpTilesLinear(
  out: usize, outStride: usize, path: usize, plane: usize, source: usize, stride: i32,
  firstRow: i32, lastRow: i32, count: u32, first: i32, rows: i32,
): void {
  warpTiles(false, out, outStride, path, plane, source, stride, firstRow, lastRow, count, first, rows);
}

// deno-fmt-ignore
export function warpTilesCubic(
  out: usize, outStride: usize, path: usize, plane: usize, source: usize, stride: i32,
  firstRow: i32, lastRow: i32, count: u32, first: i32, rows: i32,
): void {
  warpTiles(true, out, outStride, path, plane, source, stride, firstRow, lastRow, count, first, rows);
}
