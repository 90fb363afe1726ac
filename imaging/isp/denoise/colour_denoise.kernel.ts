// Parts demosaiced rows into luma and colour, and joins them again without the colour's noise. This
// comes before the matrix and the tone curve, which would turn noise into a cast.

import { DEMOSAIC_WHITE } from "../colour/colour.kernel";
import { DARK_LUMA, SHARE_BITS } from "./colour_guide.kernel";
import { clampLanes } from "../../workers/vector.kernel";

const SHARE_ONE = <i16> <i32> (1 << SHARE_BITS);
/** Lower than noise goes, and high enough that no difference overflows. */
export const DEMOSAIC_FLOOR: i16 = -4096;

/** @inline */
function limitedForSplit(values: v128): v128 {
  return clampLanes(values, i16x8.splat(DEMOSAIC_FLOOR), i16x8.splat(DEMOSAIC_WHITE));
}

/** (R + 2G + B) / 4, rounded: what luma lost would come back out of green, and turn shadows purple. @inline */
export function lumaOfSplit(red: v128, green: v128, blue: v128): v128 {
  return i16x8.shr_s(
    i16x8.sub(i16x8.add(i16x8.shr_s(i16x8.add(red, blue), 1), green), i16x8.splat(-1)),
    1,
  );
}

/** In place: red, green and blue become red less luma, luma, and blue less luma. */
export function splitRow(rgb: usize, channel: usize, count: u32): void {
  for (const end = rgb + (count << 1); rgb < end; rgb += 16) {
    const red = limitedForSplit(v128.load(rgb));
    const blue = limitedForSplit(v128.load(rgb + 2 * channel));
    const luma = lumaOfSplit(red, limitedForSplit(v128.load(rgb + channel)), blue);
    v128.store(rgb, i16x8.sub(red, luma));
    v128.store(rgb + channel, luma);
    v128.store(rgb + 2 * channel, i16x8.sub(blue, luma));
  }
}

/** Moves to the guide's colour from within a threshold, and not at all from beyond `reach`, which is two. @inline */
function settle(
  colour: v128,
  luma: v128,
  moreLuma: v128,
  share: v128,
  reach: v128,
  easing: i32,
): v128 {
  const guide = i16x8.add_sat_s(
    i16x8.relaxed_q15mulr_s(luma, share),
    i16x8.relaxed_q15mulr_s(moreLuma, share),
  );
  const error = i16x8.sub_sat_s(guide, colour), room = i16x8.sub_sat_u(reach, i16x8.abs(error));
  const pull = clampLanes(error, i16x8.neg(room), room);
  return i16x8.add(colour, easing === 0 ? pull : i16x8.shr_s(pull, easing));
}

/**
 * In deep shadow a colour is a step or two, and a lift would show the steps as patches. A pixel's own noise
 * moves its share by up to half a step, so that they average out. @inline
 */
function dithered(share: v128, colour: v128, isDark: v128): v128 {
  const step = SHARE_ONE / DARK_LUMA;
  const noise = i16x8.mul(v128.and(colour, i16x8.splat(3)), i16x8.splat(step / 4));
  return i16x8.add_sat_s(share, v128.and(i16x8.sub(noise, i16x8.splat(3 * step / 8)), isDark));
}

/** @inline */
function mergeColumns(
  rgb: usize,
  split: usize,
  luma: usize,
  channel: usize,
  redShare: v128,
  blueShare: v128,
  redReach: v128,
  blueReach: v128,
  easing: i32,
  dithers: bool,
): void {
  const level = v128.load(luma), lit = i16x8.max_s(level, i16x8.splat(DARK_LUMA));
  // Luma is scaled up before a share is taken, to keep the shadows' colour fine, and fits only in two parts.
  const part = i16x8.min_s(lit, i16x8.splat(SHARE_ONE - 1));
  const some = i16x8.shl(part, 15 - SHARE_BITS);
  const more = i16x8.shl(i16x8.min_s(i16x8.sub(lit, part), part), 15 - SHARE_BITS);
  if (dithers) {
    const isDark = i16x8.lt_s(level, i16x8.splat(DARK_LUMA));
    redShare = dithered(redShare, v128.load(split), isDark);
    blueShare = dithered(blueShare, v128.load(split + 2 * channel), isDark);
  }
  const red = settle(v128.load(split), some, more, redShare, redReach, easing);
  const blue = settle(v128.load(split + 2 * channel), some, more, blueShare, blueReach, easing);
  v128.store(rgb, i16x8.add_sat_s(level, red));
  v128.store(rgb + channel, i16x8.sub(level, i16x8.shr_s(i16x8.add_sat_s(red, blue), 1)));
  v128.store(rgb + 2 * channel, i16x8.add_sat_s(level, blue));
}

/** @inline */
function merge(
  rgb: usize,
  split: usize,
  luma: usize,
  guide: usize,
  plane: usize,
  easing: i32,
  quads: u32,
  dithers: bool,
): void {
  const channel = plane << 1;
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const shares = guide + at + plane, odd = at + plane;
    const reds = v128.load(shares), blues = v128.load(shares + plane);
    const redReach = i16x8.shl(v128.load(shares + channel), 1);
    const blueReach = i16x8.shl(v128.load(shares + plane + channel), 1);
    mergeColumns(
      rgb + at,
      split + at,
      luma + at,
      channel,
      reds,
      blues,
      redReach,
      blueReach,
      easing,
      dithers,
    );
    mergeColumns(
      rgb + odd,
      split + odd,
      luma + odd,
      channel,
      reds,
      blues,
      redReach,
      blueReach,
      easing,
      dithers,
    );
  }
}

/**
 * Red, green and blue from a row of splitRow, its filtered `luma`, and summariseRow's planes spread to
 * quads. Colour moves by its pull, halved `easing` times.
 */
export function mergeRow(
  rgb: usize,
  split: usize,
  luma: usize,
  guide: usize,
  plane: usize,
  easing: i32,
  quads: u32,
  dithers: bool,
): void {
  // The usual case is inlined with no shift.
  if (easing === 0 && !dithers) merge(rgb, split, luma, guide, plane, 0, quads, false);
  else merge(rgb, split, luma, guide, plane, easing, quads, dithers);
}
