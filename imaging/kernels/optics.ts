// From the scene to the light that falls on each photosite, as 16-bit values with 32767 for 1.

import { roundLanes, sumLanes } from "./vector";

const LIGHT_ONE: f32 = 32767;
/** Even in focus, diffraction and aberrations spread a point over its neighbours. */
const SPREAD_SIDE: f32 = 0.15;

/** @inline */
function spread(before: v128, centre: v128, after: v128): v128 {
  return f32x4.add(
    f32x4.mul(f32x4.add(before, after), f32x4.splat(SPREAD_SIDE)),
    f32x4.mul(centre, f32x4.splat(1 - 2 * SPREAD_SIDE)),
  );
}

/** @inline */
function spreadColumn(above: usize, row: usize, below: usize, x: u32): v128 {
  const at = x << 4;
  return spread(v128.load(above + at), v128.load(row + at), v128.load(below + at));
}

/**
 * Samples three scene rows through the lens and one row of colour filters. `filters` has four floats
 * for even columns and four for odd: the response to red, green and blue, and k of the vignetting
 * 1 / (1 + k r^2)^2, with r in pixels.
 */
export function mosaicRow(
  light: usize,
  above: usize,
  row: usize,
  below: usize,
  width: u32,
  filters: usize,
  offsetY: f32,
): void {
  let centre = spreadColumn(above, row, below, 0);
  let before = centre;
  let offsetX: f32 = (<f32> 1 - <f32> width) * 0.5;
  for (let x: u32 = 0; x < width; x++, offsetX += 1) {
    const after = spreadColumn(above, row, below, min(x + 1, width - 1));
    const filter = filters + ((x & 1) << 4);
    const response = f32x4.replace_lane(v128.load(filter), 3, 0);
    const falloff = <f32> 1 + load<f32>(filter, 12) * (offsetX * offsetX + offsetY * offsetY);
    const value = sumLanes(f32x4.mul(spread(before, centre, after), response)) * LIGHT_ONE /
      (falloff * falloff);
    const rounded = roundLanes(f32x4.splat(value));
    const clamped = i16x8.max_s(i16x8.narrow_i32x4_s(rounded, rounded), i16x8.splat(0));
    v128.store16_lane(light + (x << 1), clamped, 0);
    before = centre;
    centre = after;
  }
}

/** One step of a symmetric blur: adds mean(a, b) * weight / 32768 to `sum`, which tap 0 starts afresh. */
export function addBlurTaps(
  sum: usize,
  a: usize,
  b: usize,
  weight: i32,
  tap: u32,
  count: u32,
): void {
  const weights = i16x8.splat(<i16> weight), kept = i16x8.splat(tap > 0 ? -1 : 0);
  for (let at: usize = 0; at < count << 1; at += 16) {
    const term = i16x8.q15mulr_sat_s(i16x8.avgr_u(v128.load(a + at), v128.load(b + at)), weights);
    v128.store(sum + at, i16x8.add_sat_s(v128.and(v128.load(sum + at), kept), term));
  }
}
