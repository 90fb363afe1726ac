// Edge-aware demosaicing. Green minus colour is smooth along an edge, so it is estimated both along
// rows and along columns, and the direction in which it changes less gets the weight.
//
// Rows are laid out as for demosaicRow. Differences and slopes have four planes: along the row at
// green and at colour sites, then along the column at each. `greenLeft` is the byte offset from a
// colour site's index to that of the green on its left: 0 or -2.

import { lightOf, pairAt, pedestalLanes, spanLanes, sumOf } from "../bayer/bayer.kernel";
import { clampLanes, highFloats, lowFloats, narrowFloats } from "../../workers/vector.kernel";

/** Twice a site less Hamilton and Adams's estimate of its neighbours' colour there. @inline */
function overNeighbours(centre: usize, nearPair: v128, farPair: v128): v128 {
  return i16x8.sub(i16x8.add(v128.load(centre), i16x8.shr_s(farPair, 1)), nearPair);
}

/** Twice green minus colour, at every site of the middle of five rows. */
export function differenceRow(
  out: usize,
  above2: usize,
  above: usize,
  row: usize,
  below: usize,
  below2: usize,
  plane: usize,
  greenLeft: i32,
  quads: u32,
): void {
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const site = at + plane, green = row + at, colour = row + site;
    const beside = overNeighbours(
      green,
      pairAt(colour - 2 - greenLeft),
      sumOf(green - 2, green + 2),
    );
    v128.store(out + at, beside);
    const along = overNeighbours(colour, pairAt(green + greenLeft), sumOf(colour - 2, colour + 2));
    v128.store(out + site, i16x8.neg(along));
    v128.store(
      out + at + 2 * plane,
      overNeighbours(green, sumOf(above + site, below + site), sumOf(above2 + at, below2 + at)),
    );
    const upright = sumOf(above + at, below + at);
    v128.store(
      out + site + 2 * plane,
      i16x8.neg(overNeighbours(colour, upright, sumOf(above2 + site, below2 + site))),
    );
  }
}

/** Half, so that five fit in 16 bits. @inline */
function halfChange(a: usize, b: usize): v128 {
  return i16x8.shr_u(i16x8.abs(i16x8.sub(v128.load(a), v128.load(b))), 1);
}

/** How much the differences change across each site of the middle of three rows. */
export function slopeRow(
  out: usize,
  above: usize,
  row: usize,
  below: usize,
  plane: usize,
  greenLeft: i32,
  quads: u32,
): void {
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const colour = row + at + plane - 2 - greenLeft, green = row + at + greenLeft;
    const atGreen = at + 2 * plane, atColour = at + 3 * plane;
    v128.store(out + at, halfChange(colour, colour + 2));
    v128.store(out + at + plane, halfChange(green, green + 2));
    v128.store(out + atGreen, halfChange(above + atColour, below + atColour));
    v128.store(out + atColour, halfChange(above + atGreen, below + atGreen));
  }
}

/** Five sites of a row: three of one kind about `centre`, and the two between them. @inline */
function sumOfFive(centre: usize, left: usize): v128 {
  return i16x8.add(i16x8.add(sumOf(centre - 2, centre + 2), v128.load(centre)), pairAt(left));
}

/** Sums each plane of a row of slopes over the five sites about each of its own. */
export function spanRow(out: usize, slopes: usize, plane: usize, greenLeft: i32, quads: u32): void {
  for (let direction = 0; direction < 2; direction++, out += 2 * plane, slopes += 2 * plane) {
    for (let at: usize = 0; at < quads << 1; at += 16) {
      const green = slopes + at, colour = green + plane;
      v128.store(out + at, sumOfFive(green, colour - 2 - greenLeft));
      v128.store(out + at + plane, sumOfFive(colour, green + greenLeft));
    }
  }
}

/** The mean slope in the 5x5 about colour sites, the middle row counting twice, times 5. @inline */
function slopeAround(
  above2: usize,
  above: usize,
  row: usize,
  below: usize,
  below2: usize,
  at: usize,
  plane: usize,
): v128 {
  const site = at + plane, near = i16x8.avgr_u(v128.load(above + at), v128.load(below + at));
  const far = i16x8.avgr_u(v128.load(above2 + site), v128.load(below2 + site));
  return i16x8.avgr_u(near, i16x8.avgr_u(far, v128.load(row + site)));
}

/** Twice the mean of three differences in a line, weighted 1, 2, 1. @inline */
function smoothed(centre: usize, pair: v128): v128 {
  return i16x8.add(v128.load(centre), i16x8.shr_s(pair, 1));
}

/** Each direction weighs as the inverse square of its slope. @inline */
function blend(across: v128, down: v128, slopeAcross: v128, slopeDown: v128): v128 {
  const ofDown = f32x4.mul(slopeAcross, slopeAcross), ofAcross = f32x4.mul(slopeDown, slopeDown);
  const sum = f32x4.add(f32x4.mul(across, ofAcross), f32x4.mul(down, ofDown));
  return f32x4.div(sum, f32x4.add(ofAcross, ofDown));
}

/** Into a signed lane, and never 0. @inline */
function weighable(slope: v128): v128 {
  return i16x8.add(i16x8.shr_u(slope, 1), i16x8.splat(1));
}

