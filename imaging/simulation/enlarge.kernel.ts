// The quick way from an upright picture to the light on a sensor that has more pixels than it has. Light
// is held as square roots, with 2^14 for 1, and is enlarged across and then down. Whatever changes slowly
// along a row is worked out at knots, one for every sixteen columns: eight sites of each of its two colours.

import {
  cubic,
  linear,
  weightAfter,
  weightBefore,
  weightOfEnd,
} from "../workers/interpolation.kernel";
import { roundLanes, zipHighWords, zipLowWords } from "../workers/vector.kernel";
import { lookUp } from "./optics.kernel";

const ROOT_ONE: f32 = 16384;
const KNOT_COLUMNS: f32 = 16;
/** A place in the picture has 16 bits of fraction. */
const PLACE_ONE: f32 = 65536;

/** One colour of four pixels. @inline */
function fourLinear(bytes: usize, step: usize, table: usize): v128 {
  let values = v128.load32_zero(table + (<usize> load<u8>(bytes) << 2));
  values = v128.load32_lane(table + (<usize> load<u8>(bytes + step) << 2), values, 1);
  values = v128.load32_lane(table + (<usize> load<u8>(bytes + 2 * step) << 2), values, 2);
  return v128.load32_lane(table + (<usize> load<u8>(bytes + 3 * step) << 2), values, 3);
}

/** @inline */
function storeRoots(plane: usize, red: v128, green: v128, blue: v128, response: usize): void {
  const light = f32x4.add(
    f32x4.add(
      f32x4.mul(red, v128.load32_splat(response)),
      f32x4.mul(green, v128.load32_splat(response, 4)),
    ),
    f32x4.mul(blue, v128.load32_splat(response, 8)),
  );
  const roots = roundLanes(
    f32x4.mul(f32x4.sqrt(f32x4.pmax(light, f32x4.splat(0))), f32x4.splat(ROOT_ONE)),
  );
  v128.store64_lane(plane, i16x8.narrow_i32x4_s(roots, roots), 0);
}

/** sRGB pixels through three colour filters, each of three floats, into three planes. */
export function filterRootsRow(
  planes: usize,
  planeBytes: usize,
  pixels: usize,
  pixelBytes: usize,
  count: u32,
  table: usize,
  responses: usize,
): void {
  for (const end = planes + (count << 1); planes < end; planes += 8, pixels += 4 * pixelBytes) {
    const red = fourLinear(pixels, pixelBytes, table),
      green = fourLinear(pixels + 1, pixelBytes, table);
    const blue = fourLinear(pixels + 2, pixelBytes, table);
    storeRoots(planes, red, green, blue, responses);
    storeRoots(planes + planeBytes, red, green, blue, responses + 12);
    storeRoots(planes + 2 * planeBytes, red, green, blue, responses + 24);
  }
}

/** The distances of the first four knots from the middle of the frame. @inline */
function firstOffsets(first: f32, step: f32): v128 {
  return f32x4.add(f32x4.splat(first), f32x4.mul(f32x4(0, 1, 2, 3), f32x4.splat(step)));
}

/** @inline */
function squaredOf(xs: v128, ys: v128): v128 {
  return f32x4.add(f32x4.mul(xs, xs), f32x4.mul(ys, ys));
}

/**
 * For each knot, the factor from `undistortion`, as `mosaicRow` reads it. With `rounds` over 1, `offsetY`
 * is where the row lies without distortion, and its place on the sensor is found step by step.
 */
export function knotFactors(
  factors: usize,
  count: u32,
  offsetX: f32,
  offsetY: f32,
  rounds: i32,
  undistortion: usize,
  tableStep: f32,
  tableEnd: f32,
): void {
  let xs = firstOffsets(offsetX, KNOT_COLUMNS);
  for (const end = factors + (count << 2); factors < end; factors += 16) {
    let found = f32x4.splat(1);
    for (let round = 0; round < rounds; round++) {
      const places = f32x4.mul(
        squaredOf(xs, f32x4.div(f32x4.splat(offsetY), found)),
        f32x4.splat(tableStep),
      );
      found = lookUp(undistortion, f32x4.pmin(places, f32x4.splat(tableEnd)));
    }
    v128.store(factors, found);
    xs = f32x4.add(xs, f32x4.splat(4 * KNOT_COLUMNS));
  }
}

/** For each knot, origin + offset * factor * scale. The offset grows by `step` from one to the next. */
export function knotPlaces(
  places: usize,
  factors: usize,
  count: u32,
  origin: f32,
  offset: f32,
  step: f32,
  scale: f32,
): void {
  let offsets = firstOffsets(offset, step);
  for (let at: usize = 0; at < count << 2; at += 16) {
    const moved = f32x4.mul(f32x4.mul(offsets, v128.load(factors + at)), f32x4.splat(scale));
    const fixed = f32x4.mul(f32x4.add(f32x4.splat(origin), moved), f32x4.splat(PLACE_ONE));
    v128.store(places + at, i32x4.trunc_sat_f32x4_s(fixed));
    offsets = f32x4.add(offsets, f32x4.splat(4 * step));
  }
}

/** For each knot, the vignetting 1 / (1 + k r^2)^2, with 32767 for 1. */
export function knotGains(gains: usize, count: u32, offsetX: f32, offsetY: f32, k: f32): void {
  let xs = firstOffsets(offsetX, KNOT_COLUMNS);
  for (const end = gains + (count << 2); gains < end; gains += 16) {
    const falloff = f32x4.add(
      f32x4.splat(1),
      f32x4.mul(f32x4.splat(k), squaredOf(xs, f32x4.splat(offsetY))),
    );
    v128.store(gains, roundLanes(f32x4.div(f32x4.splat(32767), f32x4.mul(falloff, falloff))));
    xs = f32x4.add(xs, f32x4.splat(4 * KNOT_COLUMNS));
  }
}

