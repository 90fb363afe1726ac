// From a quad Bayer mosaic, whose filters each cover a block of 2x2 sites, to a regular one.
// The pattern repeats every four columns, so a row is held as four planes of floats, one for each
// column of a period. Every lane of a vector is then the same kind of site. Counts are in periods.

import { evenSamples, lerpLanes, oddSamples, roundLanes } from "../workers/vector.kernel";

/** The most that one colour's detail is magnified to stand for another's. */
const MAX_RATIO: f32 = 3;

/** Swaps the middle two of every four samples. */
export function regroupRow(to: usize, from: usize, count: u32): void {
  for (let at: usize = 0; at < count << 1; at += 16) {
    const samples = v128.load(from + at);
    v128.store(to + at, i16x8.shuffle(samples, samples, 0, 2, 1, 3, 4, 6, 5, 7));
  }
}

/** @inline */
function storeBlocks(out: usize, plane: usize, pairs: v128, black: v128): void {
  v128.store(out, f32x4.sub(f32x4.convert_i32x4_s(evenSamples(pairs)), black));
  v128.store(out + plane, f32x4.sub(f32x4.convert_i32x4_s(oddSamples(pairs)), black));
}

/** RAW to codes above black, with the first and last period repeated four times beyond the ends. */
export function splitPeriods(
  out: usize,
  plane: usize,
  raw: usize,
  firstBlack: f32,
  secondBlack: f32,
  count: u32,
): void {
  const first = f32x4.splat(firstBlack), second = f32x4.splat(secondBlack);
  for (let at: usize = 0; at < count << 2; at += 16, raw += 32) {
    const low = v128.load(raw), high = v128.load(raw, 16);
    storeBlocks(out + at, plane, i32x4.shuffle(low, high, 0, 2, 4, 6), first);
    storeBlocks(out + at + 2 * plane, plane, i32x4.shuffle(low, high, 1, 3, 5, 7), second);
  }
  for (const end = out + 4 * plane; out < end; out += plane) {
    v128.store(out - 16, v128.load32_splat(out));
    v128.store(out + (count << 2), v128.load32_splat(out + (count << 2) - 4));
  }
}

/** @inline */
function gap(a: usize, b: usize): v128 {
  return f32x4.abs(f32x4.sub(v128.load(a), v128.load(b)));
}

/** The change within a pair, and between the sites either side, which also share a colour. @inline */
function changeAlong(before: usize, first: usize, second: usize, after: usize): v128 {
  return f32x4.add(gap(first, second), gap(before, after));
}

/**
 * How much each block of `upper` and `lower` changes across and, a plane on, down. The rows point at
 * the blocks' first column; `left` and `right` lead from there to the columns either side of them.
 */
export function blockChangeRow(
  out: usize,
  above: usize,
  upper: usize,
  lower: usize,
  below: usize,
  left: i32,
  right: i32,
  plane: usize,
  count: u32,
): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const top = upper + at, bottom = lower + at, next = at + plane;
    const across = f32x4.add(
      changeAlong(top + left, top, top + plane, top + right),
      changeAlong(bottom + left, bottom, bottom + plane, bottom + right),
    );
    const down = f32x4.add(
      changeAlong(above + at, top, bottom, below + at),
      changeAlong(above + next, upper + next, lower + next, below + next),
    );
    v128.store(out + at, across);
    v128.store(out + next, down);
  }
}

/** @inline */
function sumAlong(block: usize, left: i32, right: i32): v128 {
  return f32x4.add(f32x4.add(v128.load(block + left), v128.load(block + right)), v128.load(block));
}

/** The fourth power of the change over 3x3 blocks, and never 0. @inline */
function roughness(above: usize, row: usize, below: usize, left: i32, right: i32): v128 {
  const sum = f32x4.add(
    f32x4.add(sumAlong(above, left, right), sumAlong(below, left, right)),
    f32x4.add(sumAlong(row, left, right), f32x4.splat(1)),
  );
  const square = f32x4.mul(sum, sum);
  return f32x4.mul(square, square);
}

/** From three rows of `blockChangeRow`: the share of a block's green to take from its columns. */
export function uprightShareRow(
  out: usize,
  above: usize,
  row: usize,
  below: usize,
  left: i32,
  right: i32,
  plane: usize,
  count: u32,
): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const next = at + plane;
    const across = roughness(above + at, row + at, below + at, left, right);
    const down = roughness(above + next, row + next, below + next, left, right);
    v128.store(out + at, f32x4.div(across, f32x4.add(across, down)));
  }
}

/**
 * What a step of `known` is worth in `wanted`. RAW is not white balanced, so plain differences would
 * fringe grey edges. `floor` draws the ratio to 1 in the noise.
 * @inline */
function ratioOf(wanted: v128, known: v128, floor: v128): v128 {
  const zero = f32x4.splat(0);
  const ratio = f32x4.div(
    f32x4.add(f32x4.pmax(wanted, zero), floor),
    f32x4.add(f32x4.pmax(known, zero), floor),
  );
  return f32x4.pmin(ratio, f32x4.splat(MAX_RATIO));
}

/**
 * Green from one line. With the site at 0 and its block's other at 1, the arguments are at -3, -1, 1,
 * 2 and 4. The site's own colour tells how the line bends between the two greens.
 * @inline */
