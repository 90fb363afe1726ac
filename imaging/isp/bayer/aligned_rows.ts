// Bayer rows with red and blue in register with green, whose images a lens makes at different sizes.

import { log2 } from "../../../platform/math.ts";
import type { Aberration } from "../../lens_model.ts";
import type { Rows, Workspace } from "../../workers/workspace.ts";
import { type BayerStage, greenIsEven, hasRed, levelledWriter, planeOf } from "./bayer_rows.ts";

/** In pixels: how far the alignment reads past the place that a colour strayed to. */
export const ALIGN_REACH = 8;
const SHIFT_ONE = 2 ** 20;
const DROP_BITS = 15;
const DROP_MASK = (1 << DROP_BITS) - 1;

/** The furthest, in pixels, that red or blue lies from its place along an axis of `length`. */
export function aberrationPx({ redScale, blueScale }: Aberration, length: number): number {
  return Math.max(Math.abs(redScale - 1), Math.abs(blueScale - 1)) * length / 2;
}

/** How far the colour of each row has strayed, in sites, in the terms of the kernels. */
function straying({ raw, columns }: BayerStage, { redScale, blueScale }: Aberration) {
  const growth = (y: number) => ((hasRed(raw, y) ? redScale : blueScale) - 1) / 2;
  const middleOfEight = (y: number) => columns.x + 7 + Number(greenIsEven(raw, y));
  return {
    shift: (y: number) =>
      Math.round((middleOfEight(y) - (raw.width - 1) / 2) * growth(y) * SHIFT_ONE),
    step: (y: number) => Math.round(16 * growth(y) * SHIFT_ONE),
    drop: (y: number) => Math.round((y - (raw.height - 1) / 2) * growth(y) * (1 << DROP_BITS)),
  };
}

/** Green at the colour sites, and the rows of `offGreenRow`. A levelled row has its colour two planes on. */
function guideRows(
  stage: BayerStage,
  levelled: Rows,
  depth: number,
  space: Workspace,
): { greens: Rows; colours: Rows } {
  const { raw, columns } = stage;
  const [plane, sites] = [planeOf(columns), columns.width / 2];
  const { shift, step, drop } = straying(stage, stage.aberration!);
  const greens = space.ring(depth, plane, (out, y) => {
    const left = levelled(y) - (greenIsEven(raw, y) ? 0 : 2);
    space.kernels.siteGreenRow(
      out,
      levelled(y - 3),
      levelled(y - 1),
      left,
      levelled(y + 1),
      levelled(y + 3),
      sites,
    );
  });
  const greenAt = (y: number, isOdd: boolean) =>
    greenIsEven(raw, y) === isOdd ? greens(y) : levelled(y);
  const colours = space.ring(depth, plane, (out, y) => {
    const isOdd = greenIsEven(raw, y), after = isOdd ? 2 : 0;
    const back = -2 * drop(y), top = y + (back >> DROP_BITS);
    // deno-fmt-ignore
    space.kernels.offGreenRow(
      out, levelled(y) + 2 * plane, greenAt(top, isOdd), greenAt(top, !isOdd) + after,
      greenAt(top + 1, isOdd), greenAt(top + 1, !isOdd) + after,
      back & DROP_MASK, -2 * shift(y), -2 * step(y), sites,
    );
  });
  return { greens, colours };
}

/** Holds the rows within `reach` of any row. */
export function alignedRows(stage: BayerStage, reach: number, space: Workspace): Rows {
  const { raw, columns, aberration } = stage;
  const plane = planeOf(columns);
  if (!aberration) return space.ring(2 * reach + 1, 2 * plane, levelledWriter(stage, plane, space));

  // The aligned sites fill a gap that the levelled rows leave after green, which then needs no copy.
  const around = 2 * (Math.ceil(aberrationPx(aberration, raw.height)) + ALIGN_REACH);
  const depth = 2 * reach + around, mask = (2 << log2(depth)) - 1;
  const writeLevelled = levelledWriter(stage, 2 * plane, space);
  const aligned = new Array<number | undefined>(mask + 1).fill(undefined);
  const levelled = space.ring(depth, 3 * plane, (out, y) => {
    writeLevelled(out, y);
    aligned[y & mask] = undefined;
  });
  const { greens, colours } = aberration.quality === "FAST"
    ? { greens: () => 0, colours: (y: number) => levelled(y) + 2 * plane }
    : guideRows(stage, levelled, around, space);
  const { shift, step, drop } = straying(stage, aberration);
  return (y) => {
    const row = levelled(y);
    if (aligned[y & mask] === y) return row;
    const down = drop(y), top = y + 2 * (down >> DROP_BITS);
    // deno-fmt-ignore
    space.kernels.alignRow(
      row + plane, colours(top), colours(top + 2), greens(y), down & DROP_MASK, shift(y), step(y),
      columns.width / 2,
    );
    aligned[y & mask] = y;
    return row;
  };
}
