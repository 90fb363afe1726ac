// The eight bars that test sources show: white, yellow, cyan, green, magenta, red, blue and black.

import assert from "node:assert/strict";
import { colourOf } from "./images.ts";
import { range } from "./numbers.ts";

export const BARS = ["111", "110", "011", "010", "101", "100", "001", "000"].map((bits) =>
  [...bits].map(Number)
);

export const barColours = (image) =>
  range(8).map((bar) => colourOf(image, [(bar + 0.3) / 8, 0.6, 0.4 / 8, 0.2]));

/** Each channel of each bar is clearly on or clearly off, beside the white bar's. */
export function assertColourBars(image) {
  const colours = barColours(image);
  const read = colours.map((colour) =>
    colour.map((value, at) =>
      value > 0.7 * colours[0][at] ? 1 : value < 0.35 * colours[0][at] ? 0 : value
    )
  );
  assert.deepEqual(read, BARS, JSON.stringify(colours.map((colour) => colour.map(Math.round))));
}
