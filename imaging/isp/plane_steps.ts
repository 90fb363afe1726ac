// What may happen to a plane between its source and the target: undistorting, scaling and
// sharpening. Each step says which rows it needs, and makes one band from another.

import { clamp } from "../../hal/geometry.ts";
import type { Band, Span, Workspace } from "../workers/workspace.ts";
import { type Scale, scale } from "./geometry/scale.ts";
import { firstTapOf, tapsOf } from "./geometry/scale_filter.ts";
import { sourceOfRows, type Undistort, undistort } from "./geometry/undistort.ts";
import { type Sharpen, sharpen } from "./sharpen/sharpen.ts";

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
