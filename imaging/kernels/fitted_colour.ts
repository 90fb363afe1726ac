// Matrix, tone curve and YCbCr in one pass, for a curve that sixteen straight lines follow closely.
// A table of sixteen entries fits in a vector, so the look-up takes sixteen pixels at a time.

import { mix, storeChroma } from "./colour";
import { zipHighBytes, zipLowBytes } from "./vector";

/** Which line serves each value of `x >> 5`, where white is 8190. `LINE_STARTS` has the same steps. @inline */
function lineOf(even: v128, odd: v128): v128 {
  const steps = i8x16.narrow_i16x8_u(i16x8.shr_s(even, 5), i16x8.shr_s(odd, 5));
  const low = i8x16.splat(15);
  const fine = i8x16.min_u(i8x16.min_u(steps, i8x16.avgr_u(steps, i8x16.splat(3))), low);
  const coarse = v128.and(i16x8.shr_u(steps, 4), low);
  return i8x16.max_u(
    i8x16.relaxed_swizzle(i8x16(0, 1, 2, 2, 3, 4, 5, 5, 6, 6, 6, 7, 7, 7, 8, 8), fine),
    i8x16.relaxed_swizzle(
      i8x16(0, 0, 9, 10, 11, 12, 12, 13, 13, 14, 14, 14, 15, 15, 15, 15),
      coarse,
    ),
  );
}

/** @inline */
function alongLine(values: v128, offsets: v128, slopes: v128): v128 {
  return i16x8.relaxed_q15mulr_s(i16x8.add_sat_s(values, offsets), slopes);
}

/** Sixteen codes less 128, in the order of their columns. The last four are the lines' bytes. @inline */
function toned(even: v128, odd: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  const line = lineOf(even, odd);
  const offsetLow = i8x16.relaxed_swizzle(a, line), offsetHigh = i8x16.relaxed_swizzle(b, line);
  const slopeLow = i8x16.relaxed_swizzle(c, line), slopeHigh = i8x16.relaxed_swizzle(d, line);
  const codes = i8x16.narrow_i16x8_s(
    alongLine(even, zipLowBytes(offsetLow, offsetHigh), zipLowBytes(slopeLow, slopeHigh)),
    alongLine(odd, zipHighBytes(offsetLow, offsetHigh), zipHighBytes(slopeLow, slopeHigh)),
  );
  return i8x16.relaxed_swizzle(codes, i8x16(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15));
}

/** Saturating clips at white, which keeps blown highlights white. @inline */
function doubled(values: usize): v128 {
  const loaded = v128.load(values);
  return i16x8.add_sat_s(loaded, loaded);
}

/** @inline */
function weighPairs(pairs: v128, weights: v128): v128 {
  return i16x8.relaxed_dot_i8x16_i7x16_s(pairs, weights);
}

/** @inline */
function lumaOf(redGreen: v128, blueGreen: v128, ofRed: v128, ofBlue: v128, bias: v128): v128 {
  const sum = i16x8.add(weighPairs(redGreen, ofRed), weighPairs(blueGreen, ofBlue));
  return i16x8.shr_u(i16x8.add(sum, bias), 8);
}

/**
 * Two rows of luma, `lumaStride` apart, and their Cb and Cr. The rows and the other arguments are as for
 * `matrixRow`, `lumaRow` and `chromaRow`. `lines` is a table from `fitLines`.
 */
export function fittedColourRows(
  luma: usize,
  lumaStride: usize,
  cb: usize,
  cr: usize,
  upper: usize,
  lower: usize,
  channel: usize,
  quads: u32,
  matrix: usize,
  lines: usize,
  redTerm: i16,
  greenTerm: i16,
  blueTerm: i16,
  biasTerm: i16,
  ownTerm: i16,
  redInCb: i16,
  blueInCr: i16,
): void {
  const m0 = v128.load(matrix), m1 = v128.load(matrix, 16), m2 = v128.load(matrix, 32);
  const m3 = v128.load(matrix, 48), m4 = v128.load(matrix, 64), m5 = v128.load(matrix, 80);
  const m6 = v128.load(matrix, 96), m7 = v128.load(matrix, 112), m8 = v128.load(matrix, 128);
  const a = v128.load(lines), b = v128.load(lines, 16);
  const c = v128.load(lines, 32), d = v128.load(lines, 48);
  // A weight has seven bits, so green's is shared between red's pair and blue's.
  const ofRed = i16x8.splat(redTerm | (greenTerm >> 1) << 8);
  const ofBlue = i16x8.splat(blueTerm | (greenTerm + 1 >> 1) << 8);
  const bias = i16x8.splat(biasTerm + (redTerm + greenTerm + blueTerm << 7));
  const own = i16x8.splat(ownTerm), redShare = i16x8.splat(redInCb);
  const blueShare = i16x8.splat(blueInCr), sixteens = i8x16.splat(16), odd = channel >> 1;
  for (let at: usize = 0; at < quads << 1; at += 16, cb += 8, cr += 8) {
    let reds = i16x8.splat(0), blues = reds;
    for (let row = upper + at, out = luma + at;; row = lower + at, out += lumaStride) {
      const r0 = doubled(row), g0 = doubled(row + channel), b0 = doubled(row + 2 * channel);
      const r1 = doubled(row + odd), g1 = doubled(row + odd + channel);
      const b1 = doubled(row + odd + 2 * channel);
      const red = toned(mix(r0, g0, b0, m0, m1, m2), mix(r1, g1, b1, m0, m1, m2), a, b, c, d);
      const green = toned(mix(r0, g0, b0, m3, m4, m5), mix(r1, g1, b1, m3, m4, m5), a, b, c, d);
      const blue = toned(mix(r0, g0, b0, m6, m7, m8), mix(r1, g1, b1, m6, m7, m8), a, b, c, d);
      const left = lumaOf(zipLowBytes(red, green), zipLowBytes(blue, green), ofRed, ofBlue, bias);
      const right = lumaOf(
        zipHighBytes(red, green),
        zipHighBytes(blue, green),
        ofRed,
        ofBlue,
        bias,
      );
      v128.store(out, i8x16.narrow_i16x8_u(left, right));
      const greens = weighPairs(green, sixteens);
      reds = i16x8.add(reds, i16x8.sub(weighPairs(red, sixteens), greens));
      blues = i16x8.add(blues, i16x8.sub(weighPairs(blue, sixteens), greens));
      if (row !== upper + at) break;
    }
    storeChroma(cb, blues, own, reds, redShare);
    storeChroma(cr, reds, own, blues, blueShare);
  }
}
