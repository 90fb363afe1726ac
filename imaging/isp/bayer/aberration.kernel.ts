// Rescales a plane of red or blue sites about the centre. Over eight sites that is just a shift.
// `shift` is that of the first eight and `step` what each next eight add, in sites times 2^20.
// `down` is how far the row lies from `upper` to `lower`, times 2^15.

import { BAYER_WHITE, sumOf } from "./bayer.kernel";
import { linear } from "../../workers/interpolation.kernel";
import { clampLanes, scaleLanes } from "../../workers/vector.kernel";

const SHIFT_BITS = 20;

/** @inline */
function wholeBytes(shift: i32): usize {
  return shift >> SHIFT_BITS << 1;
}

/** @inline */
function fractionOf(shift: i32): v128 {
  return i16x8.splat(<i16> (shift >> (SHIFT_BITS - 15) & 0x7fff));
}

/** Between two columns of two rows. @inline */
function bilinear(
  topLeft: usize,
  topRight: usize,
  left: usize,
  right: usize,
  across: v128,
  down: v128,
): v128 {
  const before = linear(v128.load(topLeft), v128.load(left), down);
  return linear(before, linear(v128.load(topRight), v128.load(right), down), across);
}

/** With `greens`, the rows are from `offGreenRow`, and green is added to them again. */
export function alignRow(
  out: usize,
  upper: usize,
  lower: usize,
  greens: usize,
  down: i16,
  shift: i32,
  step: i32,
  count: u32,
): void {
  const downs = i16x8.splat(down), white = i16x8.splat(<i16> BAYER_WHITE);
  for (let at: usize = 0; at < count << 1; at += 16, shift += step) {
    const top = upper + at + wholeBytes(shift), bottom = lower + at + wholeBytes(shift);
    let sites = bilinear(top, top + 2, bottom, bottom + 2, fractionOf(shift), downs);
    if (greens) sites = clampLanes(i16x8.add(sites, v128.load(greens + at)), i16x8.splat(0), white);
    v128.store(out + at, sites);
  }
}

/**
 * Green at a row's colour sites: the cubic along the row or the column, whichever changes less. `left` is
 * the green before each site.
 */
export function siteGreenRow(
  out: usize,
  above3: usize,
  above: usize,
  left: usize,
  below: usize,
  below3: usize,
  count: u32,
): void {
  for (let at: usize = 0; at < count << 1; at += 16) {
    const before = v128.load(left + at), after = v128.load(left + at, 2);
    const up = v128.load(above + at), down = v128.load(below + at);
    const isLevel = i16x8.lt_s(i16x8.abs(i16x8.sub(before, after)), i16x8.abs(i16x8.sub(up, down)));
    const near = v128.bitselect(i16x8.add(before, after), i16x8.add(up, down), isLevel);
    const far = v128.bitselect(
      sumOf(left + at - 2, left + at + 4),
      sumOf(above3 + at, below3 + at),
      isLevel,
    );
    v128.store(
      out + at,
      scaleLanes(i16x8.add(i16x8.shl(near, 1), i16x8.shr_s(i16x8.sub(near, far), 2)), 0.25),
    );
  }
}

/**
 * Colour sites less the green of the point that they saw. An edge that is too sharp for their own spacing
 * is smooth in this, so it can be shifted with no fringe. Each of the two rows of green is its columns at
 * the sites, and those after them. `down`, `shift` and `step` are in pixels here, and lead to that point.
 */
export function offGreenRow(
  out: usize,
  colours: usize,
  upper: usize,
  upperAfter: usize,
  lower: usize,
  lowerAfter: usize,
  down: i16,
  shift: i32,
  step: i32,
  count: u32,
): void {
  const downs = i16x8.splat(down);
  for (let at: usize = 0; at < count << 1; at += 16, shift += step) {
    const from = at + wholeBytes(shift >> 1), across = fractionOf(shift);
    const green = shift >> SHIFT_BITS & 1
      ? bilinear(
        upperAfter + from,
        upper + from + 2,
        lowerAfter + from,
        lower + from + 2,
        across,
        downs,
      )
      : bilinear(upper + from, upperAfter + from, lower + from, lowerAfter + from, across, downs);
    v128.store(out + at, i16x8.sub(v128.load(colours + at), green));
  }
}
