// A lens passes less light to the corners. A shading map holds the gains that undo that.

import type { BayerOrder } from "../../hal/characteristics/camera_traits.ts";
import { roundUp } from "../../hal/geometry.ts";
import { CHANNEL_OF_SITE } from "./raw_image.ts";

/** As android.statistics.lensShadingMap: corner to corner, four channels to a point. */
export interface ShadingMap {
  readonly columns: number;
  readonly rows: number;
  readonly gains: readonly number[];
}

export function flatShading(columns = 2, rows = 2): ShadingMap {
  return { columns, rows, gains: new Array(columns * rows * 4).fill(1) };
}

/** The gain at a place given as fractions of the frame. */
export function shadingAt(map: ShadingMap, across: number, down: number, channel: number): number {
  const [x, y] = [across * (map.columns - 1), down * (map.rows - 1)];
  const column = Math.min(Math.floor(x), map.columns - 2);
  const row = Math.min(Math.floor(y), map.rows - 2);
  const alongRow = (at: number) => {
    const index = (at * map.columns + column) * 4 + channel;
    return map.gains[index] + (map.gains[index + 4] - map.gains[index]) * (x - column);
  };
  return alongRow(row) + (alongRow(row + 1) - alongRow(row)) * (y - row);
}

/** Floats from one site's gains to the next site's, in a row that `widenShading` made. */
export function shadingSiteLength(width: number): number {
  return roundUp(width / 2, 8) + 8;
}

/** Each map row at a frame's full width, site by site, so a kernel only blends two rows. */
export function widenShading(map: ShadingMap, width: number, order: BayerOrder): Float32Array {
  const siteLength = shadingSiteLength(width);
  const table = new Float32Array(map.rows * 4 * siteLength);
  for (let row = 0; row < map.rows; row++) {
    CHANNEL_OF_SITE[order].forEach((channel, site) => {
      const start = (row * 4 + site) * siteLength;
      for (let x = site & 1; x < width; x += 2) {
        table[start + (x >> 1)] = shadingAt(map, x / (width - 1), row / (map.rows - 1), channel);
      }
    });
  }
  return table;
}

const gainRanges = new WeakMap<ShadingMap, { least: number; most: number }>();

export function gainRangeOf(map: ShadingMap): { least: number; most: number } {
  if (!gainRanges.has(map)) {
    const [least, most] = [Math.min, Math.max].map((pick) =>
      map.gains.reduce((a, b) => pick(a, b))
    );
    gainRanges.set(map, { least, most });
  }
  return gainRanges.get(map)!;
}

export const SHARE_ONE = 32767;

/** Values from one row of `shadingShares` to the next. */
export function shareRowLength(width: number): number {
  return roundUp(width, 16) + 16;
}

/** Each map row for even and then odd rows of a frame, as each column's share of the largest gain. */
export function shadingShares(map: ShadingMap, width: number, order: BayerOrder): Int16Array {
  const [length, perGain] = [shareRowLength(width), SHARE_ONE / gainRangeOf(map).most];
  const table = new Int16Array(map.rows * 2 * length);
  for (let row = 0; row < 2 * map.rows; row++) {
    for (let x = 0; x < width; x++) {
      const channel = CHANNEL_OF_SITE[order][(row & 1) * 2 + (x & 1)];
      const gain = shadingAt(map, x / (width - 1), (row >> 1) / (map.rows - 1), channel);
      table[row * length + x] = Math.round(gain * perGain);
    }
  }
  return table;
}
