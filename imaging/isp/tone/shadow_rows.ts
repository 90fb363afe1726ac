// A survey's shadow lift, laid out for the rows of one picture.

import { clamp } from "../../../hal/geometry.ts";
import { log2 } from "../../../platform/math.ts";
import type { RowWriter, Workspace } from "../../workers/workspace.ts";
import { type BayerStage, type Columns, planeOf } from "../bayer/bayer_rows.ts";
import { riseOf, type ShadowLift } from "./shadow_survey.ts";

export interface ShadowStage {
  /** The address of a table from `shadowLines`, and its rows. */
  readonly lines: number;
  readonly rows: number;
  readonly floor: number;
  readonly rise: number;
}

/** The cell at or before a place given as a share, and how far on the place lies. */
function cellPlace(share: number, cells: number): number {
  return clamp(share * cells - 0.5, 0, cells - 1.001);
}

/** For each row of cells, the lines of `liftShadowsRow`, for rows in which a level of 1 is `white`. */
export function shadowLines(
  { width, height, slopes, offsets, pivot, range }: ShadowLift,
  frameWidth: number,
  columns: Columns,
  white: number,
): Float32Array {
  const [quads, whiteStops] = [columns.width / 2, log2(white)];
  const places = Float64Array.from(
    { length: quads },
    (_, quad) => cellPlace((columns.x + 2 * quad + 1) / frameWidth, width),
  );
  const table = new Float32Array(height * 2 * quads);
  for (let row = 0; row < height; row++) {
    for (let quad = 0; quad < quads; quad++) {
      const left = Math.floor(places[quad]), share = places[quad] - left, cell = row * width + left;
      const slope = slopes[cell] + (slopes[cell + 1] - slopes[cell]) * share;
      const offset = offsets[cell] + (offsets[cell + 1] - offsets[cell]) * share;
      table[row * 2 * quads + quad] = -slope / range;
      table[(row * 2 + 1) * quads + quad] = (pivot - offset + slope * whiteStops) / range;
    }
  }
  return table;
}

export function shadowStage(lift: ShadowLift, lines: number, white: number): ShadowStage {
  return { lines, rows: lift.height, floor: lift.floor * white, rise: riseOf(lift) };
}

/** Works in place on a row of the demosaic's. */
export function shadowLifter(
  { raw, columns }: BayerStage,
  { lines, rows, floor, rise }: ShadowStage,
  space: Workspace,
): RowWriter {
  const [plane, quads] = [planeOf(columns), columns.width / 2];
  return (rgb, y) => {
    const place = cellPlace((y + 0.5) / raw.height, rows), row = Math.floor(place);
    const above = lines + row * 8 * quads;
    space.kernels.liftShadowsRow(
      rgb,
      plane,
      above,
      above + 8 * quads,
      place - row,
      floor,
      rise,
      quads,
    );
  };
}
