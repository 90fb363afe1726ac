// A cell is 8x8 sites, so one vector is a row of it. Its four lanes of statistics are a quad's sites.

import { evenSamples, oddSamples } from "../workers/vector.kernel";

export const CELL = 8;

/** Four sites of one colour from a row of a cell. @inline */
export function evenCodes(codes: v128): v128 {
  return f32x4.convert_i32x4_s(evenSamples(codes));
}

/** @inline */
export function oddCodes(codes: v128): v128 {
  return f32x4.convert_i32x4_s(oddSamples(codes));
}

/** @inline */
export function squared(values: v128): v128 {
  return f32x4.mul(values, values);
}

/** @inline */
export function timesPlus(values: v128, factor: v128, term: v128): v128 {
  return f32x4.add(f32x4.mul(values, factor), term);
}

/** @inline */
export function clampFloats(values: v128, lowest: v128, highest: v128): v128 {
  return f32x4.pmin(f32x4.pmax(values, lowest), highest);
}

/** Of the noise at these codes. `shot` and `read` are in codes too. @inline */
export function varianceAt(codes: v128, black: v128, shot: v128, read: v128): v128 {
  return timesPlus(f32x4.pmax(f32x4.sub(codes, black), f32x4.splat(0)), shot, read);
}

/** Where the tile of cell `column` has its offset, in a row of them. @inline */
export function offsetOf(offsets: usize, column: i32): usize {
  return offsets + (column >> 2 << 2);
}
