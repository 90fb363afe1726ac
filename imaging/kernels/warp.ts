// Takes radial distortion out of a plane of bytes, eight pixels at a time. Over eight pixels the
// source runs along a straight line, so plain loads reach all that they need.
//
// A row's path is four planes of int32, `plane` bytes apart, with an entry for each eight pixels:
// the source's x and y at their middle, then the change in each from one pixel to the next.
// `source` is the address of row 0 and column 0; only rows `firstRow` to `lastRow` are read.

import { cubic, weightAfter, weightBefore, weightOfEnd } from "./interpolation";
import { clampLanes, roundLanes } from "./vector";

const PLACE_BITS: i16 = 8;
const SLOPE_BITS: i16 = 12;
/** How far outside the source a path may go. What lies there is all the edge's value. */
const OVERHANG: f32 = 12;
/** Pixels are widened by this many bits. */
const PIXEL_BITS: i16 = 6;

/** @inline */
function storeFixed(to: usize, values: v128, bits: i32): void {
  v128.store(to, roundLanes(f32x4.mul(values, f32x4.splat(<f32> (1 << bits)))));
}

/** @inline */
function within(places: v128, length: f32): v128 {
  return f32x4.pmin(f32x4.pmax(places, f32x4.splat(-OVERHANG)), f32x4.splat(length + OVERHANG));
}

/** a + x (b + x c). @inline */
function quadratic(x: v128, a: f32, b: f32, c: f32): v128 {
  const inner = f32x4.add(f32x4.splat(b), f32x4.mul(x, f32x4.splat(c)));
  return f32x4.add(f32x4.splat(a), f32x4.mul(x, inner));
}

/**
 * The path of the row whose first pixel is at `x`, `y` from the lens's centre. That centre is at
 * `centreX`, `centreY` in a source of `width` by `height`.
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
): void {
  const ys = f32x4.splat(y), perSquare = f32x4.splat(1 / (focalLength * focalLength));
  let xs = f32x4.add(f32x4.splat(x), f32x4(3.5, 11.5, 19.5, 27.5));
  for (let done: u32 = 0; done < count; done += 32, path += 16) {
    const square = f32x4.mul(f32x4.add(f32x4.mul(xs, xs), f32x4.mul(ys, ys)), perSquare);
    const factor = f32x4.add(f32x4.splat(1), f32x4.mul(square, quadratic(square, k1, k2, k3)));
    const growth = f32x4.mul(quadratic(square, 2 * k1, 4 * k2, 6 * k3), f32x4.mul(xs, perSquare));
    const across = f32x4.add(f32x4.mul(xs, factor), f32x4.splat(centreX));
    const down = f32x4.add(f32x4.mul(ys, factor), f32x4.splat(centreY));
    storeFixed(path, within(across, width), PLACE_BITS);
    storeFixed(path + plane, within(down, height), PLACE_BITS);
    storeFixed(path + 2 * plane, f32x4.add(factor, f32x4.mul(xs, growth)), SLOPE_BITS);
    storeFixed(path + 3 * plane, f32x4.mul(ys, growth), SLOPE_BITS);
    xs = f32x4.add(xs, f32x4.splat(32));
  }
}

/** @inline */
function rowAt(source: usize, stride: i32, y: i32, firstRow: i32, lastRow: i32): usize {
  return source + min(max(y, firstRow), lastRow) * stride;
}

/** Times 128, for a `fraction` times 128. @inline */
function blendDown(upper: usize, lower: usize, fraction: v128): v128 {
  const top = v128.load8x8_u(upper);
  return i16x8.add(i16x8.shl(top, 7), i16x8.mul(i16x8.sub(v128.load8x8_u(lower), top), fraction));
}

/**
 * Bilinear, with one whole shift for eight pixels. Where the source is stretched, the outer ones reach
 * a little past their pair, so this suits only mild lenses.
 */
