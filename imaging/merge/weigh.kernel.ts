// How far to trust each part of an aligned frame: wholly if noise explains its differences from the
// reference, and not at all if something has moved.

import { sumEachOfFour, sumLanes } from "../workers/vector.kernel";
import {
  CELL,
  clampFloats,
  evenCodes,
  oddCodes,
  offsetOf,
  squared,
  timesPlus,
  varianceAt,
} from "./cells.kernel";

/** Alignment is to whole quads, which leaves up to this share of the squared slope in a difference. */
const SLOPE_SHARE: f32 = 0.12;
/** A slope counts as far as it passes this many times that of noise. */
const SLOPE_MARGIN: f32 = 1.3;
/** In sigmas. No one site, such as a hot pixel, condemns its cell. */
const MOST_GAP: f32 = 4.5;
/** Trust fades from these values to twice them. The first is of chi-squared with four degrees. */
const BIAS_LIMIT: f32 = 14;
const CELL_ENERGY_LIMIT: f32 = 1.5;
/** A cell's misfit is that chi-squared. Trust fades as its mean over a patch rises from the limit to `LOST`. */
const CHANCE_MISFIT: f32 = 4;
const MOST_MISFIT: f32 = 16;
const PATCH_MISFIT_LIMIT: f32 = 5.5;
const PATCH_MISFIT_LOST: f32 = 7;
const PATCH_REACH = 2;
const PATCH_CELLS: f32 = 16;
/** The widest test takes in the cells this near to a corner. */
const WIDE_REACH = 3;

/**
 * For each cell of a row, one over the sigma of a harmless difference at each site of a quad.
 * `rows` is the top of the cells. The last cell is moved left to lie within `width`.
 */
export function cellTolerances(
  out: usize,
  rows: usize,
  rowStride: usize,
  width: i32,
  black: f32,
  shot: f32,
  read: f32,
): void {
  const blacks = f32x4.splat(black), shots = f32x4.splat(shot), reads = f32x4.splat(read);
  for (let x = 0; x < width; x += CELL, out += 16) {
    const cell = rows + (min(x, width - CELL) << 1);
    let slopes = f32x4.splat(0), a = slopes, b = slopes, c = slopes, d = slopes;
    for (let y: usize = 0; y < <usize> CELL; y++) {
      const codes = v128.load(cell + y * rowStride), beside = v128.load(cell + (y ^ 2) * rowStride);
      const even = evenCodes(codes), odd = oddCodes(codes);
      const across = f32x4.add(
        squared(f32x4.sub(even, f32x4.shuffle(even, even, 1, 0, 3, 2))),
        squared(f32x4.sub(odd, f32x4.shuffle(odd, odd, 1, 0, 3, 2))),
      );
      const down = f32x4.add(
        squared(f32x4.sub(even, evenCodes(beside))),
        squared(f32x4.sub(odd, oddCodes(beside))),
      );
      slopes = f32x4.add(slopes, f32x4.add(across, down));
      if (y & 1) {
        c = f32x4.add(c, even);
        d = f32x4.add(d, odd);
      } else {
        a = f32x4.add(a, even);
        b = f32x4.add(b, odd);
      }
    }
    const levels = f32x4.mul(sumEachOfFour(a, b, c, d), f32x4.splat(1 / 16));
    const noise = varianceAt(levels, blacks, shots, reads);
    // Noise alone gives each way twice a site's variance, which for both is the sum of a quad's.
    const slope = max<f32>(0, sumLanes(slopes) / 64 - SLOPE_MARGIN * sumLanes(noise));
    const variance = f32x4.add(f32x4.add(noise, noise), f32x4.splat(SLOPE_SHARE * slope));
    v128.store(out, f32x4.div(f32x4.splat(1), f32x4.sqrt(variance)));
  }
}

/** 1 up to `limit`, and 0 from twice that. @inline */
function trustIn(value: f32, limit: f32): f32 {
  return min<f32>(1, max<f32>(0, 2 - value / limit));
}

/** In sigmas. @inline */
function gapsOf(reference: v128, other: v128, perSigma: v128): v128 {
  const gaps = f32x4.mul(f32x4.sub(other, reference), perSigma);
  return clampFloats(gaps, f32x4.splat(-MOST_GAP), f32x4.splat(MOST_GAP));
}

/**
 * Judges the row of cells whose top is row `y`. Each gets a float in `trusts` and `misfits`, and four in `biases`:
 * its mean differences in their own sigmas, times that trust. `offsets` is the row's tiles'. The other
 * frame's codes are taken times `gain` plus `lift`.
 */
