// Parts demosaiced rows into luma and colour, and joins them again without the colour's noise. This
// comes before the matrix and the tone curve, which would turn noise into a cast.

import { DEMOSAIC_WHITE } from "./colour";
import { DARK_LUMA, SHARE_BITS } from "./colour_guide";
import { clampLanes } from "./vector";

/** Lower than noise goes, and high enough that no difference overflows. */
const DEMOSAIC_FLOOR: i16 = -4096;

/** In place: red, green and blue become red less luma, luma = (R + 2G + B) / 4, blue less luma. */
export function splitRow(rgb: usize, channel: usize, count: u32): void {
  const floor = i16x8.splat(DEMOSAIC_FLOOR), white = i16x8.splat(DEMOSAIC_WHITE);
  for (const end = rgb + (count << 1); rgb < end; rgb += 16) {
    const red = clampLanes(v128.load(rgb), floor, white);
    const green = clampLanes(v128.load(rgb + channel), floor, white);
    const blue = clampLanes(v128.load(rgb + 2 * channel), floor, white);
    const luma = i16x8.shr_s(i16x8.add(i16x8.shr_s(i16x8.add(red, blue), 1), green), 1);
    v128.store(rgb, i16x8.sub(red, luma));
    v128.store(rgb + channel, luma);
    v128.store(rgb + 2 * channel, i16x8.sub(blue, luma));
  }
}

/** Moves to the guide's colour from within a threshold, and not at all from beyond two. @inline */
function settle(colour: v128, doubledLuma: v128, shares: usize, limits: usize, easing: i32): v128 {
  const guide = i16x8.shl(i16x8.relaxed_q15mulr_s(doubledLuma, v128.load(shares)), 14 - SHARE_BITS);
  const error = i16x8.sub_sat_s(guide, colour), limit = v128.load(limits);
  const room = i16x8.sub_sat_u(i16x8.add(limit, limit), i16x8.abs(error));
  const pull = clampLanes(error, i16x8.neg(room), room);
  return i16x8.add(colour, i16x8.shr_s(pull, easing));
}

/**
 * Red, green and blue of the even or the odd columns, from a row of splitRow, its filtered `luma`, and
 * summariseRow's planes spread to quads. Colour moves by its pull, halved `easing` times.
 */
export function mergeRow(
  rgb: usize,
  split: usize,
  luma: usize,
  guide: usize,
  plane: usize,
  easing: i32,
  quads: u32,
): void {
  const dark = i16x8.splat(DARK_LUMA), channel = plane << 1;
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const level = v128.load(luma + at), lit = i16x8.max_s(level, dark);
    const doubled = i16x8.add_sat_s(lit, lit), shares = guide + at + plane;
    const red = settle(v128.load(split + at), doubled, shares, shares + channel, easing);
    const blues = v128.load(split + at + 2 * channel);
    const blue = settle(blues, doubled, shares + plane, shares + plane + channel, easing);
    v128.store(rgb + at, i16x8.add_sat_s(level, red));
    v128.store(rgb + at + channel, i16x8.sub(level, i16x8.shr_s(i16x8.add_sat_s(red, blue), 1)));
    v128.store(rgb + at + 2 * channel, i16x8.add_sat_s(level, blue));
  }
}
