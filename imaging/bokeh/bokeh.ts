// The blur of a wide-aperture lens, made from a small lens's sharp frame and the depth of its parts.
// It works on RAW, where light is still linear, so that highlights bloom into discs.

import type { Size } from "../../hal/geometry.ts";
import type { Quality } from "../isp/isp_settings.ts";
import type { Mosaic, RawImage } from "../raw/raw_image.ts";
import type { WorkerPool } from "../workers/worker_pool.ts";
import { tapTable } from "./bokeh_blur.ts";
import { cellBytes, type CellGrid, discRadius } from "./bokeh_cells.ts";

export interface BokehView {
  /** The reciprocal of the distance in metres, at shares of the frame from 0 to 1. */
  dioptresAt(across: number, down: number): number;
  readonly focusDioptres: number;
  readonly quality: Quality;
  /** The white balance to come, which keeps the bloom of blown highlights white. Default: daylight's. */
  readonly gains?: readonly number[];
}

/** Of a disc, as shares of the frame's width. */
const DIAMETER_PER_DIOPTRE = 0.025;
const MAX_DIAMETER = 0.035;
const CELLS_ACROSS: Record<Quality, number> = { FAST: 250, HIGH_QUALITY: 667 };
const DAYLIGHT_GAINS = [2, 1, 1, 1.6];
/** In cells: for the blur's own cells beyond the frame, which it takes four at a time. */
const SPARE_MARGIN = 5;

/** Each cell's dioptres in front of the focus, and the most in each row. */
function measureDefocus(view: BokehView, frame: Size, grid: CellGrid, out: Float32Array): number[] {
  const { side, columns, rows } = grid;
  const centreOf = (cell: number, length: number) =>
    (cell * side + Math.min((cell + 1) * side, length / 2)) / length;
  const acrosses = Float64Array.from({ length: columns }, (_, x) => centreOf(x, frame.width));
  return Array.from({ length: rows }, (_, row) => {
    const down = centreOf(row, frame.height);
    let most = 0;
    for (let x = 0; x < columns; x++) {
      // A depth that is not a number leaves its part sharp.
      const at = row * columns + x;
      out[at] = view.dioptresAt(acrosses[x], down) - view.focusDioptres || 0;
      most = Math.max(most, out[at]);
    }
    return most;
  });
}

/** Writes a frame of the same size, order and levels. `from` and `to` must differ. */
export async function renderBokeh(
  pool: WorkerPool,
  from: RawImage,
  to: Mosaic,
  view: BokehView,
): Promise<void> {
  const side = Math.max(1, Math.round(from.width / 2 / CELLS_ACROSS[view.quality]));
  const [columns, rows] = [from.width, from.height].map((length) => Math.ceil(length / 2 / side));
  const [radiusPerDioptre, maxRadius] = [DIAMETER_PER_DIOPTRE, MAX_DIAMETER].map((diameter) =>
    diameter * from.width / (4 * side)
  );
  const aperture = { radiusPerDioptre, maxRadius };
  const reach = Math.ceil(maxRadius);
  const grid = { side, columns, rows, margin: reach + SPARE_MARGIN };
  using defocus = pool.heap.allocate(columns * rows * Float32Array.BYTES_PER_ELEMENT);
  using cells = pool.heap.allocate(cellBytes(grid));
  using taps = pool.heap.store(tapTable(grid));

  const nearest = measureDefocus(view, from, grid, defocus.view(Float32Array));
  const frontReaches = nearest.map((_, row) => {
    const most = Math.max(...nearest.slice(Math.max(0, row - reach - 1), row + reach + 2));
    return discRadius(aperture, most);
  });
  const shared = { from, grid, cells: cells.address };
  await pool.run("bokehCells", {
    ...shared,
    defocus: defocus.address,
    aperture,
    gains: view.gains ?? DAYLIGHT_GAINS,
  });
  await pool.run("bokehBlur", { ...shared, to, taps: taps.address, frontReaches });
}
