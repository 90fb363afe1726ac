// A lens passes less light to the corners. A shading map holds the gains that undo that.

import type { BayerOrder } from "../hal/camera_traits.ts";
import { roundUp } from "../hal/geometry.ts";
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
