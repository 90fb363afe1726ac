// Gradient-corrected linear demosaicing (Malvar, He and Cutler, 2004) of the middle of five rows. The
// engine checks the bounds of every load and store, so the next stage is done before the pixels are stored.
//
// Each row points at its green plane, with its colour plane `plane` bytes on and one valid site past
// each end. The outputs, `own` being this row's colour, hold the even columns and then, `plane` bytes
// on, the odd ones.

import { lightOf, pedestalLanes, spanLanes, sumOf } from "../bayer/bayer.kernel";
import { storeMixed, term } from "../colour/colour.kernel";
import { DEMOSAIC_FLOOR, lumaOfSplit } from "../denoise/colour_denoise.kernel";
import { scaleLanes } from "../../workers/vector.kernel";

/** What follows the demosaic. */
const NOTHING = 0, SPLIT = 1, MATRIX = 2;

/** Light from roots. Before the matrix it is left doubled, and the terms make up the span. @inline */
function lit(next: i32, roots: v128, span: v128, pedestal: v128): v128 {
  if (next === NOTHING) return lightOf(roots, span, pedestal);
  if (next === SPLIT) {
    return i16x8.max_s(lightOf(roots, span, pedestal), i16x8.splat(DEMOSAIC_FLOOR));
  }
  return i16x8.sub(i16x8.relaxed_q15mulr_s(roots, roots), pedestal);
}

/** `sites` shifted up by `bits`, and `detail`. It saturates at white, and no sum reaches -2^15. @inline */
function estimate(sites: v128, bits: i32, detail: v128): v128 {
  return i16x8.add_sat_s(i16x8.shl(sites, bits), detail);
}

/** At green, of the colour whose two nearest sites sum to `pair`. @inline */
function colourAtGreen(pair: v128, detail: v128, along: v128, across: v128): v128 {
  return estimate(pair, 2, i16x8.add(i16x8.sub(detail, along), i16x8.shr_s(across, 1)));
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
function spanned(matrix: usize, index: usize, pedestal: f32): v128 {
  return i16x8.add_sat_s(term(matrix, index), scaleLanes(term(matrix, index), pedestal));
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
  pedestal: f32,
): void {
  const m0 = spanned(matrix, 0, pedestal),
    m1 = spanned(matrix, 1, pedestal),
    m2 = spanned(matrix, 2, pedestal);
  const m3 = spanned(matrix, 3, pedestal),
    m4 = spanned(matrix, 4, pedestal),
    m5 = spanned(matrix, 5, pedestal);
  const m6 = spanned(matrix, 6, pedestal),
    m7 = spanned(matrix, 7, pedestal),
    m8 = spanned(matrix, 8, pedestal);
  const span = spanLanes(pedestal),
    base = pedestalLanes(next === MATRIX ? 2 * pedestal / (1 + pedestal) : pedestal);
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
    let a = lit(next, i16x8.shl(colour, 3), span, base), out = site - greenColumns;
    const greens = i16x8.add(i16x8.add(sample, sampleAfter), greensUpright);
    let g = lit(next, estimate(greens, 1, detail), span, base);
    let b = lit(next, estimate(corners, 1, i16x8.add(detail, i16x8.shr_s(detail, 1))), span, base);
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
    a = lit(
      next,
      colourAtGreen(i16x8.add(colour, colourBefore), greenDetail, beside, upright),
      span,
      base,
    );
    g = lit(next, i16x8.shl(sample, 3), span, base);
    b = lit(next, colourAtGreen(othersUpright, greenDetail, upright, beside), span, base);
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
 * `fittedColourRows`; its terms are in the order of own, green and other, and must still fit when
 * multiplied by 1 + `pedestal`.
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
  pedestal: f32,
): void {
  // Each call is inlined with its own constant.
  if (splits) {
    // deno-fmt-ignore
    demosaic(
      SPLIT, own, green, other, above2, above, row, below, below2, plane, greenIsEven, quads, 0, pedestal,
    );
  } else if (matrix) {
    // deno-fmt-ignore
    demosaic(
      MATRIX, own, green, other, above2, above, row, below, below2, plane, greenIsEven, quads,
      matrix, pedestal,
    );
  } else {
    // deno-fmt-ignore
    demosaic(
      NOTHING, own, green, other, above2, above, row, below, below2, plane, greenIsEven, quads, 0, pedestal,
    );
  }
}
