// Tone curve and YCbCr, for a curve that sixteen straight lines follow closely.
// A table of sixteen entries fits in a vector, so the look-up takes sixteen pixels at a time.

import { scaledChroma, storeFullChroma } from "./colour.kernel";
import { zipHighBytes, zipLowBytes } from "../../workers/vector.kernel";

/** Two rows of sixteen sites are 64 bytes, and each channel fetches a third of them. */
const AHEAD_STEP: usize = 22;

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

/** The picks that take turns from a vector's two halves. @inline */
function interleaving(): v128 {
  return i8x16(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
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
  return i8x16.relaxed_swizzle(codes, interleaving());
}

/**
 * Leaves one channel of two rows as bytes, where its even columns were. The loop is all arithmetic, so
 * it also reads a byte of every `AHEAD_STEP` from `ahead`, which draws that memory into the cache.
 */
function toneChannel(
  upper: usize,
  lower: usize,
  odd: usize,
  lines: usize,
  quads: u32,
  ahead: usize,
): void {
  const a = v128.load(lines), b = v128.load(lines, 16);
  const c = v128.load(lines, 32), d = v128.load(lines, 48);
  let fetched = 0;
  for (
    const end = upper + (quads << 1);
    upper < end;
    upper += 16, lower += 16, ahead += AHEAD_STEP
  ) {
    fetched += load<u8>(ahead);
    v128.store(upper, toned(v128.load(upper), v128.load(upper + odd), a, b, c, d));
    v128.store(lower, toned(v128.load(lower), v128.load(lower + odd), a, b, c, d));
  }
  // Reads that went unused would be dropped. The odd columns are done with.
  store<i32>(upper + odd - 16, fetched);
}

/** @inline */
function weighPairs(pairs: v128, weights: v128): v128 {
  return i16x8.relaxed_dot_i8x16_i7x16_s(pairs, weights);
}

/** @inline */
function lumaOf(redGreen: v128, blueGreen: v128, ofRed: v128, ofBlue: v128): v128 {
  const sum = i16x8.add(weighPairs(redGreen, ofRed), weighPairs(blueGreen, ofBlue));
  return i16x8.relaxed_q15mulr_s(sum, i16x8.splat(128));
}

/** `grey` is the luma of the code that the signed ones are about. @inline */
function storeLuma(
  luma: usize,
  red: v128,
  green: v128,
  blue: v128,
  ofRed: v128,
  ofBlue: v128,
  grey: v128,
): void {
  const left = lumaOf(zipLowBytes(red, green), zipLowBytes(blue, green), ofRed, ofBlue);
  const right = lumaOf(zipHighBytes(red, green), zipHighBytes(blue, green), ofRed, ofBlue);
  v128.store(luma, i8x16.add(i8x16.narrow_i16x8_s(left, right), grey));
}

/** About 0, from differences to green that are 64 times a quad's mean. @inline */
function chromaOf(own: v128, ownShare: v128, opposite: v128, oppositeShare: v128): v128 {
  const scaled = scaledChroma(own, ownShare, opposite, oppositeShare);
  return i16x8.relaxed_q15mulr_s(scaled, i16x8.splat(512));
}

/** 64 times each quad's mean. @inline */
function quadMeans(upper: v128, lower: v128): v128 {
  const sixteens = i8x16.splat(16);
  return i16x8.add(weighPairs(upper, sixteens), weighPairs(lower, sixteens));
}

/**
 * Two rows of luma, `lumaStride` apart, and their Cb and Cr, interleaved if `cr` is one past `cb`. The rows have been through the matrix, and
 * are left as signed bytes. They and the terms are as for `lumaRow` and `chromaRow`. `lines` is a table from `fitLines`.
 * `nextRaw` is where the two RAW rows start that are wanted next, and has a third after them.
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
  lines: usize,
  redTerm: i16,
  greenTerm: i16,
  blueTerm: i16,
  biasTerm: i16,
  ownTerm: i16,
  redInCb: i16,
  blueInCr: i16,
  nextRaw: usize,
): void {
  for (let at: usize = 0; at < 3 * channel; at += channel, nextRaw += (quads >> 3) * AHEAD_STEP) {
    toneChannel(upper + at, lower + at, channel >> 1, lines, quads, nextRaw);
  }
  // A weight has seven bits, so green's is shared between red's pair and blue's.
  const ofRed = i16x8.splat(redTerm | (greenTerm >> 1) << 8);
  const ofBlue = i16x8.splat(blueTerm | (greenTerm + 1 >> 1) << 8);
  const grey = i8x16.splat(<i8> (biasTerm + (redTerm + greenTerm + blueTerm << 7) >> 8));
  const own = i16x8.splat(ownTerm),
    redShare = i16x8.splat(redInCb),
    blueShare = i16x8.splat(blueInCr);
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const top = upper + at, bottom = lower + at;
    const r0 = v128.load(top), g0 = v128.load(top + channel), b0 = v128.load(top + 2 * channel);
    storeLuma(luma + at, r0, g0, b0, ofRed, ofBlue, grey);
    const r1 = v128.load(bottom),
      g1 = v128.load(bottom + channel),
      b1 = v128.load(bottom + 2 * channel);
    storeLuma(luma + lumaStride + at, r1, g1, b1, ofRed, ofBlue, grey);
    const green = quadMeans(g0, g1);
    const red = i16x8.sub(quadMeans(r0, r1), green), blue = i16x8.sub(quadMeans(b0, b1), green);
    const chromas = v128.xor(
      i8x16.narrow_i16x8_s(chromaOf(blue, own, red, redShare), chromaOf(red, own, blue, blueShare)),
      i8x16.splat(-128),
    );
    if (cr === cb + 1) {
      v128.store(cb + at, i8x16.relaxed_swizzle(chromas, interleaving()));
    } else {
      v128.store64_lane(cb + (at >> 1), chromas, 0);
      v128.store64_lane(cr + (at >> 1), chromas, 1);
    }
  }
}

/** As `fullChromaRow`, for a row that `fittedColourRows` has left as bytes. */
export function fittedChromaRow(
  cb: usize,
  cr: usize,
  rgb: usize,
  channel: usize,
  quads: u32,
  ownTerm: i16,
  redInCb: i16,
  blueInCr: i16,
): void {
  const own = i16x8.splat(ownTerm),
    redShare = i16x8.splat(redInCb),
    blueShare = i16x8.splat(blueInCr);
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const red = rgb + at, green = red + channel, blue = green + channel;
    const left = v128.load8x8_s(green), right = v128.load8x8_s(green, 8);
    const redLeft = i16x8.sub(v128.load8x8_s(red), left),
      redRight = i16x8.sub(v128.load8x8_s(red, 8), right);
    const blueLeft = i16x8.sub(v128.load8x8_s(blue), left),
      blueRight = i16x8.sub(v128.load8x8_s(blue, 8), right);
    storeFullChroma(cb + at, blueLeft, blueRight, own, redLeft, redRight, redShare);
    storeFullChroma(cr + at, redLeft, redRight, own, blueLeft, blueRight, blueShare);
  }
}
