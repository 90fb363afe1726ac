// The simulated sensor's kernels in plain floating point.

import { undistortionFactor } from "../../../imaging/lens_model.ts";
import { clamp, reflect } from "./isp.ts";

function isInside(outlines, x, y) {
  let winding = 0;
  for (const outline of outlines) {
    outline.forEach(([x0, y0], index) => {
      const [x1, y1] = outline[(index + 1) % outline.length];
      const crosses = (y0 <= y) !== (y1 <= y) && x0 + (y - y0) * (x1 - x0) / (y1 - y0) < x;
      if (crosses) winding += Math.sign(y1 - y0);
    });
  }
  return winding !== 0;
}

function fillAt(fill, x, y) {
  if (Array.isArray(fill)) return fill;
  const [dx, dy] = [fill.to[0] - fill.from[0], fill.to[1] - fill.from[1]];
  const [px, py] = [x - fill.from[0], y - fill.from[1]];
  const along = fill.isRadial
    ? Math.hypot(px, py) / Math.hypot(dx, dy)
    : (px * dx + py * dy) / (dx * dx + dy * dy);
  return fill.colours[0].map((from, at) =>
    from + (fill.colours[1][at] - from) * clamp(along, 0, 1)
  );
}

/** Coverage is counted on a 32x32 grid in the pixel. */
export function paint(shapes, x, y) {
  return shapes.reduce((under, { outlines, fill }) => {
    let hits = 0;
    for (let at = 0; at < 1024; at++) {
      hits += isInside(outlines, x + (at % 32 + 0.5) / 32, y + ((at >> 5) + 0.5) / 32);
    }
    const colour = fillAt(fill, x + 0.5, y + 0.5);
    return under.map((value, channel) =>
      value + (colour[channel] - value) * colour[3] * hits / 1024
    );
  }, [0, 0, 0]);
}

const vignetted = (light, { width, height }, k, x, y) =>
  light / (1 + k * ((x - (width - 1) / 2) ** 2 + (y - (height - 1) / 2) ** 2)) ** 2;

const bSpline = (offset) =>
  Math.abs(offset) < 0.5 ? 0.75 - offset ** 2 : Math.max(0, 1.5 - Math.abs(offset)) ** 2 / 2;

export function mosaic(rgbAt, { frame, filters, distortion }, x, y) {
  const { width, height } = frame;
  const { response, vignetting, scale } = filters[(y & 1) * 2 + (x & 1)];
  const [offsetX, offsetY] = [x - (width - 1) / 2, y - (height - 1) / 2];
  const factor = undistortionFactor(distortion, offsetX ** 2 + offsetY ** 2) / scale;
  const sceneX = clamp((width - 1) / 2 + offsetX * factor, 0, width - 1);
  const sceneY = clamp((height - 1) / 2 + offsetY * factor, 0, height - 1);
  let light = 0;
  for (let row = Math.floor(sceneY) - 1; row <= sceneY + 2; row++) {
    for (let column = Math.floor(sceneX) - 1; column <= sceneX + 2; column++) {
      const rgb = rgbAt(clamp(column, 0, width - 1), clamp(row, 0, height - 1));
      light += bSpline(column - sceneX) * bSpline(row - sceneY) *
        rgb.reduce((sum, value, at) => sum + value * response[at], 0);
    }
  }
  return vignetted(light, frame, vignetting, x, y);
}

export const blend = (under, over, mask) => under + (over - under) * mask / 32767;

/** A steady pan of whole quads: the mean of where each row passed through, then the lens's falloff. */
export function sweep(lightAt, size, { quads, exposedShare, vignetting }, x, y) {
  const wrapped = (at) => lightAt((x - 2 * at + 100 * size.width) % size.width, y);
  let sum = 0;
  for (let step = 0; step < 200; step++) {
    const shift = quads *
      (y / size.height * (1 - exposedShare) + (step + 0.5) / 200 * exposedShare);
    sum += wrapped(Math.floor(shift)) * (1 - shift % 1) +
      wrapped(Math.floor(shift) + 1) * (shift % 1);
  }
  return vignetted(sum / 200, size, vignetting[(y & 1) * 2 + (x & 1)], x, y);
}

export function defocus(lightAt, { width, height }, shares, x, y) {
  const taps = shares.flatMap((share, tap) => [[-2 * tap, share / 2], [2 * tap, share / 2]]);
  let sum = 0;
  for (const [dy, down] of taps) {
    for (const [dx, across] of taps) {
      sum += down * across * lightAt(reflect(x + dx, width), reflect(y + dy, height));
    }
  }
  return sum;
}

/** The mean and variance of a code, before it is rounded and clipped. */
export function expose(light, { gain, shotVariance, readVariance }, black) {
  return { mean: black + light * gain, variance: light * gain * shotVariance + readVariance };
}

const catmullRom = (offset, away = Math.abs(offset)) =>
  away < 1
    ? 1.5 * away ** 3 - 2.5 * away ** 2 + 1
    : away < 2
    ? -0.5 * away ** 3 + 2.5 * away ** 2 - 4 * away + 2
    : 0;

/** One channel of a picture at the frame's pixel (x, y), which lies well inside it. */
export function sample(valueAt, { width, height }, [a, b, c, d, e, f, g, h, i], x, y) {
  const place = (x, y) =>
    [a * x + b * y + c, d * x + e * y + f].map((at) => at / (g * x + h * y + i));
  const [centre, right, below] = [[0, 0], [1e-5, 0], [0, 1e-5]].map(([dx, dy]) =>
    place(x + 0.5 + dx, y + 0.5 + dy)
  );
  const footprints = centre.map((at, axis) =>
    Math.hypot(right[axis] - at, below[axis] - at) / 1e-5
  );
  const weightOf = (at, axis) => {
    const offset = at + 0.5 - centre[axis], footprint = footprints[axis];
    return footprint > 1.25 ? Math.max(0, 1 - Math.abs(offset) / footprint) : catmullRom(offset);
  };
  const power = Math.max(...footprints) > 1.25 ? 1 : 2;
  let [sum, total] = [0, 0];
  for (let v = 0; v < height; v++) {
    for (let u = 0; u < width; u++) {
      const weight = weightOf(u, 0) * weightOf(v, 1);
      [sum, total] = [sum + weight * valueAt(u, v) ** (1 / power), total + weight];
    }
  }
  return Math.max(0, sum / total) ** power;
}

export function rgbOfYuv([y, cb, cr], [red, blue], isFullRange) {
  const luma = isFullRange ? y : (y - 16) * 255 / 219, gain = isFullRange ? 1 : 255 / 224;
  const [r, b] = [
    luma + 2 * (1 - red) * (cr - 128) * gain,
    luma + 2 * (1 - blue) * (cb - 128) * gain,
  ];
  return [r, (luma - red * r - blue * b) / (1 - red - blue), b].map((code) => clamp(code, 0, 255));
}
