// Unsharp masks on luma bytes. Detail below a threshold is taken for noise and left as it is; the
// thresholds are a level table, one for each sixteenth of white. No value may pass the range of
// its neighbours by more than a few codes, which keeps halos faint.

import { atLevels } from "./byte_planes";
import { clampLanes } from "./vector";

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
    const threshold = i8x16.swizzle(thresholds, i8x16.shr_u(blur, 4));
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

/** @inline */
function binomialAlong(at: usize): v128 {
  return binomial(
    v128.load8x8_u(at - 2),
    v128.load8x8_u(at - 1),
    v128.load8x8_u(at),
    v128.load8x8_u(at, 1),
    v128.load8x8_u(at, 2),
  );
}

/** @inline */
function lowestAlong(at: usize): v128 {
  return i8x16.min_u(i8x16.min_u(v128.load(at - 1), v128.load(at, 1)), v128.load(at));
}

/** @inline */
function highestAlong(at: usize): v128 {
  return i8x16.max_u(i8x16.max_u(v128.load(at - 1), v128.load(at, 1)), v128.load(at));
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
  const gain = i16x8.splat(FINE_GAIN);
  for (let at: usize = 0; at < count; at += 8) {
    const up = above + at, here = row + at, down = below + at;
    const blur = binomial(
      binomialAlong(above2 + at),
      binomialAlong(up),
      binomialAlong(here),
      binomialAlong(down),
      binomialAlong(below2 + at),
    );
    const centre = v128.load8x8_u(here), threshold = atLevels(thresholds, i16x8.shr_u(blur, 12));
    const detail = i16x8.sub(i16x8.shl(centre, 6), i16x8.shr_u(blur, 2));
    const cored = i16x8.sub(detail, clampLanes(detail, i16x8.neg(threshold), threshold));
    const sharp = i16x8.add(centre, i16x8.relaxed_q15mulr_s(cored, gain));
    const limited = limitHalo(
      i8x16.narrow_i16x8_u(sharp, sharp),
      i8x16.min_u(i8x16.min_u(lowestAlong(up), lowestAlong(down)), lowestAlong(here)),
      i8x16.max_u(i8x16.max_u(highestAlong(up), highestAlong(down)), highestAlong(here)),
      halo,
    );
    v128.store64_lane(out + at, limited, 0);
  }
}
