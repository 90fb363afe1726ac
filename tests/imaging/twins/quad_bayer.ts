// Remosaicing in plain floating point, one site at a time.

import { clamp } from "./isp.ts";

export const swapped = (index) => index - index % 4 + [0, 2, 1, 3][index % 4];

export function remosaic({ at, width, height, bayerOrder, blackLevels, whiteLevel }, x, y) {
  const floor = (whiteLevel - blackLevels[0]) / 128;
  const blockSite = (x, y) => (y & 2) + (x >> 1 & 1);
  const inside = (place, length) => clamp(place & ~3, 0, length - 4) + (place & 3);
  const level = (x, y) => at(inside(x, width), inside(y, height)) - blackLevels[blockSite(x, y)];
  const ratio = (wanted, known) =>
    Math.min(3, (Math.max(wanted, 0) + floor) / (Math.max(known, 0) + floor));

  /** `read(along, across)` counts from a block's first site. */
  function roughness(read) {
    let sum = 1;
    for (let across = -2; across < 4; across++) {
      for (const along of [-2, 0, 2]) {
        sum += Math.abs(read(along, across) - read(along + 1, across)) +
          Math.abs(read(along - 1, across) - read(along + 2, across));
      }
    }
    return sum ** 4;
  }

  function greenAlong(read) {
    const green = (2 * read(-1) + read(2)) / 3;
    const own = (4 * read(0) + 2 * read(-3) + 2 * read(1) + read(4)) / 9;
    return green + (read(0) - own) / 2 * ratio(green, (read(0) + own) / 2);
  }

  function green(x, y) {
    if (bayerOrder[blockSite(x, y)] === "G") return level(x, y);
    const inRow = roughness((along, across) => level((x & ~1) + along, (y & ~1) + across));
    const inColumn = roughness((along, across) => level((x & ~1) + across, (y & ~1) + along));
    return (inColumn * greenAlong((step) => level(x & 1 ? x - step : x + step, y)) +
      inRow * greenAlong((step) => level(x, y & 1 ? y - step : y + step))) / (inRow + inColumn);
  }

  function redOrBlue() {
    const taps = (place) =>
      (place >> 1 & 1) === (place & 1)
        ? [[place, 1]]
        : [[place + (place & 1 ? 1 : -1), 2], [place + (place & 1 ? -2 : 2), 1]];
    let [total, colours, greens] = [0, 0, 0];
    for (const [tapX, ofX] of taps(x)) {
      for (const [tapY, ofY] of taps(y)) {
        const weight = ofX * ofY / (Math.abs(green(x, y) - green(tapX, tapY)) + floor);
        total += weight;
        colours += weight * level(tapX, tapY);
        greens += weight * green(tapX, tapY);
      }
    }
    return colours / total +
      (green(x, y) - greens / total) * ratio(colours / total, greens / total);
  }

  const site = (y & 1) * 2 + (x & 1);
  const value = bayerOrder[site] === "G" ? green(x, y) : redOrBlue();
  return clamp(value + blackLevels[site], 0, whiteLevel);
}
