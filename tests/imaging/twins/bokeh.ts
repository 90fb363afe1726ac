// Bokeh in plain floating point. `side` is a cell's, in pixels.

import { grid, mean, range } from "../../support/numbers.ts";
import { clamp } from "./isp.ts";
import { bilinear } from "./isp_geometry.ts";

const SHARP = 0.15;
const LAST_RESORT = 1 / 1024;

const square = (reach) =>
  range(2 * reach + 1, -reach).flatMap((y) => range(2 * reach + 1, -reach).map((x) => [x, y]));
const cover = (radius, [x, y]) => clamp(radius + 0.5 - Math.hypot(x, y), 0, 1);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const mix = (from, to, share) => from + share * (to - from);
const shareOf = (dioptres) => clamp(dioptres / SHARP - 1, 0, 1);

function remembered(valueAt) {
  const known = new Map();
  return (x, y) => known.getOrInsertComputed(y * 4096 + x, () => valueAt(x, y));
}

/** Gives the result at any pixel. `gains` are by site. */
export function bokeh(raw, { dioptresAt, focusDioptres }, side, gains) {
  const { width, height, blackLevels, whiteLevel, bayerOrder } = raw;
  const maxRadius = 0.035 * width / 2 / side;
  const rim = Math.max(1, Math.round(0.003 * width / side));
  const disc = square(Math.max(Math.ceil(maxRadius), rim) + rim + 1);

  function quadAt(x, y) {
    const codes = range(4).map((site) => raw.at(x + site % 2, y + (site >> 1)));
    if (!codes.some((code, at) => bayerOrder[at] === "G" && code >= 0.99 * whiteLevel)) {
      return codes;
    }
    const level = Math.max(...codes.map((code, site) => (code - blackLevels[site]) * gains[site]));
    return blackLevels.map((black, site) => black + level / gains[site]);
  }

  const [columns, rows] = [width, height].map((length) => Math.ceil(length / side));
  const inGrid = (x, y) => [clamp(x, 0, columns - 1), clamp(y, 0, rows - 1)];
  const defocusAt = (x, y) => dioptresAt((x + 1) / width, (y + 1) / height) - focusDioptres;

  const measuredAt = remembered((column, row) => {
    const [xs, ys] = [[column, width], [row, height]].map(([cell, length]) =>
      range(side / 2).map((quad) => cell * side + 2 * quad).filter((place) => place < length)
    );
    const quads = ys.flatMap((y) => xs.map((x) => quadAt(x, y)));
    const depths = ys.flatMap((y) => xs.map((x) => defocusAt(x, y)));
    return {
      light: range(4).map((site) => mean(quads.map((quad) => quad[site]))),
      centre: defocusAt(mean(xs), mean(ys)),
      near: Math.max(...depths),
      far: Math.min(...depths),
    };
  });
  const cellsAround = (x, y, taps) => taps.map(([dx, dy]) => measuredAt(...inGrid(x + dx, y + dy)));

  const everyCell = grid({ width: columns, height: rows }, (x, y) => [x, y]);
  const isStep = (x, y) =>
    cellsAround(x, y, [[-1, 0], [1, 0], [0, -1], [0, 1]])
      .some(({ centre }) => Math.abs(centre - measuredAt(x, y).centre) > SHARP);
  function follow(x, y) {
    const cell = measuredAt(x, y);
    if (cell.isSeam) return;
    const isMixed = cell.near - cell.far > SHARP;
    Object.assign(cell, { isSeam: true, isMixed, isOutline: isMixed || isStep(x, y) });
    if (isMixed) { for (const [dx, dy] of square(1)) follow(...inGrid(x + dx, y + dy)); }
  }
  for (const [x, y] of everyCell) if (isStep(x, y)) follow(x, y);

  function radiusOf(dioptres) {
    const exact = Math.min(maxRadius, 0.025 * width / 2 / side * dioptres);
    return dioptres > SHARP ? Math.ceil(exact * 8) / 8 : 0;
  }

  const cellAt = remembered((column, row) => {
    const [x, y] = inGrid(column, row);
    const { light, centre, near, isMixed, isSeam } = measuredAt(x, y);
    const own = isMixed ? near : centre;
    const outlines = cellsAround(x, y, square(rim)).filter(({ isOutline }) => isOutline);
    const nearest = Math.max(centre, ...outlines.map(({ near }) => near));
    const farthest = Math.min(centre, ...outlines.map(({ far }) => far));
    const [radius, hidden] = [radiusOf(Math.abs(own)), shareOf(nearest - SHARP)];
    const isGuessed = hidden > 0 && farthest >= -SHARP;
    return {
      light,
      radius,
      hidden,
      isGuessed,
      hasMatte: isSeam && farthest < -SHARP,
      front: shareOf(own),
      blurred: Math.max(shareOf(-own), hidden),
      back: shareOf(-own) * (nearest > own + SHARP ? Math.max(shareOf(-nearest), LAST_RESORT) : 1),
      reach: isGuessed
        ? Math.max(radiusOf(nearest), rim) + rim + 1
        : mix(radiusOf(-farthest), radius, shareOf(-own)),
      area: sum(disc.map((tap) => cover(radius, tap))),
    };
  });

  const layersAt = remembered((x, y) => {
    const own = cellAt(x, y);
    const others = disc.map(([dx, dy]) => cellAt(x + dx, y + dy));
    const backs = others.map((other, at) => {
      if (own.isGuessed) {
        return cover(own.reach, disc[at]) * Math.max(1 - other.hidden, LAST_RESORT);
      }
      const radius = Math.min(own.reach, other.radius);
      return cover(radius, disc[at]) * other.back / (radius ** 2 + 0.25);
    });
    const fronts = others.map(({ radius, front, area }, at) =>
      cover(radius, disc[at]) * front / area
    );
    const meanOf = (weights) =>
      range(4).map((site) =>
        sum(weights) === 0
          ? own.light[site]
          : sum(others.map(({ light }, at) => light[site] * weights[at])) / sum(weights)
      );
    return {
      back: meanOf(backs),
      front: meanOf(fronts),
      blurred: own.blurred,
      covered: Math.min(1, sum(fronts)),
    };
  });

  /** In 254ths, for the quad at an even pixel, or undefined away from outlines. */
  function matteAt(x, y) {
    const { hasMatte, hidden } = cellAt(Math.floor(x / side), Math.floor(y / side));
    if (!hasMatte) return undefined;
    const stepsAt = (x, y) => Math.round(254 * shareOf(-defocusAt(x, y)));
    const window = square(Math.max(1, Math.round(0.001 * width / 2))).map((
      [dx, dy],
    ) => [x + 2 * dx, y + 2 * dy]);
    const sharper = window.map(([u, v]) =>
      u >= 0 && v >= 0 && u < width && v < height &&
        measuredAt(Math.floor(u / side), Math.floor(v / side)).isSeam
        ? Math.max(0, stepsAt(x, y) - stepsAt(u, v))
        : 0
    );
    return Math.max(stepsAt(x, y) - Math.round(2 * mean(sharper)), Math.round(254 * hidden));
  }

  return (x, y) => {
    const [across, down] = [x, y].map((place) => ((place & ~1) + 1) / side - 0.5);
    const site = (y & 1) * 2 + (x & 1), matte = matteAt(x & ~1, y & ~1);
    const between = (valueOf) =>
      bilinear((column, row) => valueOf(layersAt(column, row)), across, down);
    const share = matte === undefined ? between(({ blurred }) => blurred) : matte / 254;
    const behind = mix(raw.at(x, y), between(({ back }) => back[site]), share);
    const front = between(({ front, covered }) => front[site] * covered);
    return Math.min(whiteLevel, front + behind * (1 - between(({ covered }) => covered)));
  };
}
