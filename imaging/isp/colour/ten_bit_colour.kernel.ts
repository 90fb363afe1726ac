// The colour half of the ISP for 10-bit output, laid out as in colour.kernel.ts. It makes planes of words:
// 16-bit samples that hold a 10-bit code times 16, which is a byte's code times 64.

import { DEMOSAIC_WHITE, TONE_WHITE } from "./colour.kernel";
import {
  highFloats,
  lowFloats,
  narrowFloats,
  zipHighWords,
  zipLowWords,
} from "../../workers/vector.kernel";

/** A term of 1 in the matrix table. */
const MATRIX_ONE: f32 = 8192;
/** The last entry of a 10-bit tone table. */
const ROOT_WHITE: f32 = 8191;
const NEUTRAL_CHROMA: i16 = 8192;

/** @inline */
function termAt(matrix: usize, index: usize): v128 {
  const scale = ROOT_WHITE * ROOT_WHITE / (MATRIX_ONE * <f32> DEMOSAIC_WHITE);
  return f32x4.splat(<f32> load<i16>(matrix + (index << 4)) * scale);
}

/** @inline */
function rootOfMix(red: v128, green: v128, blue: v128, a: v128, b: v128, c: v128): v128 {
  const sum = f32x4.add(f32x4.add(f32x4.mul(red, a), f32x4.mul(green, b)), f32x4.mul(blue, c));
  return f32x4.pmin(f32x4.sqrt(f32x4.pmax(sum, f32x4.splat(0))), f32x4.splat(ROOT_WHITE));
}

/** One row of the matrix. @inline */
function mixRoots(red: v128, green: v128, blue: v128, a: v128, b: v128, c: v128): v128 {
  return narrowFloats(
    rootOfMix(lowFloats(red), lowFloats(green), lowFloats(blue), a, b, c),
    rootOfMix(highFloats(red), highFloats(green), highFloats(blue), a, b, c),
  );
}

/** As matrixRow, but gives square roots: curves are steep in the shadows, and need finer steps there. */
export function tenBitMatrixRow(rgb: usize, channel: usize, matrix: usize, count: u32): void {
  const white = i16x8.splat(DEMOSAIC_WHITE);
  const a = termAt(matrix, 0), b = termAt(matrix, 1), c = termAt(matrix, 2);
  const d = termAt(matrix, 3), e = termAt(matrix, 4), f = termAt(matrix, 5);
  const g = termAt(matrix, 6), h = termAt(matrix, 7), i = termAt(matrix, 8);
  for (const end = rgb + (count << 1); rgb < end; rgb += 16) {
    const red = i16x8.min_s(v128.load(rgb), white);
    const green = i16x8.min_s(v128.load(rgb + channel), white);
    const blue = i16x8.min_s(v128.load(rgb + channel * 2), white);
    v128.store(rgb, mixRoots(red, green, blue, a, b, c));
    v128.store(rgb + channel, mixRoots(red, green, blue, d, e, f));
    v128.store(rgb + channel * 2, mixRoots(red, green, blue, g, h, i));
  }
}

/** Takes one plane from `shoulderRow` to the same square roots. */
export function tenBitRootRow(values: usize, count: u32): void {
  const scale = f32x4.splat(ROOT_WHITE * ROOT_WHITE / <f32> TONE_WHITE);
  for (const end = values + (count << 1); values < end; values += 16) {
    const light = v128.load(values);
    const low = f32x4.sqrt(f32x4.mul(lowFloats(light), scale));
    v128.store(values, narrowFloats(low, f32x4.sqrt(f32x4.mul(highFloats(light), scale))));
  }
}

/** @inline */
function tenBitTonePair(values: usize, table: usize): void {
  const pair = load<u32>(values);
  const first = <u32> load<u16>(table + ((pair & 0xffff) << 1));
  store<u32>(values, first | <u32> load<u16>(table + (pair >>> 16 << 1)) << 16);
}

/** Replaces each value of one plane by its entry in `table`, whose white is 32767. */
export function tenBitToneRow(values: usize, table: usize, count: u32): void {
  for (const end = values + (count << 1); values < end; values += 16) {
    tenBitTonePair(values, table);
    tenBitTonePair(values + 4, table);
    tenBitTonePair(values + 8, table);
    tenBitTonePair(values + 12, table);
  }
}

/** @inline */
function weighTenBit(rgb: usize, channel: usize, red: v128, green: v128, blue: v128): v128 {
  return i16x8.add(
    i16x8.add(
      i16x8.relaxed_q15mulr_s(v128.load(rgb), red),
      i16x8.relaxed_q15mulr_s(v128.load(rgb + channel), green),
    ),
    i16x8.relaxed_q15mulr_s(v128.load(rgb + channel * 2), blue),
  );
}

/** As lumaRow. Each term is the word that its colour adds at full strength. */
export function tenBitLumaRow(
  luma: usize,
  rgb: usize,
  channel: usize,
  quads: u32,
  redTerm: i16,
  greenTerm: i16,
  blueTerm: i16,
  blackWord: i16,
): void {
  const red = i16x8.splat(redTerm), green = i16x8.splat(greenTerm);
  const blue = i16x8.splat(blueTerm), black = i16x8.splat(blackWord);
  for (const end = rgb + (quads << 1); rgb < end; rgb += 16, luma += 32) {
    const even = i16x8.add(weighTenBit(rgb, channel, red, green, blue), black);
    const odd = i16x8.add(weighTenBit(rgb + (channel >> 1), channel, red, green, blue), black);
    v128.store(luma, zipLowWords(even, odd));
    v128.store(luma, zipHighWords(even, odd), 16);
  }
}

/** @inline */
function quadMean(upper: usize, lower: usize, odd: usize): v128 {
  return i16x8.avgr_u(
    i16x8.avgr_u(v128.load(upper), v128.load(upper + odd)),
    i16x8.avgr_u(v128.load(lower), v128.load(lower + odd)),
  );
}

/** From two colours' differences from green. @inline */
function chromaWords(own: v128, ownTerm: v128, opposite: v128, oppositeTerm: v128): v128 {
  return i16x8.sub(
    i16x8.add(i16x8.relaxed_q15mulr_s(own, ownTerm), i16x8.splat(NEUTRAL_CHROMA)),
    i16x8.relaxed_q15mulr_s(opposite, oppositeTerm),
  );
}

/** As chromaRow, with terms as for tenBitLumaRow. */
export function tenBitChromaRow(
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
  const odd = channel >> 1, own = i16x8.splat(ownTerm);
  const redTerm = i16x8.splat(redInCb), blueTerm = i16x8.splat(blueInCr);
  for (let at: usize = 0; at < quads << 1; at += 16, upper += 16, lower += 16) {
    const green = quadMean(upper + channel, lower + channel, odd);
    const red = i16x8.sub(quadMean(upper, lower, odd), green);
    const blue = i16x8.sub(quadMean(upper + channel * 2, lower + channel * 2, odd), green);
    v128.store(cb + at, chromaWords(blue, own, red, redTerm));
    v128.store(cr + at, chromaWords(red, own, blue, blueTerm));
  }
}
