// Rows to give a kernel, and the check of what it writes against its twin.

import { figure } from "./isp_frames.ts";
import { put, read, room } from "./kernels.ts";
import { assertAllNear, randomIntegers, range } from "./numbers.ts";

export const N = 256;

/** Random rows of N values with margins. `row(y)` is the address of column 0. */
export function planeIn(Type, seed, rows, min, max) {
  const stride = N + 64, values = randomIntegers(seed, rows * stride, min, max);
  const address = put(Type, values);
  return {
    stride: stride * Type.BYTES_PER_ELEMENT,
    row: (y) => address + (y * stride + 32) * Type.BYTES_PER_ELEMENT,
    at: (x, y) => values[y * stride + 32 + x],
  };
}

/** Reports the largest error as a figure too. */
export function assertWithin(name, actual, expected, bound) {
  figure(name, Math.max(...actual.map((value, at) => Math.abs(value - expected[at]))));
  assertAllNear(actual, expected, bound, name);
}

/** Runs `write` on fresh room, and holds what it leaves there to `expected`. */
export function assertWrites(name, Type, write, expected, bound) {
  const out = room(expected.length * 4 + 256);
  write(out);
  assertWithin(name, read(Type, out, expected.length), expected, bound);
}

/** Plane after plane, from the values at each index. */
export function planar(length, valuesAt) {
  const all = range(length).map(valuesAt);
  return all[0].flatMap((_, plane) => all.map((values) => values[plane]));
}
