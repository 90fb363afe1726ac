// Lifts shadows by a gain for each pixel, which shadow_survey.ts gives as a line in the pixel's stops.

import { highFloats, lerpLanes, lowFloats, narrowFloats } from "../../workers/vector.kernel";

const GAIN_BITS = 10;

/** Within 0.005. A float's bits are nearly its logarithm, and a parabola takes out the rest. @inline */
function stopsOf(values: v128): v128 {
  const perStop = f32x4.splat(1 / <f32> (1 << 23));
  const part = f32x4.mul(f32x4.convert_i32x4_s(v128.and(values, i32x4.splat(0x7fffff))), perStop);
  const rough = f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(values, f32x4.splat(1))), perStop);
  const bow = f32x4.mul(part, f32x4.sub(f32x4.splat(1), part));
  return f32x4.add(rough, f32x4.mul(bow, f32x4.splat(0.3466)));
}

/** Times 2^GAIN_BITS. @inline */
function gainOf(luma: v128, slope: v128, offset: v128, floor: v128, rise: v128): v128 {
  const one = f32x4.splat(1);
  const line = f32x4.add(f32x4.mul(stopsOf(f32x4.add(luma, floor)), slope), offset);
  const depth = f32x4.pmin(f32x4.pmax(line, f32x4.splat(0)), one);
  const eased = f32x4.mul(
    f32x4.mul(depth, depth),
    f32x4.sub(f32x4.splat(3), f32x4.add(depth, depth)),
  );
  const root = f32x4.add(one, f32x4.mul(eased, rise)), square = f32x4.mul(root, root);
  return f32x4.mul(f32x4.mul(square, square), f32x4.splat(<f32> (1 << GAIN_BITS)));
}

/** @inline */
function storeGained(to: usize, values: v128, gains: v128): void {
  const half = i32x4.splat(1 << GAIN_BITS - 1);
  const low = i32x4.shr_s(i32x4.add(i32x4.extmul_low_i16x8_s(values, gains), half), GAIN_BITS);
  const high = i32x4.shr_s(i32x4.add(i32x4.extmul_high_i16x8_s(values, gains), half), GAIN_BITS);
  v128.store(to, i16x8.narrow_i32x4_s(low, high));
}

/** @inline */
function between(above: usize, below: usize, at: usize, fraction: v128): v128 {
  return lerpLanes(v128.load(above + at), v128.load(below + at), fraction);
}

/**
 * In place, on a row of the demosaic's. `above` and `below` each have a slope for every quad and then an
 * offset for each, as floats, and the row lies `fraction` of the way between them. The line is in log2 of
 * luma plus `floor`. Where it reaches 1, the gain is (1 + `rise`) to the fourth.
 */
export function liftShadowsRow(
  rgb: usize,
  plane: usize,
  above: usize,
  below: usize,
  fraction: f32,
  floor: f32,
  rise: f32,
  quads: u32,
): void {
  const along = f32x4.splat(fraction), floors = f32x4.splat(floor), rises = f32x4.splat(rise);
  const offsets: usize = quads << 2, channel = plane << 1;
  for (let at: usize = 0; at < offsets; at += 32, rgb += 16) {
    const slopeA = between(above, below, at, along), slopeB = between(above, below, at + 16, along);
    const offsetA = between(above, below, at + offsets, along);
    const offsetB = between(above, below, at + offsets + 16, along);
    for (let red = rgb; red <= rgb + plane; red += plane) {
      const r = v128.load(red), g = v128.load(red + channel), b = v128.load(red + 2 * channel);
      const sum = i16x8.add(i16x8.add(i16x8.shr_s(r, 2), i16x8.shr_s(b, 2)), i16x8.shr_s(g, 1));
      const luma = i16x8.max_s(i16x8.add_sat_s(sum, i16x8.splat(1)), i16x8.splat(0));
      const gains = narrowFloats(
        gainOf(lowFloats(luma), slopeA, offsetA, floors, rises),
        gainOf(highFloats(luma), slopeB, offsetB, floors, rises),
      );
      storeGained(red, r, gains);
      storeGained(red + channel, g, gains);
      storeGained(red + 2 * channel, b, gains);
    }
  }
}
