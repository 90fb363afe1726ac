// Halves RAW both ways and keeps it Bayer. A new site lies a quarter of the way between two old ones of
// its colour, nearer the first in an even row or column and nearer the second in an odd one.

/** Three parts of `near` and one of `far`, times 4. @inline */
function quarterWay(near: v128, far: v128): v128 {
  return i16x8.add(i16x8.add(near, near), i16x8.add(near, far));
}

/** `near` and `far` are two rows of one colour, of up to 12 bits. Eight sites come of each sixteen. */
export function halveRawRow(out: usize, near: usize, far: usize, count: u32): void {
  const parted = i8x16(0, 1, 6, 7, 8, 9, 14, 15, 4, 5, 2, 3, 12, 13, 10, 11);
  for (const end = out + (count << 1); out < end; out += 16, near += 32, far += 32) {
    const low = i8x16.relaxed_swizzle(quarterWay(v128.load(near), v128.load(far)), parted);
    const high = i8x16.relaxed_swizzle(quarterWay(v128.load(near, 16), v128.load(far, 16)), parted);
    const sums = quarterWay(i64x2.shuffle(low, high, 0, 2), i64x2.shuffle(low, high, 1, 3));
    v128.store(out, i16x8.shr_u(i16x8.add(sums, i16x8.splat(8)), 4));
  }
}
