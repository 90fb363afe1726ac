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
  /** The edge cells repeat this many times beyond the frame, further than any disc reaches. */
  readonly margin: number;
}

/** How the radius of a disc, in cells, grows with its distance from the focus. */
export interface Aperture {
  readonly radiusPerDioptre: number;
  readonly maxRadius: number;
}

export interface BokehCellsJob {
  readonly from: RawImage;
  readonly grid: CellGrid;
  /** The address of a float for each cell: how many dioptres it is nearer than the focus. */
  readonly defocus: number;
  readonly aperture: Aperture;
  /** The address of `cellBytes(grid)` to fill. */
  readonly cells: number;
  /** Red, even-row green, odd-row green and blue. */
  readonly gains: readonly number[];
}

/** What is within this of the focus stays sharp. At twice this, none of its sharp self is left. */
const SHARP_DIOPTRES = 0.15;
const FLOAT_BYTES = 4;
/** The four sites, and the five that bokeh.kernel.ts names. */
const CELL_PLANES = 9;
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

const blurredShare = (dioptres: number): number => clamp(dioptres / SHARP_DIOPTRES - 1, 0, 1);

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
  const { grid, grid: { columns, rows }, aperture } = job;
  const plane = cellPlaneOf(grid) / FLOAT_BYTES;
  const [above, here, below] = [row - 1, row, row + 1].map((y) =>
    job.defocus / FLOAT_BYTES + clamp(y, 0, rows - 1) * columns
  );
  const nearestIn = (x: number) => Math.max(floats[above + x], floats[here + x], floats[below + x]);
  let left = nearestIn(0), middle = left;
  for (let x = 0; x < columns; x++) {
    const right = nearestIn(Math.min(x + 1, columns - 1));
    const defocus = floats[here + x], nearest = Math.max(left, middle, right);
    const radius = discRadius(aperture, Math.abs(defocus)), front = blurredShare(defocus);
    // A foreground's outline may run through the cells beside it, and must not stay sharp there.
    const blurred = blurredShare(Math.max(-defocus, nearest));
    // A cell beside something nearer may hold some of it, which would spread as a halo.
    const isClear = nearest <= defocus + SHARP_DIOPTRES;
    const at = start + x + 4 * plane;
    floats[at] = radius;
    floats[at + plane] = blurred;
    floats[at + 2 * plane] = front && front / discArea(radius);
    floats[at + 3 * plane] = (blurred - front) * (isClear ? 1 : LAST_RESORT);
    floats[at + 4 * plane] = Math.max(1 - front, LAST_RESORT);
    left = middle;
    middle = right;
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
