// Brings finished planes of bytes to the noise filters' scale and back, and looks up their noise.
// A level table has a byte for each sixteenth of white.

import { BYTE_BITS, clampLanes } from "../../workers/vector.kernel";

/** A level table holds codes times 4. */
const LEVEL_TABLE_BITS: i16 = 2;

/** Bytes to the filters' scale: the even columns and then, `plane` bytes on, the odd ones. */
export function widenRow(out: usize, plane: usize, bytes: usize, count: u32): void {
  for (let at: usize = 0; at < count; at += 16) {
    const pairs = v128.load(bytes + at);
    v128.store(out + at, i16x8.shr_u(i16x8.shl(pairs, 8), 8 - BYTE_BITS));
    v128.store(out + at + plane, i16x8.shl(i16x8.shr_u(pairs, 8), BYTE_BITS));
  }
}

/** @inline */
function roundedBytes(values: usize): v128 {
  const rounded = i16x8.add(v128.load(values), i16x8.splat(1 << (BYTE_BITS - 1)));
  return clampLanes(i16x8.shr_s(rounded, BYTE_BITS), i16x8.splat(0), i16x8.splat(255));
}

/** The reverse of widenRow. */
export function narrowRow(bytes: usize, values: usize, plane: usize, count: u32): void {
  for (let at: usize = 0; at < count; at += 16) {
    const odd = i16x8.shl(roundedBytes(values + at + plane), 8);
    v128.store(bytes + at, v128.or(roundedBytes(values + at), odd));
  }
}

/** Looks up sixteenths of white in a level table, into 16-bit lanes of codes times 64. @inline */
export function atLevels(table: v128, sixteenths: v128): v128 {
  const entries = v128.and(i8x16.relaxed_swizzle(table, sixteenths), i16x8.splat(255));
  return i16x8.shl(entries, BYTE_BITS - LEVEL_TABLE_BITS);
}

/** @inline */
function quadSums(upper: usize, lower: usize): v128 {
  return i16x8.add(
    i16x8.extadd_pairwise_i8x16_u(v128.load(upper)),
    i16x8.extadd_pairwise_i8x16_u(v128.load(lower)),
  );
}

/** A sigma from a level table for each two columns of two luma rows, or for each four for chroma. */
export function sigmaRow(
  sigmas: usize,
  upper: usize,
  lower: usize,
  table: usize,
  isChroma: bool,
  count: u32,
): void {
  const levels = v128.load(table), step: usize = isChroma ? 32 : 16;
  for (
    const end = sigmas + (count << 1);
    sigmas < end;
    sigmas += 16, upper += step, lower += step
  ) {
    let sums = quadSums(upper, lower);
    if (isChroma) {
      const next = i32x4.extadd_pairwise_i16x8_s(quadSums(upper + 16, lower + 16));
      sums = i16x8.shr_u(i16x8.narrow_i32x4_s(i32x4.extadd_pairwise_i16x8_s(sums), next), 1);
    }
    v128.store(sigmas, atLevels(levels, i16x8.shr_u(sums, 6)));
  }
}
