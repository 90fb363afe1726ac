// A row of a video's frame as RGB, with a byte of padding.

import { zipHighBytes, zipHighWords, zipLowBytes, zipLowWords } from "../workers/vector.kernel";

/** Terms are times 2^13, and samples times 2^7, so a product is a code times 2^5. */
const FRACTION_BITS = 5;
const HALF_A_CODE: i32 = 1 << FRACTION_BITS - 1;

/** @inline */
function chromaOf(row: usize, x: usize, shift: i32): v128 {
  const bytes = v128.load64_zero(row + (x >> shift));
  const wide = i16x8.extend_low_i8x16_u(shift == 0 ? bytes : zipLowBytes(bytes, bytes));
  return i16x8.shl(i16x8.sub(wide, i16x8.splat(128)), 7);
}

/** @inline */
function withTerm(sum: v128, samples: v128, term: v128): v128 {
  return i16x8.add(sum, i16x8.relaxed_q15mulr_s(samples, term));
}

/** @inline */
function codesOf(sum: v128): v128 {
  return i16x8.shr_s(sum, FRACTION_BITS);
}

/** From column `x`, which is even. `shift` is 1 if two columns share their chroma. */
export function yuvToRgbRow(
  rgb: usize,
  luma: usize,
  cb: usize,
  cr: usize,
  x: usize,
  count: u32,
  shift: i32,
  black: i32,
  lumaTerm: i32,
  crInRed: i32,
  cbInGreen: i32,
  crInGreen: i32,
  cbInBlue: i32,
): void {
  const blacks = i16x8.splat(<i16> black), half = i16x8.splat(<i16> HALF_A_CODE);
  const ofLuma = i16x8.splat(<i16> lumaTerm), redOfCr = i16x8.splat(<i16> crInRed);
  const greenOfCb = i16x8.splat(<i16> cbInGreen), greenOfCr = i16x8.splat(<i16> crInGreen);
  const blueOfCb = i16x8.splat(<i16> cbInBlue);
  for (const end = x + count; x < end; x += 8, rgb += 32) {
    const grey = withTerm(half, i16x8.shl(i16x8.sub(v128.load8x8_u(luma + x), blacks), 7), ofLuma);
    const cbs = chromaOf(cb, x, shift), crs = chromaOf(cr, x, shift);
    const green = codesOf(withTerm(withTerm(grey, cbs, greenOfCb), crs, greenOfCr));
    const redsAndBlues = i8x16.narrow_i16x8_u(
      codesOf(withTerm(grey, crs, redOfCr)),
      codesOf(withTerm(grey, cbs, blueOfCb)),
    );
    const greens = i8x16.narrow_i16x8_u(green, green);
    const first = zipLowBytes(redsAndBlues, greens), second = zipHighBytes(redsAndBlues, greens);
    v128.store(rgb, zipLowWords(first, second));
    v128.store(rgb, zipHighWords(first, second), 16);
  }
}
