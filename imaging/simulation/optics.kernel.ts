// From the scene to the light that falls on each photosite, as 16-bit values with 32767 for 1.

import { linear } from "../workers/interpolation.kernel";
import { lerpLanes, narrowFloats, roundLanes, sumEachOfFour } from "../workers/vector.kernel";

const LIGHT_ONE: f32 = 32767;

/**
 * A quadratic B-spline over three pixels has this weight for the one after, and with the phase negated for
 * the one before. Whatever its phase it spreads alike, as a focused lens does. @inline
 */
function sideWeight(phase: v128): v128 {
  const reach = f32x4.add(f32x4.splat(0.5), phase);
  return f32x4.mul(f32x4.mul(reach, reach), f32x4.splat(0.5));
}

/** @inline */
function spread(before: v128, centre: v128, after: v128, ofBefore: v128, ofAfter: v128): v128 {
  const sides = f32x4.add(
    f32x4.mul(f32x4.sub(before, centre), ofBefore),
    f32x4.mul(f32x4.sub(after, centre), ofAfter),
  );
  return f32x4.add(centre, sides);
}

/** @inline */
function spreadAlong(pixel: usize, left: v128, right: v128): v128 {
  return spread(v128.load(pixel - 16), v128.load(pixel), v128.load(pixel + 16), left, right);
}

/** The scene about a pixel, through a filter. `weights` are those to the left, right, above and below. @inline */
function filtered(
  column: usize,
  row: i32,
  ringMask: i32,
  lineBytes: i32,
  weights: v128,
  filter: v128,
): v128 {
  const left = f32x4.shuffle(weights, weights, 0, 0, 0, 0),
    right = f32x4.shuffle(weights, weights, 1, 1, 1, 1);
  const colour = spread(
    spreadAlong(column + ((row - 1) & ringMask) * lineBytes, left, right),
    spreadAlong(column + (row & ringMask) * lineBytes, left, right),
    spreadAlong(column + ((row + 1) & ringMask) * lineBytes, left, right),
    f32x4.shuffle(weights, weights, 2, 2, 2, 2),
    f32x4.shuffle(weights, weights, 3, 3, 3, 3),
  );
  return f32x4.mul(colour, filter);
}

/** Four places in a table of floats, between its entries. @inline */
export function lookUp(table: usize, places: v128): v128 {
  const floors = f32x4.floor(places), at = i32x4.shl(roundLanes(floors), 2);
  const low = v128.load64_lane(
    table + i32x4.extract_lane(at, 1),
    v128.load64_zero(table + i32x4.extract_lane(at, 0)),
    1,
  );
  const high = v128.load64_lane(
    table + i32x4.extract_lane(at, 3),
    v128.load64_zero(table + i32x4.extract_lane(at, 2)),
    1,
  );
  return lerpLanes(
    f32x4.shuffle(low, high, 0, 2, 4, 6),
    f32x4.shuffle(low, high, 1, 3, 5, 7),
    f32x4.sub(places, floors),
  );
}

/** @inline */
function placed(centre: f32, offsets: v128, scales: v128): v128 {
  const places = f32x4.add(f32x4.splat(centre), f32x4.mul(offsets, scales));
  return f32x4.pmin(f32x4.pmax(places, f32x4.splat(0)), f32x4.splat(2 * centre));
}

/**
 * Samples the scene through the lens and one row of colour filters, from column `left` of a frame, a multiple of 4.
 * Scene row n, with a pixel of margin at each end, is line `n & ringMask` of `ring`. `filters` has
 * eight floats for even columns and eight for odd: the response to red, green and blue; 0; k of the
 * vignetting 1 / (1 + k r^2)^2, with r in pixels; and the scale of that colour's image. `undistortion`
 * has a float for each `1 / tableStep` of r^2: how many times as far out the scene is sampled.
 * With `isQuad`, the middle two of every four columns are sampled at each other's places.
 */
