// Moves samples about in scratch memory without changing them: edges, turns, and reading a plane in.

import { zipHighWords, zipLowBytes, zipLowWords } from "../../workers/vector.kernel";

/** Repeats a row's first and last byte 32 times beyond it. */
export function padRow(row: usize, count: u32): void {
  const first = v128.load8_splat(row), last = v128.load8_splat(row + count - 1);
  v128.store(row - 32, first);
  v128.store(row - 16, first);
  v128.store(row + count, last);
  v128.store(row + count, last, 16);
}

/**
 * Fills the columns from `first` to `end`, all beyond one edge of a frame `width` wide, with their
 * mirror images. `even` and `odd` are where the 16-bit sites of columns 0 and 1 would be.
 */
export function mirrorSites(even: usize, odd: usize, first: i32, end: i32, width: i32): void {
  const period = 2 * (width - 1);
  const reversed = i8x16(14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1);
  let x = first;
  // Sixteen columns at a time, where one reflection brings them all inside.
  for (; x + 16 <= end && first > -width && end <= period; x += 16) {
    const lowest = (x < 0 ? 0 : period) - x - 14;
    v128.store(even + x, i8x16.relaxed_swizzle(v128.load(even + lowest), reversed));
    v128.store(odd + x, i8x16.relaxed_swizzle(v128.load(odd + lowest - 2), reversed));
  }
  for (; x < end; x++) {
    let from = abs(x);
    while (from >= width) from = abs(period - from);
    const sites = x & 1 ? odd : even;
    store<u16>(sites + (x & ~1), load<u16>(sites + (from & ~1)));
  }
}

/** Packs exactly `count` bytes that lie `pixelStride` apart. */
export function gatherRow(to: usize, from: usize, pixelStride: usize, count: u32): void {
  const low = i16x8.splat(255);
  let at: usize = 0;
  for (; pixelStride === 2 && at + 16 < count; at += 16, from += 32) {
    const first = v128.and(v128.load(from), low), second = v128.and(v128.load(from, 16), low);
    v128.store(to + at, i8x16.narrow_i16x8_u(first, second));
  }
  for (; at < count; at++, from += pixelStride) store<u8>(to + at, load<u8>(from));
}

export function reverseRow(to: usize, from: usize, count: u32): void {
  for (let at: usize = 0; at < count; at += 16) {
    const row = v128.load(from + count - 16 - at);
    v128.store(
      to + at,
      i8x16.shuffle(row, row, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0),
    );
  }
}

/** Eight bytes of two rows, in turn. @inline */
function zipRows(upper: usize, stride: i32): v128 {
  return zipLowBytes(v128.load64_zero(upper), v128.load64_zero(upper + stride));
}

/** Four rows of eight bytes, from the upper and the lower halves of four columns. @inline */
function storeFourRows(to: usize, stride: i32, upper: v128, lower: v128): void {
  const first = i32x4.shuffle(upper, lower, 0, 4, 1, 5);
  const second = i32x4.shuffle(upper, lower, 2, 6, 3, 7);
  v128.store64_lane(to, first, 0);
  v128.store64_lane(to + stride, first, 1);
  v128.store64_lane(to + 2 * stride, second, 0);
  v128.store64_lane(to + 3 * stride, second, 1);
}

/** Columns become rows, in blocks of 8x8. A negative stride on either side makes it a quarter turn. */
export function transposeRows(
  to: usize,
  toStride: i32,
  from: usize,
  fromStride: i32,
  columns: i32,
  rows: i32,
): void {
  for (let x = 0; x < columns; x += 8) {
    for (let y = 0; y < rows; y += 8) {
      const block = from + y * fromStride + x, out = to + x * toStride + y, two = 2 * fromStride;
      const a = zipRows(block, fromStride), b = zipRows(block + two, fromStride);
      const c = zipRows(block + 2 * two, fromStride), d = zipRows(block + 3 * two, fromStride);
      storeFourRows(out, toStride, zipLowWords(a, b), zipLowWords(c, d));
      storeFourRows(out + 4 * toStride, toStride, zipHighWords(a, b), zipHighWords(c, d));
    }
  }
}

/** As padRow, for words. */
export function tenBitPadRow(row: usize, count: u32): void {
  const end = row + (count << 1), first = v128.load16_splat(row), last = v128.load16_splat(end - 2);
  for (let at: usize = 0; at < 64; at += 16) {
    v128.store(row - 64 + at, first);
    v128.store(end + at, last);
  }
}

export function tenBitReverseRow(to: usize, from: usize, count: u32): void {
  for (let at: usize = 0; at < count << 1; at += 16) {
    const row = v128.load(from + (count << 1) - 16 - at);
    v128.store(to + at, i16x8.shuffle(row, row, 7, 6, 5, 4, 3, 2, 1, 0));
  }
}

/** As transposeRows, for words, in blocks of 8 columns and 4 rows. */
export function tenBitTransposeRows(
  to: usize,
  toStride: i32,
  from: usize,
  fromStride: i32,
  columns: i32,
  rows: i32,
): void {
  for (let x = 0; x < columns; x += 8) {
    for (let y = 0; y < rows; y += 4) {
      const block = from + y * fromStride + 2 * x, out = to + x * toStride + 2 * y;
      const a = v128.load(block), b = v128.load(block + fromStride);
      const c = v128.load(block + 2 * fromStride), d = v128.load(block + 3 * fromStride);
      storeFourRows(out, toStride, zipLowWords(a, b), zipLowWords(c, d));
      storeFourRows(out + 4 * toStride, toStride, zipHighWords(a, b), zipHighWords(c, d));
    }
  }
}