/** Catmull and Rom's cubic, with `spread` of each sample moved to each neighbour for the lens's blur. @inline */
function softCubic(a: v128, b: v128, c: v128, d: v128, fraction: v128, spread: v128): v128 {
  const before = weightBefore(fraction), after = weightAfter(fraction);
  const late = i16x8.relaxed_q15mulr_s(fraction, spread), early = i16x8.sub(spread, late);
  const ofEnd = i16x8.add_sat_s(
    weightOfEnd(fraction, before, after),
    i16x8.sub(early, i16x8.add(late, late)),
  );
  return cubic(a, b, c, d, i16x8.add(before, early), ofEnd, i16x8.add(after, late));
}

/** Eight sites of one colour for each knot. They are at most 1.6 of the plane's pixels apart. */
export function enlargeAcross(
  out: usize,
  plane: usize,
  places: usize,
  count: u32,
  spread: i32,
): void {
  const spreads = i16x8.splat(<i16> spread), lanes = i16x8(0, 1, 2, 3, 0, 1, 2, 3);
  const nextWord = i16x8.splat(0x0202);
  for (const end = out + (count << 4); out < end; out += 16, places += 4) {
    const first = load<i32>(places),
      span = load<i32>(places, 4) - first,
      fifth = first + (span >> 1);
    // Each half's four places, from its first whole pixel, with 13 bits of fraction.
    const starts = i64x2.shuffle(
      i16x8.splat(<i16> ((first & 0xffff) >> 3)),
      i16x8.splat(<i16> ((fifth & 0xffff) >> 3)),
      0,
      2,
    );
    const within = i16x8.add(starts, i16x8.mul(lanes, i16x8.splat(<i16> (span >> 6))));
    const own = i16x8.add(i16x8.mul(i16x8.shr_u(within, 13), nextWord), i16x8.splat(0x0100));
    const next = i16x8.add(own, nextWord);
    const lowPairs = i64x2.shuffle(own, next, 0, 2), highPairs = i64x2.shuffle(own, next, 1, 3);
    const low = plane + ((first >> 16) << 1) - 2, high = plane + ((fifth >> 16) << 1) - 2;
    const lowNear = i8x16.relaxed_swizzle(v128.load(low), lowPairs);
    const lowFar = i8x16.relaxed_swizzle(v128.load(low, 4), lowPairs);
    const highNear = i8x16.relaxed_swizzle(v128.load(high), highPairs);
    const highFar = i8x16.relaxed_swizzle(v128.load(high, 4), highPairs);
    v128.store(
      out,
      softCubic(
        i64x2.shuffle(lowNear, highNear, 0, 2),
        i64x2.shuffle(lowNear, highNear, 1, 3),
        i64x2.shuffle(lowFar, highFar, 0, 2),
        i64x2.shuffle(lowFar, highFar, 1, 3),
        i16x8.shr_u(i16x8.shl(within, 3), 1),
        spreads,
      ),
    );
  }
}

/** The light of eight sites. They all read the rows that their middle lies between. @inline */
function lightOfSites(
  column: usize,
  stride: i32,
  places: usize,
  gains: usize,
  spreads: v128,
): v128 {
  const first = load<i32>(places), span = load<i32>(places, 4) - first;
  const row = first + (span >> 1) >> 16;
  const halves = i16x8.add(
    i16x8.splat(<i16> (first - (row << 16) >> 2)),
    i16x8.mul(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16> (span >> 5))),
  );
  const above = column + (row - 1) * stride, zero = i16x8.splat(0);
  const root = i16x8.max_s(
    softCubic(
      v128.load(above),
      v128.load(above + stride),
      v128.load(above + 2 * stride),
      v128.load(above + 3 * stride),
      i16x8.max_s(i16x8.add_sat_s(halves, halves), zero),
      spreads,
    ),
    zero,
  );
  const doubled = i16x8.add_sat_s(root, root);
  const eighths = i16x8(0, 4096, 8192, 12288, 16384, 20480, 24576, 28672);
  const gain = linear(v128.load16_splat(gains), v128.load16_splat(gains, 4), eighths);
  return i16x8.relaxed_q15mulr_s(i16x8.relaxed_q15mulr_s(doubled, gain), doubled);
}

/**
 * One row of the mosaic, from rows that `enlargeAcross` made. The odd columns' rows are `siteBytes` after
 * the even columns', and their places and gains `knotBytes` after.
 */
export function enlargeDown(
  light: usize,
  rows: usize,
  stride: i32,
  siteBytes: usize,
  places: usize,
  gains: usize,
  knotBytes: usize,
  count: u32,
  spread: i32,
): void {
  const spreads = i16x8.splat(<i16> spread);
  for (
    const end = light + (count << 5);
    light < end;
    light += 32, rows += 16, places += 4, gains += 4
  ) {
    const even = lightOfSites(rows, stride, places, gains, spreads);
    const odd = lightOfSites(
      rows + siteBytes,
      stride,
      places + knotBytes,
      gains + knotBytes,
      spreads,
    );
    v128.store(light, zipLowWords(even, odd));
    v128.store(light, zipHighWords(even, odd), 16);
  }
}
