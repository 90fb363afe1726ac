// Sums RAW over a grid of zones. It reads a sample of the rows, so it costs little at any size.

import type { RawImage } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";

export const ZONE_COLUMNS = 32;
export const ZONE_ROWS = 24;
/** The six floats of `measureZone`, then the number of quads measured, then a spare. */
export const FLOATS_PER_ZONE = 8;

const ROWS_PER_ZONE = 16;
/** Contrast is taken over this share of the width, so binned and full frames compare. */
const GAP_SHARE = 1 / 500;

export const measure: JobKind<{ readonly raw: RawImage; readonly sums: number }> = {
  plan: () => ({ rows: ZONE_ROWS, rowsPerStrip: 3, scratchBytes: 4 }),

  run({ raw, sums }, { firstRow, endRow, scratch, kernels, heap }) {
    const gap = Math.max(1, Math.round(Math.min(raw.width, raw.height * 2) / 2 * GAP_SHARE));
    const [groups, quadRows] = [Math.floor((raw.width / 2 - gap) / 4), raw.height / 2 - gap];
    const floats = new Float32Array(heap, sums, ZONE_COLUMNS * ZONE_ROWS * FLOATS_PER_ZONE);
    const clipLevel = Math.ceil(raw.whiteLevel * 0.98);
    for (let row = firstRow; row < endRow; row++) {
      const [top, height] = span(row, ZONE_ROWS, quadRows);
      const step = Math.ceil(height / ROWS_PER_ZONE);
      // Odd columns of zones read the rows between those of even ones. Otherwise a level edge's contrast
      // would depend on which row it falls on, and focus breathing moves it.
      const rowsFrom = (offset: number) => Math.ceil((height - offset) / step);
      for (const offset of step > 1 ? [0, step >> 1] : [0]) {
        for (let at = 0; at < rowsFrom(offset); at++) {
          const quads = raw.address + (top + offset + at * step) * 2 * raw.rowStride;
          for (const down of gap % step === 0 ? [0] : [0, gap]) {
            kernels.fetchRows(scratch, quads + down * 2 * raw.rowStride, 2 * raw.rowStride);
          }
        }
      }
      for (let column = 0; column < ZONE_COLUMNS; column++) {
        const [left, width] = span(column, ZONE_COLUMNS, groups);
        const offset = (column & 1) * (step >> 1), rows = rowsFrom(offset);
        const zone = (row * ZONE_COLUMNS + column) * FLOATS_PER_ZONE;
        kernels.measureZone(
          sums + zone * 4,
          raw.address + (top + offset) * 2 * raw.rowStride + left * 16,
          raw.rowStride,
          width,
          rows,
          step * 2 * raw.rowStride,
          gap,
          Number(raw.bayerOrder[0] === "G"),
          clipLevel,
        );
        floats[zone + 6] = rows * width * 4;
      }
    }
  },
};

/** Start and length of one of `parts` shares. In a tiny frame shares overlap rather than be empty. */
function span(index: number, parts: number, total: number): [number, number] {
  const start = Math.floor(index * total / parts);
  return [start, Math.max(1, Math.floor((index + 1) * total / parts) - start)];
}
