// Node 22 has no Float16Array.

import { exp2 } from "./math.ts";

const FRACTION_BITS = 10, FRACTIONS = 1 << FRACTION_BITS, BIAS = 15, TOP_EXPONENT = 31;

function valueOf(bits: number): number {
  const exponent = bits >> FRACTION_BITS & TOP_EXPONENT, fraction = bits % FRACTIONS / FRACTIONS;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === TOP_EXPONENT) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? 2 * fraction : 1 + fraction) * exp2(exponent - BIAS);
}

let values: Float32Array | undefined;

/** Gives a reader of the 16-bit floats in `buffer`, by index. */
export function halfFloatsOf(buffer: ArrayBuffer): (index: number) => number {
  const table = values ??= Float32Array.from({ length: 2 ** 16 }, (_, bits) => valueOf(bits));
  const codes = new Uint16Array(buffer);
  return (index) => table[codes[index]];
}