export function warpRowLinear(
  out: usize,
  path: usize,
  plane: usize,
  source: usize,
  stride: i32,
  firstRow: i32,
  lastRow: i32,
  count: u32,
): void {
  const halfSteps = i16x8(-7, -5, -3, -1, 1, 3, 5, 7);
  const unstretched = i16x8.splat(1 << SLOPE_BITS), half = i16x8.splat(1 << 4);
  for (const end = out + count; out < end; out += 8, path += 4) {
    const x = load<i32>(path) - (7 << (PLACE_BITS - 1)), y = load<i32>(path + plane) + 1;
    const left = source + (x >> PLACE_BITS), top = y >> PLACE_BITS;
    const upper = rowAt(left, stride, top, firstRow, lastRow);
    const lower = rowAt(left, stride, top + 1, firstRow, lastRow);
    const down = i16x8.splat(<i16> ((y & 255) >> 1));
    const stretch = i16x8.sub(v128.load16_splat(path + 2 * plane), unstretched);
    // Times 2^13, so the sum below is in codes times 32.
    const across = i16x8.add(i16x8.splat(<i16> ((x & 255) << 5)), i16x8.mul(stretch, halfSteps));
    const from = blendDown(upper, lower, down), to = blendDown(upper + 1, lower + 1, down);
    const sum = i16x8.add(i16x8.shr_u(from, 2), i16x8.q15mulr_sat_s(i16x8.sub(to, from), across));
    const pixels = i16x8.shr_s(i16x8.add(sum, half), 5);
    v128.store64_lane(out, i8x16.narrow_i16x8_u(pixels, pixels), 0);
  }
}

/** Each pixel's place, past the whole number `base`, times 256. @inline */
function placesFrom(base: i32, middle: i32, slope: i32): v128 {
  const steps = i16x8(-7168, -5120, -3072, -1024, 1024, 3072, 5120, 7168);
  const offsets = i16x8.q15mulr_sat_s(i16x8.splat(<i16> slope), steps);
  return i16x8.add(i16x8.splat(<i16> (middle - (base << PLACE_BITS))), offsets);
}

/** The whole number at or below all eight places. @inline */
function baseOf(middle: i32, slope: i32): i32 {
  return (middle - (abs(slope) * 7 >> (SLOPE_BITS - PLACE_BITS + 1)) - 1) >> PLACE_BITS;
}

/** @inline */
function fractionsOf(places: v128): v128 {
  return i16x8.shr_u(i16x8.shl(places, 16 - PLACE_BITS), 1);
}

/** @inline */
function pick(at: usize, picks: v128): v128 {
  return i16x8.shl(i8x16.swizzle(v128.load(at), picks), PIXEL_BITS);
}

/** @inline */
function cubicAt(at: usize, picks: v128, before: v128, end: v128, after: v128): v128 {
  const a = pick(at - 1, picks), b = pick(at, picks);
  return cubic(a, b, pick(at + 1, picks), pick(at + 2, picks), before, end, after);
}

/** Bicubic, each pixel at its own place. A path may stretch twofold and climb one row in seven. */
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
  const lastOfSecondRow = i16x8.splat((2 << PLACE_BITS) - 1);
  for (const stop = out + count; out < stop; out += 8, path += 4) {
    const x = load<i32>(path), slopeX = load<i32>(path + 2 * plane), left = baseOf(x, slopeX);
    const y = load<i32>(path + plane), slopeY = load<i32>(path + 3 * plane);
    const top = baseOf(y, slopeY), from = source + left;
    const xs = placesFrom(left, x, slopeX), across = fractionsOf(xs);
    const ys = clampLanes(placesFrom(top, y, slopeY), zero, lastOfSecondRow);
    const picks = v128.or(i16x8.shr_u(xs, PLACE_BITS), i16x8.splat(-0x8000));
    const before = weightBefore(across), after = weightAfter(across);
    const end = weightOfEnd(across, before, after);
    const a = cubicAt(rowAt(from, stride, top - 1, firstRow, lastRow), picks, before, end, after);
    const b = cubicAt(rowAt(from, stride, top, firstRow, lastRow), picks, before, end, after);
    const c = cubicAt(rowAt(from, stride, top + 1, firstRow, lastRow), picks, before, end, after);
    const d = cubicAt(rowAt(from, stride, top + 2, firstRow, lastRow), picks, before, end, after);
    const e = cubicAt(rowAt(from, stride, top + 3, firstRow, lastRow), picks, before, end, after);
    const isLower = i16x8.gt_s(ys, lastOfFirstRow), down = fractionsOf(ys);
    const above = weightBefore(down), below = weightAfter(down);
    const sum = cubic(
      v128.bitselect(b, a, isLower),
      v128.bitselect(c, b, isLower),
      v128.bitselect(d, c, isLower),
      v128.bitselect(e, d, isLower),
      above,
      weightOfEnd(down, above, below),
      below,
    );
    const pixels = i16x8.shr_s(
      i16x8.add(sum, i16x8.splat(1 << (PIXEL_BITS - 1))),
      PIXEL_BITS,
    );
    v128.store64_lane(out, i8x16.narrow_i16x8_u(pixels, pixels), 0);
  }
}
