// A scene's reflectance, a row at a time. A pixel is four floats: linear red, green, blue and a spare.

import { lerpLanes } from "../workers/vector.kernel";

// A shape is 20 floats, laid out by imaging/simulation/drawing.ts. These are byte offsets.
const FIRST_EDGE = 0;
const EDGE_COUNT = 4;
const LEFT = 8;
const RIGHT = 12;
const TOP = 16;
const BOTTOM = 20;
const ORIGIN_X = 24;
const ORIGIN_Y = 28;
const SLOPE_X = 32;
const SLOPE_Y = 36;
const IS_RADIAL = 40;
const START_COLOUR = 48;
const END_COLOUR = 64;
const SHAPE_BYTES = 80;

/** @inline */
function addCover(cover: usize, column: i32, amount: f32): void {
  const cell = cover + (<usize> column << 2);
  store<f32>(cell, load<f32>(cell) + amount);
}

/**
 * Adds how an edge changes coverage from each pixel of the row to the next. Summing the changes from
 * the left then gives each pixel's exact covered area.
 */
function coverEdge(cover: usize, edge: usize, top: f32, width: f32): void {
  const x0 = load<f32>(edge), y0 = load<f32>(edge, 4);
  const x1 = load<f32>(edge, 8), y1 = load<f32>(edge, 12);
  if ((y0 <= top && y1 <= top) || (y0 >= top + 1 && y1 >= top + 1) || y0 == y1) return;
  const enterY = min(max(y0, top), top + 1), leaveY = min(max(y1, top), top + 1);
  const slope = (x1 - x0) / (y1 - y0);
  const enterX = min(max(x0 + (enterY - y0) * slope, <f32> 0), width);
  const leaveX = min(max(x0 + (leaveY - y0) * slope, <f32> 0), width);
  const left = min(enterX, leaveX), right = max(enterX, leaveX);
  const lastColumn = <i32> right;
  for (let column = <i32> left; column <= lastColumn; column++) {
    const from = max(left, <f32> column), to = min(right, <f32> (column + 1));
    const height = (leaveY - enterY) * (right > left ? (to - from) / (right - left) : <f32> 1);
    const uncovered = (from + to) * 0.5 - <f32> column;
    addCover(cover, column, height * (1 - uncovered));
    addCover(cover, column + 1, height * uncovered);
  }
}

/** Blends the shape's gradient into the row by coverage, and leaves `cover` zeroed. */
function fillShape(row: usize, cover: usize, shape: usize, centreY: f32): void {
  const left = <i32> load<f32>(shape, LEFT), right = <i32> load<f32>(shape, RIGHT);
  const start = v128.load(shape, START_COLOUR), end = v128.load(shape, END_COLOUR);
  const isRadial = load<f32>(shape, IS_RADIAL) != 0;
  const slopeX = load<f32>(shape, SLOPE_X), originX = load<f32>(shape, ORIGIN_X) - 0.5;
  const down = (centreY - load<f32>(shape, ORIGIN_Y)) * load<f32>(shape, SLOPE_Y);
  const zero = f32x4.splat(0), one = f32x4.splat(1);
  let winding: f32 = 0;
  for (let x = left; x < right; x++) {
    const cell = cover + (<usize> x << 2);
    winding += load<f32>(cell);
    store<f32>(cell, 0);
    if (abs(winding) < 0.0001) continue;
    const across = (<f32> x - originX) * slopeX;
    const along = isRadial ? sqrt(across * across + down * down) : across + down;
    const colour = lerpLanes(start, end, f32x4.pmin(f32x4.pmax(f32x4.splat(along), zero), one));
    const area = f32x4.pmin(f32x4.splat(abs(winding)), one);
    const opacity = f32x4.mul(area, f32x4.shuffle(colour, colour, 3, 3, 3, 3));
    const pixel = row + (<usize> x << 4);
    v128.store(pixel, lerpLanes(v128.load(pixel), colour, opacity));
  }
  store<u64>(cover + (<usize> right << 2), 0);
}

/** Paints shapes over black, first to last. `cover` is `width + 2` floats of scratch. */
export function paintRow(
  row: usize,
  cover: usize,
  shapes: usize,
  shapeCount: u32,
  edges: usize,
  y: f32,
  width: u32,
): void {
  for (let x: u32 = 0; x < width; x++) v128.store(row + (x << 4), f32x4.splat(0));
  for (let x: u32 = 0; x < width + 2; x++) store<f32>(cover + (x << 2), 0);
  for (let shape = shapes; shape < shapes + shapeCount * SHAPE_BYTES; shape += SHAPE_BYTES) {
    if (y + 1 <= load<f32>(shape, TOP) || y >= load<f32>(shape, BOTTOM)) continue;
    const first = edges + (<usize> load<f32>(shape, FIRST_EDGE) << 4);
    const end = first + (<usize> load<f32>(shape, EDGE_COUNT) << 4);
    for (let edge = first; edge < end; edge += 16) coverEdge(cover, edge, y, <f32> width);
    fillShape(row, cover, shape, y + 0.5);
  }
}

/** What is over 1 is the light that a source gives of its own. This keeps `share` of that. */
export function dimSourcesRow(row: usize, width: u32, share: f32): void {
  for (const end = row + (width << 4); row < end; row += 16) {
    const pixel = v128.load(row);
    v128.store(row, lerpLanes(f32x4.pmin(pixel, f32x4.splat(1)), pixel, f32x4.splat(share)));
  }
}
