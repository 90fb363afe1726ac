// The ISP's kernels in plain floating point. Levels run from 0 to 1 unless a name says bytes.

export const clamp = (value, min, max) => Math.min(Math.max(value, min), max);

export const reflect = (index, length) =>
  index < 0 ? -index : index >= length ? 2 * length - 2 - index : index;

/** A site's root. */
export const linearise = (code, black, gain, shading, pedestal) =>
  Math.sqrt(
    clamp(((code - black) * gain * shading + pedestal) / (1 + pedestal), 0, (4095 / 4096) ** 2),
  );

export const lightOf = (root, pedestal) => Math.min(root, 1) ** 2 * (1 + pedestal) - pedestal;

/** Malvar, He and Cutler's filters, in eighths, as [dx, dy, weight]. */
const ring = (
  distance,
  weight,
) => [[distance, 0, weight], [-distance, 0, weight], [0, distance, weight], [0, -distance, weight]];
const corners = (weight) => [[1, 1, weight], [1, -1, weight], [-1, 1, weight], [-1, -1, weight]];
const GREEN_AT_COLOUR = [[0, 0, 4], ...ring(1, 2), ...ring(2, -1)];
const OPPOSITE_COLOUR = [[0, 0, 6], ...corners(2), ...ring(2, -1.5)];
const COLOUR_IN_ROW = [[0, 0, 5], [1, 0, 4], [-1, 0, 4], ...corners(-1), [2, 0, -1], [-2, 0, -1], [
  0,
  2,
  0.5,
], [0, -2, 0.5]];
const COLOUR_IN_COLUMN = COLOUR_IN_ROW.map(([dx, dy, weight]) => [dy, dx, weight]);

export function demosaic(sampleAt, order, x, y) {
  const colourAt = (column, row) => order[(row & 1) * 2 + (column & 1)];
  const filter = (taps) =>
    taps.reduce((sum, [dx, dy, weight]) => sum + weight * sampleAt(x + dx, y + dy), 0) / 8;
  return [..."RGB"].map((wanted) => {
    if (colourAt(x, y) === wanted) return sampleAt(x, y);
    if (colourAt(x, y) !== "G") return filter(wanted === "G" ? GREEN_AT_COLOUR : OPPOSITE_COLOUR);
    return filter(colourAt(x + 1, y) === wanted ? COLOUR_IN_ROW : COLOUR_IN_COLUMN);
  });
}

export const applyMatrix = (matrix, rgb) =>
  [0, 3, 6].map((row) =>
    clamp(rgb.reduce((sum, value, at) => sum + Math.min(value, 1) * matrix[row + at], 0), 0, 1)
  );

export const srgbCurve = (value) =>
  value <= 0.0031308 ? 12.92 * value : 1.055 * value ** (1 / 2.4) - 0.055;

export function ycbcrBytes([red, green, blue]) {
  const luma = 0.299 * red + 0.587 * green + 0.114 * blue;
  return [luma, 128 + (blue - luma) / 1.772, 128 + (red - luma) / 1.402].map((value) =>
    clamp(value, 0, 255)
  );
}

export const rgbBytes = (luma, cb, cr) =>
  [
    luma + 1.402 * (cr - 128),
    luma - 0.344136 * (cb - 128) - 0.714136 * (cr - 128),
    luma + 1.772 * (cb - 128),
  ].map((value) => clamp(value, 0, 255));

/** Output `index` of a Lanczos resampling of `length` samples from `start` onto `outputs`. */
export function resample(sampleAt, { start, length, sourceLength, outputs, lobes }, index) {
  const sinc = (x) => x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
  const stretch = Math.max(1, length / outputs);
  const centre = start + (index + 0.5) * length / outputs - 0.5;
  let [sum, total] = [0, 0];
  for (let at = Math.ceil(centre - lobes * stretch); at <= centre + lobes * stretch; at++) {
    const weight = sinc((at - centre) / stretch) * sinc((at - centre) / stretch / lobes);
    sum += weight * sampleAt(clamp(at, 0, sourceLength - 1));
    total += weight;
  }
  return sum / total;
}

/** The six sums of `measureZone`, over the quads whose corners are listed. */
export function zoneSums(codeAt, quads, { gap, greenIsFirst, clipLevel }) {
  const sitesAt = (x, y) => [0, 1, 2, 3].map((site) => codeAt(x + (site & 1), y + (site >> 1)));
  const greensAt = (x, y) =>
    (greenIsFirst ? [0, 3] : [1, 2]).reduce((sum, site) => sum + sitesAt(x, y)[site], 0);
  return quads.map(([x, y]) => [
    ...sitesAt(x, y),
    Number(Math.max(...sitesAt(x, y)) >= clipLevel),
    (greensAt(x, y) - greensAt(x + 2 * gap, y)) ** 2 +
    (greensAt(x, y) - greensAt(x, y + 2 * gap)) ** 2,
  ]).reduce((sums, terms) => sums.map((sum, index) => sum + terms[index]));
}
