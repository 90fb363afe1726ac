// CameraITS's metrics. A region is [x, y, width, height] in shares of the picture.

import { covariance, mean, variance } from "../../support/numbers.ts";

export const central = (share) => [(1 - share) / 2, (1 - share) / 2, share, share];

export const PATCH = central(0.1);

/** `levelAt(x, y)` for every pixel of a region, in reading order. */
export function samplesOf({ width, height }, levelAt, [left, top, across, down] = PATCH) {
  const [x0, y0] = [Math.round(left * width), Math.round(top * height)];
  const [columns, rows] = [Math.round(across * width), Math.round(down * height)];
  const samples = new Float64Array(columns * rows);
  for (let y = 0, at = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++) samples[at++] = levelAt(x0 + x, y0 + y);
  }
  return samples;
}

export const meansOf = (picture, region) =>
  picture.rgb.map((channel) => mean(samplesOf(picture, channel, region)));

export const patchMeans = async (frame) => meansOf(await frame.picture());

export async function patchLuma(frame) {
  const picture = await frame.picture();
  return mean(samplesOf(picture, picture.luma));
}

export async function patchSnrsDb(frame) {
  const picture = await frame.picture();
  return picture.rgb.map((channel) => {
    const samples = samplesOf(picture, channel);
    return 20 * Math.log10(mean(samples) / Math.sqrt(variance(samples)));
  });
}

/** By central differences, so not for the outermost pixels. */
export const gradientOf = (levelAt) => (x, y) => {
  const across = levelAt(x + 1, y) - levelAt(x - 1, y);
  const down = levelAt(x, y + 1) - levelAt(x, y - 1);
  return Math.sqrt(across * across + down * down) / 2;
};

export const highest = (values) => values.reduce((a, b) => Math.max(a, b));
export const lowest = (values) => values.reduce((a, b) => Math.min(a, b));
export const spread = (values) => highest(values) - lowest(values);
export const rises = (values) => values.slice(1).map((value, at) => value - values[at]);
export const distances = (a, b) => a.map((value, at) => Math.abs(value - b[at]));
export const rmsDifference = (a, b) => Math.sqrt(mean(distances(a, b).map((gap) => gap ** 2)));

/** From a list of [R, G, B] to the lists of R, of G and of B. */
export const byChannel = (rows) => rows[0].map((_, channel) => rows.map((row) => row[channel]));

export function fitLine(xs, ys) {
  const slope = covariance(xs, ys) / variance(xs);
  const intercept = mean(ys) - slope * mean(xs);
  const residual = ys.reduce((sum, y, at) => sum + (y - intercept - slope * xs[at]) ** 2, 0);
  return { slope, intercept, residual };
}
