// The colour half of the ISP: matrix, tone curve, and YCbCr both ways.
// Red, green and blue are three planes of 16-bit values, `channel` bytes apart.

import {
  clampLanes,
  scaleLanes,
  zipHighBytes,
  zipHighWords,
  zipLowBytes,
  zipLowWords,
} from "../../workers/vector.kernel";

export const DEMOSAIC_WHITE: i16 = 16380;
/** The last entry of a tone table. */
export const TONE_WHITE: i16 = 8190;

/** Clipping before the matrix keeps blown highlights white. @inline */
function clippedAndDoubled(values: v128): v128 {
  const clipped = i16x8.min_s(values, i16x8.splat(DEMOSAIC_WHITE));
  return i16x8.add_sat_s(clipped, clipped);
}

/** One row of the matrix. @inline */
export function mix(red: v128, green: v128, blue: v128, a: v128, b: v128, c: v128): v128 {
  const sum = i16x8.add_sat_s(i16x8.relaxed_q15mulr_s(red, a), i16x8.relaxed_q15mulr_s(green, b));
  return i16x8.add_sat_s(sum, i16x8.relaxed_q15mulr_s(blue, c));
}

/** @inline */
function mixChannels(red: v128, green: v128, blue: v128, terms: usize): v128 {
  const sum = mix(red, green, blue, v128.load(terms), v128.load(terms, 16), v128.load(terms, 32));
  return i16x8.min_s(i16x8.max_s(sum, i16x8.splat(0)), i16x8.splat(TONE_WHITE));
}

/** One of a matrix's nine vectors, to be kept for a loop. With no matrix, nothing is read. @inline */
export function term(matrix: usize, index: usize): v128 {
  return matrix ? v128.load(matrix + (index << 4)) : i16x8.splat(0);
}

/**
 * The matrix on values that were doubled with saturation, which clips them at white. They are stored with
 * no clamp, which a tone table would need. @inline
 */
export function storeMixed(
  red: usize,
  green: usize,
  blue: usize,
  r: v128,
  g: v128,
  b: v128,
  m0: v128,
  m1: v128,
  m2: v128,
  m3: v128,
  m4: v128,
  m5: v128,
  m6: v128,
  m7: v128,
  m8: v128,
): void {
  v128.store(red, mix(r, g, b, m0, m1, m2));
  v128.store(green, mix(r, g, b, m3, m4, m5));
  v128.store(blue, mix(r, g, b, m6, m7, m8));
}

/** @inline */
function doubledAt(values: usize): v128 {
  const loaded = v128.load(values);
  return i16x8.add_sat_s(loaded, loaded);
}

/** As `matrixRow` with no clamp, for `fittedColourRows`. */
export function looseMatrixRow(rgb: usize, channel: usize, matrix: usize, count: u32): void {
  const m0 = term(matrix, 0), m1 = term(matrix, 1), m2 = term(matrix, 2);
  const m3 = term(matrix, 3), m4 = term(matrix, 4), m5 = term(matrix, 5);
  const m6 = term(matrix, 6), m7 = term(matrix, 7), m8 = term(matrix, 8);
  for (const end = rgb + (count << 1); rgb < end; rgb += 16) {
    const green = rgb + channel, blue = green + channel;
    const r = doubledAt(rgb), g = doubledAt(green), b = doubledAt(blue);
    storeMixed(rgb, green, blue, r, g, b, m0, m1, m2, m3, m4, m5, m6, m7, m8);
  }
}

/** In place. `matrix` is nine vectors, each one term times 8192 in every lane. */
export function matrixRow(rgb: usize, channel: usize, matrix: usize, count: u32): void {
  for (const end = rgb + (count << 1); rgb < end; rgb += 16) {
    const red = clippedAndDoubled(v128.load(rgb));
    const green = clippedAndDoubled(v128.load(rgb + channel));
    const blue = clippedAndDoubled(v128.load(rgb + channel * 2));
    v128.store(rgb, mixChannels(red, green, blue, matrix));
    v128.store(rgb + channel, mixChannels(red, green, blue, matrix + 48));
    v128.store(rgb + channel * 2, mixChannels(red, green, blue, matrix + 96));
  }
}

/** Looks up two neighbouring values. @inline */
function tonePair(values: usize, table: usize): void {
  const pair = load<u32>(values);
  store<u32>(
    values,
    <u32> load<u8>(table + (pair & 0xffff)) | <u32> load<u8>(table + (pair >>> 16)) << 16,
  );
}

/** Replaces each value of one plane by its byte in `table`. */
export function toneRow(values: usize, table: usize, count: u32): void {
  for (const end = values + (count << 1); values < end; values += 16) {
    tonePair(values, table);
    tonePair(values + 4, table);
    tonePair(values + 8, table);
    tonePair(values + 12, table);
  }
}

