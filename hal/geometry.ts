// Sizes, rectangles, and the cropping rules of camera3.h section S5.

import { illegalArgument } from "./errors.ts";

/** A width and height in pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A rectangle by its top-left corner and size. */
export interface Rect extends Size {
  readonly x: number;
  readonly y: number;
}

export function sumOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

export function areaOf({ width, height }: Size): number {
  return width * height;
}

export function sizeText({ width, height }: Size): string {
  return `${width}x${height}`;
}

export function sameSize(a: Size, b: Size): boolean {
  return a.width === b.width && a.height === b.height;
}

export function rectOf([x, y, width, height]: readonly number[]): Rect {
  return { x, y, width, height };
}

/** The overlap of two rectangles, if they have one. */
export function intersect(a: Rect, b: Rect): Rect | undefined {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  const height = Math.min(a.y + a.height, b.y + b.height) - y;
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}

/** The crop region really used: grown about its centre to the zoom limit, and kept on the array. */
export function fitCropRegion(requested: Rect, array: Size, maxZoom: number): Rect {
  const fit = (start: number, length: number, limit: number) => {
    const fitted = clamp(length, Math.floor(limit / maxZoom), limit);
    return [clamp(start + Math.floor((length - fitted) / 2), 0, limit - fitted), fitted];
  };
  const [x, width] = fit(requested.x, requested.width, array.width);
  const [y, height] = fit(requested.y, requested.height, array.height);
  return { x, y, width, height };
}

/**
 * The part of the crop region that a stream shows: centred, and cut on one axis only so that pixels
 * stay square. It is exact, so its edges may fall between sensor pixels.
 *
 * ```ts
 * const region = { x: 500, y: 375, width: 1000, height: 750 };
 * console.assert(streamCrop(region, { width: 1024, height: 1024 }).x === 625);
 * ```
 */
export function streamCrop(region: Rect, stream: Size): Rect {
  if (region?.width === undefined || stream?.width === undefined) {
    throw illegalArgument("streamCrop takes { x, y, width, height } and then { width, height }");
  }
  const width = Math.min(region.width, region.height * stream.width / stream.height);
  const height = Math.min(region.height, region.width * stream.height / stream.width);
  return {
    x: region.x + (region.width - width) / 2,
    y: region.y + (region.height - height) / 2,
    width,
    height,
  };
}

/** A rectangle under a mapping that keeps its sides level and upright. */
export function projectedRect(
  { x, y, width, height }: Rect,
  place: (point: readonly [number, number]) => readonly [number, number],
): Rect {
  return boundsOf([x, x + width].flatMap((side) => [place([side, y]), place([side, y + height])]));
}

export function boundsOf(points: readonly (readonly [number, number])[]): Rect {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [x, y] = [Math.min(...xs), Math.min(...ys)];
  return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
}

/** 4:2:0 and Bayer pictures have even sides. */
export function evenSizeOf({ width, height }: Size): Size {
  return { width: width & ~1, height: height & ~1 };
}
