// The shoulder and the shadow lift in plain floating point. 1 is the output's white.

import { clamp } from "./isp.ts";

export function shoulder(sensed, matrix, { clip, knee, headroom }) {
  const held = sensed.map((value) => Math.min(value, headroom));
  const ceiling = clip + 2 * Math.max(0, clip - Math.min(...held));
  const rgb = [0, 3, 6].map((row) =>
    Math.max(
      0,
      held.reduce((sum, value, at) => sum + Math.min(value, ceiling) * matrix[row + at], 0),
    )
  );
  const [low, high, top] = [Math.min(...rgb), Math.max(...rgb), Math.max(clip, 1)];
  const bent = (rise, room, span) => rise > 0 ? rise / (1 + rise * (1 / room - 1 / span)) : 0;
  const newLow = Math.min(low, knee) + bent(Math.min(low, top) - knee, 1 - knee, top - knee);
  const start = Math.max(newLow, knee);
  const newHigh = Math.min(high, start) +
    bent(high - Math.max(low, knee), Math.max(0, 1 - start), Infinity);
  return rgb.map((value) =>
    newLow + (newHigh - newLow) * (high > low ? (value - low) / (high - low) : 0)
  );
}

export function liftShadows([red, green, blue], slope, offset, floor, rise) {
  const depth = clamp(
    Math.log2(Math.max(0, (red + 2 * green + blue) / 4) + floor) * slope + offset,
    0,
    1,
  );
  return [red, green, blue].map((value) => value * (1 + rise * depth ** 2 * (3 - 2 * depth)) ** 4);
}
