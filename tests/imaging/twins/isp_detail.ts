// Defect repair, edge-aware demosaicing and sharpening in plain floating point.
// `at(x, y)` reads the input; where there is no `x` and `y`, it is centred on the site in question.

import { mean, range } from "../../support/numbers.ts";
import { clamp } from "./isp.ts";

const CROSS = [[-1, 0], [1, 0], [0, -1], [0, 1]];
const CORNERS = [[-1, -1], [1, 1], [1, -1], [-1, 1]];
export const AROUND = [...CROSS, ...CORNERS];
export const sum = (values) => values.reduce((total, value) => total + value, 0);
const taps = (at, offsets, spacing = 1) =>
  offsets.map(([dx, dy]) => at(dx * spacing, dy * spacing));
export const centredOn = (at, x, y) => (dx, dy) => at(x + dx, y + dy);

export const medianRepair = (at) => mean(taps(at, CROSS, 2).sort((a, b) => a - b).slice(1, 3));

export function edgeRepair(at) {
  const ranked = [[2, 0], [0, 2], [2, 2], [2, -2]].map(([dx, dy]) => ({
    value: (at(dx, dy) + at(-dx, -dy)) / 2,
    change: 2 * Math.abs(at(dx, dy) - at(-dx, -dy)) +
      sum(
        CROSS.flatMap(([x, y]) =>
          [1, -1].map((way) => Math.abs(at(x + way * dx, y + way * dy) - at(x, y)))
        ),
      ),
  }));
  return ranked.sort((a, b) => a.change - b.change || a.value - b.value)[0].value;
}

export function isOutlier(at, { floor, black, shot, read }) {
  const [lowest, highest] = [Math.min, Math.max].map((pick) => pick(...taps(at, AROUND, 2)));
  const excess = Math.max(at(0, 0) - highest, lowest - at(0, 0)) - (highest - lowest) / 2 - floor;
  const spill = (sum(taps(at, CROSS)) - sum(taps(at, CROSS, 3))) * Math.sign(at(0, 0) - highest);
  const margin = 4 * Math.sqrt(shot * Math.max(highest - black, 0) + read);
  return excess > margin + 4 * Math.max(spill - margin, 0);
}

function remembered(valueAt) {
  const known = new Map();
  return (...place) =>
    known.get(`${place}`) ?? known.set(`${place}`, valueAt(...place)).get(`${place}`);
}

/** Gives red, green and blue at any site. */
export function directionalDemosaic(at, order, tolerance) {
  const colourAt = (x, y) => order[(y & 1) * 2 + (x & 1)];
  const difference = remembered((x, y, dx, dy) => {
    const along = (steps) => at(x + steps * dx, y + steps * dy);
    const estimate = (along(-1) + along(1)) / 2 + (2 * along(0) - along(-2) - along(2)) / 4;
    return (along(0) - estimate) * (colourAt(x, y) === "G" ? 1 : -1);
  });
  const decided = remembered((x, y) => {
    const ways = [[1, 0], [0, 1]].map(([dx, dy]) => {
      const near = (u, v, steps) => difference(x + u + steps * dx, y + v + steps * dy, dx, dy);
      const slope = sum(
        range(5, -2).flatMap((v) =>
          range(5, -2).map((u) =>
            Math.abs(near(u, v, -1) - near(u, v, 1)) / (Math.abs(v) === 2 ? 8 : 4)
          )
        ),
      );
      return {
        value: (near(0, 0, -1) + 2 * near(0, 0, 0) + near(0, 0, 1)) / 4,
        weight: (slope + 2) ** -2,
      };
    });
    return sum(ways.map(({ value, weight }) => value * weight)) /
      sum(ways.map(({ weight }) => weight));
  });
  const despeckled = (x, y) => {
    const others = taps(centredOn(decided, x, y), CROSS, 2);
    return (decided(x, y) + clamp(decided(x, y), Math.min(...others), Math.max(...others))) / 2;
  };
  return (x, y) => {
    const green = at(x, y) + (colourAt(x, y) === "G" ? 0 : despeckled(x, y));
    return [..."RGB"].map((wanted) => {
      if (wanted === "G") return green;
      if (wanted === colourAt(x, y)) return at(x, y);
      const nearest = AROUND.filter(([dx, dy]) => colourAt(x + dx, y + dy) === wanted);
      const [colour, below] = [at, despeckled].map((read) =>
        mean(taps(centredOn(read, x, y), nearest))
      );
      const shortfall = Math.max(0, below - tolerance);
      return colour +
        (green - colour - below) * (1 - shortfall / Math.max(colour + below, shortfall, 0.25));
    });
  };
}

function unsharp(at, blur, neighbours, { threshold, gain, halo }) {
  const detail = at(0, 0) - blur;
  const sharp = at(0, 0) + gain * (detail - clamp(detail, -threshold, threshold));
  const local = [at(0, 0), ...taps(at, neighbours)];
  return clamp(clamp(sharp, Math.min(...local) - halo, Math.max(...local) + halo), 0, 255);
}

/** `thresholds` are in codes, one for each sixteenth of white. */
export function sharpenFast(at, thresholds) {
  const blur = mean(taps(at, CROSS));
  return unsharp(at, blur, CROSS, {
    threshold: thresholds[Math.round(blur) >> 4],
    gain: 1,
    halo: 4,
  });
}

export function sharpenFine(at, thresholds) {
  const weights = [1, 4, 6, 4, 1];
  const blur = sum(
    weights.flatMap((down, y) => weights.map((across, x) => down * across * at(x - 2, y - 2))),
  ) / 256;
  return unsharp(at, blur, AROUND, { threshold: thresholds[blur >> 4], gain: 1.5, halo: 6 });
}
