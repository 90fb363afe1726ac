// What the jobs of a merge share. A frame is judged in cells of 8x8 sites, and weighed at their corners.

import type { Size } from "../../hal/geometry.ts";
import type { Mosaic, NoiseModel } from "../raw/raw_image.ts";
import { type Offsets, TILE } from "./align.ts";

export const CELL = 8;

export function cellsOf({ width, height }: Size): { columns: number; rows: number } {
  return { columns: Math.ceil(width / CELL), rows: Math.ceil(height / CELL) };
}

/** A code's variance is shot * (code - black) + read. */
export interface CodeNoise extends NoiseModel {
  readonly black: number;
}

/** A frame beside the reference, with the same layout. */
export interface AlignedFrame {
  readonly reference: Mosaic;
  readonly other: number;
  readonly offsets: Offsets;
  /** The other frame's codes, times `gain` plus `lift`, are as the reference was exposed. */
  readonly gain: number;
  readonly lift: number;
}

/** Those of the tiles that RAW row `y` runs through. */
export function offsetRowAt({ address, columns }: Offsets, y: number): number {
  return address + Math.floor(y / (2 * TILE)) * columns * 4;
}

/** In a table with a float for each corner, the row above RAW row `y`. */
export function cornerRowAt(table: number, columns: number, y: number): number {
  return table + Math.floor(y / CELL) * (columns + 1) * 4;
}

/** How far RAW row `y` is from those corners to the next. */
export const downCell = (y: number): number => (y % CELL + 0.5) / CELL;
