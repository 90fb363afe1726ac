// Subjects drawn in memory, and where they land in a picture.

import { MID_GREY } from "./cameras.ts";
import { grid } from "./numbers.ts";

/** `greyAt(x, y)` gives an sRGB code. */
export function pixelsOf(width, height, greyAt) {
  const data = new Uint8Array(width * height * 4).fill(255);
  grid({ width, height }, greyAt).forEach((grey, at) => data.fill(grey, 4 * at, 4 * at + 3));
  return { data, width, height };
}

export const BLACK = pixelsOf(1, 1, () => 0);

export const chessboard = (across, down, side) =>
  pixelsOf(
    across * side,
    down * side,
    (x, y) => (Math.floor(x / side) + Math.floor(y / side)) % 2 * 255,
  );

/** With the MANUAL template: luma in proportion to the light, and white just short of full. */
export const LINEAR = {
  ...MID_GREY,
  "sensor.exposureTime": 16_000_000,
  "tonemap.mode": "GAMMA_VALUE",
  "tonemap.gamma": 1,
  "edge.mode": "OFF",
  "noiseReduction.mode": "OFF",
};

export const lumaOf = ({ planes: [{ bytes, rowStride }] }) => (x, y) => bytes[y * rowStride + x];

/** The area and the centre of what is black in `buffer`, and is not in `empty`. */
export function shadowOf(buffer, empty) {
  const [lit, unlit] = [lumaOf(empty), lumaOf(buffer)];
  const isDark = (x, y) => unlit(x, y) < lit(x, y) / 2;
  const dark = grid(buffer, (x, y) => isDark(x, y) && [x, y]).filter(Boolean);
  // A margin takes in the blurred edge, and no more noise than that.
  const [[left, right], [top, bottom]] = ["width", "height"].map((side, axis) => [
    Math.max(0, dark.reduce((least, at) => Math.min(least, at[axis]), Infinity) - 8),
    Math.min(buffer[side] - 1, dark.reduce((most, at) => Math.max(most, at[axis]), 0) + 8),
  ]);
  let [area, sumX, sumY] = [0, 0, 0];
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const share = 1 - unlit(x, y) / lit(x, y);
      [area, sumX, sumY] = [area + share, sumX + share * (x + 0.5), sumY + share * (y + 0.5)];
    }
  }
  return { area, side: Math.sqrt(area), x: sumX / area, y: sumY / area };
}
