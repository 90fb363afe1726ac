// Unsharp masks on luma bytes. Detail below a threshold is taken for noise and left as it is; the
// thresholds are a level table, one for each sixteenth of white. No value may pass the range of
// its neighbours by more than a few codes, which keeps halos faint.

import { atLevels } from "../denoise/byte_planes.kernel";
import { clampLanes } from "../../workers/vector.kernel";

export const FAST_HALO: i8 = 4;
export const FINE_HALO: i8 = 6;
/** 1.5 times 2^15, over the 64 that detail is scaled by. */
const FINE_GAIN: i16 = 768;

/** @inline */
function limitHalo(values: v128, lowest: v128, highest: v128, halo: v128): v128 {
  const lifted = i8x16.max_u(values, i8x16.sub_sat_u(lowest, halo));
  return i8x16.min_u(lifted, i8x16.add_sat_u(highest, halo));
}

/** Adds the difference from the mean of the four nearest. The table is in whole codes. */
export function sharpenRowFast(
  out: usize,
  above: usize,
  row: usize,
  below: usize,
  table: usize,
  count: u32,
): void {
  const thresholds = v128.load(table), halo = i8x16.splat(FAST_HALO), one = i8x16.splat(1);
  for (let at: usize = 0; at < count; at += 16) {
    const left = v128.load(row + at - 1), centre = v128.load(row + at);
    const right = v128.load(row + at, 1), up = v128.load(above + at), down = v128.load(below + at);
    const across = i8x16.avgr_u(left, right), upright = i8x16.avgr_u(up, down);
    // Those two round up, so this rounds down, and the mean stays put.
    const blur = i8x16.sub(i8x16.avgr_u(across, upright), v128.and(v128.xor(across, upright), one));
    const threshold = i8x16.relaxed_swizzle(
      thresholds,
      v128.and(i16x8.shr_u(blur, 4), i8x16.splat(15)),
    );
    const rise = i8x16.sub_sat_u(i8x16.sub_sat_u(centre, blur), threshold);
    const fall = i8x16.sub_sat_u(i8x16.sub_sat_u(blur, centre), threshold);
    const lowest = i8x16.min_u(i8x16.min_u(left, right), i8x16.min_u(up, down));
    const highest = i8x16.max_u(i8x16.max_u(left, right), i8x16.max_u(up, down));
    const sharp = i8x16.sub_sat_u(i8x16.add_sat_u(centre, rise), fall);
    v128.store(
      out + at,
      limitHalo(sharp, i8x16.min_u(lowest, centre), i8x16.max_u(highest, centre), halo),
    );
  }
}

/** Weights 1, 4, 6, 4 and 1. @inline */
function binomial(a: v128, b: v128, c: v128, d: v128, e: v128): v128 {
  const inner = i16x8.shl(i16x8.add(i16x8.add(b, d), c), 2);
  return i16x8.add(i16x8.add(i16x8.add(a, e), i16x8.add(c, c)), inner);
}

/** Down eight columns. @inline */
function binomialDown(a: usize, b: usize, c: usize, d: usize, e: usize, at: usize): v128 {
  return binomial(
    v128.load8x8_u(a + at),
    v128.load8x8_u(b + at),
    v128.load8x8_u(c + at),
    v128.load8x8_u(d + at),
    v128.load8x8_u(e + at),
  );
}

/** Eight sharpened values. The last three are the blurs down the eight columns before, these, and those after. @inline */
function sharpenedFinely(
  centre: v128,
  thresholds: v128,
  before: v128,
  here: v128,
  after: v128,
): v128 {
  const blur = binomial(
    i16x8.shuffle(before, here, 6, 7, 8, 9, 10, 11, 12, 13),
    i16x8.shuffle(before, here, 7, 8, 9, 10, 11, 12, 13, 14),
    here,
    i16x8.shuffle(here, after, 1, 2, 3, 4, 5, 6, 7, 8),
    i16x8.shuffle(here, after, 2, 3, 4, 5, 6, 7, 8, 9),
  );
  const threshold = atLevels(thresholds, i16x8.shr_u(blur, 12));
  const detail = i16x8.sub(i16x8.shl(centre, 6), i16x8.shr_u(blur, 2));
  const cored = i16x8.sub(detail, clampLanes(detail, i16x8.neg(threshold), threshold));
  return i16x8.add(centre, i16x8.relaxed_q15mulr_s(cored, i16x8.splat(FINE_GAIN)));
}

/** Adds 1.5 times the difference from a 5x5 binomial blur. The table is in quarters of a code. */
export function sharpenRowFine(
  out: usize,
  above2: usize,
  above: usize,
  row: usize,
  below: usize,
  below2: usize,
  table: usize,
  count: u32,
): void {
  const thresholds = v128.load(table), halo = i8x16.splat(FINE_HALO);
  let before = binomialDown(above2, above, row, below, below2, -8);
  let low = binomialDown(above2, above, row, below, below2, 0);
  for (let at: usize = 0; at < count; at += 16) {
    const high = binomialDown(above2, above, row, below, below2, at + 8);
    const after = binomialDown(above2, above, row, below, below2, at + 16);
    const centre = v128.load(row + at);
    const sharp = i8x16.narrow_i16x8_u(
      sharpenedFinely(i16x8.extend_low_i8x16_u(centre), thresholds, before, low, high),
      sharpenedFinely(i16x8.extend_high_i8x16_u(centre), thresholds, low, high, after),
    );
    let lowest = centre, highest = centre;
    for (let column = at - 1; column !== at + 2; column++) {
      const up = v128.load(above + column), here = v128.load(row + column);
      const down = v128.load(below + column);
      lowest = i8x16.min_u(i8x16.min_u(lowest, here), i8x16.min_u(up, down));
      highest = i8x16.max_u(i8x16.max_u(highest, here), i8x16.max_u(up, down));
    }
    v128.store(out + at, limitHalo(sharp, lowest, highest, halo));
    before = high;
    low = after;
  }
}
