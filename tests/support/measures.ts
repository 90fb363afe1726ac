// What a control can be seen to change. Each takes a capture whose stream 0 is YUV.

import assert from "node:assert/strict";
import { channelOf, colourOf, imageOf, over, sharpnessOf, WHOLE } from "./images.ts";
import { mean, range, variance } from "./numbers.ts";

/** Parts of the chart: all in its own plane, the near branch, and the far window. */
export const LOWER_PANELS = [0.05, 0.62, 0.9, 0.3];
export const BRANCH = [0.02, 0.02, 0.14, 0.2];
export const WINDOW = [0.77, 0.3, 0.16, 0.25];

export const pictureOf = (capture) => imageOf(capture.buffers.get(0));

export const level = (channel = 1, patch = WHOLE) => (capture) =>
  colourOf(pictureOf(capture), patch)[channel];

export const sharpness = (patch = LOWER_PANELS) => (capture) =>
  sharpnessOf(pictureOf(capture), patch);

export const noise = (capture) =>
  Math.sqrt(variance(channelOf(pictureOf(capture), 1, [0.3, 0.3, 0.4, 0.4])));

export const warmth = (capture) => level(0)(capture) / level(2)(capture);

export const reported = (key) => ({ result }) => result.get(key);

/** The mean absolute difference between two pictures, out of 255. */
export function difference(a, b, patch = WHOLE) {
  return mean(
    range(3).flatMap((channel) =>
      over(a, patch, (x, y) => {
        const at = (y * a.width + x) * 3 + channel;
        return Math.abs(a.rgb[at] - b.rgb[at]);
      }, 2)
    ),
  );
}

/** How much rows differ in level, as a share of their mean. */
export function banding(capture) {
  const picture = pictureOf(capture);
  const rows = range(48).map((row) => colourOf(picture, [0.4, row / 48, 0.2, 1 / 48])[1]);
  return Math.sqrt(variance(rows)) / mean(rows);
}

/** Each capture measures at least `ratio` times the one before. */
export const rises = (measure, ratio = 1.1) => (captures) => {
  const values = captures.map(measure).map(Number);
  assert.ok(
    values.slice(1).every((value, at) => value > values[at] * ratio),
    `${values} do not rise by ${ratio}`,
  );
};

export const falls = (measure, ratio) => (captures) => rises(measure, ratio)(captures.toReversed());

export const gives = (measure, expected) => (captures) =>
  assert.deepEqual(captures.map(measure), expected);

/** No two of the pictures are alike. */
export const allDiffer = (by = 3) => (captures) => {
  const pictures = captures.map(pictureOf);
  for (const [at, picture] of pictures.entries()) {
    for (const other of range(at)) {
      assert.ok(difference(picture, pictures[other]) > by, `${at} looks like ${other}`);
    }
  }
};