/** @inline */
function weighLuma(
  rgb: usize,
  channel: usize,
  red: v128,
  green: v128,
  blue: v128,
  bias: v128,
): v128 {
  return i16x8.add(
    i16x8.add(i16x8.mul(v128.load(rgb), red), i16x8.mul(v128.load(rgb + channel), green)),
    i16x8.add(i16x8.mul(v128.load(rgb + channel * 2), blue), bias),
  );
}

/** Each plane holds the even columns, and then from its middle the odd ones. Terms are times 256. */
export function lumaRow(
  luma: usize,
  rgb: usize,
  channel: usize,
  quads: u32,
  redTerm: i16,
  greenTerm: i16,
  blueTerm: i16,
  biasTerm: i16,
): void {
  const red = i16x8.splat(redTerm), green = i16x8.splat(greenTerm);
  const blue = i16x8.splat(blueTerm), bias = i16x8.splat(biasTerm);
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const even = weighLuma(rgb + at, channel, red, green, blue, bias);
    const odd = weighLuma(rgb + at + (channel >> 1), channel, red, green, blue, bias);
    v128.store(luma + at, v128.or(i16x8.shr_u(even, 8), v128.and(odd, i16x8.splat(-256))));
  }
}

/** @inline */
function quadSum(upper: usize, lower: usize, odd: usize): v128 {
  return i16x8.add(
    i16x8.add(v128.load(upper), v128.load(upper + odd)),
    i16x8.add(v128.load(lower), v128.load(lower + odd)),
  );
}

/** Cb or Cr about 0, on the scale of the differences from green. @inline */
export function scaledChroma(own: v128, ownShare: v128, opposite: v128, oppositeShare: v128): v128 {
  return i16x8.sub(
    i16x8.relaxed_q15mulr_s(own, ownShare),
    i16x8.relaxed_q15mulr_s(opposite, oppositeShare),
  );
}

/** The differences from green are 64 times a quad's mean. @inline */
function storeChroma(
  chroma: usize,
  own: v128,
  ownShare: v128,
  opposite: v128,
  oppositeShare: v128,
): void {
  const scaled = scaledChroma(own, ownShare, opposite, oppositeShare);
  const values = i16x8.shr_s(i16x8.add(scaled, i16x8.splat(128 * 64 + 32)), 6);
  v128.store64_lane(chroma, i8x16.narrow_i16x8_u(values, values), 0);
}

/** One Cb and one Cr for each 2x2 block of two rows, laid out as for lumaRow. */
export function chromaRow(
  cb: usize,
  cr: usize,
  upper: usize,
  lower: usize,
  channel: usize,
  quads: u32,
  ownTerm: i16,
  redInCb: i16,
  blueInCr: i16,
): void {
  const odd = channel >> 1;
  const own = i16x8.splat(ownTerm),
    redShare = i16x8.splat(redInCb),
    blueShare = i16x8.splat(blueInCr);
  for (let at: usize = 0; at < quads; at += 8, upper += 16, lower += 16) {
    const green = quadSum(upper + channel, lower + channel, odd);
    const red = i16x8.shl(i16x8.sub(quadSum(upper, lower, odd), green), 4);
    const blues = quadSum(upper + channel * 2, lower + channel * 2, odd);
    const blue = i16x8.shl(i16x8.sub(blues, green), 4);
    storeChroma(cb + at, blue, own, red, redShare);
    storeChroma(cr + at, red, own, blue, blueShare);
  }
}

/** One Cb and one Cr for each pixel of a row, from its differences from green. @inline */
export function storeFullChroma(
  chroma: usize,
  ownLeft: v128,
  ownRight: v128,
  ownShare: v128,
  oppositeLeft: v128,
  oppositeRight: v128,
  oppositeShare: v128,
): void {
  const left = scaledChroma(
    i16x8.shl(ownLeft, 6),
    ownShare,
    i16x8.shl(oppositeLeft, 6),
    oppositeShare,
  );
  const right = scaledChroma(
    i16x8.shl(ownRight, 6),
    ownShare,
    i16x8.shl(oppositeRight, 6),
    oppositeShare,
  );
  const signed = i8x16.narrow_i16x8_s(scaleLanes(left, 1.0 / 64), scaleLanes(right, 1.0 / 64));
  v128.store(chroma, v128.xor(signed, i8x16.splat(-128)));
}

/** As chromaRow, for each pixel of one row. */
export function fullChromaRow(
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
    const even = rgb + at, odd = even + (channel >> 1);
    const evenGreen = v128.load(even + channel), oddGreen = v128.load(odd + channel);
    const evenRed = i16x8.sub(v128.load(even), evenGreen),
      oddRed = i16x8.sub(v128.load(odd), oddGreen);
    const evenBlue = i16x8.sub(v128.load(even + 2 * channel), evenGreen);
    const oddBlue = i16x8.sub(v128.load(odd + 2 * channel), oddGreen);
    const redLeft = zipLowWords(evenRed, oddRed), redRight = zipHighWords(evenRed, oddRed);
    const blueLeft = zipLowWords(evenBlue, oddBlue), blueRight = zipHighWords(evenBlue, oddBlue);
    storeFullChroma(cb + at, blueLeft, blueRight, own, redLeft, redRight, redShare);
    storeFullChroma(cr + at, redLeft, redRight, own, blueLeft, blueRight, blueShare);
  }
}

