// The first half of bokeh: the frame as coarse cells, each with its light and its part in the blur.

import { clamp, roundUp } from "../../hal/geometry.ts";
import { CHANNEL_OF_SITE, type RawImage } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";
import { pitchOf } from "../workers/workspace.ts";

/** Square cells over a frame. Those in the last column and row may be cut short. */
export interface CellGrid {
  /** In quads. */
  readonly side: number;
  readonly columns: number;
  readonly rows: number;
  /** How many cells from an outline may hold some of the light of its other side. */
  readonly rim: number;
  /** The edge cells repeat this many times beyond the frame, further than any disc reaches. */
  readonly margin: number;
}

/** How the radius of a disc, in cells, grows with its distance from the focus. */
export interface Aperture {
  readonly radiusPerDioptre: number;
  readonly maxRadius: number;
}

/** A float for each cell: how many dioptres something is nearer than the focus. */
export interface CellDepths<Floats> {
  /** The cell itself, or the nearer part of one that an outline runs through. */
  readonly own: Floats;
  /** The two sides of any outline whose rim it is in. Elsewhere they are its own. */
  readonly nearest: Floats;
  readonly farthest: Floats;
}

export interface BokehCellsJob {
  readonly from: RawImage;
  readonly grid: CellGrid;
  /** Addresses. */
  readonly depths: CellDepths<number>;
  readonly aperture: Aperture;
  /** The address of `cellBytes(grid)` to fill. */
  readonly cells: number;
  /** Red, even-row green, odd-row green and blue. */
  readonly gains: readonly number[];
}

/** What is within this of the focus stays sharp. At twice this, none of its sharp self is left. */
export const SHARP_DIOPTRES = 0.15;
const FLOAT_BYTES = 4;
/** The four sites, and the seven that bokeh.kernel.ts names. */
const CELL_PLANES = 11;
/** The weight of a cell that should count only where no other does. */
const LAST_RESORT = 1 / 1024;
/** Noise can leave a blown site this share of white short. */
const BLOWN_SHARE = 0.99;
const RADIUS_STEPS = 8;

/** Bytes from one plane of a row of cells to the next. */
export function cellPlaneOf({ columns, margin }: CellGrid): number {
  return pitchOf((roundUp(columns, 4) + 2 * margin) * FLOAT_BYTES);
}

export function cellBytes(grid: CellGrid): number {
  return (grid.rows + 2 * grid.margin) * CELL_PLANES * cellPlaneOf(grid);
}

/** In bytes, from the first cell of the margin. */
export function cellOffset(grid: CellGrid, column: number, row: number): number {
  return (row + grid.margin) * CELL_PLANES * cellPlaneOf(grid) +
    (column + grid.margin) * FLOAT_BYTES;
}

/** In cells, and 0 where the picture stays sharp. */
export function discRadius({ radiusPerDioptre, maxRadius }: Aperture, dioptres: number): number {
  if (dioptres <= SHARP_DIOPTRES) return 0;
  return Math.ceil(Math.min(dioptres * radiusPerDioptre, maxRadius) * RADIUS_STEPS) / RADIUS_STEPS;
}

export const blurredShare = (dioptres: number): number =>
  clamp(dioptres / SHARP_DIOPTRES - 1, 0, 1);

/** How far a foreground gives way to a guess at what it hides. It starts once its blur is opaque. */
export const hiddenShare = (dioptres: number): number => blurredShare(dioptres - SHARP_DIOPTRES);

/** In cells: a guess looks past the rim from wherever a blur of this radius is not opaque. */
export const guessRadius = (radius: number, rim: number): number => Math.max(radius, rim) + rim + 1;

const areas: number[] = [];

/** The sum of a disc's cover over all cells, so that spreading a cell keeps its light. */
function discArea(radius: number): number {
  const steps = radius * RADIUS_STEPS;
  if (areas[steps] !== undefined) return areas[steps];
  const reach = Math.ceil(radius);
  let area = 0;
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) area += clamp(radius + 0.5 - Math.hypot(x, y), 0, 1);
  }
  return areas[steps] = area;
}

/** The `levels` of `averageCellRow`. Green is the first to blow. */
function levelsOf({ from: { bayerOrder, blackLevels, whiteLevel }, gains }: BokehCellsJob) {
  return [
    ...blackLevels,
    ...[...bayerOrder].map((colour) => colour === "G" ? whiteLevel * BLOWN_SHARE : Infinity),
    ...CHANNEL_OF_SITE[bayerOrder].map((channel) => 1 / gains[channel]),
  ];
}

/** Fills the planes after the sites'. `start` is the row's first cell in `floats`. */
function weighRow(job: BokehCellsJob, row: number, floats: Float32Array, start: number): void {
  const { grid, grid: { columns }, aperture, depths } = job;
  const plane = cellPlaneOf(grid) / FLOAT_BYTES;
  const [owns, nearests, farthests] = [depths.own, depths.nearest, depths.farthest]
    .map((address) => address / FLOAT_BYTES + row * columns);
  for (let x = 0; x < columns; x++) {
    const own = floats[owns + x], nearest = floats[nearests + x], farthest = floats[farthests + x];
    const radius = discRadius(aperture, Math.abs(own)),
      backRadius = discRadius(aperture, -farthest);
    const front = blurredShare(own), back = blurredShare(-own), hidden = hiddenShare(nearest);
    // Where a blurred background is at hand, that is what a foreground hides.
    const isGuessed = hidden > 0 && backRadius === 0;
    // A cell beside something nearer may hold some of it. Of a sharp thing, that would be a halo.
    const purity = nearest > own + SHARP_DIOPTRES ? blurredShare(-nearest) : 1;
    const at = start + x + 4 * plane;
    floats[at] = radius;
    floats[at + plane] = Math.max(back, hidden);
    floats[at + 2 * plane] = front && front / discArea(radius);
    floats[at + 3 * plane] = back * Math.max(purity, LAST_RESORT);
    floats[at + 4 * plane] = Math.max(1 - hidden, LAST_RESORT);
    floats[at + 5 * plane] = isGuessed
      ? guessRadius(discRadius(aperture, nearest), grid.rim)
      : backRadius + back * (radius - backRadius);
    floats[at + 6 * plane] = Number(isGuessed);
  }
}

export const bokehCells: JobKind<BokehCellsJob> = {
  plan: ({ grid }) => ({ rows: grid.rows + 2 * grid.margin, rowsPerStrip: 32, scratchBytes: 64 }),

  run(job, { firstRow, endRow, scratch, kernels, heap }) {
    const { from, grid, grid: { side, columns, rows, margin } } = job;
    const [floats, plane] = [new Float32Array(heap), cellPlaneOf(grid)];
    floats.set(levelsOf(job), scratch / FLOAT_BYTES);
    for (let place = firstRow - margin; place < endRow - margin; place++) {
      const [row, out] = [clamp(place, 0, rows - 1), job.cells + cellOffset(grid, 0, place)];
      kernels.averageCellRow(
        out,
        plane,
        from.address + 2 * row * side * from.rowStride,
        from.rowStride,
        Math.min(side, from.height / 2 - row * side),
        side,
        scratch,
        from.width / 2,
      );
      weighRow(job, row, floats, out / FLOAT_BYTES);
      for (let index = 0; index < CELL_PLANES; index++) {
        const first = (out + index * plane) / FLOAT_BYTES, end = first + columns;
        floats.fill(floats[first], first - margin, first);
        floats.fill(floats[end - 1], end, first + roundUp(columns, 4) + margin);
      }
    }
  },
};
