// What may happen to a plane between its source and the target: undistorting, scaling and
// sharpening. Each step says which rows it needs, and makes one band from another.

import { clamp, type Size } from "../../hal/geometry.ts";
import { type Band, fiveAbout, rowOf, type Span, type Workspace } from "../workers/workspace.ts";
import { type Axis, firstTapOf, tapsOf, weightsOffsetOf } from "./geometry/scale_filter.ts";
import { sourceOfRows, type Undistort, undistort } from "./geometry/undistort.ts";
import type { Quality } from "./isp_settings.ts";

export interface Scale {
  readonly kind: "scale";
  /** `table` is the address of the axis's `filterTable`. */
  readonly across: Axis & { readonly table: number };
  readonly down: Axis & { readonly table: number };
}

export interface Sharpen extends Size {
  readonly kind: "sharpen";
  readonly quality: Quality;
  /** The address of a level table. */
  readonly thresholds: number;
}

export type PlaneStep = Undistort | Scale | Sharpen;

/** At least one row, however far outside the plane the span lies. */
function within(height: number, first: number, end: number): Span {
  return { first: clamp(Math.floor(first), 0, height - 1), end: clamp(Math.ceil(end), 1, height) };
}

export function rowsNeeded(step: PlaneStep, { first, end }: Span): Span {
  switch (step.kind) {
    case "undistort": {
      const { y, height } = sourceOfRows(step, { first, end });
      return within(step.from.height, y, y + height);
    }
    case "scale": {
      const { down } = step;
      const last = firstTapOf(down, end - 1) + tapsOf(down);
      return within(down.sourceLength, firstTapOf(down, first), last);
    }
    case "sharpen": {
      const reach = step.quality === "FAST" ? 1 : 2;
      return within(step.height, first - reach, end + reach);
    }
  }
}

function scale({ across, down }: Scale, source: Band, out: Band, space: Workspace): void {
  const [tapsAcross, tapsDown] = [tapsOf(across), tapsOf(down)];
  const line = space.take((across.sourceLength + tapsAcross) * 2);
  space.later(() => {
    const kernels = space.planeKernels;
    const weightsAcross = across.table + weightsOffsetOf(across);
    for (let y = out.first; y < out.end; y++) {
      const top = rowOf(source, firstTapOf(down, y));
      const weights = down.table + weightsOffsetOf(down) + y * tapsDown * 2;
      kernels.resampleDown(line, top, source.stride, weights, tapsDown, across.sourceLength);
      kernels.resampleAcross(
        rowOf(out, y),
        line,
        across.table,
        weightsAcross,
        tapsAcross,
        across.outputs,
      );
    }
  });
}

function sharpen(step: Sharpen, source: Band, out: Band, space: Workspace): void {
  const { width, height, thresholds } = step;
  const sourceAt = (y: number) => rowOf(source, clamp(y, 0, height - 1));
  space.later(() => {
    const { sharpenRowFast, sharpenRowFine } = space.planeKernels;
    space.pad(source, width);
    for (let y = out.first; y < out.end; y++) {
      if (step.quality === "FAST") {
        sharpenRowFast(
          rowOf(out, y),
          sourceAt(y - 1),
          sourceAt(y),
          sourceAt(y + 1),
          thresholds,
          width,
        );
      } else {
        sharpenRowFine(rowOf(out, y), ...fiveAbout(sourceAt, y), thresholds, width);
      }
    }
  });
}

function widthAfter(step: PlaneStep): number {
  if (step.kind === "scale") return step.across.outputs;
  return step.kind === "undistort" ? step.size.width : step.width;
}

/** `source` must hold the rows that `rowsNeeded` names. They are made in `into`, if there is one. */
export function takeStep(
  step: PlaneStep,
  source: Band,
  rows: Span,
  space: Workspace,
  into?: Band,
): Band {
  // Taps past the source's last row weigh nothing, but are read.
  if (step.kind === "scale") space.take(tapsOf(step.down) * source.stride);
  const out = into ?? space.band(widthAfter(step), rows);
  if (step.kind === "undistort") undistort(step, source, out, space);
  else if (step.kind === "scale") scale(step, source, out, space);
  else sharpen(step, source, out, space);
  return out;
}