/** Chroma about 0, times 128. @inline */
function centredChroma(chroma: usize): v128 {
  return i16x8.shl(i16x8.sub(v128.load8x8_u(chroma), i16x8.splat(128)), 7);
}

/** Adds eight offsets, 64 times their size, each to two lumas. @inline */
function offsetLuma(luma: v128, scaledOffsets: v128): v128 {
  const by = i16x8.shr_s(i16x8.add(scaledOffsets, i16x8.splat(32)), 6);
  return i8x16.narrow_i16x8_u(
    i16x8.add(i16x8.extend_low_i8x16_u(luma), i16x8.shuffle(by, by, 0, 0, 1, 1, 2, 2, 3, 3)),
    i16x8.add(i16x8.extend_high_i8x16_u(luma), i16x8.shuffle(by, by, 4, 4, 5, 5, 6, 6, 7, 7)),
  );
}

/** @inline */
function redOffsets(cr: v128): v128 {
  return scaleLanes(cr, 1.402 / 2);
}

/** @inline */
function greenOffsets(cb: v128, cr: v128): v128 {
  return i16x8.add(scaleLanes(cb, -0.344136 / 2), scaleLanes(cr, -0.714136 / 2));
}

/** @inline */
function blueOffsets(cb: v128): v128 {
  return scaleLanes(cb, 1.772 / 2);
}

/** Packs RGB bytes from JFIF. Chroma is repeated, so a JPEG encoder's subsampling gets the same chroma back. */
export function rgbRow(rgb: usize, luma: usize, cb: usize, cr: usize, width: u32): void {
  for (let x: u32 = 0; x < width; x += 16, rgb += 48) {
    const y = v128.load(luma + x);
    const u = centredChroma(cb + (x >> 1)), v = centredChroma(cr + (x >> 1));
    const r = offsetLuma(y, redOffsets(v)), g = offsetLuma(y, greenOffsets(u, v));
    const b = offsetLuma(y, blueOffsets(u));
    const low = zipLowBytes(r, g), high = zipHighBytes(r, g);
    const middle = i64x2.shuffle(low, high, 1, 2);
    v128.store(rgb, i8x16.shuffle(low, b, 0, 1, 16, 2, 3, 17, 4, 5, 18, 6, 7, 19, 8, 9, 20, 10));
    v128.store(
      rgb + 16,
      i8x16.shuffle(middle, b, 3, 21, 4, 5, 22, 6, 7, 23, 8, 9, 24, 10, 11, 25, 12, 13),
    );
    v128.store(
      rgb + 32,
      i8x16.shuffle(high, b, 26, 6, 7, 27, 8, 9, 28, 10, 11, 29, 12, 13, 30, 14, 15, 31),
    );
  }
}

/** @inline */
function storeEightPixels(rgba: usize, redGreen: v128, blueAlpha: v128): void {
  v128.store(rgba, zipLowWords(redGreen, blueAlpha));
  v128.store(rgba, zipHighWords(redGreen, blueAlpha), 16);
}

/** As rgbRow, with an opaque alpha after each pixel. */
export function rgbaRow(rgba: usize, luma: usize, cb: usize, cr: usize, width: u32): void {
  const opaque = i8x16.splat(-1);
  for (let x: u32 = 0; x < width; x += 16, rgba += 64) {
    const y = v128.load(luma + x);
    const u = centredChroma(cb + (x >> 1)), v = centredChroma(cr + (x >> 1));
    const r = offsetLuma(y, redOffsets(v)), g = offsetLuma(y, greenOffsets(u, v));
    const b = offsetLuma(y, blueOffsets(u));
    storeEightPixels(rgba, zipLowBytes(r, g), zipLowBytes(b, opaque));
    storeEightPixels(rgba + 32, zipHighBytes(r, g), zipHighBytes(b, opaque));
  }
}

/** Adds eight offsets, 64 times their size, to as many lumas. @inline */
function offsetEach(luma: v128, scaledOffsets: v128): v128 {
  const sum = i16x8.add(luma, scaleLanes(scaledOffsets, 1.0 / 64));
  return clampLanes(sum, i16x8.splat(0), i16x8.splat(255));
}

/** As rgbaRow, from a Cb and a Cr for each pixel. */
export function fullRgbaRow(rgba: usize, luma: usize, cb: usize, cr: usize, width: u32): void {
  for (let x: u32 = 0; x < width; x += 8, rgba += 32) {
    const y = v128.load8x8_u(luma + x), u = centredChroma(cb + x), v = centredChroma(cr + x);
    const r = offsetEach(y, redOffsets(v)), g = offsetEach(y, greenOffsets(u, v));
    const b = offsetEach(y, blueOffsets(u));
    storeEightPixels(rgba, v128.or(r, i16x8.shl(g, 8)), v128.or(b, i16x8.splat(-256)));
  }
}
