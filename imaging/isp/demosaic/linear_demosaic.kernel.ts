// Gradient-corrected linear demosaicing (Malvar, He and Cutler, 2004) of the middle of five rows. The
// engine checks the bounds of every load and store, so the next stage is done before the pixels are stored.
//
// Each row points at its green plane, with its colour plane `plane` bytes on and one valid site past
// each end. The outputs, `own` being this row's colour, hold the even columns and then, `plane` bytes
// on, the odd ones.

import { sumOf } from "../bayer/bayer.kernel";
import { storeMixed, term } from "../colour/colour.kernel";
import { limitedForSplit, lumaOfSplit } from "../denoise/colour_denoise.kernel";

/** What follows the demosaic. */
const NOTHING = 0, SPLIT = 1, MATRIX = 2;

/** A site's own value. @inline */
function measured(next: i32, site: v128): v128 {
  return next === MATRIX ? i16x8.shl(site, 3) : i16x8.shl(site, 2);
}

/** `sites` shifted up by `bits`, and half of `detail`. The matrix takes twice that. @inline */
function estimate(next: i32, sites: v128, bits: i32, detail: v128): v128 {
  if (next === MATRIX) return i16x8.add_sat_s(i16x8.shl(sites, bits + 1), detail);
  const sum = i16x8.add(bits === 0 ? sites : i16x8.shl(sites, bits), i16x8.shr_s(detail, 1));
  return next === SPLIT ? limitedForSplit(sum) : sum;
}

/** At green, of the colour whose two nearest sites sum to `pair`. @inline */
function colourAtGreen(next: i32, pair: v128, detail: v128, along: v128, across: v128): v128 {
  return estimate(next, pair, 1, i16x8.add(i16x8.sub(detail, along), i16x8.shr_s(across, 1)));
}

/** @inline */
function storePixels(
  next: i32,
  own: usize,
  green: usize,
  other: usize,
  a: v128,
  g: v128,
  b: v128,
): void {
  const luma = lumaOfSplit(a, g, b);
  v128.store(own, next === SPLIT ? i16x8.sub(a, luma) : a);
  v128.store(green, next === SPLIT ? luma : g);
  v128.store(other, next === SPLIT ? i16x8.sub(b, luma) : b);
}

/** @inline */
function demosaic(
  next: i32,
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
  matrix: usize,
): void {
  const m0 = term(matrix, 0), m1 = term(matrix, 1), m2 = term(matrix, 2);
  const m3 = term(matrix, 3), m4 = term(matrix, 4), m5 = term(matrix, 5);
  const m6 = term(matrix, 6), m7 = term(matrix, 7), m8 = term(matrix, 8);
  // In a plane, a colour site's second green neighbour lies `on` from its own index.
  const greenColumns: usize = greenIsEven ? 0 : plane, on = greenIsEven ? 2 : -2;
  for (let at: usize = 0; at < quads << 1; at += 16) {
    const site = at + plane;
    const colour = v128.load(row + site), sample = v128.load(row + at);
    const colourBefore = v128.load(row + site - on), sampleAfter = v128.load(row + at + on);
    const greensUpright = sumOf(above + at, below + at);
    const othersUpright = sumOf(above + site, below + site);

    const coloursBeside = i16x8.add(colourBefore, v128.load(row + site + on));
    const ring = i16x8.add(coloursBeside, sumOf(above2 + site, below2 + site));
    const detail = i16x8.sub(i16x8.shl(colour, 2), ring);
    const corners = i16x8.add(othersUpright, sumOf(above + site + on, below + site + on));
    let a = measured(next, colour), out = site - greenColumns;
    let g = estimate(next, i16x8.add(i16x8.add(sample, sampleAfter), greensUpright), 0, detail);
    let b = estimate(next, corners, 0, i16x8.add(detail, i16x8.shr_s(detail, 1)));
    if (next === MATRIX) {
      // deno-fmt-ignore
      storeMixed(own + out, green + out, other + out, a, g, b, m0, m1, m2, m3, m4, m5, m6, m7, m8);
    } else {
      storePixels(next, own + out, green + out, other + out, a, g, b);
    }

    const greenCorners = i16x8.add(greensUpright, sumOf(above + at - on, below + at - on));
    const greenDetail = i16x8.sub(i16x8.add(i16x8.shl(sample, 2), sample), greenCorners);
    const beside = i16x8.add(sampleAfter, v128.load(row + at - on));
    const upright = sumOf(above2 + at, below2 + at);
    a = colourAtGreen(next, i16x8.add(colour, colourBefore), greenDetail, beside, upright);
    g = measured(next, sample);
    b = colourAtGreen(next, othersUpright, greenDetail, upright, beside);
    out = at + greenColumns;
    if (next === MATRIX) {
      // deno-fmt-ignore
      storeMixed(own + out, green + out, other + out, a, g, b, m0, m1, m2, m3, m4, m5, m6, m7, m8);
    } else {
      storePixels(next, own + out, green + out, other + out, a, g, b);
    }
  }
}

/**
 * If it `splits`, the pixels go through `splitRow`. With a `matrix` they go through that, for
 * `fittedColourRows`; its terms are in the order of own, green and other.
 */
export function demosaicRow(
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
  splits: bool,
  matrix: usize,
): void {
  // Each call is inlined with its own constant.
  if (splits) {
    // deno-fmt-ignore
    demosaic(
      SPLIT, own, green, other, above2, above, row, below, below2, plane, greenIsEven, quads, 0,
    );
  } else if (matrix) {
    // deno-fmt-ignore
    demosaic(
      MATRIX, own, green, other, above2, above, row, below, below2, plane, greenIsEven, quads,
      matrix,
    );
  } else {
    // deno-fmt-ignore
    demosaic(
      NOTHING, own, green, other, above2, above, row, below, below2, plane, greenIsEven, quads, 0,
    );
  }
}
