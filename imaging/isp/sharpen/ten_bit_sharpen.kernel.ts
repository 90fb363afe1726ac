// The unsharp masks of sharpen.kernel.ts on planes of words, with the same level tables.

import { atLevels } from "../denoise/byte_planes.kernel";
import { FAST_HALO, FINE_HALO } from "./sharpen.kernel";
import { BYTE_BITS, clampLanes, clampWords } from "../../workers/vector.kernel";

/** From a word to its sixteenth of white. */
const LEVEL_SHIFT = 10;

/** @inline */
function cored(detail: v128, threshold: v128): v128 {
  return i16x8.sub(detail, clampLanes(detail, i16x8.neg(threshold), threshold));
}

/** @inline */
function limitTenBitHalo(values: v128, lowest: v128, highest: v128, codes: i16): v128 {
  const halo = i16x8.splat(codes << BYTE_BITS);
  return clampWords(clampLanes(values, i16x8.sub(lowest, halo), i16x8.add(highest, halo)));
}

/** @inline */
function lowestOf(a: usize, b: usize, c: usize): v128 {
  return i16x8.min_s(i16x8.min_s(v128.load(a), v128.load(b)), v128.load(c));
}

/** @inline */
function highestOf(a: usize, b: usize, c: usize): v128 {
  return i16x8.max_s(i16x8.max_s(v128.load(a), v128.load(b)), v128.load(c));
}

export function tenBitSharpenRowFast(
  out: usize,
  above: usize,
  row: usize,
  below: usize,
  table: usize,
  count: u32,
): void {
  const thresholds = v128.load(table);
  for (let at: usize = 0; at < count << 1; at += 16) {
    const up = above + at, here = row + at, down = below + at, centre = v128.load(here);
    const blur = i16x8.avgr_u(
      i16x8.avgr_u(v128.load(here - 2), v128.load(here, 2)),
      i16x8.avgr_u(v128.load(up), v128.load(down)),
    );
    // This table is in whole codes, not quarters.
    const threshold = i16x8.shl(atLevels(thresholds, i16x8.shr_u(blur, LEVEL_SHIFT)), 2);
    const limited = limitTenBitHalo(
      i16x8.add(centre, cored(i16x8.sub(centre, blur), threshold)),
      i16x8.min_s(lowestOf(here - 2, here, here + 2), lowestOf(up, here, down)),
      i16x8.max_s(highestOf(here - 2, here, here + 2), highestOf(up, here, down)),
      FAST_HALO,
    );
    v128.store(out + at, limited);
  }
}

/** Weights 1, 4, 6, 4 and 1 over 16, by halves, as their sum would overflow. @inline */
function binomialMean(a: v128, b: v128, c: v128, d: v128, e: v128): v128 {
  const outer = i16x8.avgr_u(i16x8.shr_u(i16x8.add(i16x8.avgr_u(a, e), c), 1), c);
  return i16x8.shr_u(i16x8.add(outer, i16x8.avgr_u(b, d)), 1);
}

/** @inline */
function binomialMeanAlong(at: usize): v128 {
  return binomialMean(
    v128.load(at - 4),
    v128.load(at - 2),
    v128.load(at),
    v128.load(at, 2),
    v128.load(at, 4),
  );
}

export function tenBitSharpenRowFine(
  out: usize,
  above2: usize,
  above: usize,
  row: usize,
  below: usize,
  below2: usize,
  table: usize,
  count: u32,
): void {
  const thresholds = v128.load(table);
  for (let at: usize = 0; at < count << 1; at += 16) {
    const up = above + at, here = row + at, down = below + at, centre = v128.load(here);
    const blur = binomialMean(
      binomialMeanAlong(above2 + at),
      binomialMeanAlong(up),
      binomialMeanAlong(here),
      binomialMeanAlong(down),
      binomialMeanAlong(below2 + at),
    );
    const threshold = atLevels(thresholds, i16x8.shr_u(blur, LEVEL_SHIFT));
    const detail = cored(i16x8.sub(centre, blur), threshold);
    const limited = limitTenBitHalo(
      i16x8.add_sat_s(i16x8.add(centre, detail), i16x8.shr_s(detail, 1)),
      i16x8.min_s(
        i16x8.min_s(lowestOf(up - 2, up, up + 2), lowestOf(down - 2, down, down + 2)),
        lowestOf(here - 2, here, here + 2),
      ),
      i16x8.max_s(
        i16x8.max_s(highestOf(up - 2, up, up + 2), highestOf(down - 2, down, down + 2)),
        highestOf(here - 2, here, here + 2),
      ),
      FINE_HALO,
    );
    v128.store(out + at, limited);
  }
}
