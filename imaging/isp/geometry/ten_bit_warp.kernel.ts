// The warps of warp.kernel.ts on planes of words, along the same paths.

import {
  cubic,
  linear,
  weightAfter,
  weightBefore,
  weightOfEnd,
} from "../../workers/interpolation.kernel";
import { clampLanes, clampWords } from "../../workers/vector.kernel";
import { baseOf, fractionsOf, PLACE_BITS, placesFrom, rowAt, sharesAcross } from "./warp.kernel";

export function tenBitWarpRowLinear(
  out: usize,
  path: usize,
  plane: usize,
  source: usize,
  stride: i32,
  firstRow: i32,
  lastRow: i32,
  count: u32,
  drop: i32,
): void {
  for (const end = out + (count << 1); out < end; out += 16, path += 4) {
    const x = load<i32>(path) - (7 << (PLACE_BITS - 1)), y = load<i32>(path + plane) + drop;
    const left = source + (x >> PLACE_BITS << 1), top = y >> PLACE_BITS;
    const upper = rowAt(left, stride, top, firstRow, lastRow);
    const lower = rowAt(left, stride, top + 1, firstRow, lastRow);
    const down = fractionsOf(i16x8.splat(<i16> y));
    const from = linear(v128.load(upper), v128.load(lower), down);
    const to = linear(v128.load(upper, 2), v128.load(lower, 2), down);
    // A share may pass 1, so it and the difference each take half of the missing factor of 4.
    const across = i16x8.shl(sharesAcross(x, path + 2 * plane), 1);
    const change = i16x8.relaxed_q15mulr_s(i16x8.shl(i16x8.sub(to, from), 1), across);
    v128.store(out, clampWords(i16x8.add(from, change)));
  }
}

/** Eight of sixteen words. `picks` are byte indices, and `laterPicks` the same less 16. @inline */
function pickWords(at: usize, picks: v128, laterPicks: v128): v128 {
  return v128.or(i8x16.swizzle(v128.load(at), picks), i8x16.swizzle(v128.load(at, 16), laterPicks));
}

/** @inline */
function cubicAlong(at: usize, picks: v128, ofBefore: v128, ofEnd: v128, ofAfter: v128): v128 {
  const later = i8x16.sub(picks, i8x16.splat(16));
  return cubic(
    pickWords(at - 2, picks, later),
    pickWords(at, picks, later),
    pickWords(at + 2, picks, later),
    pickWords(at + 4, picks, later),
    ofBefore,
    ofEnd,
    ofAfter,
  );
}

export function tenBitWarpRowCubic(
  out: usize,
  path: usize,
  plane: usize,
  source: usize,
  stride: i32,
  firstRow: i32,
  lastRow: i32,
  count: u32,
): void {
  const lastOfFirstRow = i16x8.splat((1 << PLACE_BITS) - 1);
  const lastOfSecondRow = i16x8.splat((2 << PLACE_BITS) - 1);
  for (const stop = out + (count << 1); out < stop; out += 16, path += 4) {
    const x = load<i32>(path), slopeX = load<i32>(path + 2 * plane), left = baseOf(x, slopeX);
    const y = load<i32>(path + plane), slopeY = load<i32>(path + 3 * plane);
    const top = baseOf(y, slopeY), from = source + (left << 1);
    const xs = placesFrom(left, x, slopeX), across = fractionsOf(xs);
    const ys = clampLanes(placesFrom(top, y, slopeY), i16x8.splat(0), lastOfSecondRow);
    // Word n is bytes 2n and 2n + 1.
    const picks = i16x8.add(
      i16x8.mul(i16x8.shr_u(xs, PLACE_BITS), i16x8.splat(0x0202)),
      i16x8.splat(0x0100),
    );
    const a = weightBefore(across), d = weightAfter(across), c = weightOfEnd(across, a, d);
    let above = cubicAlong(rowAt(from, stride, top - 1, firstRow, lastRow), picks, a, c, d);
    let upper = cubicAlong(rowAt(from, stride, top, firstRow, lastRow), picks, a, c, d);
    let lower = cubicAlong(rowAt(from, stride, top + 1, firstRow, lastRow), picks, a, c, d);
    let below = cubicAlong(rowAt(from, stride, top + 2, firstRow, lastRow), picks, a, c, d);
    const isLower = i16x8.gt_s(ys, lastOfFirstRow), down = fractionsOf(ys);
    if (v128.any_true(isLower)) {
      const next = cubicAlong(rowAt(from, stride, top + 3, firstRow, lastRow), picks, a, c, d);
      above = v128.bitselect(upper, above, isLower);
      upper = v128.bitselect(lower, upper, isLower);
      lower = v128.bitselect(below, lower, isLower);
      below = v128.bitselect(next, below, isLower);
    }
    const before = weightBefore(down), after = weightAfter(down);
    const sum = cubic(above, upper, lower, below, before, weightOfEnd(down, before, after), after);
    v128.store(out, clampWords(sum));
  }
}
