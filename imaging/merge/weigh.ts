// The jobs that find how much of each aligned frame may be used.

import type { Mosaic } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";
import { type AlignedFrame, CELL, cellsOf, type CodeNoise, offsetRowAt } from "./cells.ts";

/** The addresses of tables of floats. */
export interface CellTables {
  /** Four for each cell. */
  readonly tolerances: number;
  readonly biases: number;
  /** One for each cell. */
  readonly trusts: number;
  readonly misfits: number;
  /** One for each corner: the newest frame's weight, and the sum of all the frames'. */
  readonly weights: number;
  readonly totals: number;
}

interface WeighJob {
  readonly reference: Mosaic;
  readonly tables: CellTables;
}

const byCellRows = ({ reference }: WeighJob) => (
  { rows: cellsOf(reference).rows, rowsPerStrip: 16, scratchBytes: 0 }
);

/** The last row of cells is moved up to lie within the frame. */
const topOf = (row: number, { height }: Mosaic) => Math.min(row * CELL, height - CELL);

export const findTolerances: JobKind<WeighJob & { readonly noise: CodeNoise }> = {
  plan: byCellRows,

  run({ reference, tables, noise: { black, shot, read } }, { firstRow, endRow, kernels }) {
    const { address, rowStride, width } = reference, { columns } = cellsOf(reference);
    for (let row = firstRow; row < endRow; row++) {
      const out = tables.tolerances + row * columns * 16;
      const top = address + topOf(row, reference) * rowStride;
      kernels.cellTolerances(out, top, rowStride, width, black, shot, read);
    }
  },
};

export const compareFrame: JobKind<WeighJob & AlignedFrame> = {
  plan: byCellRows,

  run({ reference, other, offsets, gain, lift, tables }, { firstRow, endRow, kernels }) {
    const { address, rowStride, width, height } = reference, { columns } = cellsOf(reference);
    for (let row = firstRow; row < endRow; row++) {
      const cell = row * columns;
      // deno-fmt-ignore
      kernels.compareCells(
        tables.trusts + cell * 4, tables.misfits + cell * 4, tables.biases + cell * 16,
        tables.tolerances + cell * 16, offsetRowAt(offsets, row * CELL), address, other,
        rowStride, width, height, topOf(row, reference), gain, lift,
      );
    }
  },
};

export const weighFrame: JobKind<WeighJob> = {
  plan: (job) => ({ ...byCellRows(job), rows: cellsOf(job.reference).rows + 1 }),

  run({ reference, tables }, { firstRow, endRow, kernels }) {
    const { weights, totals, trusts, misfits, biases } = tables;
    const { columns, rows } = cellsOf(reference);
    for (let y = firstRow; y < endRow; y++) {
      const start = y * (columns + 1) * 4;
      kernels.weighCorners(
        weights + start,
        totals + start,
        trusts,
        misfits,
        biases,
        columns,
        rows,
        y,
      );
    }
  },
};
