// The Bayer half of the ISP. A row is held as two planes, its green sites and its red or blue ones,
// so every lane of a vector is the same kind of site and no shuffles are needed.

import { evenSamples, lerpLanes, oddSamples, roundLanes } from "../../workers/vector.kernel";

/** White after lineariseRow. Demosaicing multiplies it by 4. */
export const BAYER_WHITE: f32 = 4095;
/** Noise below black is kept down to here, so that it averages out rather than lifting shadows. */
export const BAYER_FLOOR: i16 = -512;

/** @inline */
function correctSites(
  codes: v128,
  black: v128,
  gain: v128,
  shading: usize,
  shadingBelow: usize,
  fraction: v128,
): v128 {
  const shade = lerpLanes(v128.load(shading), v128.load(shading + shadingBelow), fraction);
  const value = f32x4.mul(f32x4.sub(f32x4.convert_i32x4_s(codes), black), f32x4.mul(shade, gain));
  return roundLanes(f32x4.pmin(value, f32x4.splat(BAYER_WHITE)));
}

/** @inline */
function packSites(low: v128, high: v128): v128 {
  return i16x8.max_s(i16x8.narrow_i32x4_s(low, high), i16x8.splat(BAYER_FLOOR));
}

/**
 * Black level, lens shading and white balance. A gain takes codes above black to 0..1. `shading` has a
 * float for each even site, and the odd sites' floats `shadingOdd` bytes on; the map's next row is
 * `shadingBelow` bytes on, and this row lies `fraction` of the way to it.
 */
export function lineariseRow(
  even: usize,
  odd: usize,
  raw: usize,
  quads: u32,
  blackEven: f32,
  blackOdd: f32,
  gainEven: f32,
  gainOdd: f32,
  shading: usize,
  shadingOdd: usize,
  shadingBelow: usize,
  fraction: f32,
): void {
  const along = f32x4.splat(fraction);
  const evenBlack = f32x4.splat(blackEven), evenGain = f32x4.splat(gainEven * BAYER_WHITE);
  const oddBlack = f32x4.splat(blackOdd), oddGain = f32x4.splat(gainOdd * BAYER_WHITE);
  for (let at: usize = 0; at < quads << 1; at += 16, raw += 32, shading += 32) {
    const low = v128.load(raw), high = v128.load(raw, 16);
    const odds = shading + shadingOdd;
    const evenSites = packSites(
      correctSites(evenSamples(low), evenBlack, evenGain, shading, shadingBelow, along),
      correctSites(evenSamples(high), evenBlack, evenGain, shading + 16, shadingBelow, along),
    );
    const oddSites = packSites(
      correctSites(oddSamples(low), oddBlack, oddGain, odds, shadingBelow, along),
      correctSites(oddSamples(high), oddBlack, oddGain, odds + 16, shadingBelow, along),
    );
    v128.store(even + at, evenSites);
    v128.store(odd + at, oddSites);
  }
}

/** @inline */
export function sumOf(a: usize, b: usize): v128 {
  return i16x8.add(v128.load(a), v128.load(b));
}

/** The sites either side of one of the other kind. @inline */
export function pairAt(left: usize): v128 {
  return i16x8.add(v128.load(left), v128.load(left, 2));
}
