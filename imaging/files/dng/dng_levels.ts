// From stored codes to linear samples. DNG can give every pixel its own black level, and a camera
// has one for each site of the quad, so what is left over is taken out of the samples.

import { illegalArgument } from "../../../hal/errors.ts";
import { clamp, type Size } from "../../../hal/geometry.ts";
import { exp2 } from "../../../platform/math.ts";
import type { TiffDirectory } from "../tiff/tiff_reader.ts";

export type SiteLevels = readonly [number, number, number, number];

/** Patterns and deltas start at the active area's corner. */
interface BlackField {
  readonly pattern: readonly (readonly number[])[];
  readonly rowDeltas: readonly number[];
  readonly columnDeltas: readonly number[];
}

export interface Levels {
  readonly table?: Uint16Array;
  readonly black: BlackField;
  /** The mean of `black` at each site, rounded. */
  readonly blackLevels: SiteLevels;
  readonly whiteLevel: number;
}

const MAX_PATTERN_SIDE = 16;
const MAX_LEVEL = 0xffff;

export function readLevels(raw: TiffDirectory, bits: number, size: Size): Levels {
  const entries = raw.numbers("LinearizationTable");
  const table = entries && Uint16Array.from(entries);
  const highest = table?.reduce((a, b) => Math.max(a, b)) ?? exp2(bits) - 1;
  const whiteLevel = Math.round(raw.number("WhiteLevel") ?? highest);
  const black = {
    pattern: blackPattern(raw),
    rowDeltas: deltas(raw, "BlackLevelDeltaV", size.height),
    columnDeltas: deltas(raw, "BlackLevelDeltaH", size.width),
  };
  const meanAt = (site: number) => Math.max(0, Math.round(meanBlack(black, site)));
  const blackLevels = [meanAt(0), meanAt(1), meanAt(2), meanAt(3)] as const;
  if (!(whiteLevel <= MAX_LEVEL && blackLevels.every((level) => level < whiteLevel))) {
    throw illegalArgument(`its levels make no sense: black ${blackLevels}, white ${whiteLevel}`);
  }
  return { table, black, blackLevels, whiteLevel };
}

function blackPattern(raw: TiffDirectory): number[][] {
  const levels = raw.numbers("BlackLevel") ?? [0];
  // Some writers give one level, whatever they say of the pattern.
  if (levels.length === 1) return [levels];
  const [rows, columns] = raw.numbers("BlackLevelRepeatDim") ?? [1, 1];
  const isSide = (side: number) => Number.isInteger(side) && side > 0 && side <= MAX_PATTERN_SIDE;
  if (!isSide(rows) || !isSide(columns) || levels.length < rows * columns) {
    throw illegalArgument(
      `its ${levels.length} black levels do not fill a pattern of ${columns}x${rows}, ` +
        `or that is over ${MAX_PATTERN_SIDE} a side`,
    );
  }
  return Array.from({ length: rows }, (_, y) => levels.slice(y * columns, (y + 1) * columns));
}

function deltas(raw: TiffDirectory, name: `BlackLevelDelta${"H" | "V"}`, count: number): number[] {
  const values = raw.numbers(name) ?? new Array(count).fill(0);
  // Some writers leave out the last row or column of an odd size.
  if (values.length >= (count & ~1)) return [...values, values.at(-1)].slice(0, count);
  throw illegalArgument(`its ${name} has ${values.length} of ${count} values`);
}

/** The mean of every other value from `first`, with the list repeated as a pattern is. */
function meanOfAlternate(values: readonly number[], first: number): number {
  const sum = values.reduce((sum, _, n) => sum + values[(first + 2 * n) % values.length], 0);
  return sum / values.length;
}

function meanBlack({ pattern, rowDeltas, columnDeltas }: BlackField, site: number): number {
  const [x, y] = [site & 1, site >> 1];
  const inQuads = (deltas: readonly number[]) => deltas.slice(0, deltas.length & ~1);
  return meanOfAlternate(pattern.map((row) => meanOfAlternate(row, x)), y) +
    meanOfAlternate(inQuads(rowDeltas), y) + meanOfAlternate(inQuads(columnDeltas), x);
}

/** Makes `samples` linear, with black at `blackLevels` all over. */
export function linearise(samples: Uint16Array, levels: Levels, blackLevels: SiteLevels) {
  const { table, black: { pattern, rowDeltas, columnDeltas }, whiteLevel } = levels;
  if (table) {
    const last = table.length - 1;
    for (let at = 0; at < samples.length; at++) samples[at] = table[Math.min(samples[at], last)];
  }
  if (isLevel(levels.black, blackLevels)) return;
  const width = columnDeltas.length;
  rowDeltas.forEach((rowDelta, y) => {
    const [row, repeated] = [samples.subarray(y * width), pattern[y % pattern.length]];
    for (let x = 0; x < width; x++) {
      // A clipped sample must stay clipped, or highlights take on colour.
      if (row[x] >= whiteLevel) continue;
      const own = Math.round(repeated[x % repeated.length] + rowDelta + columnDeltas[x]);
      row[x] = clamp(row[x] - own + blackLevels[(y & 1) * 2 + (x & 1)], 0, whiteLevel);
    }
  });
}

function isLevel({ pattern, rowDeltas, columnDeltas }: BlackField, wanted: SiteLevels): boolean {
  const [rows, columns] = [pattern.length, pattern[0].length];
  return rows <= 2 && columns <= 2 && !rowDeltas.some(Boolean) && !columnDeltas.some(Boolean) &&
    wanted.every((level, site) =>
      Math.round(pattern[(site >> 1) % rows][(site & 1) % columns]) === level
    );
}
