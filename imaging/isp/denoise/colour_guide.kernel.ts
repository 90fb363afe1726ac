// The colour that a noisy picture should have, worked out on blocks of 4x4 pixels, where there is less
// noise and a filter reaches further. A row of blocks is three planes of floats, `plane` bytes apart,
// in splitRow's order: red less luma, luma, blue less luma. Their variances are three more.

import { MAX_SIGMA } from "./plane_denoise.kernel";
import { lerpLanes, roundLanes, zipHighWords, zipLowWords } from "../../workers/vector.kernel";

/** Colour is held as a share of luma, or of this where luma is lower. */
export const DARK_LUMA: i16 = 128;
/** A share of 1. */
export const SHARE_BITS = 13;
/** Blotches show where luma is under this many of its sigmas. */
const DARK_SIGMAS: f32 = 6;
/** A colour under half a step cannot be told from rounding, which a shadow lift would show. */
const ROUNDING_VARIANCE: f32 = 0.25;
/** Keeps divisions finite where there is no noise. */
const LEAST_VARIANCE: f32 = 0.01;

/** @inline */
function sumOfFourColumns(even: usize, plane: usize): v128 {
  return i32x4.extadd_pairwise_i16x8_s(i16x8.add(v128.load(even), v128.load(even + plane)));
}

/** The mean of each block of four rows from splitRow. */
export function binRow(
  out: usize,
  row0: usize,
  row1: usize,
  row2: usize,
  row3: usize,
  plane: usize,
  blocks: u32,
): void {
  const sixteenth = f32x4.splat(1.0 / 16);
  for (let channel: usize = 0; channel < 3; channel++) {
    for (let at: usize = 0; at < blocks << 2; at += 16) {
      const from = at + 2 * channel * plane;
      const sum = i32x4.add(
        i32x4.add(sumOfFourColumns(row0 + from, plane), sumOfFourColumns(row1 + from, plane)),
        i32x4.add(sumOfFourColumns(row2 + from, plane), sumOfFourColumns(row3 + from, plane)),
      );
      v128.store(out + at + channel * plane, f32x4.mul(f32x4.convert_i32x4_s(sum), sixteenth));
    }
  }
}

/** @inline */
function siteVariance(level: v128, gain: v128, shot: v128, read: v128): v128 {
  const light = f32x4.mul(f32x4.pmax(level, f32x4.splat(0)), shot);
  return f32x4.mul(f32x4.add(light, f32x4.mul(read, gain)), gain);
}

/** @inline */
function weighed(a: v128, ofA: f32, b: v128, ofB: f32, rest: v128): v128 {
  const sum = f32x4.add(f32x4.mul(a, f32x4.splat(ofA)), f32x4.mul(b, f32x4.splat(ofB)));
  return f32x4.add(sum, rest);
}

/**
 * The variances of a row of blocks, each as that of one quad of sites. A site's is shot * level + read
 * before its gain. Shading adds a gain for each block, `fraction` of the way between two rows.
 */
export function varianceRow(
  out: usize,
  means: usize,
  plane: usize,
  shadesAbove: usize,
  shadesBelow: usize,
  fraction: f32,
  shot: f32,
  read: f32,
  redGain: f32,
  greenGain: f32,
  blueGain: f32,
  blocks: u32,
): void {
  const shots = f32x4.splat(shot), reads = f32x4.splat(read), along = f32x4.splat(fraction);
  for (let at: usize = 0; at < blocks << 2; at += 16) {
    const shade = lerpLanes(v128.load(shadesAbove + at), v128.load(shadesBelow + at), along);
    const toRed = v128.load(means + at), luma = v128.load(means + at + plane);
    const toBlue = v128.load(means + at + 2 * plane);
    const redGains = f32x4.mul(shade, f32x4.splat(redGain));
    const greenGains = f32x4.mul(shade, f32x4.splat(greenGain));
    const blueGains = f32x4.mul(shade, f32x4.splat(blueGain));
    const red = siteVariance(f32x4.add(luma, toRed), redGains, shots, reads);
    const green = siteVariance(weighed(toRed, -0.5, toBlue, -0.5, luma), greenGains, shots, reads);
    const blue = siteVariance(f32x4.add(luma, toBlue), blueGains, shots, reads);
    const common = weighed(green, 1.0 / 8, red, 1.0 / 16, f32x4.splat(LEAST_VARIANCE));
    const ofLuma = f32x4.add(common, f32x4.mul(blue, f32x4.splat(1.0 / 16)));
    v128.store(out + at, f32x4.add(ofLuma, f32x4.mul(red, f32x4.splat(0.5))));
    v128.store(out + at + plane, ofLuma);
    v128.store(out + at + 2 * plane, f32x4.add(ofLuma, f32x4.mul(blue, f32x4.splat(0.5))));
  }
}

/** @inline */
function squareTimes(difference: v128, scale: v128): v128 {
  return f32x4.mul(f32x4.mul(difference, difference), scale);
}

/**
 * Averages each block with its eight neighbours, `step` bytes away. A neighbour's weight falls to 0 as
 * its three squared differences, each over its variance, sum to `limit`.
 */
