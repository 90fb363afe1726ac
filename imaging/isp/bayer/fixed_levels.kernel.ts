// `lineariseRow` in 16-bit fixed point, which takes twice the sites at a time.

import { BAYER_WHITE, ROOT_ONE } from "./bayer.kernel";
import { linear } from "../../workers/interpolation.kernel";
import { clampLanes, ROUNDING_BIAS } from "../../workers/vector.kernel";

/** Even lanes get `even`, and odd ones `odd`. @inline */
function alternating(even: i32, odd: i32): v128 {
  return i32x4.splat(even & 0xffff | odd << 16);
}

/** @inline */
function lifted(raw: usize, most: v128, scale: v128, black: v128): v128 {
  return i16x8.sub(i16x8.mul(i16x8.min_u(v128.load(raw), most), scale), black);
}

/** @inline */
function shaded(values: v128, shading: usize, below: usize, fraction: v128): v128 {
  const shade = linear(v128.load(shading), v128.load(shading + below), fraction);
  return i16x8.relaxed_q15mulr_s(values, shade);
}

/** @inline */
function balanced(values: v128, extra: v128, pedestal: v128): v128 {
  const gained = i16x8.add_sat_s(values, i16x8.relaxed_q15mulr_s(values, extra));
  return clampLanes(
    i16x8.add_sat_s(gained, pedestal),
    i16x8.splat(0),
    i16x8.splat(<i16> (BAYER_WHITE * BAYER_WHITE / ROOT_ONE)),
  );
}

/** Of the values in the lanes' high halves. Their roots are four times too large, which this bias rounds off. @inline */
function rootsOf(lanes: v128): v128 {
  const bias = f32x4.splat(4 * ROUNDING_BIAS);
  return i32x4.sub(f32x4.add(f32x4.sqrt(f32x4.convert_i32x4_s(lanes)), bias), bias);
}

/**
 * Codes are multiplied by `scale`, a power of two that fills 15 bits, and the black levels are in those
 * terms. `shading` is a row of shares of the map's largest gain, one for each column, or 0 for none.
 * The gain that is left, over 1 + `pedestal`, is 1 plus an extra. Shares, extras and `fraction` are times 2^15.
 */
export function lineariseFixedRow(
  even: usize,
  odd: usize,
  raw: usize,
  quads: u32,
  scale: i32,
  blackEven: i32,
  blackOdd: i32,
  extraEven: i32,
  extraOdd: i32,
  shading: usize,
  shadingBelow: usize,
  fraction: i16,
  pedestal: f32,
): void {
  const base = i16x8.splat(<i16> nearest<f32>(pedestal / (1 + pedestal) * ROOT_ONE));
  const upper = i32x4.splat(-65536);
  const most = i16x8.splat(<i16> (32767 / scale)), scales = i16x8.splat(<i16> scale);
  const black = alternating(blackEven, blackOdd), extra = alternating(extraEven, extraOdd);
  const along = i16x8.splat(fraction), toOdd = odd - even, toShading = shading - raw;
  for (const end = even + (quads << 1); even < end; even += 16, raw += 32) {
    let low = lifted(raw, most, scales, black), high = lifted(raw + 16, most, scales, black);
    if (shading) {
      low = shaded(low, raw + toShading, shadingBelow, along);
      high = shaded(high, raw + toShading + 16, shadingBelow, along);
    }
    low = balanced(low, extra, base);
    high = balanced(high, extra, base);
    const evens = i16x8.narrow_i32x4_s(rootsOf(i32x4.shl(low, 16)), rootsOf(i32x4.shl(high, 16)));
    v128.store(even, evens);
    const odds = i16x8.narrow_i32x4_s(
      rootsOf(v128.and(low, upper)),
      rootsOf(v128.and(high, upper)),
    );
    v128.store(even + toOdd, odds);
  }
}