function greenAlong(
  site: v128,
  back: usize,
  near: usize,
  partner: usize,
  far: usize,
  ahead: usize,
  floor: v128,
): v128 {
  const third = f32x4.splat(1.0 / 3);
  const green = lerpLanes(v128.load(near), v128.load(far), third);
  const own = lerpLanes(
    lerpLanes(site, v128.load(back), third),
    lerpLanes(v128.load(partner), v128.load(ahead), third),
    third,
  );
  const bend = f32x4.mul(f32x4.sub(site, own), f32x4.splat(0.5));
  return f32x4.add(green, f32x4.mul(bend, ratioOf(green, f32x4.add(own, bend), floor)));
}

/** Green at one plane of red or blue sites, from `greenAlong`'s five in the row and in the column. */
export function quadGreenRow(
  out: usize,
  sites: usize,
  uprightShares: usize,
  backX: usize,
  nearX: usize,
  partnerX: usize,
  farX: usize,
  aheadX: usize,
  backY: usize,
  nearY: usize,
  partnerY: usize,
  farY: usize,
  aheadY: usize,
  floorCodes: f32,
  count: u32,
): void {
  const floor = f32x4.splat(floorCodes);
  for (let at: usize = 0; at < count << 2; at += 16) {
    const site = v128.load(sites + at);
    const green = lerpLanes(
      greenAlong(site, backX + at, nearX + at, partnerX + at, farX + at, aheadX + at, floor),
      greenAlong(site, backY + at, nearY + at, partnerY + at, farY + at, aheadY + at, floor),
      v128.load(uprightShares + at),
    );
    v128.store(out + at, green);
  }
}

/** Near sites count more, and so do those on the same side of an edge in green. @inline */
function likeness(nearness: f32, green: v128, other: v128, floor: v128): v128 {
  return f32x4.div(f32x4.splat(nearness), f32x4.add(f32x4.abs(f32x4.sub(green, other)), floor));
}

/** @inline */
function weighPair(a: v128, ofA: v128, b: v128, ofB: v128): v128 {
  return f32x4.add(f32x4.mul(a, ofA), f32x4.mul(b, ofB));
}

/**
 * Red or blue where there is only green, from four sites of that colour: the nearest, those that are
 * further in one axis, and the one that is further in both. Each has its green `greenOffset` bytes on.
 */
export function quadColourRow(
  out: usize,
  greens: usize,
  nearest: usize,
  furtherX: usize,
  furtherY: usize,
  furthest: usize,
  greenOffset: usize,
  floorCodes: f32,
  count: u32,
): void {
  const floor = f32x4.splat(floorCodes);
  for (let at: usize = 0; at < count << 2; at += 16) {
    const green = v128.load(greens + at), beside = at + greenOffset;
    const a = v128.load(nearest + beside), b = v128.load(furtherX + beside);
    const c = v128.load(furtherY + beside), d = v128.load(furthest + beside);
    const ofA = likeness(4, green, a, floor), ofB = likeness(2, green, b, floor);
    const ofC = likeness(2, green, c, floor), ofD = likeness(1, green, d, floor);
    const scale = f32x4.div(f32x4.splat(1), f32x4.add(f32x4.add(ofA, ofB), f32x4.add(ofC, ofD)));
    const theirs = f32x4.mul(
      f32x4.add(weighPair(a, ofA, b, ofB), weighPair(c, ofC, d, ofD)),
      scale,
    );
    const colours = f32x4.add(
      weighPair(v128.load(nearest + at), ofA, v128.load(furtherX + at), ofB),
      weighPair(v128.load(furtherY + at), ofC, v128.load(furthest + at), ofD),
    );
    const colour = f32x4.mul(colours, scale);
    const detail = f32x4.mul(f32x4.sub(green, theirs), ratioOf(colour, theirs, floor));
    v128.store(out + at, f32x4.add(colour, detail));
  }
}

/** @inline */
function codesOf(values: usize, black: v128, white: v128): v128 {
  const codes = f32x4.add(v128.load(values), black);
  return roundLanes(f32x4.pmin(f32x4.pmax(codes, f32x4.splat(0)), white));
}

/** Four planes of codes above black to a regular Bayer row. */
export function joinPeriods(
  raw: usize,
  first: usize,
  second: usize,
  third: usize,
  fourth: usize,
  evenBlack: f32,
  oddBlack: f32,
  whiteLevel: f32,
  count: u32,
): void {
  const even = f32x4.splat(evenBlack), odd = f32x4.splat(oddBlack), white = f32x4.splat(whiteLevel);
  for (let at: usize = 0; at < count << 2; at += 16, raw += 32) {
    const left = v128.or(
      codesOf(first + at, even, white),
      i32x4.shl(codesOf(second + at, odd, white), 16),
    );
    const right = v128.or(
      codesOf(third + at, even, white),
      i32x4.shl(codesOf(fourth + at, odd, white), 16),
    );
    v128.store(raw, i32x4.shuffle(left, right, 0, 4, 1, 5));
    v128.store(raw, i32x4.shuffle(left, right, 2, 6, 3, 7), 16);
  }
}
