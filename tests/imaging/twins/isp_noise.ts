// The noise reduction kernels in plain floating point, in the kernels' own units.
// `at(dx, dy)` reads the input about the value in question.

import { clamp } from "./isp.ts";
import { AROUND, sum } from "./isp_detail.ts";

const DARK_LUMA = 128;

const pull = (difference, threshold) =>
  Math.sign(difference) * clamp(2 * threshold - Math.abs(difference), 0, Math.abs(difference));

export const smooth = (at, threshold, share) =>
  at(0, 0) + share * sum(AROUND.map((tap) => pull(at(...tap) - at(0, 0), threshold)));

const PATCH = [[0, 0], ...AROUND];

function weightedMean(valueAt, weightAt) {
  return sum(PATCH.map((tap) => valueAt(...tap) * weightAt(...tap))) /
    sum(PATCH.map((tap) => weightAt(...tap)));
}

export const match = (at, limit) =>
  weightedMean(at, (dx, dy) => {
    const distance = sum(PATCH.map(([x, y]) => Math.abs(at(x, y) - at(x + dx, y + dy)))) / 4;
    return clamp(limit - distance, 0, limit / 2);
  });

export function split(rgb) {
  const [red, green, blue] = rgb.map((value) => clamp(value, -4096, 16380));
  const luma = (red + 2 * green + blue) / 4;
  return [red - luma, luma, blue - luma];
}

const join = ([toRed, luma, toBlue]) => [luma + toRed, luma - (toRed + toBlue) / 2, luma + toBlue];

/** Of the three values of `split`, as the mean of one quad of sites. */
export function variances(block, gains, { shot, read }) {
  const [red, green, blue] = join(block).map((level, colour) =>
    shot * gains[colour] * Math.max(level, 0) + read * gains[colour] ** 2
  );
  const mixed = (ofRed, ofBlue) => ofRed ** 2 * red + 0.5 ** 2 * green / 2 + ofBlue ** 2 * blue;
  return [mixed(0.75, 0.25), mixed(0.25, 0.25), mixed(0.25, 0.75)];
}

/** `at` gives a block's three values. */
export function guide(at, variances, limit) {
  const weightAt = (dx, dy) =>
    Math.max(
      0,
      1 -
        sum(at(dx, dy).map((value, plane) => (value - at(0, 0)[plane]) ** 2 / variances[plane])) /
          limit,
    );
  return [0, 1, 2].map((plane) => weightedMean((dx, dy) => at(dx, dy)[plane], weightAt));
}

export function summary([toRed, luma, toBlue], variances, strength, fade) {
  const [ofRed, ofLuma, ofBlue] = variances.map(Math.sqrt);
  const lit = Math.max(luma, DARK_LUMA), darkness = 1 / (1 + (lit / 6 / ofLuma) ** 2);
  const blotch = fade ** 2 * (ofRed ** 2 + ofBlue ** 2) * darkness + 0.25;
  const kept = Math.max(0, 1 - blotch / (toRed ** 2 + toBlue ** 2 + 0.01));
  const shares = [toRed, toBlue].map((colour) => 8192 * kept * colour / lit);
  return [ofLuma, ...shares, strength * ofRed, strength * ofBlue];
}

export function merge(colours, luma, shares, thresholds, amount) {
  const [toRed, toBlue] = colours.map((colour, at) =>
    colour + amount * pull(shares[at] / 8192 * Math.max(luma, DARK_LUMA) - colour, thresholds[at])
  );
  return join([toRed, luma, toBlue]);
}

export function despeck(at, reach) {
  const nearest = AROUND.slice(0, 4).map((tap) => at(...tap));
  return clamp(
    clamp(at(0, 0), Math.min(...nearest), Math.max(...nearest)),
    at(0, 0) - reach,
    at(0, 0) + reach,
  );
}
