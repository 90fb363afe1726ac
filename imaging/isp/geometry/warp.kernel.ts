// Takes radial distortion and roll out of a plane of bytes, eight pixels at a time. Over eight pixels
// the source runs along a straight line, so plain loads reach all that they need.
//
// A row's path is five planes of int32, `plane` bytes apart, with an entry for each eight pixels: the
// source's x and y at their middle, the change in each from one pixel to the next, and y's from row to row.
// `source` is the address of row 0 and column 0; only rows `firstRow` to `lastRow` are read.

import { cubic, weightAfter, weightBefore, weightOfEnd } from "../../workers/interpolation.kernel";
import { clampLanes, nextByte, roundLanes } from "../../workers/vector.kernel";

export const PLACE_BITS: i16 = 8;
const SLOPE_BITS: i16 = 12;
/** How far outside the source a path may go. What lies there is all the edge's value. */
const OVERHANG: f32 = 12;
/** More than the cubic undershoots a row of bytes times 128. */
const LIFT: i16 = 5120;

/** a + x (b + x c). @inline */
function quadratic(x: v128, a: v128, b: v128, c: v128): v128 {
  return f32x4.add(a, f32x4.mul(x, f32x4.add(b, f32x4.mul(x, c))));
}

/** @inline */
function placeOf(offsets: v128, factor: v128, centre: v128, least: v128, most: v128): v128 {
  const places = f32x4.add(f32x4.mul(offsets, factor), centre);
  return roundLanes(f32x4.pmin(f32x4.pmax(places, least), most));
}

/**
 * The path of the row whose first pixel is at `x`, `y` from the lens's centre. That centre is at
 * `centreX`, `centreY` in a source of `width` by `height`. Pixels lie `across` apart, and rows `down`.
 * The row is turned clockwise about the centre, by the angle that has this `cosine` and `sine`.
 */
export function tracePath(
  path: usize,
  plane: usize,
  x: f32,
  y: f32,
  focalLength: f32,
  k1: f32,
  k2: f32,
  k3: f32,
  centreX: f32,
  centreY: f32,
  width: f32,
  height: f32,
  count: u32,
  across: f32,
  down: f32,
  cosine: f32,
  sine: f32,
): void {
  const pitchX = f32x4.splat(across), pitchY = f32x4.splat(down);
  const one = <f32> (1 << PLACE_BITS),
    perPlace = f32x4.splat(<f32> (1 << (SLOPE_BITS - PLACE_BITS)));
  const perPixel = f32x4.mul(perPlace, pitchX), perRow = f32x4.mul(perPlace, pitchY);
  const cosines = f32x4.splat(cosine), sines = f32x4.splat(sine);
  const level = f32x4.splat(y), perSquare = f32x4.splat(1 / (focalLength * focalLength));
  const ones = f32x4.splat(one), step = f32x4.splat(32), least = f32x4.splat(-OVERHANG * one);
  const right = f32x4.splat((width + OVERHANG) * one),
    bottom = f32x4.splat((height + OVERHANG) * one);
  const middleX = f32x4.splat(centreX * one), middleY = f32x4.splat(centreY * one);
  const a = f32x4.splat(k1 * one), b = f32x4.splat(k2 * one), c = f32x4.splat(k3 * one);
  const da = f32x4.splat(2 * k1 * one),
    db = f32x4.splat(4 * k2 * one),
    dc = f32x4.splat(6 * k3 * one);
  let columns = f32x4(3.5, 11.5, 19.5, 27.5);
  for (
    let done: u32 = 0;
    done < count;
    done += 32, path += 16, columns = f32x4.add(columns, step)
  ) {
    const along = f32x4.add(f32x4.splat(x), f32x4.mul(columns, pitchX));
    const xs = f32x4.sub(f32x4.mul(along, cosines), f32x4.mul(level, sines));
    const ys = f32x4.add(f32x4.mul(along, sines), f32x4.mul(level, cosines));
    const square = f32x4.mul(f32x4.add(f32x4.mul(xs, xs), f32x4.mul(ys, ys)), perSquare);
    const factor = f32x4.add(ones, f32x4.mul(square, quadratic(square, a, b, c)));
    const bend = f32x4.mul(quadratic(square, da, db, dc), perSquare),
      growth = f32x4.mul(bend, along);
    const ahead = f32x4.mul(factor, cosines);
    const stretchDown = f32x4.add(ahead, f32x4.mul(bend, f32x4.mul(ys, level)));
    const stretch = f32x4.add(ahead, f32x4.mul(xs, growth));
    const climb = f32x4.add(f32x4.mul(factor, sines), f32x4.mul(ys, growth));
    v128.store(path, placeOf(xs, factor, middleX, least, right));
    v128.store(path + plane, placeOf(ys, factor, middleY, least, bottom));
    v128.store(path + 2 * plane, roundLanes(f32x4.mul(stretch, perPixel)));
    v128.store(path + 3 * plane, roundLanes(f32x4.mul(climb, perPixel)));
    v128.store(path + 4 * plane, roundLanes(f32x4.mul(stretchDown, perRow)));
  }
}

/** @inline */
export function rowAt(source: usize, stride: i32, y: i32, firstRow: i32, lastRow: i32): usize {
  return source + min(max(y, firstRow), lastRow) * stride;
}