export function mosaicRow(
  light: usize,
  ring: usize,
  ringMask: i32,
  lineBytes: i32,
  left: i32,
  count: i32,
  y: f32,
  frameWidth: f32,
  frameHeight: f32,
  filters: usize,
  undistortion: usize,
  tableStep: f32,
  isQuad: bool,
): void {
  const centreX: f32 = (frameWidth - 1) * 0.5, centreY: f32 = (frameHeight - 1) * 0.5;
  const offsetsY = f32x4.splat(y - centreY),
    even = v128.load(filters),
    odd = v128.load(filters, 32);
  const both = f32x4.shuffle(v128.load(filters, 16), v128.load(filters, 48), 0, 4, 1, 5);
  const vignetting = f32x4.shuffle(both, both, 0, 1, 0, 1),
    sizes = f32x4.shuffle(both, both, 2, 3, 2, 3);
  const lanes = isQuad ? f32x4(0, 2, 1, 3) : f32x4(0, 1, 2, 3),
    lastX = f32x4.splat(<f32> (left + count));
  for (let x = left; x < left + count; x += 4, light += 8) {
    const offsetsX = f32x4.sub(
      f32x4.pmin(f32x4.add(f32x4.splat(<f32> x), lanes), lastX),
      f32x4.splat(centreX),
    );
    const squared = f32x4.add(f32x4.mul(offsetsX, offsetsX), f32x4.mul(offsetsY, offsetsY));
    const scales = f32x4.div(
      lookUp(undistortion, f32x4.mul(squared, f32x4.splat(tableStep))),
      sizes,
    );
    const xs = placed(centreX, offsetsX, scales), ys = placed(centreY, offsetsY, scales);
    const columns = roundLanes(xs), rows = roundLanes(ys);
    const across = f32x4.sub(xs, f32x4.convert_i32x4_s(columns)),
      down = f32x4.sub(ys, f32x4.convert_i32x4_s(rows));
    const lefts = sideWeight(f32x4.neg(across)), rights = sideWeight(across);
    const aboves = sideWeight(f32x4.neg(down)), belows = sideWeight(down);
    const beside01 = f32x4.shuffle(lefts, rights, 0, 4, 1, 5),
      beside23 = f32x4.shuffle(lefts, rights, 2, 6, 3, 7);
    const upright01 = f32x4.shuffle(aboves, belows, 0, 4, 1, 5),
      upright23 = f32x4.shuffle(aboves, belows, 2, 6, 3, 7);
    const at = i32x4.add(i32x4.shl(columns, 4), i32x4.splat(ring));
    // deno-fmt-ignore
    const sums = sumEachOfFour(
      filtered(i32x4.extract_lane(at, 0), i32x4.extract_lane(rows, 0), ringMask, lineBytes, i64x2.shuffle(beside01, upright01, 0, 2), even),
      filtered(i32x4.extract_lane(at, 1), i32x4.extract_lane(rows, 1), ringMask, lineBytes, i64x2.shuffle(beside01, upright01, 1, 3), odd),
      filtered(i32x4.extract_lane(at, 2), i32x4.extract_lane(rows, 2), ringMask, lineBytes, i64x2.shuffle(beside23, upright23, 0, 2), even),
      filtered(i32x4.extract_lane(at, 3), i32x4.extract_lane(rows, 3), ringMask, lineBytes, i64x2.shuffle(beside23, upright23, 1, 3), odd),
    );
    const falloff = f32x4.add(f32x4.splat(1), f32x4.mul(vignetting, squared));
    const values = roundLanes(
      f32x4.div(f32x4.mul(sums, f32x4.splat(LIGHT_ONE)), f32x4.mul(falloff, falloff)),
    );
    v128.store64_lane(light, i16x8.max_s(i16x8.narrow_i32x4_s(values, values), i16x8.splat(0)), 0);
  }
}

/** @inline */
function withTaps(sum: v128, a: usize, b: usize, weight: v128): v128 {
  return i16x8.add_sat_s(
    sum,
    i16x8.relaxed_q15mulr_s(i16x8.avgr_u(v128.load(a), v128.load(b)), weight),
  );
}

/** One step of a blur: adds row * weight / 32768 to `sum`, which tap 0 starts afresh. */
export function addBlurTap(sum: usize, row: usize, weight: i32, tap: u32, count: u32): void {
  const weights = i16x8.splat(<i16> weight), kept = i16x8.splat(tap > 0 ? -1 : 0);
  for (let at: usize = 0; at < count << 1; at += 16) {
    v128.store(
      sum + at,
      withTaps(v128.and(v128.load(sum + at), kept), row + at, row + at, weights),
    );
  }
}

/** A symmetric blur: the sum of mean(a, b) * weight / 32768. Each of `taps` is those three as int32. */
export function blurRow(out: usize, taps: usize, tapCount: u32, count: u32): void {
  const zero = i16x8.splat(0), end = taps + tapCount * 12;
  let at: usize = 0;
  for (; at + 64 <= count << 1; at += 64) {
    let first = zero, second = zero, third = zero, fourth = zero;
    for (let tap = taps; tap < end; tap += 12) {
      const a = load<usize>(tap) + at,
        b = load<usize>(tap + 4) + at,
        weight = v128.load16_splat(tap + 8);
      first = withTaps(first, a, b, weight);
      second = withTaps(second, a + 16, b + 16, weight);
      third = withTaps(third, a + 32, b + 32, weight);
      fourth = withTaps(fourth, a + 48, b + 48, weight);
    }
    v128.store(out + at, first);
    v128.store(out + at + 16, second);
    v128.store(out + at + 32, third);
    v128.store(out + at + 48, fourth);
  }
  for (; at < count << 1; at += 16) {
    let sum = zero;
    for (let tap = taps; tap < end; tap += 12) {
      sum = withTaps(
        sum,
        load<usize>(tap) + at,
        load<usize>(tap + 4) + at,
        v128.load16_splat(tap + 8),
      );
    }
    v128.store(out + at, sum);
  }
}

