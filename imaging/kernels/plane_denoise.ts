// Edge-preserving filters for one plane of 16-bit values with white near 2^14. Each weighs the eight
// neighbours at some spacing: `left` and `right` are their byte offsets in a row. `sigmas` holds the
// noise's standard deviation for each value, at most MAX_SIGMA, and `strength` is times 2^12.

import { clampLanes, narrowFloats } from "./vector";

export const MAX_SIGMA: i16 = 4095;
/** Eight pulls of this size fit in a lane. */
const MAX_THRESHOLD: i16 = 4095;
/** Nine weights of half this fit in an unsigned lane. */
const MAX_PATCH_LIMIT: i16 = 14000;
/** Bytes are widened by this many bits. */
const BYTE_BITS: i16 = 6;
/** A level table holds codes times 4. */
const LEVEL_TABLE_BITS: i16 = 2;

/** @inline */
function scaledSigmas(sigmas: usize, strength: v128, most: v128): v128 {
  return i16x8.min_s(i16x8.q15mulr_sat_s(i16x8.shl(v128.load(sigmas), 3), strength), most);
}

/** Sums that wrap are fine: only their difference counts. @inline */
function clampedSum(a: v128, b: v128, c: v128, d: v128, low: v128, high: v128): v128 {
  return i16x8.add(
    i16x8.add(clampLanes(a, low, high), clampLanes(b, low, high)),
    i16x8.add(clampLanes(c, low, high), clampLanes(d, low, high)),
  );
}

/** The pull of four neighbours, plus four times the centre. @inline */
function pullOfFour(a: usize, b: usize, c: usize, d: usize, centre: v128, threshold: v128): v128 {
  const first = v128.load(a), second = v128.load(b), third = v128.load(c), fourth = v128.load(d);
  const low = i16x8.sub(centre, threshold), high = i16x8.add(centre, threshold);
  const near = clampedSum(first, second, third, fourth, low, high);
  const lower = i16x8.sub(low, threshold), higher = i16x8.add(high, threshold);
  return i16x8.sub(i16x8.add(near, near), clampedSum(first, second, third, fourth, lower, higher));
}

/**
 * A neighbour pulls by its whole difference up to a threshold of `strength` sigmas, then by less, and
 * from twice that not at all. A value moves by `share`, times 2^15, of all the pulls.
 */
export function smoothRow(
  out: usize,
  above: usize,
  row: usize,
  below: usize,
  left: i32,
  right: i32,
  sigmas: usize,
  strength: i16,
  share: i16,
  count: u32,
): void {
  const strengths = i16x8.splat(strength), shares = i16x8.splat(share);
  const most = i16x8.splat(MAX_THRESHOLD);
  for (let at: usize = 0; at < count << 1; at += 16) {
    const up = above + at, here = row + at, down = below + at;
    const centre = v128.load(here), threshold = scaledSigmas(sigmas + at, strengths, most);
    const pulls = i16x8.add(
      pullOfFour(up, down, here + left, here + right, centre, threshold),
      pullOfFour(up + left, up + right, down + left, down + right, centre, threshold),
    );
    const move = i16x8.q15mulr_sat_s(i16x8.sub(pulls, i16x8.shl(centre, 3)), shares);
    v128.store(out + at, i16x8.add(centre, move));
  }
}

/** @inline */
function gap(a: usize, b: usize): v128 {
  return i16x8.abs(i16x8.sub(v128.load(a), v128.load(b)));
}

/** Three values of `row` against those of `other` at the offsets `a`, `b` and `c`. @inline */
function rowGap(row: usize, left: i32, right: i32, other: usize, a: i32, b: i32, c: i32): v128 {
  const ends = i16x8.add_sat_u(gap(row + left, other + a), gap(row + right, other + c));
  return i16x8.add_sat_u(ends, gap(row, other + b));
}

/** Whole up to half the limit of the patches' distance, and nothing from the limit on. @inline */
function patchWeight(top: v128, middle: v128, bottom: v128, limit: v128): v128 {
  const distance = i16x8.shr_u(i16x8.add_sat_u(i16x8.add_sat_u(top, bottom), middle), 2);
  return i16x8.min_s(i16x8.sub_sat_u(limit, distance), i16x8.shr_u(limit, 1));
}

/**
 * Non-local means: a neighbour counts as far as the 3x3 about it matches the centre's, and not at all
 * once the differences sum to 4 * `strength` sigmas. `rows` lists five addresses, and `columns` five
 * byte offsets.
 */
