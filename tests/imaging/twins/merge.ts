// A burst's merge in plain floating point. A picture is its size and `at(x, y)`.

import { mean, range } from "../../support/numbers.ts";
import { clamp } from "./isp.ts";

const square = (side, from = 0) =>
  range(side, from).flatMap((y) => range(side, from).map((x) => [x, y]));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const fade = (value, limit) => clamp(2 - value / limit, 0, 1);
const varianceAt = (code, { black, shot, read }) => shot * Math.max(0, code - black) + read;
const blockMean = ({ at }, x, y) => mean(square(2).map(([i, j]) => at(2 * x + i, 2 * y + j)));

function remembered(valueAt) {
  const known = new Map();
  return (x, y) => known.getOrInsertComputed(y * 4096 + x, () => valueAt(x, y));
}

export const quadGrey = (raw, { black, scale }) => (x, y) =>
  4000 * Math.sqrt(clamp((blockMean(raw, x, y) - black) * scale + 1 / 64, 0, 1));

export const halvedGrey = (grey) => (x, y) => blockMean(grey, x, y);

export const tileCost = (reference, other, [x, y], [across, down]) =>
  sum(
    square(16).map(([i, j]) =>
      (reference.at(x + i, y + j) - other.at(x + i + across, y + j + down)) ** 2
    ),
  );

/** At each corner of the cells. `alignedAt(column, row)` reads the other frame as that cell sees it. */
function weightsOf(reference, alignedAt, noise) {
  const { width, height, at } = reference;
  const [columns, rows] = [width, height].map((side) => Math.ceil(side / 8));
  const cellAt = remembered((column, row) => {
    const [left, top] = [Math.min(8 * column, width - 8), Math.min(8 * row, height - 8)];
    const other = alignedAt(column, row);
    if (isNaN(other(left, top) + other(left + 7, top + 7))) {
      return { trust: 0, misfit: 4, bias: [0, 0, 0, 0] };
    }
    const sites = square(2).map(([i, j]) => square(4).map(([x, y]) => [2 * x + i, 2 * y + j]));
    const own = (x, y) => at(left + x, top + y);
    const variances = sites.map((site) => varianceAt(mean(site.map(([x, y]) => own(x, y))), noise));
    const slopes = square(8).map(([x, y]) =>
      (own(x, y) - own(x ^ 2, y)) ** 2 + (own(x, y) - own(x, y ^ 2)) ** 2
    );
    const slope = Math.max(0, mean(slopes) - 1.3 * sum(variances));
    const gaps = sites.map((site, kind) =>
      site.map(([x, y]) =>
        clamp(
          (other(left + x, top + y) - own(x, y)) / Math.sqrt(2 * variances[kind] + 0.12 * slope),
          -4.5,
          4.5,
        )
      )
    );
    const bias = gaps.map((site) => sum(site) / 4);
    const misfit = sum(bias.map((one) => one ** 2));
    const trust = Math.min(
      fade(misfit, 14),
      fade(mean(gaps.flat().map((gap) => gap ** 2)), 1.5),
    );
    return { trust, misfit: Math.min(misfit, 16), bias: bias.map((one) => one * trust) };
  });
  return remembered((column, row) => {
    const [near, patch, wide] = [1, 2, 3].map((reach) =>
      square(2 * reach, -reach).map(([x, y]) => [column + x, row + y])
        .filter(([x, y]) => x >= 0 && x < columns && y >= 0 && y < rows).map(([x, y]) =>
          cellAt(x, y)
        )
    );
    const together = (cells) =>
      fade(
        sum(range(4).map((kind) => sum(cells.map(({ bias }) => bias[kind])) ** 2)) / cells.length,
        14,
      );
    const ofPatch = clamp((3 - sum(patch.map(({ misfit }) => misfit - 4)) / 16) / 1.5, 0, 1);
    return Math.min(ofPatch, ...near.map(({ trust }) => trust), together(near), together(wide));
  });
}

function betweenCorners(cornerAt, x, y) {
  const [across, down] = [x, y].map((place) => (place % 8 + 0.5) / 8);
  return sum(
    square(2).map(([i, j]) =>
      cornerAt((x >> 3) + i, (y >> 3) + j) * (i ? across : 1 - across) * (j ? down : 1 - down)
    ),
  );
}

/** The mean of the reference and one other frame. */
export function meanOfTwo(reference, other, { offsetOf, gain, lift }, noise) {
  const alignedAt = (column, row) => (x, y) => {
    const [across, down] = offsetOf(column >> 2, row >> 2);
    const [i, j] = [x + 2 * across, y + 2 * down];
    return i < 0 || j < 0 || i >= other.width || j >= other.height
      ? NaN
      : other.at(i, j) * gain + lift;
  };
  const weights = weightsOf(reference, alignedAt, noise);
  const framesAt = (x, y) => 1 + betweenCorners(weights, x, y);
  const at = remembered((x, y) => {
    const [ours, theirs, frames] = [
      reference.at(x, y),
      alignedAt(x >> 3, y >> 3)(x, y),
      framesAt(x, y),
    ];
    if (frames === 1) return ours;
    const kept = fade((theirs - ours) ** 2 / 2 / varianceAt((ours + theirs) / 2, noise), 12);
    return ours + (theirs - ours) * kept * (frames - 1) / frames;
  });
  return at;
}
