// Decides from a small copy of the RAW how far its shadows are lifted, and where. The gain follows each
// region's level, not each pixel's, so detail keeps its contrast. A guided filter (He, Sun and Tang, 2010)
// gives that level as a line in the pixel's own, which follows edges and so leaves no halo.
//
// Levels are luma after white balance and boost, and "stops" are their log2.

import type { Heap } from "../../../hal/buffers/heap.ts";
import { clamp, type Size } from "../../../hal/geometry.ts";
import { exp2, log2 } from "../../../platform/math.ts";
import { CHANNEL_OF_SITE, type NoiseModel, type RawImage } from "../../raw/raw_image.ts";
import { shadingAt, type ShadingMap } from "../../raw/shading.ts";

export interface ShadowLift extends Size {
  /** The gain of the deepest shadows. */
  readonly stops: number;
  /** The lift begins under this level, in stops, and is whole `range` stops lower. */
  readonly pivot: number;
  readonly range: number;
  /** Added to a level before its logarithm is taken. */
  readonly floor: number;
  /** For each cell: a region's stops are a pixel's times the slope, plus the offset. */
  readonly slopes: Float32Array;
  readonly offsets: Float32Array;
}

export interface RawLevels {
  readonly gains: readonly number[];
  readonly boost: number;
  readonly shading: ShadingMap;
  readonly noise: NoiseModel;
}

export const MAX_LIFT_STOPS = 4;
const CELLS_ALONG = 96;
/** A cell is the mean of the square of this many quads. */
const QUADS_A_SIDE = 4;
const FILTER_REACH = 5;
/** A variance in stops: more is an edge between regions, and less is detail. */
const EDGE_VARIANCE = 0.5;
/** The shares of the picture that are brighter than its highlights, and darker than its shadows. */
const HIGHLIGHT_SHARE = 0.02;
const SHADOW_SHARE = 0.25;
/** Shadows are lifted to this many stops under the highlights. Only that ratio counts, so exposure still shows. */
const SHADOW_DEPTH = 3.5;
const PIVOT_DEPTH = 0.8;
/** What lies further under the highlights, or under so many sigmas of noise, is black and stays so. */
const BLACK_DEPTH = 11;
const BLACK_SIGMAS = 0.5;
const LEAST_STOPS = 0.05;

function cellLevels(heap: Heap, raw: RawImage, levels: RawLevels, cells: Size): Float32Array {
  const stride = raw.rowStride / 2;
  const codes = new Uint16Array(heap.memory.buffer, raw.address >>> 0, stride * raw.height);
  const weights = CHANNEL_OF_SITE[raw.bayerOrder].map((channel, site) =>
    levels.gains[channel] * levels.boost / (raw.whiteLevel - raw.blackLevels[site]) / 4
  );
  const black = weights.reduce((sum, weight, site) => sum + weight * raw.blackLevels[site], 0);
  const placesAlong = (length: number, count: number) =>
    Int32Array.from(
      { length: count * QUADS_A_SIDE },
      (_, at) => 2 * Math.floor((at + 0.5) / count / QUADS_A_SIDE * length / 2),
    );
  const [columns, rows] = [
    placesAlong(raw.width, cells.width),
    placesAlong(raw.height, cells.height),
  ];
  const sums = new Float32Array(cells.width * cells.height);
  const [a, b, c, d] = weights;
  rows.forEach((y, row) => {
    const first = Math.floor(row / QUADS_A_SIDE) * cells.width;
    for (let column = 0; column < columns.length; column++) {
      const at = y * stride + columns[column];
      sums[first + Math.floor(column / QUADS_A_SIDE)] += a * codes[at] + b * codes[at + 1] +
        c * codes[at + stride] + d * codes[at + stride + 1] - black;
    }
  });
  return sums.map((sum, cell) => {
    const across = (cell % cells.width + 0.5) / cells.width;
    const down = (Math.floor(cell / cells.width) + 0.5) / cells.height;
    return Math.max(0, sum) / QUADS_A_SIDE ** 2 * shadingAt(levels.shading, across, down, 1);
  });
}

/** The mean of the cells within `FILTER_REACH` of each. */
function blurred(values: Float32Array, { width, height }: Size): Float32Array {
  const along = (from: Float32Array, length: number, step: number, lineStep: number) => {
    const [means, totals] = [new Float32Array(from.length), new Float64Array(length + 1)];
    for (let line = 0; line < from.length / length; line++) {
      for (let at = 0; at < length; at++) {
        totals[at + 1] = totals[at] + from[line * lineStep + at * step];
      }
      for (let at = 0; at < length; at++) {
        const first = Math.max(0, at - FILTER_REACH), end = Math.min(length, at + FILTER_REACH + 1);
        means[line * lineStep + at * step] = (totals[end] - totals[first]) / (end - first);
      }
    }
    return means;
  };
  return along(along(values, width, 1, width), height, width, 1);
}

/** There is none where the picture has no large region far under its highlights. */
export function surveyShadows(
  heap: Heap,
  raw: RawImage,
  levels: RawLevels,
  mostStops: number,
): ShadowLift | undefined {
  const perPixel = CELLS_ALONG / Math.max(raw.width, raw.height);
  const [width, height] = [raw.width, raw.height].map((side) =>
    Math.max(2, Math.round(side * perPixel))
  );
  const cells = { width, height };
  const light = cellLevels(heap, raw, levels, cells);
  const bright = Math.min(1, light.toSorted()[Math.floor(light.length * (1 - HIGHLIGHT_SHARE))]);
  const noise = Math.sqrt(levels.noise.read) * levels.boost;
  const floor = Math.max(bright * exp2(-BLACK_DEPTH), BLACK_SIGMAS * noise);
  // Print and chessboards have blacks too, but a region's mean is dark only in a real shadow.
  const regions = blurred(light, cells).filter((level) => level > floor).sort();
  const dark = regions[Math.floor(light.length * SHADOW_SHARE)];
  if (dark === undefined || bright <= dark) return undefined;
  const stops = Math.min(log2(bright / dark) - SHADOW_DEPTH, mostStops, MAX_LIFT_STOPS);
  if (stops < LEAST_STOPS) return undefined;

  const own = light.map((level) => log2(level + floor));
  const [means, squares] = [own, own.map((value) => value ** 2)].map((values) =>
    blurred(values, cells)
  );
  const slopes = means.map((mean, cell) => {
    const variance = Math.max(0, squares[cell] - mean ** 2);
    return variance / (variance + EDGE_VARIANCE);
  });
  return {
    ...cells,
    stops,
    pivot: log2(bright) - PIVOT_DEPTH,
    range: SHADOW_DEPTH - PIVOT_DEPTH + 1.25 * stops,
    floor,
    slopes: blurred(slopes, cells),
    offsets: blurred(means.map((mean, cell) => mean * (1 - slopes[cell])), cells),
  };
}

/** The kernel's gain is 1 plus up to this, to the fourth. */
export const riseOf = ({ stops }: ShadowLift): number => exp2(stops / 4) - 1;

/** What becomes of a large, even region. */
export function liftedLevel(lift: ShadowLift, level: number): number {
  const depth = clamp((lift.pivot - log2(level + lift.floor)) / lift.range, 0, 1);
  return level * ((1 + riseOf(lift) * depth ** 2 * (3 - 2 * depth)) ** 2) ** 2;
}
