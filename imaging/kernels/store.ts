// The only kernels that write to a client's buffer. They write exactly their count, because the next
// row may start right after and belong to another thread.

import { zipHighBytes, zipLowBytes } from "./vector";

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