export function matchRow(
  out: usize,
  rows: usize,
  columns: usize,
  sigmas: usize,
  strength: i16,
  count: u32,
): void {
  const strengths = i16x8.splat(strength), most = i16x8.splat(MAX_PATCH_LIMIT);
  const left = load<i32>(columns, 4), right = load<i32>(columns, 12);
  for (let at: usize = 0; at < count << 1; at += 16) {
    const up = load<usize>(rows, 4) + at, here = load<usize>(rows, 8) + at;
    const down = load<usize>(rows, 12) + at;
    const centre = v128.load(here), limit = scaledSigmas(sigmas + at, strengths, most);
    let total = i16x8.add(i16x8.shr_u(limit, 1), i16x8.splat(1));
    let low = i32x4.splat(0), high = low;
    for (let row: usize = 0; row < 12; row += 4) {
      const top = load<usize>(rows + row) + at, middle = load<usize>(rows + row, 4) + at;
      const bottom = load<usize>(rows + row, 8) + at;
      for (let column: usize = 0; column < 12; column += row === 4 ? 8 : 4) {
        const a = load<i32>(columns + column), b = load<i32>(columns + column, 4);
        const c = load<i32>(columns + column, 8);
        const weight = patchWeight(
          rowGap(up, left, right, top, a, b, c),
          rowGap(here, left, right, middle, a, b, c),
          rowGap(down, left, right, bottom, a, b, c),
          limit,
        );
        const difference = i16x8.sub(v128.load(middle + b), centre);
        low = i32x4.add(low, i32x4.extmul_low_i16x8_s(difference, weight));
        high = i32x4.add(high, i32x4.extmul_high_i16x8_s(difference, weight));
        total = i16x8.add(total, weight);
      }
    }
    const move = narrowFloats(
      f32x4.div(f32x4.convert_i32x4_s(low), f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(total))),
      f32x4.div(
        f32x4.convert_i32x4_s(high),
        f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(total)),
      ),
    );
    v128.store(out + at, i16x8.add(centre, move));
  }
}

/** Bytes to the filters' scale: the even columns and then, `plane` bytes on, the odd ones. */
export function widenRow(out: usize, plane: usize, bytes: usize, count: u32): void {
  for (let at: usize = 0; at < count; at += 16) {
    const pairs = v128.load(bytes + at);
    v128.store(out + at, i16x8.shr_u(i16x8.shl(pairs, 8), 8 - BYTE_BITS));
    v128.store(out + at + plane, i16x8.shl(i16x8.shr_u(pairs, 8), BYTE_BITS));
  }
}

/** @inline */
function roundedBytes(values: usize): v128 {
  const rounded = i16x8.add(v128.load(values), i16x8.splat(1 << (BYTE_BITS - 1)));
  return clampLanes(i16x8.shr_s(rounded, BYTE_BITS), i16x8.splat(0), i16x8.splat(255));
}

/** The reverse of widenRow. */
export function narrowRow(bytes: usize, values: usize, plane: usize, count: u32): void {
  for (let at: usize = 0; at < count; at += 16) {
    const odd = i16x8.shl(roundedBytes(values + at + plane), 8);
    v128.store(bytes + at, v128.or(roundedBytes(values + at), odd));
  }
}

/** Looks up sixteenths of white in a level table, into 16-bit lanes of codes times 64. @inline */
export function atLevels(table: v128, sixteenths: v128): v128 {
  const entries = i8x16.swizzle(table, v128.or(sixteenths, i16x8.splat(-0x8000)));
  return i16x8.shl(entries, BYTE_BITS - LEVEL_TABLE_BITS);
}

/** @inline */
function quadSums(upper: usize, lower: usize): v128 {
  return i16x8.add(
    i16x8.extadd_pairwise_i8x16_u(v128.load(upper)),
    i16x8.extadd_pairwise_i8x16_u(v128.load(lower)),
  );
}

/** A sigma from a level table for each two columns of two luma rows, or for each four for chroma. */
export function sigmaRow(
  sigmas: usize,
  upper: usize,
  lower: usize,
  table: usize,
  isChroma: bool,
  count: u32,
): void {
  const levels = v128.load(table), step: usize = isChroma ? 32 : 16;
  for (
    const end = sigmas + (count << 1);
    sigmas < end;
    sigmas += 16, upper += step, lower += step
  ) {
    let sums = quadSums(upper, lower);
    if (isChroma) {
      const next = i32x4.extadd_pairwise_i16x8_s(quadSums(upper + 16, lower + 16));
      sums = i16x8.shr_u(i16x8.narrow_i32x4_s(i32x4.extadd_pairwise_i16x8_s(sums), next), 1);
    }
    v128.store(sigmas, atLevels(levels, i16x8.shr_u(sums, 6)));
  }
}
