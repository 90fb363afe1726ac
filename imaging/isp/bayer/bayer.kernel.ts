// The Bayer half of the ISP. A row is held as two planes, its green sites and its red or blue ones,
// so every lane of a vector is the same kind of site and no shuffles are needed.
//
// A site holds a square root. Across an edge, the differences between colours' roots change far less than
// those between their light, and every demosaic counts on that. For light x from 0 to 1 it is the root of
// (x + pedestal) / (1 + pedestal): the pedestal keeps noise below black, so that it averages out.

import { DEMOSAIC_WHITE } from "../colour/colour.kernel";
import { evenSamples, lerpLanes, oddSamples, roundLanes } from "../../workers/vector.kernel";

/** A root of 1. A site stops one short of it, so that eight times a site fits in a lane. */
export const ROOT_ONE: f32 = 4096;
export const BAYER_WHITE: f32 = ROOT_ONE - 1;

/** @inline */
function correctSites(
  codes: v128,
  black: v128,
  gain: v128,
  shading: usize,
  shadingBelow: usize,
  fraction: v128,
  pedestal: v128,
): v128 {
  const shade = lerpLanes(v128.load(shading), v128.load(shading + shadingBelow), fraction);
  const value = f32x4.mul(f32x4.sub(f32x4.convert_i32x4_s(codes), black), f32x4.mul(shade, gain));
  const clipped = f32x4.pmin(f32x4.add(value, pedestal), f32x4.splat(BAYER_WHITE * BAYER_WHITE));
  return roundLanes(f32x4.sqrt(f32x4.pmax(clipped, f32x4.splat(0))));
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
  pedestal: f32,
): void {
  const white = ROOT_ONE * ROOT_ONE / (1 + pedestal);
  const along = f32x4.splat(fraction), base = f32x4.splat(pedestal * white);
  const evenBlack = f32x4.splat(blackEven), evenGain = f32x4.splat(gainEven * white);
  const oddBlack = f32x4.splat(blackOdd), oddGain = f32x4.splat(gainOdd * white);
  for (let at: usize = 0; at < quads << 1; at += 16, raw += 32, shading += 32) {
    const low = v128.load(raw), high = v128.load(raw, 16);
    const odds = shading + shadingOdd;
    const evenSites = i16x8.narrow_i32x4_s(
      correctSites(
        evenSamples(low),
        evenBlack,
        evenGain,
        shading,
        shadingBelow,
        along,
        base,
      ),
      correctSites(
        evenSamples(high),
        evenBlack,
        evenGain,
        shading + 16,
        shadingBelow,
        along,
        base,
      ),
    );
    const oddSites = i16x8.narrow_i32x4_s(
      correctSites(oddSamples(low), oddBlack, oddGain, odds, shadingBelow, along, base),
      correctSites(
        oddSamples(high),
        oddBlack,
        oddGain,
        odds + 16,
        shadingBelow,
        along,
        base,
      ),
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

/** The light between a root of 0 and a root of 1. @inline */
export function spanLanes(pedestal: f32): v128 {
  return i16x8.splat(<i16> nearest<f32>((1 + pedestal) * <f32> DEMOSAIC_WHITE));
}

/** @inline */
export function pedestalLanes(pedestal: f32): v128 {
  return i16x8.splat(<i16> nearest<f32>(pedestal * <f32> DEMOSAIC_WHITE));
}

/** Light, with the demosaic's white, from eight times its root. @inline */
export function lightOf(roots: v128, span: v128, pedestal: v128): v128 {
  return i16x8.sub(i16x8.relaxed_q15mulr_s(i16x8.relaxed_q15mulr_s(roots, span), roots), pedestal);
}
