// Bokeh in plain floating point. `side` is a cell's, in pixels.

import { mean, range } from "../../support/numbers.ts";
import { clamp } from "./isp.ts";
import { bilinear } from "./isp_geometry.ts";

const SHARP = 0.15;
const LAST_RESORT = 1 / 1024;

const square = (reach) =>
  range(2 * reach + 1, -reach).flatMap((y) => range(2 * reach + 1, -reach).map((x) => [x, y]));
const cover = (radius, [x, y]) => clamp(radius + 0.5 - Math.hypot(x, y), 0, 1);
const sum = (values) => values.reduce((total, value) => total + value, 0);

function remembered(valueAt) {
  const known = new Map();
  return (x, y) => known.getOrInsertComputed(y * 4096 + x, () => valueAt(x, y));
}

/** Gives the result at any pixel. `gains` are by site. */
export function bokeh(raw, { dioptresAt, focusDioptres }, side, gains) {
  const { width, height, blackLevels, whiteLevel, bayerOrder } = raw;
  const maxRadius = 0.035 * width / 2 / side;
  const disc = square(Math.ceil(maxRadius));

  function quadAt(x, y) {
    const codes = range(4).map((site) => raw.at(x + site % 2, y + (site >> 1)));
    if (!codes.some((code, at) => bayerOrder[at] === "G" && code >= 0.99 * whiteLevel)) {
      return codes;
    }
    const level = Math.max(...codes.map((code, site) => (code - blackLevels[site]) * gains[site]));
    return blackLevels.map((black, site) => black + level / gains[site]);
  }

  const measuredAt = remembered((column, row) => {
    const [xs, ys] = [[column, width], [row, height]].map(([cell, length]) => {
      const first = clamp(cell, 0, Math.ceil(length / side) - 1) * side;
      return range(side / 2).map((quad) => first + 2 * quad).filter((place) => place < length);
    });
    const quads = ys.flatMap((y) => xs.map((x) => quadAt(x, y)));
    const defocus = dioptresAt((mean(xs) + 1) / width, (mean(ys) + 1) / height) - focusDioptres;
    return { light: range(4).map((site) => mean(quads.map((quad) => quad[site]))), defocus };
  });

  const cellAt = remembered((column, row) => {
    const x = clamp(column, 0, Math.ceil(width / side) - 1);
    const y = clamp(row, 0, Math.ceil(height / side) - 1);
    const { light, defocus } = measuredAt(x, y);
    const nearest = Math.max(...square(1).map(([dx, dy]) => measuredAt(x + dx, y + dy).defocus));
    const [front, blurred] = [defocus, Math.max(-defocus, nearest)].map((dioptres) =>
      clamp(dioptres / SHARP - 1, 0, 1)
    );
    const exact = Math.min(maxRadius, 0.025 * width / 2 / side * Math.abs(defocus));
    const radius = Math.abs(defocus) > SHARP ? Math.ceil(exact * 8) / 8 : 0;
    const back = (blurred - front) * (nearest > defocus + SHARP ? LAST_RESORT : 1);
    return {
      light,
      radius,
      front,
      blurred,
      back,
      area: sum(disc.map((tap) => cover(radius, tap))),
    };
  });

  const blurredAt = remembered((x, y) => {
    const own = cellAt(x, y);
    const others = disc.map(([dx, dy]) => cellAt(x + dx, y + dy));
    const backs = disc.map((tap, at) =>
      own.front > 0
        ? cover(own.radius, tap) * Math.max(1 - others[at].front, LAST_RESORT)
        : cover(Math.min(own.radius, others[at].radius), tap) * others[at].back
    );
    const fronts = others.map(({ radius, front, area }, at) =>
      cover(radius, disc[at]) * front / area
    );
    const [back, front] = [backs, fronts].map((weights) =>
      range(4).map((site) =>
        sum(others.map(({ light }, at) => light[site] * weights[at])) / sum(weights) || 0
      )
    );
    const opacity = Math.min(1, sum(fronts));
    return (site, sharp) =>
      opacity * front[site] +
      (1 - opacity) * (own.blurred * back[site] + (1 - own.blurred) * sharp);
  });

  return (x, y) => {
    const [across, down] = [x, y].map((place) => ((place & ~1) + 1) / side - 0.5);
    const valueAt = (column, row) => blurredAt(column, row)((y & 1) * 2 + (x & 1), raw.at(x, y));
    return Math.min(whiteLevel, bilinear(valueAt, across, down));
  };
}