export function compareCells(
  trusts: usize,
  misfits: usize,
  biases: usize,
  tolerances: usize,
  offsets: usize,
  reference: usize,
  other: usize,
  rowStride: i32,
  width: i32,
  height: i32,
  y: i32,
  gain: f32,
  lift: f32,
): void {
  const gains = f32x4.splat(gain), lifts = f32x4.splat(lift), zero = f32x4.splat(0);
  for (let column = 0; column * CELL < width; column++, trusts += 4, misfits += 4, biases += 16) {
    const x = min(column * CELL, width - CELL), offset = offsetOf(offsets, column);
    const otherX = x + 2 * load<i16>(offset), otherY = y + 2 * load<i16>(offset, 2);
    if (otherX < 0 || otherX > width - CELL || otherY < 0 || otherY > height - CELL) {
      store<f32>(trusts, 0);
      store<f32>(misfits, CHANCE_MISFIT);
      v128.store(biases, zero);
      continue;
    }
    const tolerance = tolerances + (column << 4);
    const perA = v128.load32_splat(tolerance), perB = v128.load32_splat(tolerance, 4);
    const perC = v128.load32_splat(tolerance, 8), perD = v128.load32_splat(tolerance, 12);
    let ours = reference + y * rowStride + (x << 1);
    let theirs = other + otherY * rowStride + (otherX << 1);
    let energy = zero, a = zero, b = zero, c = zero, d = zero;
    for (let row = 0; row < CELL; row += 2, ours += 2 * rowStride, theirs += 2 * rowStride) {
      const upper = v128.load(ours), lower = v128.load(ours + rowStride);
      const above = v128.load(theirs), below = v128.load(theirs + rowStride);
      const gapA = gapsOf(evenCodes(upper), timesPlus(evenCodes(above), gains, lifts), perA);
      const gapB = gapsOf(oddCodes(upper), timesPlus(oddCodes(above), gains, lifts), perB);
      const gapC = gapsOf(evenCodes(lower), timesPlus(evenCodes(below), gains, lifts), perC);
      const gapD = gapsOf(oddCodes(lower), timesPlus(oddCodes(below), gains, lifts), perD);
      a = f32x4.add(a, gapA);
      b = f32x4.add(b, gapB);
      c = f32x4.add(c, gapC);
      d = f32x4.add(d, gapD);
      energy = timesPlus(gapA, gapA, timesPlus(gapB, gapB, energy));
      energy = timesPlus(gapC, gapC, timesPlus(gapD, gapD, energy));
    }
    const bias = f32x4.mul(sumEachOfFour(a, b, c, d), f32x4.splat(1 / 4));
    const misfit = sumLanes(squared(bias));
    store<f32>(misfits, min(misfit, MOST_MISFIT));
    const trust = min(
      trustIn(misfit, BIAS_LIMIT),
      trustIn(sumLanes(energy) / 64, CELL_ENERGY_LIMIT),
    );
    store<f32>(trusts, trust);
    v128.store(biases, f32x4.mul(bias, f32x4.splat(trust)));
  }
}

/** By the mean difference of the cells within `reach` of a corner. @inline */
function trustAround(biases: usize, columns: i32, rows: i32, x: i32, y: i32, reach: i32): f32 {
  const left = max(0, x - reach), right = min(columns, x + reach);
  const top = max(0, y - reach), bottom = min(rows, y + reach);
  let sums = f32x4.splat(0);
  for (let row = top; row < bottom; row++) {
    const end = biases + (row * columns + right << 4);
    for (let at = biases + (row * columns + left << 4); at < end; at += 16) {
      sums = f32x4.add(sums, v128.load(at));
    }
  }
  return trustIn(sumLanes(squared(sums)) / <f32> ((right - left) * (bottom - top)), BIAS_LIMIT);
}

/** By how ill the cells about a corner fit, each in its own way, as when one texture lies over another. @inline */
function trustInPatch(misfits: usize, columns: i32, rows: i32, x: i32, y: i32): f32 {
  const left = max(0, x - PATCH_REACH), right = min(columns, x + PATCH_REACH);
  const top = max(0, y - PATCH_REACH), bottom = min(rows, y + PATCH_REACH);
  let excess: f32 = 0;
  for (let row = top; row < bottom; row++) {
    for (let column = left; column < right; column++) {
      excess += load<f32>(misfits + (row * columns + column << 2)) - CHANCE_MISFIT;
    }
  }
  const misfit = CHANCE_MISFIT + excess / PATCH_CELLS;
  const trust = (PATCH_MISFIT_LOST - misfit) / (PATCH_MISFIT_LOST - PATCH_MISFIT_LIMIT);
  return min<f32>(1, max<f32>(0, trust));
}

/**
 * The weights of row `y` of the cells' corners, which are also added to `totals`. A corner has no more
 * than its least trusted cell. A faint subject that is lost in one cell's noise shows over many.
 */
export function weighCorners(
  weights: usize,
  totals: usize,
  trusts: usize,
  misfits: usize,
  biases: usize,
  columns: i32,
  rows: i32,
  y: i32,
): void {
  const upper = trusts + (max(0, y - 1) * columns << 2);
  const lower = trusts + (min(rows - 1, y) * columns << 2);
  for (let x = 0; x <= columns; x++, weights += 4, totals += 4) {
    const left = max(0, x - 1) << 2, right = min(columns - 1, x) << 2;
    const ofCells = min(
      min(load<f32>(upper + left), load<f32>(upper + right)),
      min(load<f32>(lower + left), load<f32>(lower + right)),
    );
    const ofWider = min(
      trustAround(biases, columns, rows, x, y, 1),
      trustAround(biases, columns, rows, x, y, WIDE_REACH),
    );
    const weight = min(min(ofCells, ofWider), trustInPatch(misfits, columns, rows, x, y));
    store<f32>(weights, weight);
    store<f32>(totals, load<f32>(totals) + weight);
  }
}
