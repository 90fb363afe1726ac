// Interpolation between 16-bit lanes. A fraction runs from 0 to 1, times 2^15. Both forms add to the
// nearest sample, so flat stays exactly flat.

/** @inline */
export function linear(from: v128, to: v128, fraction: v128): v128 {
  return i16x8.add(from, i16x8.relaxed_q15mulr_s(i16x8.sub(to, from), fraction));
}

/** Catmull and Rom's weight of the sample after the interval. @inline */
export function weightAfter(fraction: v128): v128 {
  const square = i16x8.relaxed_q15mulr_s(fraction, fraction);
  return i16x8.shr_s(i16x8.sub(i16x8.relaxed_q15mulr_s(square, fraction), square), 1);
}

/** The same of the sample before it. @inline */
export function weightBefore(fraction: v128): v128 {
  return weightAfter(i16x8.sub(i16x8.splat(32767), fraction));
}

/** The same of the interval's end, from the other two. @inline */
export function weightOfEnd(fraction: v128, before: v128, after: v128): v128 {
  return i16x8.add_sat_s(fraction, i16x8.sub(before, i16x8.add(after, after)));
}

/** Between `b` and `c`. @inline */
export function cubic(a: v128, b: v128, c: v128, d: v128, ofA: v128, ofC: v128, ofD: v128): v128 {
  return i16x8.add(
    i16x8.add(b, i16x8.relaxed_q15mulr_s(i16x8.sub(c, b), ofC)),
    i16x8.add(
      i16x8.relaxed_q15mulr_s(i16x8.sub(a, b), ofA),
      i16x8.relaxed_q15mulr_s(i16x8.sub(d, b), ofD),
    ),
  );
}
