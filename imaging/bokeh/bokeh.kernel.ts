// A wide aperture's blur, worked out on coarse cells and laid over the RAW. A quad's four sites are the
// four lanes of a vector. Cells are held as planes of floats, `plane` bytes apart: one for each site,
// and then those named here.

import { lerpLanes, roundLanes } from "../workers/vector.kernel";

/** Of the cell's disc, in cells. */
const RADIUS: usize = 4;
/** From 0 where the cell is in focus to 1 where none of its sharp self is left. */
const BLURRED_SHARE: usize = 5;
/** For a cell in front of the focus, the opacity that it lays on each cell of its disc. */
const FRONT_WEIGHT: usize = 6;
/** How much it counts in a blurred background, and in the guess at what a foreground hides. */
const BACK_WEIGHT: usize = 7;
const HIDDEN_WEIGHT: usize = 8;
/** The radius from which it gathers its background, and 1 if that is such a guess. */
const REACH: usize = 9;
const IS_GUESSED: usize = 10;
/** The planes of a layer that `blurCellRow` writes: the light of four sites, and then this. */
const OPACITY: usize = 4;
const LAYER_PLANES: usize = 5;
/** In squared cells. Added to a radius's square, it keeps a point's disc from having no area. */
const POINT_AREA: f32 = 0.25;

/** @inline */
function loadQuad(upper: usize, stride: usize): v128 {
  const sites = v128.load32_lane(upper + stride, v128.load32_zero(upper), 1);
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(sites));
}

/** @inline */
function largestLane(values: v128): v128 {
  const pairs = f32x4.pmax(values, f32x4.shuffle(values, values, 2, 3, 0, 1));
  return f32x4.pmax(pairs, f32x4.shuffle(pairs, pairs, 1, 0, 3, 2));
}

/**
 * The mean of each site over cells of `side` by `quadRows` quads, the last of which may be narrower.
 * `levels` is three vectors: black, the code at which a quad counts as blown, and the codes of a grey.
 * A blown quad becomes the dimmest grey that would have given it, as it would otherwise spread pink.
 */
export function averageCellRow(
  cells: usize,
  plane: usize,
  raw: usize,
  stride: usize,
  quadRows: u32,
  side: u32,
  levels: usize,
  quads: u32,
): void {
  const black = v128.load(levels), blown = v128.load(levels, 16), grey = v128.load(levels, 32);
  for (let first: u32 = 0; first < quads; first += side, cells += 4) {
    const across = min(side, quads - first);
    let sum = f32x4.splat(0), row = raw + (first << 2);
    for (let y: u32 = 0; y < quadRows; y++, row += stride << 1) {
      for (let at = row; at < row + (across << 2); at += 4) {
        let quad = loadQuad(at, stride);
        if (v128.any_true(f32x4.ge(quad, blown))) {
          const level = largestLane(f32x4.div(f32x4.sub(quad, black), grey));
          quad = f32x4.add(black, f32x4.mul(level, grey));
        }
        sum = f32x4.add(sum, quad);
      }
    }
    const mean = f32x4.div(sum, f32x4.splat(<f32> (across * quadRows)));
    v128.store32_lane(cells, mean, 0);
    v128.store32_lane(cells + plane, mean, 1);
    v128.store32_lane(cells + 2 * plane, mean, 2);
    v128.store32_lane(cells + 3 * plane, mean, 3);
  }
}

/** A tap is an int32 of bytes to the other cell, and a float of its distance less half a cell. @inline */
function coverOf(radius: v128, tap: usize): v128 {
  const depth = f32x4.sub(radius, v128.load32_splat(tap, 4));
  return f32x4.pmin(f32x4.pmax(depth, f32x4.splat(0)), f32x4.splat(1));
}

/** @inline */
function addWeighted(sum: v128, values: usize, weight: v128): v128 {
  return f32x4.add(sum, f32x4.mul(v128.load(values), weight));
}

/** Where no disc falls, a foreground is clear and a background is the cell itself. @inline */
function storeLight(out: usize, own: usize, light: v128, isLit: v128, isFront: bool): void {
  v128.store(out, v128.bitselect(light, isFront ? f32x4.splat(0) : v128.load(own), isLit));
}

/**
 * Writes one layer for four cells. A foreground's light is already multiplied by its opacity. Taps
 * run outwards, and no disc is wider than `reach`, nor, behind the focus, than the cell's own reach:
 * a background never spreads over what is nearer.
 * @inline */