export function guideRow(
  out: usize,
  above: usize,
  row: usize,
  below: usize,
  variances: usize,
  plane: usize,
  step: i32,
  limit: f32,
  blocks: u32,
): void {
  const inverse = f32x4.splat(1 / limit), one = f32x4.splat(1), zero = f32x4.splat(0);
  for (let at: usize = 0; at < blocks << 2; at += 16) {
    const red = v128.load(row + at), luma = v128.load(row + at + plane);
    const blue = v128.load(row + at + 2 * plane);
    const perRed = f32x4.div(inverse, v128.load(variances + at));
    const perLuma = f32x4.div(inverse, v128.load(variances + at + plane));
    const perBlue = f32x4.div(inverse, v128.load(variances + at + 2 * plane));
    let total = one, reds = zero, lumas = zero, blues = zero;
    for (let line = 0; line < 3; line++) {
      const middle = (line === 0 ? above : line === 1 ? row : below) + at;
      for (let from = middle - step; from <= middle + step; from += step << (line & 1)) {
        const toRed = f32x4.sub(v128.load(from), red);
        const toLuma = f32x4.sub(v128.load(from + plane), luma);
        const toBlue = f32x4.sub(v128.load(from + 2 * plane), blue);
        const colour = f32x4.add(squareTimes(toRed, perRed), squareTimes(toBlue, perBlue));
        const distance = f32x4.add(colour, squareTimes(toLuma, perLuma));
        const weight = f32x4.pmax(zero, f32x4.sub(one, distance));
        total = f32x4.add(total, weight);
        reds = f32x4.add(reds, f32x4.mul(toRed, weight));
        lumas = f32x4.add(lumas, f32x4.mul(toLuma, weight));
        blues = f32x4.add(blues, f32x4.mul(toBlue, weight));
      }
    }
    const share = f32x4.div(one, total);
    v128.store(out + at, f32x4.add(red, f32x4.mul(reds, share)));
    v128.store(out + at + plane, f32x4.add(luma, f32x4.mul(lumas, share)));
    v128.store(out + at + 2 * plane, f32x4.add(blue, f32x4.mul(blues, share)));
  }
}

/** @inline */
function storeFour(to: usize, values: v128): void {
  const whole = roundLanes(values);
  v128.store64_lane(to, i16x8.narrow_i32x4_s(whole, whole), 0);
}

/** @inline */
function sigmaOf(variances: usize, scale: v128): v128 {
  return f32x4.pmin(f32x4.mul(f32x4.sqrt(v128.load(variances)), scale), f32x4.splat(MAX_SIGMA));
}

/**
 * Five 16-bit planes, half a `plane` apart: luma's sigma, red's and blue's share of luma, and red's
 * and blue's threshold, which is `strength` sigmas. In the dark, a colour within `fade` sigmas of grey is taken
 * for a blotch of noise and made grey, and a stronger one loses less and less.
 */
export function summariseRow(
  out: usize,
  guide: usize,
  variances: usize,
  plane: usize,
  strength: f32,
  fade: f32,
  blocks: u32,
): void {
  const half = plane >> 1, strengths = f32x4.splat(strength), fades = f32x4.splat(fade * fade);
  for (let at: usize = 0; at < blocks << 2; at += 16, out += 8) {
    const luma = f32x4.pmax(v128.load(guide + at + plane), f32x4.splat(DARK_LUMA));
    const red = v128.load(guide + at), blue = v128.load(guide + at + 2 * plane);
    const ofLuma = v128.load(variances + at + plane);
    const darkness = f32x4.div(
      ofLuma,
      f32x4.add(ofLuma, squareTimes(luma, f32x4.splat(1 / (DARK_SIGMAS * DARK_SIGMAS)))),
    );
    const ofColour = f32x4.add(v128.load(variances + at), v128.load(variances + at + 2 * plane));
    const noise = f32x4.add(
      f32x4.mul(f32x4.mul(ofColour, fades), darkness),
      f32x4.splat(ROUNDING_VARIANCE),
    );
    const colour = f32x4.add(
      f32x4.add(f32x4.mul(red, red), f32x4.mul(blue, blue)),
      f32x4.splat(LEAST_VARIANCE),
    );
    const kept = f32x4.pmax(f32x4.sub(colour, noise), f32x4.splat(0));
    const perLuma = f32x4.div(
      f32x4.mul(kept, f32x4.splat(<f32> (1 << SHARE_BITS))),
      f32x4.mul(colour, luma),
    );
    storeFour(out, sigmaOf(variances + at + plane, f32x4.splat(1)));
    storeFour(out + half, f32x4.mul(red, perLuma));
    storeFour(out + 2 * half, f32x4.mul(blue, perLuma));
    storeFour(out + 3 * half, sigmaOf(variances + at, strengths));
    storeFour(out + 4 * half, sigmaOf(variances + at + 2 * plane, strengths));
  }
}

/** @inline */
function quarterWay(near: v128, far: v128): v128 {
  return i16x8.add(near, i16x8.sub(i16x8.shr_s(far, 2), i16x8.shr_s(near, 2)));
}

/** From blocks to quads, bilinearly: two values for each of `count`, between two rows of blocks. */
export function spreadRow(out: usize, near: usize, far: usize, count: u32): void {
  let centre = quarterWay(v128.load(near), v128.load(far)), quarter = i16x8.shr_s(centre, 2);
  let before = i16x8.shr_s(quarterWay(v128.load(near - 16), v128.load(far - 16)), 2);
  for (const end = near + (count << 1); near < end; near += 16, far += 16, out += 32) {
    const next = quarterWay(v128.load(near + 16), v128.load(far + 16)),
      after = i16x8.shr_s(next, 2);
    const most = i16x8.sub(centre, quarter);
    const left = i16x8.add(most, i16x8.shuffle(before, quarter, 7, 8, 9, 10, 11, 12, 13, 14));
    const right = i16x8.add(most, i16x8.shuffle(quarter, after, 1, 2, 3, 4, 5, 6, 7, 8));
    before = quarter;
    quarter = after;
    centre = next;
    v128.store(out, zipLowWords(left, right));
    v128.store(out, zipHighWords(left, right), 16);
  }
}
