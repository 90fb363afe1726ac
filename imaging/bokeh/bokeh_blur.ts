// The second half of bokeh: spreads the cells into discs, and lays the result over the sharp frame.

import { clamp } from "../../hal/geometry.ts";
import type { Mosaic, RawImage } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";
import { type Span, Workspace } from "../workers/workspace.ts";
import { type CellGrid, cellOffset, cellPlaneOf } from "./bokeh_cells.ts";

export interface BokehBlurJob {
  readonly from: RawImage;
  readonly to: Mosaic;
  readonly grid: CellGrid;
  /** The addresses of what the bokehCells job filled, of a `tapTable`, and of a `DepthSurvey`'s matte. */
  readonly cells: number;
  readonly taps: number;
  readonly matte: number;
  /** For each row of cells, at least the radius of any foreground disc that reaches it, or 0. */
  readonly frontReaches: readonly number[];
}

/** The background's and the foreground's: the light of each site, and an opacity. */
const BLURRED_PLANES = 10;
const CELL_ROWS_PER_STRIP = 24;

/** The taps of `blurCellRow`, outwards, and then one that no disc reaches. */
export function tapTable(grid: CellGrid): Int32Array {
  const { margin } = grid;
  const taps = [{ offset: 0, distance: Infinity }];
  for (let y = -margin; y <= margin; y++) {
    for (let x = -margin; x <= margin; x++) {
      const offset = cellOffset(grid, x, y) - cellOffset(grid, 0, 0);
      taps.push({ offset, distance: Math.hypot(x, y) });
    }
  }
  const table = new Int32Array(2 * taps.length), floats = new Float32Array(table.buffer);
  taps.sort((a, b) => a.distance - b.distance).forEach(({ offset, distance }, at) => {
    table[2 * at] = offset;
    floats[2 * at + 1] = distance - 0.5;
  });
  return table;
}

/** `quadRows` are rows of quads. */
function layOut(job: BokehBlurJob, quadRows: Span, space: Workspace): Workspace {
  const { from, to, grid, grid: { side, columns, rows } } = job;
  const plane = cellPlaneOf(grid);
  const blurred = space.ring(2, BLURRED_PLANES * plane, (out, row) => {
    const cells = job.cells + cellOffset(grid, -1, row);
    const reach = job.frontReaches[clamp(row, 0, rows - 1)];
    space.kernels.blurCellRow(out, cells, plane, job.taps, reach, columns + 2);
  });
  space.later(() => {
    for (let y = quadRows.first; y < quadRows.end; y++) {
      const place = (y + 0.5) / side - 0.5, row = Math.floor(place);
      space.kernels.composeBokehRow(
        to.address + 2 * y * to.rowStride,
        to.rowStride,
        from.address + 2 * y * from.rowStride,
        from.rowStride,
        job.matte + y * from.width / 2,
        blurred(row) + Float32Array.BYTES_PER_ELEMENT,
        blurred(row + 1) + Float32Array.BYTES_PER_ELEMENT,
        plane,
        place - row,
        side,
        from.whiteLevel,
        from.width / 2,
      );
    }
  });
  return space;
}

export const bokehBlur: JobKind<BokehBlurJob> = {
  plan: (job) => ({
    rows: job.from.height / 2,
    rowsPerStrip: CELL_ROWS_PER_STRIP * job.grid.side,
    scratchBytes: layOut(job, { first: 0, end: 0 }, new Workspace()).bytes,
  }),

  run(job, strip) {
    layOut(job, { first: strip.firstRow, end: strip.endRow }, new Workspace(strip)).run();
  },
};