function gatherDiscs(
  out: usize,
  cell: usize,
  plane: usize,
  taps: usize,
  reach: f32,
  isFront: bool,
): void {
  const zero = f32x4.splat(0), own = v128.load(cell + REACH * plane);
  const isGuessed = f32x4.gt(v128.load(cell + IS_GUESSED * plane), zero);
  let a = zero, b = zero, c = zero, d = zero, total = zero;
  for (let tap = taps; reach > 0 && load<f32>(tap, 4) < reach; tap += 8) {
    const other = cell + load<i32>(tap), radius = v128.load(other + RADIUS * plane);
    let weight: v128;
    if (isFront) {
      weight = f32x4.mul(coverOf(radius, tap), v128.load(other + FRONT_WEIGHT * plane));
    } else {
      const shown = v128.bitselect(own, f32x4.pmin(own, radius), isGuessed);
      const share = v128.bitselect(
        v128.load(other + HIDDEN_WEIGHT * plane),
        v128.load(other + BACK_WEIGHT * plane),
        isGuessed,
      );
      // A wide disc is faint. Otherwise there would be a step where two blurred depths meet.
      const area = f32x4.add(f32x4.mul(shown, shown), f32x4.splat(POINT_AREA));
      weight = f32x4.div(f32x4.mul(coverOf(shown, tap), share), area);
    }
    a = addWeighted(a, other, weight);
    b = addWeighted(b, other + plane, weight);
    c = addWeighted(c, other + 2 * plane, weight);
    d = addWeighted(d, other + 3 * plane, weight);
    total = f32x4.add(total, weight);
  }
  const opacity = isFront
    ? f32x4.pmin(total, f32x4.splat(1))
    : v128.load(cell + BLURRED_SHARE * plane);
  const scale = f32x4.div(isFront ? opacity : f32x4.splat(1), total);
  const isLit = f32x4.gt(total, zero);
  storeLight(out, cell, f32x4.mul(a, scale), isLit, isFront);
  storeLight(out + plane, cell + plane, f32x4.mul(b, scale), isLit, isFront);
  storeLight(out + 2 * plane, cell + 2 * plane, f32x4.mul(c, scale), isLit, isFront);
  storeLight(out + 3 * plane, cell + 3 * plane, f32x4.mul(d, scale), isLit, isFront);
  v128.store(out + OPACITY * plane, opacity);
}

/** The background and then the foreground. No foreground disc near this row passes `frontReach`. */
export function blurCellRow(
  out: usize,
  cells: usize,
  plane: usize,
  taps: usize,
  frontReach: f32,
  count: u32,
): void {
  for (const end = out + (count << 2); out < end; out += 16, cells += 16) {
    const reach = f32x4.extract_lane(largestLane(v128.load(cells + REACH * plane)), 0);
    gatherDiscs(out, cells, plane, taps, reach, false);
    gatherDiscs(out + LAYER_PLANES * plane, cells, plane, taps, frontReach, true);
  }
}

/** @inline */
function sitesOf(cell: usize, plane: usize): v128 {
  const pair = v128.load32_lane(cell + plane, v128.load32_zero(cell), 1);
  return v128.load32_lane(cell + 3 * plane, v128.load32_lane(cell + 2 * plane, pair, 2), 3);
}

/** @inline */
function lightAt(upper: usize, lower: usize, plane: usize, down: v128): v128 {
  return lerpLanes(sitesOf(upper, plane), sitesOf(lower, plane), down);
}

/** @inline */
function opacityAt(upper: usize, lower: usize, plane: usize, down: v128): v128 {
  const at = OPACITY * plane;
  return lerpLanes(v128.load32_splat(upper + at), v128.load32_splat(lower + at), down);
}

/**
 * One row of quads, `fraction` of the way between two rows from `blurCellRow`, which need a cell
 * beyond each end. `matte` has a byte for each quad. Unless that is 0, it is the background's
 * opacity, from 1 for none to 255. Writes exactly its count.
 */
export function composeBokehRow(
  to: usize,
  toStride: usize,
  from: usize,
  fromStride: usize,
  matte: usize,
  upper: usize,
  lower: usize,
  plane: usize,
  fraction: f32,
  side: i32,
  whiteLevel: f32,
  quads: i32,
): void {
  const down = f32x4.splat(fraction), white = f32x4.splat(whiteLevel);
  const step = f32x4.splat(1 / <f32> side);
  // Each run of quads lies between the centres of two cells. The first starts outside the frame.
  const lead = (side + 1) >> 1, start = <f32> (side - lead) - <f32> (side - 1) * 0.5;
  const ahead = LAYER_PLANES * plane;
  let back = lightAt(upper - 4, lower - 4, plane, down);
  let blurred = opacityAt(upper - 4, lower - 4, plane, down);
  let front = lightAt(upper + ahead - 4, lower + ahead - 4, plane, down);
  let covered = opacityAt(upper + ahead - 4, lower + ahead - 4, plane, down);
  for (let first = -lead; first < quads; first += side, upper += 4, lower += 4) {
    const nextBack = lightAt(upper, lower, plane, down);
    const nextBlurred = opacityAt(upper, lower, plane, down);
    const nextFront = lightAt(upper + ahead, lower + ahead, plane, down);
    const nextCovered = opacityAt(upper + ahead, lower + ahead, plane, down);
    let along = f32x4.mul(f32x4.splat(start + <f32> max(-first, 0)), step);
    for (let at = max(first, 0) << 2, end = min(first + side, quads) << 2; at < end; at += 4) {
      const code = load<u8>(matte + (at >> 2));
      let share = lerpLanes(blurred, nextBlurred, along);
      if (code !== 0) share = f32x4.splat(<f32> (code - 1) / 254);
      const behind = lerpLanes(
        loadQuad(from + at, fromStride),
        lerpLanes(back, nextBack, along),
        share,
      );
      const seen = f32x4.sub(behind, f32x4.mul(behind, lerpLanes(covered, nextCovered, along)));
      const codes = roundLanes(
        f32x4.pmin(f32x4.add(seen, lerpLanes(front, nextFront, along)), white),
      );
      const words = i16x8.narrow_i32x4_u(codes, codes);
      v128.store32_lane(to + at, words, 0);
      v128.store32_lane(to + toStride + at, words, 1);
      along = f32x4.add(along, step);
    }
    back = nextBack;
    blurred = nextBlurred;
    front = nextFront;
    covered = nextCovered;
  }
}
