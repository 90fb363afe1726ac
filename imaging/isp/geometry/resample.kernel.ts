// A separable filter for crop and scale: down the columns into one 16-bit line, then along it.

import {
  clampWords,
  zipHighBytes,
  zipHighWords,
  zipLowBytes,
  zipLowWords,
} from "../../workers/vector.kernel";

/** Weights sum to 2^14. */
const WEIGHT_BITS = 14;
/** The line between the two passes keeps this many bits below a byte's last. */
const LINE_BITS = 6;

/** @inline */
function shiftRounding(sums: v128, bits: i32): v128 {
  return i32x4.shr_s(i32x4.add(sums, i32x4.splat(1 << (bits - 1))), bits);
}

/** @inline */
function packLine(low: v128, high: v128): v128 {
  const bits = WEIGHT_BITS - LINE_BITS;
  return i16x8.narrow_i32x4_s(shiftRounding(low, bits), shiftRounding(high, bits));
}

/** Weighs `taps` rows of bytes, an even number, into `line`. */
export function resampleDown(
  line: usize,
  rows: usize,
  rowStride: usize,
  weights: usize,
  taps: u32,
  count: u32,
): void {
  const zero = i32x4.splat(0);
  for (let x: usize = 0; x < count; x += 16, line += 32) {
    let a = zero, b = zero, c = zero, d = zero;
    let row = rows + x;
    for (let tap = weights; tap < weights + (taps << 1); tap += 4, row += rowStride << 1) {
      const upper = v128.load(row), lower = v128.load(row + rowStride);
      const pair = v128.load32_splat(tap);
      const low = zipLowBytes(upper, lower), high = zipHighBytes(upper, lower);
      a = i32x4.add(a, i32x4.dot_i16x8_s(zipLowBytes(low, zero), pair));
      b = i32x4.add(b, i32x4.dot_i16x8_s(zipHighBytes(low, zero), pair));
      c = i32x4.add(c, i32x4.dot_i16x8_s(zipLowBytes(high, zero), pair));
      d = i32x4.add(d, i32x4.dot_i16x8_s(zipHighBytes(high, zero), pair));
    }
    v128.store(line, packLine(a, b));
    v128.store(line, packLine(c, d), 16);
  }
}

/** @inline */
function weighEight(samples: usize, weights: usize): v128 {
  return i32x4.dot_i16x8_s(v128.load(samples), v128.load(weights));
}

/** The sum of each vector's lanes, as one vector. @inline */
function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = i32x4.add(i32x4.shuffle(a, b, 0, 4, 1, 5), i32x4.shuffle(a, b, 2, 6, 3, 7));
  const cd = i32x4.add(i32x4.shuffle(c, d, 0, 4, 1, 5), i32x4.shuffle(c, d, 2, 6, 3, 7));
  return i32x4.add(i64x2.shuffle(ab, cd, 0, 2), i64x2.shuffle(ab, cd, 1, 3));
}

/** Four outputs, each from `span` bytes of the line. @inline */
function weighFour(line: usize, firsts: usize, weights: usize, span: usize): v128 {
  const atA = line + (load<u32>(firsts) << 1), atB = line + (load<u32>(firsts, 4) << 1);
  const atC = line + (load<u32>(firsts, 8) << 1), atD = line + (load<u32>(firsts, 12) << 1);
  let a = weighEight(atA, weights), b = weighEight(atB, weights + span);
  let c = weighEight(atC, weights + span * 2), d = weighEight(atD, weights + span * 3);
  for (let tap: usize = 16; tap < span; tap += 16) {
    a = i32x4.add(a, weighEight(atA + tap, weights + tap));
    b = i32x4.add(b, weighEight(atB + tap, weights + span + tap));
    c = i32x4.add(c, weighEight(atC + tap, weights + span * 2 + tap));
    d = i32x4.add(d, weighEight(atD + tap, weights + span * 3 + tap));
  }
  return sumEach(a, b, c, d);
}

/** Output x weighs `taps` values of `line`, a multiple of 8, from index `firsts[x]` on. */
export function resampleAcross(
  out: usize,
  line: usize,
  firsts: usize,
  weights: usize,
  taps: u32,
  count: u32,
): void {
  const span: usize = taps << 1;
  for (const end = out + count; out < end; out += 4, firsts += 16, weights += span << 2) {
    const values = shiftRounding(weighFour(line, firsts, weights, span), WEIGHT_BITS + LINE_BITS);
    const words = i16x8.narrow_i32x4_s(values, values);
    v128.store32_lane(out, i8x16.narrow_i16x8_u(words, words), 0);
  }
}

/** As resampleDown, from words, which already have the line's scale. */
export function tenBitResampleDown(
  line: usize,
  rows: usize,
  rowStride: usize,
  weights: usize,
  taps: u32,
  count: u32,
): void {
  for (let at: usize = 0; at < count << 1; at += 16) {
    let low = i32x4.splat(0), high = low, row = rows + at;
    for (let tap = weights; tap < weights + (taps << 1); tap += 4, row += rowStride << 1) {
      const upper = v128.load(row), lower = v128.load(row + rowStride);
      const pair = v128.load32_splat(tap);
      low = i32x4.add(low, i32x4.dot_i16x8_s(zipLowWords(upper, lower), pair));
      high = i32x4.add(high, i32x4.dot_i16x8_s(zipHighWords(upper, lower), pair));
    }
    const words = i16x8.narrow_i32x4_s(
      shiftRounding(low, WEIGHT_BITS),
      shiftRounding(high, WEIGHT_BITS),
    );
    v128.store(line + at, words);
  }
}

/** As resampleAcross, to words. */
export function tenBitResampleAcross(
  out: usize,
  line: usize,
  firsts: usize,
  weights: usize,
  taps: u32,
  count: u32,
): void {
  const span: usize = taps << 1;
  for (const end = out + (count << 1); out < end; out += 8, firsts += 16, weights += span << 2) {
    const values = shiftRounding(weighFour(line, firsts, weights, span), WEIGHT_BITS);
    v128.store64_lane(out, clampWords(i16x8.narrow_i32x4_s(values, values)), 0);
  }
}
