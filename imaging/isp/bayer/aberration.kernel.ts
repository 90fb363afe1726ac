// Rescales a plane of red or blue sites about the centre. Over eight sites that is just a shift.
// `shift` is that of the first eight and `step` what each next eight add, in sites times 2^20.
// `down` is how far the row lies from `upper` to `lower`, times 2^15.

import { BAYER_WHITE } from "./bayer.kernel";
import {
  cubic,
  linear,
  weightAfter,
  weightBefore,
  weightOfEnd,
} from "../../workers/interpolation.kernel";
import { clampLanes } from "../../workers/vector.kernel";

const SHIFT_BITS = 20;

/** @inline */
function wholeBytes(shift: i32): usize {
  return shift >> SHIFT_BITS << 1;
}

/** @inline */
function fractionOf(shift: i32): v128 {
  return i16x8.splat(<i16> (shift >> (SHIFT_BITS - 15) & 0x7fff));
}

export function alignRowLinear(
  out: usize,
  upper: usize,
  lower: usize,
  down: i16,
  shift: i32,
  step: i32,
  count: u32,
): void {
  const downs = i16x8.splat(down);
  for (let at: usize = 0; at < count << 1; at += 16, shift += step) {
    const top = upper + at + wholeBytes(shift), bottom = lower + at + wholeBytes(shift);
    const left = linear(v128.load(top), v128.load(bottom), downs);
    const right = linear(v128.load(top, 2), v128.load(bottom, 2), downs);
    v128.store(out + at, linear(left, right, fractionOf(shift)));
  }
}

/** @inline */
function cubicAlong(at: usize, before: v128, end: v128, after: v128): v128 {
  const first = v128.load(at - 2);
  return cubic(first, v128.load(at), v128.load(at, 2), v128.load(at, 4), before, end, after);
}

export function alignRowCubic(
  out: usize,
  above: usize,
  upper: usize,
  lower: usize,
  below: usize,
  down: i16,
  shift: i32,
  step: i32,
  count: u32,
): void {
  const downs = i16x8.splat(down), ofAbove = weightBefore(downs), ofBelow = weightAfter(downs);
  const ofLower = weightOfEnd(downs, ofAbove, ofBelow);
  const floor = i16x8.splat(0), white = i16x8.splat(<i16> BAYER_WHITE);
  for (let at: usize = 0; at < count << 1; at += 16, shift += step) {
    const from = at + wholeBytes(shift), across = fractionOf(shift);
    const before = weightBefore(across), after = weightAfter(across);
    const end = weightOfEnd(across, before, after);
    const sites = cubic(
      cubicAlong(above + from, before, end, after),
      cubicAlong(upper + from, before, end, after),
      cubicAlong(lower + from, before, end, after),
      cubicAlong(below + from, before, end, after),
      ofAbove,
      ofLower,
      ofBelow,
    );
    v128.store(out + at, clampLanes(sites, floor, white));
  }
}