/** Four times green minus colour at the colour sites, from rows of differences and of `spanRow`'s slopes. */
export function decideRow(
  out: usize,
  above: usize,
  row: usize,
  below: usize,
  slopes0: usize,
  slopes1: usize,
  slopes2: usize,
  slopes3: usize,
  slopes4: usize,
  plane: usize,
  greenLeft: i32,
  quads: u32,
): void {
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const site = row + at + plane, atGreen = at + 2 * plane, atColour = at + 3 * plane;
    const across = smoothed(site, pairAt(row + at + greenLeft));
    const down = smoothed(row + atColour, sumOf(above + atGreen, below + atGreen));
    const slopeAcross = weighable(
      slopeAround(slopes0, slopes1, slopes2, slopes3, slopes4, at, plane),
    );
    const slopeDown = weighable(
      slopeAround(slopes0, slopes1, slopes2, slopes3, slopes4, atGreen, plane),
    );
    const decided = narrowFloats(
      blend(lowFloats(across), lowFloats(down), lowFloats(slopeAcross), lowFloats(slopeDown)),
      blend(highFloats(across), highFloats(down), highFloats(slopeAcross), highFloats(slopeDown)),
    );
    v128.store(out + at, decided);
  }
}

/** Shared bits, and half of the others: it cannot overflow. @inline */
function meanOf(a: v128, b: v128): v128 {
  return i16x8.add(v128.and(a, b), i16x8.shr_s(v128.xor(a, b), 1));
}

/** False colour comes as lone peaks, so whatever stands out from its colour's nearest four is halved. */
export function despeckleRow(
  out: usize,
  above2: usize,
  row: usize,
  below2: usize,
  quads: u32,
): void {
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const left = v128.load(row + at - 2), right = v128.load(row + at + 2);
    const up = v128.load(above2 + at), down = v128.load(below2 + at);
    const lowest = i16x8.min_s(i16x8.min_s(left, right), i16x8.min_s(up, down));
    const highest = i16x8.max_s(i16x8.max_s(left, right), i16x8.max_s(up, down));
    const centre = v128.load(row + at);
    v128.store(out + at, meanOf(centre, clampLanes(centre, lowest, highest)));
  }
}

/** @inline */
function meanBeside(left: usize): v128 {
  return meanOf(v128.load(left), v128.load(left, 2));
}

/** @inline */
function shareOf(detail: v128, shortfall: v128, whole: v128): v128 {
  return f32x4.div(f32x4.mul(detail, shortfall), whole);
}

/**
 * A colour from its neighbours' mean and green's detail. A colour much darker than green takes only its
 * own share of that detail; a shortfall within `tolerance` is noise, and does not count. @inline
 */
function colourFrom(green: v128, mean: v128, difference: v128, tolerance: v128): v128 {
  const greenThere = i16x8.add_sat_s(mean, difference), detail = i16x8.sub_sat_s(green, greenThere);
  const shortfall = i16x8.sub(i16x8.max_s(difference, tolerance), tolerance);
  const whole = i16x8.max_s(i16x8.max_s(greenThere, shortfall), i16x8.splat(1));
  const excess = narrowFloats(
    shareOf(lowFloats(detail), lowFloats(shortfall), lowFloats(whole)),
    shareOf(highFloats(detail), highFloats(shortfall), highFloats(whole)),
  );
  return i16x8.add_sat_s(mean, i16x8.sub(detail, excess));
}

/** @inline */
function storeLight(to: usize, roots: v128, span: v128, pedestal: v128): void {
  const doubled = i16x8.max_s(i16x8.add_sat_s(roots, roots), i16x8.splat(0));
  v128.store(to, lightOf(doubled, span, pedestal));
}

/**
 * The outputs of demosaicRow, from three rows of sites and three of decided differences.
 */
export function composeRow(
  own: usize,
  green: usize,
  other: usize,
  sitesAbove: usize,
  sites: usize,
  sitesBelow: usize,
  above: usize,
  row: usize,
  below: usize,
  tolerance: i16,
  pedestal: f32,
  plane: usize,
  greenLeft: i32,
  quads: u32,
): void {
  const greenColumns: usize = greenLeft === 0 ? 0 : plane, noise = i16x8.splat(tolerance);
  const span = spanLanes(pedestal), base = pedestalLanes(pedestal);
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const site = at + plane, atColour = site - greenColumns, atGreen = at + greenColumns;
    const colour = i16x8.shl(v128.load(sites + site), 2);
    const estimate = i16x8.add_sat_s(colour, v128.load(row + at));
    const corners = i16x8.add(
      pairAt(sitesAbove + site + greenLeft),
      pairAt(sitesBelow + site + greenLeft),
    );
    const slanted = meanOf(meanBeside(above + at + greenLeft), meanBeside(below + at + greenLeft));
    storeLight(own + atColour, colour, span, base);
    storeLight(green + atColour, estimate, span, base);
    storeLight(other + atColour, colourFrom(estimate, corners, slanted, noise), span, base);

    const sample = i16x8.shl(v128.load(sites + at), 2), left = at - 2 - greenLeft;
    const beside = i16x8.shl(pairAt(sites + plane + left), 1);
    const stacked = i16x8.shl(sumOf(sitesAbove + site, sitesBelow + site), 1);
    const upright = meanOf(v128.load(above + at), v128.load(below + at));
    storeLight(
      own + atGreen,
      colourFrom(sample, beside, meanBeside(row + left), noise),
      span,
      base,
    );
    storeLight(green + atGreen, sample, span, base);
    storeLight(other + atGreen, colourFrom(sample, stacked, upright, noise), span, base);
  }
}
