// What may happen to a plane between its source and the target: undistorting, scaling and
// sharpening. Each step says which rows it needs, and makes one band from another.

import { clamp, type Rect, roundUp, type Size } from "../../hal/geometry.ts";
import { type Distortion, distortionFactor } from "../lens_model.ts";
import { type Axis, firstTapOf, tapsOf, weightsOffsetOf } from "../scale_filter.ts";
import type { Quality } from "../isp_settings.ts";
import { type Band, fiveAbout, rowOf, type Span, threeAbout, type Workspace } from "./workspace.ts";

/** Both rectangles are in this plane's pixels, measured from the lens's centre. */
export interface Undistort {
  readonly kind: "undistort";
  readonly lens: Distortion;
  readonly isCubic: boolean;
  readonly from: Rect;
  readonly to: Rect;
}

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

/** The cubic's taps, and a pixel for what sampling the outline misses. */
const WARP_REACH = 3;
const OUTLINE_STEPS = 16;
/** As `warpRowLinear` counts. */
const HALF_ROW = 128;

/** A rectangle that holds all that undistorting `rect` reads. Both are from the lens's centre. */
export function distortedBounds(lens: Distortion, rect: Rect): Rect {
  const [left, top, right, bottom] = [rect.x, rect.y, rect.x + rect.width, rect.y + rect.height];
  let [x0, y0, x1, y1] = [Infinity, Infinity, -Infinity, -Infinity];
  const include = (x: number, y: number) => {
    const factor = distortionFactor(lens, x * x + y * y);
    [x0, x1] = [Math.min(x0, x * factor), Math.max(x1, x * factor)];
    [y0, y1] = [Math.min(y0, y * factor), Math.max(y1, y * factor)];
  };
  for (let step = 0; step <= OUTLINE_STEPS; step++) {
    include(left + rect.width * step / OUTLINE_STEPS, top);
    include(left + rect.width * step / OUTLINE_STEPS, bottom);
    include(left, top + rect.height * step / OUTLINE_STEPS);
    include(right, top + rect.height * step / OUTLINE_STEPS);
  }
  const reach = WARP_REACH;
  return { x: x0 - reach, y: y0 - reach, width: x1 - x0 + 2 * reach, height: y1 - y0 + 2 * reach };
}

/** At least one row, however far outside the plane the span lies. */
function within(height: number, first: number, end: number): Span {
  return { first: clamp(Math.floor(first), 0, height - 1), end: clamp(Math.ceil(end), 1, height) };
}

export function rowsNeeded(step: PlaneStep, { first, end }: Span): Span {
  switch (step.kind) {
    case "undistort": {
      const { lens, from, to } = step;
      const strip = { x: to.x, y: to.y + first, width: roundUp(to.width, 8), height: end - first };
      const { y, height } = distortedBounds(lens, strip);
      return within(from.height, y - from.y, y + height - from.y);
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

function pad(band: Band, width: number, space: Workspace): void {
  for (let y = band.first; y < band.end; y++) space.planeKernels.padRow(rowOf(band, y), width);
}

function undistort(step: Undistort, source: Band, rows: Span, space: Workspace): Band {
  const { lens, from, to } = step;
  const plane = roundUp(to.width, 32) / 2;
  const [path, out] = [space.take(4 * plane), space.band(to.width, rows)];
  space.later(() => {
    const { kernels, planeKernels: { warpRowCubic, warpRowLinear } } = space;
    const { origin, stride, first, end } = source;
    const trace = (y: number) =>
      kernels.tracePath(
        path,
        plane,
        to.x + 0.5,
        to.y + y,
        lens.focalLengthPx,
        ...lens.terms,
        -from.x - 0.5,
        -from.y - 0.5,
        from.width,
        from.height,
        to.width,
      );
    pad(source, from.width, space);
    for (let y = rows.first; y < rows.end; y++) {
      const row = rowOf(out, y);
      if (step.isCubic) {
        trace(y + 0.5);
        warpRowCubic(row, path, plane, origin, stride, first, end - 1, to.width);
      } else {
        if (y % 2 === 0 || y === rows.first) trace(y | 1);
        const drop = y % 2 === 0 ? -HALF_ROW : HALF_ROW;
        warpRowLinear(row, path, plane, origin, stride, first, end - 1, to.width, drop);
      }
    }
  });
  return out;
}

function scale({ across, down }: Scale, source: Band, rows: Span, space: Workspace): Band {
  const [tapsAcross, tapsDown] = [tapsOf(across), tapsOf(down)];
  // Taps past the source's last row weigh nothing, but are read.
  space.take(tapsDown * source.stride);
  const line = space.take((across.sourceLength + tapsAcross) * 2);
  const out = space.band(across.outputs, rows);
  space.later(() => {
    const kernels = space.planeKernels;
    const weightsAcross = across.table + weightsOffsetOf(across);
    for (let y = rows.first; y < rows.end; y++) {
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
  return out;
}

function sharpen(step: Sharpen, source: Band, rows: Span, space: Workspace): Band {
  const { width, height, thresholds } = step;
  const out = space.band(width, rows);
  const sourceAt = (y: number) => rowOf(source, clamp(y, 0, height - 1));
  space.later(() => {
    const { sharpenRowFast, sharpenRowFine } = space.planeKernels;
    pad(source, width, space);
    for (let y = rows.first; y < rows.end; y++) {
      if (step.quality === "FAST") {
        sharpenRowFast(rowOf(out, y), ...threeAbout(sourceAt, y), thresholds, width);
      } else {
        sharpenRowFine(rowOf(out, y), ...fiveAbout(sourceAt, y), thresholds, width);
      }
    }
  });
  return out;
}

/** `source` must hold the rows that `rowsNeeded` names. */
export function takeStep(step: PlaneStep, source: Band, rows: Span, space: Workspace): Band {
  switch (step.kind) {
    case "undistort":
      return undistort(step, source, rows, space);
    case "scale":
      return scale(step, source, rows, space);
    case "sharpen":
      return sharpen(step, source, rows, space);
  }
}
