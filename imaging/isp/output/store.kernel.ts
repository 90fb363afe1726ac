// The only kernels that write to a client's buffer. They write exactly their count, because the next
// row may start right after and belong to another thread.

import { zipHighBytes, zipHighWords, zipLowBytes, zipLowWords } from "../../workers/vector.kernel";

/** memory.copy is several times slower on shared memory. */
export function copyRow(to: usize, from: usize, bytes: u32): void {
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    v128.store(to + at, v128.load(from + at));
    v128.store(to + at, v128.load(from + at, 16), 16);
  }
  for (; at < bytes; at++) store<u8>(to + at, load<u8>(from + at));
}

export function interleaveRow(to: usize, first: usize, second: usize, pairs: u32): void {
  let at: usize = 0;
  for (; at + 16 <= pairs; at += 16, to += 32) {
    const a = v128.load(first + at), b = v128.load(second + at);
    v128.store(to, zipLowBytes(a, b));
    v128.store(to, zipHighBytes(a, b), 16);
  }
  for (; at < pairs; at++, to += 2) {
    store<u8>(to, load<u8>(first + at));
    store<u8>(to, load<u8>(second + at), 1);
  }
}

/** Rounds words to 10 bits, at the top of 16. @inline */
function p010At(words: usize): v128 {
  const rounded = i16x8.add_sat_u(i16x8.shl(v128.load(words), 2), i16x8.splat(32));
  return v128.and(rounded, i16x8.splat(-64));
}

export function p010Row(to: usize, from: usize, count: u32): void {
  const end = to + (count << 1);
  for (; to + 16 <= end; to += 16, from += 16) v128.store(to, p010At(from));
  for (; to < end; to += 2, from += 2) v128.store16_lane(to, p010At(from), 0);
}

export function interleaveP010Row(to: usize, first: usize, second: usize, pairs: u32): void {
  let at: usize = 0;
  for (; at + 16 <= pairs << 1; at += 16, to += 32) {
    const a = p010At(first + at), b = p010At(second + at);
    v128.store(to, zipLowWords(a, b));
    v128.store(to, zipHighWords(a, b), 16);
  }
  for (; at < pairs << 1; at += 2, to += 4) {
    v128.store32_lane(to, zipLowWords(p010At(first + at), p010At(second + at)), 0);
  }
}

/** Android's RAW10: the high bytes of four samples, then their low bits. Larger samples saturate. */
export function packRaw10(to: usize, from: usize, count: u32): void {
  const end = to + (count >> 2) * 5, most = i16x8.splat(1023);
  for (; to + 16 <= end; to += 10, from += 16) {
    const samples = i16x8.min_u(v128.load(from), most), high = i16x8.shr_u(samples, 2);
    const pairs = i32x4.dot_i16x8_s(
      v128.and(samples, i16x8.splat(3)),
      i16x8(1, 4, 16, 64, 1, 4, 16, 64),
    );
    const low = v128.or(pairs, i64x2.shr_u(pairs, 32));
    v128.store(to, i8x16.shuffle(high, low, 0, 2, 4, 6, 16, 8, 10, 12, 14, 24, 0, 0, 0, 0, 0, 0));
  }
  for (; to < end; to += 5, from += 8) packGroup(to, from, 4, 2);
}

/** Android's RAW12: the same for two samples at a time. */
export function packRaw12(to: usize, from: usize, count: u32): void {
  const end = to + (count >> 1) * 3, most = i16x8.splat(4095);
  for (; to + 16 <= end; to += 12, from += 16) {
    const samples = i16x8.min_u(v128.load(from), most), high = i16x8.shr_u(samples, 4);
    const low = i32x4.dot_i16x8_s(
      v128.and(samples, i16x8.splat(15)),
      i16x8(1, 16, 1, 16, 1, 16, 1, 16),
    );
    v128.store(to, i8x16.shuffle(high, low, 0, 2, 16, 4, 6, 20, 8, 10, 24, 12, 14, 28, 0, 0, 0, 0));
  }
  for (; to < end; to += 3, from += 4) packGroup(to, from, 2, 4);
}

/** @inline */
function packGroup(to: usize, from: usize, samples: u32, lowBits: u32): void {
  let low: u32 = 0;
  for (let at: u32 = 0; at < samples; at++) {
    const sample = min<u32>(load<u16>(from + (at << 1)), (256 << lowBits) - 1);
    store<u8>(to + at, sample >> lowBits);
    low |= (sample & ((1 << lowBits) - 1)) << at * lowBits;
  }
  store<u8>(to + samples, low);
}
