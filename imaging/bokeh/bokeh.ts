// The blur of a wide-aperture lens, made from a small lens's sharp frame and the depth of its parts.
// It works on RAW, where light is still linear, so that highlights bloom into discs.

import { areaOf } from "../../hal/geometry.ts";
import type { Quality } from "../isp/isp_settings.ts";
import type { Mosaic, RawImage } from "../raw/raw_image.ts";
import type { WorkerPool } from "../workers/worker_pool.ts";
import { tapTable } from "./bokeh_blur.ts";
import { type Aperture, cellBytes, type CellGrid, discRadius, guessRadius } from "./bokeh_cells.ts";
import { DepthSurvey } from "./bokeh_depth.ts";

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
/** Of the frame's width: the error of the depth's outlines, and the small lens's own blur. */
const RIM = 0.003;
const CELLS_ACROSS: Record<Quality, number> = { FAST: 250, HIGH_QUALITY: 667 };
const DAYLIGHT_GAINS = [2, 1, 1, 1.6];
/** In cells: for the blur's own cells beyond the frame, which it takes four at a time. */
const SPARE_MARGIN = 5;

/** For each row of cells, the radius of the largest foreground disc that can reach it. */
function frontReachesOf(
  { columns, rows }: CellGrid,
  aperture: Aperture,
  own: Float32Array,
): number[] {
  const reach = Math.ceil(aperture.maxRadius), nearest = new Array<number>(rows).fill(0);
  for (let row = 0, at = 0; row < rows; row++) {
    for (const end = at + columns; at < end; at++) {
      if (own[at] > nearest[row]) nearest[row] = own[at];
    }
  }
  return nearest.map((_, row) => {
    const most = Math.max(...nearest.slice(Math.max(0, row - reach - 1), row + reach + 2));
    return discRadius(aperture, most);
  });
}

/** Writes a frame of the same size, order and levels. `from` and `to` must differ. */
export async function renderBokeh(
  pool: WorkerPool,
  from: RawImage,
  to: Mosaic,
  view: BokehView,
): Promise<void> {
  const quads = { width: from.width / 2, height: from.height / 2 };
  const side = Math.max(1, Math.round(quads.width / CELLS_ACROSS[view.quality]));
  const [columns, rows] = [quads.width, quads.height].map((length) => Math.ceil(length / side));
  const [radiusPerDioptre, maxRadius] = [DIAMETER_PER_DIOPTRE, MAX_DIAMETER].map((diameter) =>
    diameter * from.width / (4 * side)
  );
  const aperture = { radiusPerDioptre, maxRadius };
  const rim = Math.max(1, Math.round(RIM * quads.width / side));
  const margin = guessRadius(Math.ceil(maxRadius), rim) + SPARE_MARGIN;
  const grid = { side, columns, rows, rim, margin };
  using blocks = new DisposableStack();
  const allocate = (bytes: number) => blocks.use(pool.heap.allocate(bytes));
  const [own, nearest, farthest] = [0, 1, 2].map(() =>
    allocate(columns * rows * Float32Array.BYTES_PER_ELEMENT)
  );
  const [matte, spare] = [0, 1].map(() => allocate(areaOf(quads)));
  const cells = allocate(cellBytes(grid)), taps = blocks.use(pool.heap.store(tapTable(grid)));

  // A depth that is not a number leaves its part sharp.
  const defocusAt = (x: number, y: number) =>
    view.dioptresAt(x / quads.width, y / quads.height) - view.focusDioptres || 0;
  new DepthSurvey(defocusAt, grid, quads, {
    own: own.view(Float32Array),
    nearest: nearest.view(Float32Array),
    farthest: farthest.view(Float32Array),
  }).run(matte.view(Uint8Array), spare.view(Uint8Array));
  const shared = { from, grid, cells: cells.address };
  await pool.run("bokehCells", {
    ...shared,
    depths: { own: own.address, nearest: nearest.address, farthest: farthest.address },
    aperture,
    gains: view.gains ?? DAYLIGHT_GAINS,
  });
  await pool.run("bokehBlur", {
    ...shared,
    to,
    matte: matte.address,
    taps: taps.address,
    frontReaches: frontReachesOf(grid, aperture, own.view(Float32Array)),
  });
}
