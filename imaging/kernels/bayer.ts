// The Bayer half of the ISP. A row is held as two planes, its green sites and its red or blue ones,
// so every lane of a vector is the same kind of site and no shuffles are needed.

import { limitedForSplit, lumaOfSplit } from "./colour_denoise";
import { evenSamples, lerpLanes, oddSamples, roundLanes } from "./vector";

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

/** Malvar, He and Cutler's estimate at green of the colour whose two nearest sites sum to `pair`. @inline */
function colourAtGreen(pair: v128, greenDetail: v128, greensAlong: v128, greensAcross: v128): v128 {
  const detail = i16x8.add(i16x8.sub(greenDetail, greensAlong), i16x8.shr_s(greensAcross, 1));
  return i16x8.add(i16x8.shl(pair, 1), i16x8.shr_s(detail, 1));
}

/** @inline */
function storePixels(
  own: usize,
  green: usize,
  other: usize,
  a: v128,
  g: v128,
  b: v128,
  splits: bool,
): void {
  const luma = lumaOfSplit(a, g, b);
  v128.store(own, splits ? i16x8.sub(a, luma) : a);
  v128.store(green, splits ? luma : g);
  v128.store(other, splits ? i16x8.sub(b, luma) : b);
}

/** @inline */
function limitedIf(splits: bool, estimate: v128): v128 {
  return splits ? limitedForSplit(estimate) : estimate;
}

/** @inline */
function demosaic(
  splits: bool,
  own: usize,
  green: usize,
  other: usize,
  above2: usize,
  above: usize,
  row: usize,
  below: usize,
  below2: usize,
  plane: usize,
  greenIsEven: bool,
  quads: u32,
): void {
  // In a plane, a colour site's second green neighbour lies `next` from its own index.
  const greenColumns: usize = greenIsEven ? 0 : plane, next = greenIsEven ? 2 : -2;
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const site = at + plane;
    const colour = v128.load(row + site), sample = v128.load(row + at);
    const colourBefore = v128.load(row + site - next), sampleAfter = v128.load(row + at + next);
    const greensUpright = sumOf(above + at, below + at);
    const othersUpright = sumOf(above + site, below + site);

    const centre = i16x8.shl(colour, 2);
    const coloursBeside = i16x8.add(colourBefore, v128.load(row + site + next));
    const detail = i16x8.sub(centre, i16x8.add(coloursBeside, sumOf(above2 + site, below2 + site)));
    const greens = i16x8.add(i16x8.add(sample, sampleAfter), greensUpright);
    const corners = i16x8.add(othersUpright, sumOf(above + site + next, below + site + next));
    const out = site - greenColumns;
    storePixels(
      own + out,
      green + out,
      other + out,
      centre,
      limitedIf(splits, i16x8.add(greens, i16x8.shr_s(detail, 1))),
      limitedIf(splits, i16x8.add(corners, i16x8.sub(detail, i16x8.shr_s(detail, 2)))),
      splits,
    );

    const greenCentre = i16x8.shl(sample, 2);
    const greenCorners = i16x8.add(greensUpright, sumOf(above + at - next, below + at - next));
    const greenDetail = i16x8.sub(i16x8.add(greenCentre, sample), greenCorners);
    const beside = i16x8.add(sampleAfter, v128.load(row + at - next));
    const upright = sumOf(above2 + at, below2 + at), greenOut = at + greenColumns;
    storePixels(
      own + greenOut,
      green + greenOut,
      other + greenOut,
      limitedIf(
        splits,
        colourAtGreen(i16x8.add(colour, colourBefore), greenDetail, beside, upright),
      ),
      greenCentre,
      limitedIf(splits, colourAtGreen(othersUpright, greenDetail, upright, beside)),
      splits,
    );
  }
}

/**
 * Gradient-corrected linear demosaicing (Malvar, He and Cutler, 2004) of the middle of five rows.
 * Each row points at its green plane, with its colour plane `plane` bytes on and one valid site past
 * each end. The outputs, `own` being this row's colour, hold the even columns and then, `plane` bytes
 * on, the odd ones.
 */
// deno-fmt-ignore
export function demosaicRow(
  own: usize, green: usize, other: usize, above2: usize, above: usize, row: usize, below: usize,
  below2: usize, plane: usize, greenIsEven: bool, quads: u32,
): void {
  demosaic(false, own, green, other, above2, above, row, below, below2, plane, greenIsEven, quads);
}

/** The same, and then `splitRow`. */
// deno-fmt-ignore
export function demosaicSplitRow(
  own: usize, green: usize, other: usize, above2: usize, above: usize, row: usize, below: usize,
  below2: usize, plane: usize, greenIsEven: bool, quads: u32,
): void {
  demosaic(true, own, green, other, above2, above, row, below, below2, plane, greenIsEven, quads);
}
