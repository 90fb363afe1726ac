// Edge-preserving filters for one plane of 16-bit values with white near 2^14. Each weighs the eight
// neighbours at some spacing: `left` and `right` are their byte offsets in a row. `sigmas` holds the
// noise's standard deviation for each value, at most MAX_SIGMA, and `strength` is times 2^12.

import { clampLanes, narrowFloats, zipHighWords, zipLowWords } from "../../workers/vector.kernel";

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

/** A value beyond its four nearest neighbours moves towards their range, by up to `strength` sigmas. */
export function speckRow(
  out: usize,
  above: usize,
  row: usize,
  below: usize,
  left: i32,
  right: i32,
  sigmas: usize,
  strength: i16,
  count: u32,
): void {
  const strengths = i16x8.splat(strength), most = i16x8.splat(MAX_PATCH_LIMIT);
  for (let at: usize = 0; at < count << 1; at += 16) {
    const centre = v128.load(row + at), reach = scaledSigmas(sigmas + at, strengths, most);
    const before = v128.load(row + at + left), after = v128.load(row + at + right);
    const up = v128.load(above + at), down = v128.load(below + at);
    const lowest = i16x8.min_s(i16x8.min_s(before, after), i16x8.min_s(up, down));
    const highest = i16x8.max_s(i16x8.max_s(before, after), i16x8.max_s(up, down));
    const move = i16x8.sub(clampLanes(centre, lowest, highest), centre);
    v128.store(out + at, i16x8.add(centre, clampLanes(move, i16x8.neg(reach), reach)));
  }
}

/** The summed differences between two runs of three. @inline */
function gaps(a: v128, b: v128, c: v128, x: v128, y: v128, z: v128): v128 {
  const ends = i16x8.add_sat_u(i16x8.abs(i16x8.sub(a, x)), i16x8.abs(i16x8.sub(c, z)));
  return i16x8.add_sat_u(ends, i16x8.abs(i16x8.sub(b, y)));
}

/**
 * For each value, how its run of three differs from four others: those below to the left, below, and below
 * to the right, and that to the right. They are four planes, `channel` bytes apart. `far` is the offset of
 * the second neighbour to the right.
 */
export function gapRow(
  out: usize,
  channel: usize,
  row: usize,
  below: usize,
  left: i32,
  right: i32,
  far: i32,
  count: u32,
): void {
  for (const end = out + (count << 1); out < end; out += 16, row += 16, below += 16) {
    const a = v128.load(row + left), b = v128.load(row), c = v128.load(row + right);
    const x = v128.load(below + left), y = v128.load(below), z = v128.load(below + right);
    v128.store(out, gaps(a, b, c, v128.load(below - far), x, y));
    v128.store(out + channel, gaps(a, b, c, x, y, z));
    v128.store(out + 2 * channel, gaps(a, b, c, y, z, v128.load(below + far)));
    v128.store(out + 3 * channel, gaps(a, b, c, b, c, v128.load(row + far)));
  }
}

/** Whole up to half the limit of the patches' distance, and nothing from the limit on. @inline */
function weightOf(limit: v128, some: v128, rest: usize): v128 {
  const distance = i16x8.shr_u(i16x8.add_sat_u(some, v128.load(rest)), 2);
  return i16x8.min_s(i16x8.sub_sat_u(limit, distance), i16x8.shr_u(limit, 1));
}

/** The same from three rows of gaps, at one offset in each. @inline */
function patchWeight(limit: v128, top: usize, middle: usize, bottom: usize, at: usize): v128 {
  return weightOf(limit, i16x8.add_sat_u(v128.load(top + at), v128.load(middle + at)), bottom + at);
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
 * once the differences sum to 4 * `strength` sigmas. `a` to `d` are from `gapRow`, for the rows from two
 * above to one below.
 */
export function matchRow(
  out: usize,
  above: usize,
  row: usize,
  below: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  channel: usize,
  left: i32,
  right: i32,
  sigmas: usize,
  strength: i16,
  count: u32,
): void {
  const strengths = i16x8.splat(strength), most = i16x8.splat(MAX_PATCH_LIMIT);
  for (let at: usize = 0; at < count << 1; at += 16) {
    const limit = scaledSigmas(sigmas + at, strengths, most);
    // A neighbour above or to the left has the gap to this value among its own.
    const southWest = patchWeight(limit, b, c, d, at);
    const northEast = patchWeight(limit, a, b, c, at + right);
    const upright = at + channel, slanted = upright + channel, level = slanted + channel;
    const shared = i16x8.add_sat_u(v128.load(b + upright), v128.load(c + upright));
    const south = weightOf(limit, shared, d + upright),
      north = weightOf(limit, shared, a + upright);
    const southEast = patchWeight(limit, b, c, d, slanted);
    const northWest = patchWeight(limit, a, b, c, slanted + left);
    const east = patchWeight(limit, b, c, d, level),
      west = patchWeight(limit, b, c, d, level + left);
    const up = above + at, here = row + at, down = below + at;
    const b1 = v128.load(up + left), b2 = v128.load(up), b3 = v128.load(up + right);
    const c1 = v128.load(here + left), c2 = v128.load(here), c3 = v128.load(here + right);
    const d1 = v128.load(down + left), d2 = v128.load(down), d3 = v128.load(down + right);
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
