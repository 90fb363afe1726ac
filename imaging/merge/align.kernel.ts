// Small grey pictures of RAW, and how well a tile of one matches another at each offset.

import { narrowFloats, sumLanes } from "../workers/vector.kernel";

/** The grey of white. The squared differences of a tile must fit in 32 bits. */
const GREY_WHITE: f32 = 4000;
/** In shares of white. It keeps the noise about black off the foot of the square root. */
const PEDESTAL: f32 = 1 / 64;
const TILE = 16;

/** Four sums of two by two. @inline */
function blockSums(upper: usize, lower: usize): v128 {
  return i32x4.add(
    i32x4.extadd_pairwise_i16x8_u(v128.load(upper)),
    i32x4.extadd_pairwise_i16x8_u(v128.load(lower)),
  );
}

/** @inline */
function greys(upper: usize, lower: usize, scale: v128, offset: v128): v128 {
  const level = f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(blockSums(upper, lower)), scale), offset);
  const bounded = f32x4.pmin(f32x4.pmax(level, f32x4.splat(0)), f32x4.splat(1));
  return f32x4.mul(f32x4.sqrt(bounded), f32x4.splat(GREY_WHITE));
}

/**
 * One grey for each quad: the square root of its mean, so that shadows count as much as highlights.
 * `scale` takes codes above `black` to 0..1.
 */
export function quadGreyRow(
  out: usize,
  upper: usize,
  lower: usize,
  count: u32,
  black: f32,
  scale: f32,
): void {
  const scales = f32x4.splat(scale / 4), offset = f32x4.splat(PEDESTAL - black * scale);
  for (const end = out + (count << 1); out < end; out += 16, upper += 32, lower += 32) {
    const low = greys(upper, lower, scales, offset);
    v128.store(out, narrowFloats(low, greys(upper + 16, lower + 16, scales, offset)));
  }
}

export function halveGreyRow(out: usize, upper: usize, lower: usize, count: u32): void {
  for (const end = out + (count << 1); out < end; out += 16, upper += 32, lower += 32) {
    const sums = i16x8.narrow_i32x4_u(blockSums(upper, lower), blockSums(upper + 16, lower + 16));
    v128.store(out, i16x8.shr_u(i16x8.add(sums, i16x8.splat(2)), 2));
  }
}

/** @inline */
function squaredGaps(a: usize, b: usize): v128 {
  const gaps = i16x8.sub(v128.load(a), v128.load(b));
  return i32x4.dot_i16x8_s(gaps, gaps);
}

/**
 * A float for each offset within `radius` of `other`, row by row: the sum of the squared differences
 * from the tile at `reference`.
 */
export function tileCosts(
  out: usize,
  reference: usize,
  other: usize,
  rowStride: i32,
  radius: i32,
): void {
  for (let down = -radius; down <= radius; down++) {
    for (let across = -radius; across <= radius; across++, out += 4) {
      let sums = i32x4.splat(0), a = reference, b = other + down * rowStride + across * 2;
      for (let row = 0; row < TILE; row++, a += rowStride, b += rowStride) {
        sums = i32x4.add(sums, i32x4.add(squaredGaps(a, b), squaredGaps(a + 16, b + 16)));
      }
      store<f32>(out, sumLanes(f32x4.convert_i32x4_s(sums)));
    }
  }
}
