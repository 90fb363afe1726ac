// From light to RAW: gain, shot and read noise, black level and clipping.

import { ROUNDING_BIAS } from "../workers/vector.kernel";

/** The sum of four random bytes is near enough to normal, with this mean and variance. */
const DRAW_MEAN = 510;
const DRAW_VARIANCE: f32 = 21845;

/** Scrambles four counters into generator states, none of them 0. @inline */
function seedLanes(seed: u32, counters: v128): v128 {
  let state = i32x4.add(i32x4.splat(seed), i32x4.mul(counters, i32x4.splat(0x9e3779b9)));
  state = i32x4.mul(v128.xor(state, i32x4.shr_u(state, 16)), i32x4.splat(0x85ebca6b));
  state = i32x4.mul(v128.xor(state, i32x4.shr_u(state, 13)), i32x4.splat(0xc2b2ae35));
  return v128.or(v128.xor(state, i32x4.shr_u(state, 16)), i32x4.splat(1));
}

/** Marsaglia's xorshift32, in each lane. @inline */
function nextRandom(state: v128): v128 {
  state = v128.xor(state, i32x4.shl(state, 13));
  state = v128.xor(state, i32x4.shr_u(state, 17));
  return v128.xor(state, i32x4.shl(state, 5));
}

/** @inline */
function centredDraw(random: v128): v128 {
  const sums = i32x4.dot_i16x8_s(i16x8.extadd_pairwise_i8x16_u(random), i16x8.splat(1));
  return f32x4.convert_i32x4_s(i32x4.sub(sums, i32x4.splat(DRAW_MEAN)));
}

/** Rounds as `roundLanes` does. `zero` is its bias less the black level. @inline */
function noisyCodes(
  light: v128,
  random: v128,
  gain: v128,
  shot: v128,
  read: v128,
  zero: v128,
): v128 {
  const signal = f32x4.mul(f32x4.convert_i32x4_s(light), gain);
  const deviation = f32x4.sqrt(f32x4.add(f32x4.mul(signal, shot), read));
  const noisy = f32x4.add(signal, f32x4.mul(deviation, centredDraw(random)));
  return i32x4.sub(f32x4.add(noisy, f32x4.splat(ROUNDING_BIAS)), zero);
}

/**
 * Signal is light * gain, in codes; its variance is signal * shotVariance + readVariance. The noise
 * depends on `seed` and the column alone.
 */
export function exposeRow(
  raw: usize,
  light: usize,
  count: u32,
  seed: u32,
  gain: f32,
  shotVariance: f32,
  readVariance: f32,
  blackEven: u32,
  blackOdd: u32,
  whiteLevel: u32,
): void {
  const gains = f32x4.splat(gain);
  const shot = f32x4.splat(shotVariance / DRAW_VARIANCE);
  const read = f32x4.splat(readVariance / DRAW_VARIANCE);
  const zero = i32x4.sub(
    f32x4.splat(ROUNDING_BIAS),
    i32x4(blackEven, blackOdd, blackEven, blackOdd),
  );
  const white = i16x8.splat(<i16> whiteLevel);
  let first = seedLanes(seed, i32x4(1, 2, 3, 4)), second = seedLanes(seed, i32x4(5, 6, 7, 8));
  for (let at: usize = 0; at < count << 1; at += 16) {
    first = nextRandom(first);
    second = nextRandom(second);
    const low = noisyCodes(v128.load16x4_u(light + at), first, gains, shot, read, zero);
    const high = noisyCodes(v128.load16x4_u(light + at, 8), second, gains, shot, read, zero);
    const codes = i16x8.narrow_i32x4_u(low, high);
    v128.store(raw + at, i16x8.min_u(codes, white));
  }
}
