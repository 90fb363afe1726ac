// The layers of a convolutional network, a row at a time. A pixel is its channels, as floats side by
// side, in a multiple of eight. Sizes are in bytes. No value that is written is below `floor`.

import { lerpLanes } from "../../workers/vector.kernel";

/** @inline */
function addProduct(sum: v128, value: v128, weight: v128): v128 {
  return f32x4.add(sum, f32x4.mul(value, weight));
}

/** @inline */
function storeEight(out: usize, low: v128, high: v128, floor: v128): void {
  v128.store(out, f32x4.pmax(low, floor));
  v128.store(out, f32x4.pmax(high, floor), 16);
}

/**
 * Each pixel reads `rows` runs of `runBytes`, which start `step` after those of the last pixel. For
 * every eight channels out, `weights` has their biases, and then eight weights for each float read.
 * It works on four pixels at a time.
 */
export function convolveRow(
  out: usize,
  outPixel: usize,
  from: usize,
  rowStride: usize,
  step: usize,
  rows: u32,
  runBytes: usize,
  weights: usize,
  floor: f32,
  count: u32,
): void {
  const lowest = f32x4.splat(floor);
  for (const end = out + count * outPixel; out < end; out += 4 * outPixel, from += 4 * step) {
    let weight = weights;
    for (let to = out; to < out + outPixel; to += 32) {
      let a0 = v128.load(weight), a1 = v128.load(weight, 16);
      let b0 = a0, b1 = a1, c0 = a0, c1 = a1, d0 = a0, d1 = a1;
      weight += 32;
      for (let run = from, last = from + rows * rowStride; run < last; run += rowStride) {
        for (let at = run, stop = run + runBytes; at < stop; at += 4, weight += 32) {
          const low = v128.load(weight), high = v128.load(weight, 16);
          const a = v128.load32_splat(at);
          a0 = addProduct(a0, a, low);
          a1 = addProduct(a1, a, high);
          const b = v128.load32_splat(at + step);
          b0 = addProduct(b0, b, low);
          b1 = addProduct(b1, b, high);
          const c = v128.load32_splat(at + 2 * step);
          c0 = addProduct(c0, c, low);
          c1 = addProduct(c1, c, high);
          const d = v128.load32_splat(at + 3 * step);
          d0 = addProduct(d0, d, low);
          d1 = addProduct(d1, d, high);
        }
      }
      storeEight(to, a0, a1, lowest);
      storeEight(to + outPixel, b0, b1, lowest);
      storeEight(to + 2 * outPixel, c0, c1, lowest);
      storeEight(to + 3 * outPixel, d0, d1, lowest);
    }
  }
}

/**
 * A 3x3 filter for each channel, at every pixel or every other, by `stride`. `weights` is ten
 * pixels: the biases, and then the taps in reading order.
 */
export function filterChannelsRow(
  out: usize,
  pixel: usize,
  from: usize,
  rowStride: usize,
  stride: u32,
  weights: usize,
  floor: f32,
  count: u32,
): void {
  const lowest = f32x4.splat(floor), columns = (count - 1) * stride + 3;
  for (let channel: usize = 0; channel < pixel; channel += 16) {
    const taps = weights + channel, bias = v128.load(taps);
    const w0 = v128.load(taps + pixel), w1 = v128.load(taps + 2 * pixel);
    const w2 = v128.load(taps + 3 * pixel), w3 = v128.load(taps + 4 * pixel);
    const w4 = v128.load(taps + 5 * pixel), w5 = v128.load(taps + 6 * pixel);
    const w6 = v128.load(taps + 7 * pixel), w7 = v128.load(taps + 8 * pixel);
    const w8 = v128.load(taps + 9 * pixel);
    // Each column is loaded once, and added to the three windows that it is part of.
    let oneColumn = bias, twoColumns = bias, to = out + channel, at = from + channel;
    for (let column: u32 = 0, due: u32 = 2; column < columns; column++, at += pixel) {
      const a = v128.load(at), b = v128.load(at + rowStride), c = v128.load(at + 2 * rowStride);
      if (column === due) {
        const sum = addProduct(addProduct(addProduct(twoColumns, a, w2), b, w5), c, w8);
        v128.store(to, f32x4.pmax(sum, lowest));
        to += pixel;
        due += stride;
      }
      twoColumns = addProduct(addProduct(addProduct(oneColumn, a, w1), b, w4), c, w7);
      oneColumn = addProduct(addProduct(addProduct(bias, a, w0), b, w3), c, w6);
    }
  }
}

/** `narrow` may have fewer channels than `wide` and `out`. Those that it lacks count as 0. */
export function addChannelsRow(
  out: usize,
  pixel: usize,
  wide: usize,
  narrow: usize,
  narrowPixel: usize,
  floor: f32,
  count: u32,
): void {
  const lowest = f32x4.splat(floor);
  for (const end = out + count * pixel; out < end;) {
    const next = out + pixel;
    for (const shared = out + narrowPixel; out < shared; out += 16, wide += 16, narrow += 16) {
      v128.store(out, f32x4.pmax(f32x4.add(v128.load(wide), v128.load(narrow)), lowest));
    }
    for (; out < next; out += 16, wide += 16) v128.store(out, f32x4.pmax(v128.load(wide), lowest));
  }
}

/** The largest of each 2x2 pixels. */
export function poolChannelsRow(
  out: usize,
  pixel: usize,
  from: usize,
  rowStride: usize,
  count: u32,
): void {
  for (const end = out + count * pixel; out < end; from += pixel) {
    for (const next = out + pixel; out < next; out += 16, from += 16) {
      const upper = f32x4.pmax(v128.load(from), v128.load(from + pixel));
      const lower = f32x4.pmax(v128.load(from + rowStride), v128.load(from + rowStride + pixel));
      v128.store(out, f32x4.pmax(upper, lower));
    }
  }
}

/** Makes two pixels of each of `count`, a quarter of the way from the row `near` to the row `far`. */
export function doubleChannelsRow(
  out: usize,
  pixel: usize,
  near: usize,
  far: usize,
  count: u32,
): void {
  const quarter = f32x4.splat(0.25), last = (count - 1) * pixel;
  for (let channel: usize = 0; channel < pixel; channel += 16, near += 16, far += 16) {
    let here = lerpLanes(v128.load(near), v128.load(far), quarter), before = here;
    for (let at: usize = 0; at <= last; at += pixel) {
      const ahead = min(at + pixel, last), to = out + channel + 2 * at;
      const after = lerpLanes(v128.load(near + ahead), v128.load(far + ahead), quarter);
      v128.store(to, lerpLanes(here, before, quarter));
      v128.store(to + pixel, lerpLanes(here, after, quarter));
      before = here;
      here = after;
    }
  }
}