/** How far each of eight pixels lies past its own source pixel, times 2^13. @inline */
export function sharesAcross(x: i32, slope: usize): v128 {
  const stretch = i16x8.sub(v128.load16_splat(slope), i16x8.splat(1 << SLOPE_BITS));
  const halfSteps = i16x8(-7, -5, -3, -1, 1, 3, 5, 7);
  return i16x8.add(i16x8.splat(<i16> ((x & 255) << 5)), i16x8.mul(stretch, halfSteps));
}

/** Each pixel's place, past the whole number `base`, times 256. @inline */
export function placesFrom(base: i32, middle: i32, slope: i32): v128 {
  const steps = i16x8(-7168, -5120, -3072, -1024, 1024, 3072, 5120, 7168);
  const offsets = i16x8.relaxed_q15mulr_s(i16x8.splat(<i16> slope), steps);
  return i16x8.add(i16x8.splat(<i16> (middle - (base << PLACE_BITS))), offsets);
}

/** The whole number at or below all eight places. @inline */
export function baseOf(middle: i32, slope: i32): i32 {
  return (middle - (abs(slope) * 7 >> (SLOPE_BITS - PLACE_BITS + 1)) - 1) >> PLACE_BITS;
}

/** @inline */
export function fractionsOf(places: v128): v128 {
  return i16x8.shr_u(i16x8.shl(places, 16 - PLACE_BITS), 1);
}

/** From times 2^15 to times 128, where a plain multiplication by a byte holds it. @inline */
function coarse(weights: v128): v128 {
  return i16x8.shr_s(i16x8.add_sat_s(weights, i16x8.splat(128)), 8);
}

/** @inline */
function weighPicks(bytes: v128, picks: v128, weights: v128): v128 {
  return i16x8.mul(i8x16.swizzle(bytes, picks), weights);
}

/** The cubic along a row, times 64, lifted by `lift` so that no undershoot is negative. @inline */
function cubicAt(at: usize, picks: v128, a: v128, b: v128, c: v128, d: v128, lift: v128): v128 {
  const first = v128.load(at - 1), second = nextByte(first), third = nextByte(second);
  const outer = i16x8.add(weighPicks(first, picks, a), weighPicks(nextByte(third), picks, d));
  const inner = i16x8.add(weighPicks(second, picks, b), weighPicks(third, picks, c));
  return i16x8.avgr_u(i16x8.add(i16x8.add(outer, lift), inner), lift);
}

/** Bicubic, each pixel at its own place. A path may stretch by 1.7 and climb one row in seven. */
export function warpRowCubic(
  out: usize,
  path: usize,
  plane: usize,
  source: usize,
  stride: i32,
  firstRow: i32,
  lastRow: i32,
  count: u32,
): void {
  const zero = i16x8.splat(0), lastOfFirstRow = i16x8.splat((1 << PLACE_BITS) - 1);
  const lastOfSecondRow = i16x8.splat((2 << PLACE_BITS) - 1), highZero = i16x8.splat(-0x8000);
  const whole = i16x8.splat(128), lift = i16x8.splat(LIFT), drop = i16x8.splat(LIFT - 32);
  for (const stop = out + count; out < stop; out += 8, path += 4) {
    const x = load<i32>(path), slopeX = load<i32>(path + 2 * plane), left = baseOf(x, slopeX);
    const y = load<i32>(path + plane), slopeY = load<i32>(path + 3 * plane);
    const top = baseOf(y, slopeY), from = source + left;
    const xs = placesFrom(left, x, slopeX), across = fractionsOf(xs);
    const ys = clampLanes(placesFrom(top, y, slopeY), zero, lastOfSecondRow);
    const picks = v128.or(i16x8.shr_u(xs, PLACE_BITS), highZero);
    const a = coarse(weightBefore(across)), d = coarse(weightAfter(across));
    const c = weightOfEnd(coarse(across), a, d),
      b = i16x8.sub(whole, i16x8.add(i16x8.add(a, d), c));
    let above = cubicAt(rowAt(from, stride, top - 1, firstRow, lastRow), picks, a, b, c, d, lift);
    let upper = cubicAt(rowAt(from, stride, top, firstRow, lastRow), picks, a, b, c, d, lift);
    let lower = cubicAt(rowAt(from, stride, top + 1, firstRow, lastRow), picks, a, b, c, d, lift);
    let below = cubicAt(rowAt(from, stride, top + 2, firstRow, lastRow), picks, a, b, c, d, lift);
    const isLower = i16x8.gt_s(ys, lastOfFirstRow), down = fractionsOf(ys);
    if (v128.any_true(isLower)) {
      const next = cubicAt(
        rowAt(from, stride, top + 3, firstRow, lastRow),
        picks,
        a,
        b,
        c,
        d,
        lift,
      );
      above = v128.bitselect(upper, above, isLower);
      upper = v128.bitselect(lower, upper, isLower);
      lower = v128.bitselect(below, lower, isLower);
      below = v128.bitselect(next, below, isLower);
    }
    const before = weightBefore(down), after = weightAfter(down);
    const sum = cubic(above, upper, lower, below, before, weightOfEnd(down, before, after), after);
    const pixels = i16x8.shr_s(i16x8.sub(sum, drop), 6);
    v128.store64_lane(out, i8x16.narrow_i16x8_u(pixels, pixels), 0);
  }
}
