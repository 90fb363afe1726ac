// The kernels that move pixels, in plain floating point.

import { distortionFactor } from "../../../imaging/lens_model.ts";

const tent = (distance) => Math.max(0, 1 - distance);

const catmullRom = (d) =>
  d < 1 ? 1.5 * d ** 3 - 2.5 * d ** 2 + 1 : d < 2 ? -0.5 * d ** 3 + 2.5 * d ** 2 - 4 * d + 2 : 0;

function interpolate(weightAt, sampleAt, x, y) {
  let sum = 0;
  for (let row = Math.floor(y) - 1; row <= Math.floor(y) + 2; row++) {
    for (let column = Math.floor(x) - 1; column <= Math.floor(x) + 2; column++) {
      sum += weightAt(Math.abs(column - x)) * weightAt(Math.abs(row - y)) * sampleAt(column, row);
    }
  }
  return sum;
}

export const bilinear = (sampleAt, x, y) => interpolate(tent, sampleAt, x, y);
export const bicubic = (sampleAt, x, y) => interpolate(catmullRom, sampleAt, x, y);

/** Where the lens put the point that belongs at `x`, `y` from its centre. */
export const distorted = (lens, x, y) =>
  [x, y].map((offset) => offset * distortionFactor(lens, x * x + y * y));

/** A point turned clockwise about the origin. */
export const rolled = (
  angle,
  x,
  y,
) => [x * Math.cos(angle) - y * Math.sin(angle), x * Math.sin(angle) + y * Math.cos(angle)];

/** A row of RAW10 or RAW12. */
export function packRow(codes, bits) {
  const [unit, group, bytes] = [2 ** (bits - 8), 8 / (bits - 8), []];
  for (let at = 0; at < codes.length; at += group) {
    const samples = codes.slice(at, at + group).map((code) => Math.min(code, 2 ** bits - 1));
    bytes.push(...samples.map((code) => Math.floor(code / unit)));
    bytes.push(samples.reduce((low, code, index) => low + code % unit * unit ** index, 0));
  }
  return bytes;
}