/** @inline */
function pinchedAcross(values: v128, shares: v128): v128 {
  return linear(values, i32x4.shuffle(values, values, 1, 0, 3, 2), shares);
}

/** Moves the four sites of each colour in 4x4 towards one another by `share`, times 2^15, each way. */
export function pinchRows(upper: usize, lower: usize, share: i16, count: u32): void {
  const shares = i16x8.splat(share);
  for (let at: usize = 0; at < count << 1; at += 16) {
    const top = pinchedAcross(v128.load(upper + at), shares);
    const bottom = pinchedAcross(v128.load(lower + at), shares);
    v128.store(upper + at, linear(top, bottom, shares));
    v128.store(lower + at, linear(bottom, top, shares));
  }
}

/** Moves `light` towards `over` by `mask`. */
export function blendRow(light: usize, over: usize, mask: usize, count: u32): void {
  for (let at: usize = 0; at < count << 1; at += 16) {
    const under = v128.load(light + at);
    const change = i16x8.relaxed_q15mulr_s(
      i16x8.sub(v128.load(over + at), under),
      v128.load(mask + at),
    );
    v128.store(light + at, i16x8.add(under, change));
  }
}

/**
 * Moves `light` towards `over` by a share that starts at `share`, grows by `step`, and stops at 0 and 1.
 * Where it is 1, `light` may hold anything.
 */
export function rampRow(light: usize, over: usize, share: f32, step: f32, count: u32): void {
  const steps = f32x4.splat(step * 32768), start = f32x4.splat(share * 32768);
  const half = f32x4.splat(4), lowest = f32x4.splat(0), highest = f32x4.splat(32767);
  let columns = f32x4(0, 1, 2, 3);
  for (let at: usize = 0; at < count << 1; at += 16) {
    const low = f32x4.add(start, f32x4.mul(columns, steps));
    const high = f32x4.add(start, f32x4.mul(f32x4.add(columns, half), steps));
    const shares = narrowFloats(
      f32x4.pmin(f32x4.pmax(low, lowest), highest),
      f32x4.pmin(f32x4.pmax(high, lowest), highest),
    );
    const to = v128.load(over + at), between = linear(v128.load(light + at), to, shares);
    v128.store(light + at, v128.bitselect(to, between, i16x8.eq(shares, i16x8.splat(32767))));
    columns = f32x4.add(columns, f32x4.splat(8));
  }
}

/** Hides `light` by `mask`, and adds `over`, which is already dark where the mask is. */
export function coverRow(light: usize, over: usize, mask: usize, count: u32): void {
  for (let at: usize = 0; at < count << 1; at += 16) {
    const under = v128.load(light + at);
    const shown = i16x8.sub(under, i16x8.relaxed_q15mulr_s(under, v128.load(mask + at)));
    v128.store(light + at, i16x8.add_sat_s(shown, v128.load(over + at)));
  }
}

/** @inline */
function vignetted(light: v128, offsetsX: v128, squaredY: v128, k: v128): v128 {
  const falloff = f32x4.add(
    f32x4.splat(1),
    f32x4.mul(k, f32x4.add(f32x4.mul(offsetsX, offsetsX), squaredY)),
  );
  return roundLanes(f32x4.div(f32x4.convert_i32x4_s(light), f32x4.mul(falloff, falloff)));
}

/** The vignetting of `mosaicRow` alone, for light that has moved since. */
export function vignetteRow(light: usize, width: u32, offsetY: f32, kEven: f32, kOdd: f32): void {
  const k = f32x4(kEven, kOdd, kEven, kOdd), squaredY = f32x4.splat(offsetY * offsetY);
  let offsetsX = f32x4.sub(f32x4(0, 1, 2, 3), f32x4.splat((<f32> width - 1) * 0.5));
  for (const end = light + (width << 1); light < end; light += 8) {
    const values = vignetted(v128.load16x4_u(light), offsetsX, squaredY, k);
    v128.store64_lane(light, i16x8.narrow_i32x4_s(values, values), 0);
    offsetsX = f32x4.add(offsetsX, f32x4.splat(4));
  }
}
