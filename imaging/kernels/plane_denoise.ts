// Edge-preserving filters for one plane of 16-bit values with white near 2^14. Each weighs the eight
// neighbours at some spacing: `left` and `right` are their byte offsets in a row. `sigmas` holds the
// noise's standard deviation for each value, at most MAX_SIGMA, and `strength` is times 2^12.

import { clampLanes, narrowFloats, zipHighWords, zipLowWords } from "./vector";

export const MAX_SIGMA: i16 = 4095;
/** Eight pulls of this size fit in a lane. */
const MAX_THRESHOLD: i16 = 4095;
/** Nine weights of half this fit in an unsigned lane. */
const MAX_PATCH_LIMIT: i16 = 14000;

/** @inline */
function scaledSigmas(sigmas: usize, strength: v128, most: v128): v128 {
  return i16x8.min_s(i16x8.relaxed_q15mulr_s(i16x8.shl(v128.load(sigmas), 3), strength), most);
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
    const move = i16x8.relaxed_q15mulr_s(i16x8.sub(pulls, i16x8.shl(centre, 3)), shares);
    v128.store(out + at, i16x8.add(centre, move));
  }
}

/** The summed differences between two runs of three. @inline */
function gaps(a: v128, b: v128, c: v128, x: v128, y: v128, z: v128): v128 {
  const ends = i16x8.add_sat_u(i16x8.abs(i16x8.sub(a, x)), i16x8.abs(i16x8.sub(c, z)));
  return i16x8.add_sat_u(ends, i16x8.abs(i16x8.sub(b, y)));
}

/** Whole up to half the limit of the patches' distance, and nothing from the limit on. @inline */
function patchWeight(limit: v128, top: v128, middle: v128, bottom: v128): v128 {
  const distance = i16x8.shr_u(i16x8.add_sat_u(i16x8.add_sat_u(top, bottom), middle), 2);
  return i16x8.min_s(i16x8.sub_sat_u(limit, distance), i16x8.shr_u(limit, 1));
}

/** The weighted sum of two values, in the first four lanes or the last. @inline */
function weighTwo(isHigh: bool, a: v128, ofA: v128, b: v128, ofB: v128): v128 {
  return isHigh
    ? i32x4.dot_i16x8_s(zipHighWords(a, b), zipHighWords(ofA, ofB))
    : i32x4.dot_i16x8_s(zipLowWords(a, b), zipLowWords(ofA, ofB));
}

/** @inline */
function meanOf(a: v128, b: v128, c: v128, d: v128, centre: v128, total: v128): v128 {
  const sum = i32x4.add(i32x4.add(i32x4.add(a, b), i32x4.add(c, d)), centre);
  return f32x4.div(f32x4.convert_i32x4_s(sum), f32x4.convert_i32x4_s(total));
}

/**
 * Non-local means: a neighbour counts as far as the 3x3 about it matches the centre's, and not at all
 * once the differences sum to 4 * `strength` sigmas. `a` to `e` are five rows, and `far` is the offset
 * of the second neighbour to the right.
 */
export function matchRow(
  out: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  e: usize,
  left: i32,
  right: i32,
  far: i32,
  sigmas: usize,
  strength: i16,
  count: u32,
): void {
  const strengths = i16x8.splat(strength), most = i16x8.splat(MAX_PATCH_LIMIT);
  for (let at: usize = 0; at < count << 1; at += 16, a += 16, b += 16, c += 16, d += 16, e += 16) {
    // The engine checks every load's bounds, so each value is loaded once. Opposite neighbours name
    // their runs in the same order, so that the compiler shares their differences.
    const a0 = v128.load(a - far), a1 = v128.load(a + left), a2 = v128.load(a);
    const a3 = v128.load(a + right), a4 = v128.load(a + far);
    const b0 = v128.load(b - far), b1 = v128.load(b + left), b2 = v128.load(b);
    const b3 = v128.load(b + right), b4 = v128.load(b + far);
    const c0 = v128.load(c - far), c1 = v128.load(c + left), c2 = v128.load(c);
    const c3 = v128.load(c + right), c4 = v128.load(c + far);
    const d0 = v128.load(d - far), d1 = v128.load(d + left), d2 = v128.load(d);
    const d3 = v128.load(d + right), d4 = v128.load(d + far);
    const e0 = v128.load(e - far), e1 = v128.load(e + left), e2 = v128.load(e);
    const e3 = v128.load(e + right), e4 = v128.load(e + far);
    const limit = scaledSigmas(sigmas + at, strengths, most);
    const northWest = patchWeight(
      limit,
      gaps(a0, a1, a2, b1, b2, b3),
      gaps(b0, b1, b2, c1, c2, c3),
      gaps(c0, c1, c2, d1, d2, d3),
    );
    const southEast = patchWeight(
      limit,
      gaps(b1, b2, b3, c2, c3, c4),
      gaps(c1, c2, c3, d2, d3, d4),
      gaps(d1, d2, d3, e2, e3, e4),
    );
    const north = patchWeight(
      limit,
      gaps(a1, a2, a3, b1, b2, b3),
      gaps(b1, b2, b3, c1, c2, c3),
      gaps(c1, c2, c3, d1, d2, d3),
    );
    const south = patchWeight(
      limit,
      gaps(b1, b2, b3, c1, c2, c3),
      gaps(c1, c2, c3, d1, d2, d3),
      gaps(d1, d2, d3, e1, e2, e3),
    );
    const northEast = patchWeight(
      limit,
      gaps(a2, a3, a4, b1, b2, b3),
      gaps(b2, b3, b4, c1, c2, c3),
      gaps(c2, c3, c4, d1, d2, d3),
    );
    const southWest = patchWeight(
      limit,
      gaps(b1, b2, b3, c0, c1, c2),
      gaps(c1, c2, c3, d0, d1, d2),
      gaps(d1, d2, d3, e0, e1, e2),
    );
    const west = patchWeight(
      limit,
      gaps(b0, b1, b2, b1, b2, b3),
      gaps(c0, c1, c2, c1, c2, c3),
      gaps(d0, d1, d2, d1, d2, d3),
    );
    const east = patchWeight(
      limit,
      gaps(b1, b2, b3, b2, b3, b4),
      gaps(c1, c2, c3, c2, c3, c4),
      gaps(d1, d2, d3, d2, d3, d4),
    );
    const own = i16x8.add(i16x8.shr_u(limit, 1), i16x8.splat(1));
    const corners = i16x8.add(i16x8.add(northWest, southEast), i16x8.add(northEast, southWest));
    const sides = i16x8.add(i16x8.add(north, south), i16x8.add(west, east));
    const total = i16x8.add(i16x8.add(corners, sides), own);
    const low = meanOf(
      weighTwo(false, b1, northWest, d3, southEast),
      weighTwo(false, b2, north, d2, south),
      weighTwo(false, b3, northEast, d1, southWest),
      weighTwo(false, c1, west, c3, east),
      i32x4.extmul_low_i16x8_s(c2, own),
      i32x4.extend_low_i16x8_u(total),
    );
    const high = meanOf(
      weighTwo(true, b1, northWest, d3, southEast),
      weighTwo(true, b2, north, d2, south),
      weighTwo(true, b3, northEast, d1, southWest),
      weighTwo(true, c1, west, c3, east),
      i32x4.extmul_high_i16x8_s(c2, own),
      i32x4.extend_high_i16x8_u(total),
    );
    v128.store(out + at, narrowFloats(low, high));
  }
}
