// Assertions and summaries for measured values.

import assert from "node:assert/strict";

export function assertNear(actual, expected, tolerance, what = "value") {
  assert.ok(
    Math.abs(actual - expected) <= tolerance,
    `${what} is ${actual}, not ${expected} ± ${tolerance}`,
  );
}

export function assertAllNear(actual, expected, tolerance, what = "value") {
  assert.ok(expected.length > 0 && actual.length >= expected.length, `too few of ${what}`);
  expected.forEach((value, index) => {
    if (!(Math.abs(actual[index] - value) <= tolerance)) {
      assertNear(actual[index], value, tolerance, `${what} ${index}`);
    }
  });
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export function covariance(a, b) {
  const [meanA, meanB] = [mean(a), mean(b)];
  return a.reduce((sum, value, index) => sum + (value - meanA) * (b[index] - meanB), 0) / a.length;
}

export const variance = (values) => covariance(values, values);

export const correlation = (a, b) => covariance(a, b) / Math.sqrt(variance(a) * variance(b));

export const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index);

/** Whole numbers from `min` to `max`, the same for the same seed. */
export function randomIntegers(seed, length, min, max) {
  let state = seed * 2654435761 >>> 0;
  return Array.from({ length }, () => {
    state = Math.imul(state, 1664525) + 1013904223 >>> 0;
    return min + Math.floor(state / 2 ** 32 * (max - min + 1));
  });
}

/** `valueAt` for every pixel, in reading order. */
export const grid = ({ width, height }, valueAt) =>
  Array.from({ length: width * height }, (_, at) => valueAt(at % width, Math.floor(at / width)));
