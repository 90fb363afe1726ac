// The simulated sensor's kernels in plain floating point.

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

export function mosaic(rgbAt, { width, height }, filters, x, y) {
  const [red, green, blue, vignetting] = filters.slice(((y & 1) * 2 + (x & 1)) * 4);
  let light = 0;
  for (const dy of [-1, 0, 1]) {
    for (const dx of [-1, 0, 1]) {
      const [r, g, b] = rgbAt(clamp(x + dx, 0, width - 1), clamp(y + dy, 0, height - 1));
      light += (dx ? 0.15 : 0.7) * (dy ? 0.15 : 0.7) * (r * red + g * green + b * blue);
    }
  }
  return light / (1 + vignetting * ((x - (width - 1) / 2) ** 2 + (y - (height - 1) / 2) ** 2)) ** 2;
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
