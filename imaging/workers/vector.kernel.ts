// Lane shuffles and conversions that several kernels share.

/** Adding 1.5 * 2^23 leaves a float's rounded value in its low bits, far faster than truncating. */
export const ROUNDING_BIAS: f32 = 12582912;

/** A plane of words holds a byte's code widened by this many bits, and nothing above `MAX_WORD`. */
export const BYTE_BITS: i16 = 6;
const MAX_WORD: i16 = 16383;

/** Rounds floats of magnitude under 2^22 to integers. @inline */
export function roundLanes(values: v128): v128 {
  const bias = f32x4.splat(ROUNDING_BIAS);
  return i32x4.sub(f32x4.add(values, bias), bias);
}

/** @inline */
export function lerpLanes(from: v128, to: v128, fraction: v128): v128 {
  return f32x4.add(from, f32x4.mul(f32x4.sub(to, from), fraction));
}

/** Samples 0, 2, 4 and 6 of eight 16-bit ones. @inline */
export function evenSamples(samples: v128): v128 {
  return v128.and(samples, i32x4.splat(0xffff));
}

/** Samples 1, 3, 5 and 7 of eight 16-bit ones. @inline */
export function oddSamples(samples: v128): v128 {
  return i32x4.shr_u(samples, 16);
}

/** @inline */
export function zipLowBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

/** @inline */
export function zipHighBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

/** @inline */
export function sumLanes(values: v128): f32 {
  const pairs = f32x4.add(values, f32x4.shuffle(values, values, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The sum of each vector's floats, as one vector. @inline */
export function sumEachOfFour(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(f32x4.shuffle(a, b, 0, 4, 1, 5), f32x4.shuffle(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(f32x4.shuffle(c, d, 0, 4, 1, 5), f32x4.shuffle(c, d, 2, 6, 3, 7));
  return f32x4.add(i64x2.shuffle(ab, cd, 0, 2), i64x2.shuffle(ab, cd, 1, 3));
}

/** Multiplies 16-bit lanes by a constant between -1 and 1. @inline */
export function scaleLanes(values: v128, factor: f32): v128 {
  return i16x8.relaxed_q15mulr_s(values, i16x8.splat(<i16> nearest<f32>(factor * 32768)));
}

/** Of signed 16-bit lanes. @inline */
export function clampLanes(values: v128, lowest: v128, highest: v128): v128 {
  return i16x8.min_s(i16x8.max_s(values, lowest), highest);
}

/** @inline */
export function clampWords(values: v128): v128 {
  return clampLanes(values, i16x8.splat(0), i16x8.splat(MAX_WORD));
}

/** @inline */
export function zipLowWords(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

/** @inline */
export function zipHighWords(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

/** The first four signed 16-bit lanes. @inline */
export function lowFloats(values: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(values));
}

/** The last four. @inline */
export function highFloats(values: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(values));
}

/** Rounds eight floats to signed 16-bit lanes. @inline */
export function narrowFloats(low: v128, high: v128): v128 {
  return i16x8.narrow_i32x4_s(roundLanes(low), roundLanes(high));
}

/** Each byte's right-hand neighbour. The last lane is not to be used. @inline */
export function nextByte(bytes: v128): v128 {
  return i8x16.shuffle(bytes, bytes, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0);
}
