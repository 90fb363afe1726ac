// A picture in perspective, as a row of pixels like those that `paintRow` makes. Each pixel averages all
// that falls on it, however small the picture is drawn, so fine detail fades and does not alias.

import { lerpLanes } from "../workers/vector.kernel";

/** Up to this many of the picture's pixels to one of ours, it is interpolated and not averaged. */
const MAX_INTERPOLATED: f32 = 1.25;
/** One over the distance at which a subject is cut off, in metres. */
const MAX_NEARNESS: f32 = 100;

/** Linear red, green and blue, from four floats or through a table from bytes. @inline */
function linearAt(pixel: usize, isFloat: bool, table: usize): v128 {
  if (isFloat) return v128.load(pixel);
  let colour = v128.load32_zero(table + (<usize> load<u8>(pixel) << 2));
  colour = v128.load32_lane(table + (<usize> load<u8>(pixel, 1) << 2), colour, 1);
  return v128.load32_lane(table + (<usize> load<u8>(pixel, 2) << 2), colour, 2);
}

/** A tent as wide as two footprints, or else Catmull and Rom's cubic. @inline */
function weightAt(offset: f32, overFootprint: f32, isAveraged: bool): f32 {
  const away = abs(offset);
  if (isAveraged) return max<f32>(0, 1 - away * overFootprint);
  if (away < 1) return (1.5 * away - 2.5) * away * away + 1;
  return away < 2 ? ((2.5 - 0.5 * away) * away - 4) * away + 2 : 0;
}

/** By comparing, since the processor is slow at `min` and `max` of floats. @inline */
function within(place: f32, last: i32): f32 {
  if (place < 0) return 0;
  if (place > <f32> last) return <f32> last;
  return place;
}

/** The share of a footprint about `place` that lies between 0 and `length`. @inline */
function coverOf(place: f32, footprint: f32, length: f32): f32 {
  const half = footprint * 0.5;
  if (place >= half && length - place >= half) return 1;
  return max<f32>(0, min(half, length - place) + min(half, place)) / footprint;
}

/** Whether a block of pixels of bytes is all one colour, as most of a chart or a code is. @inline */
function isPlain(corner: usize, columns: i32, rows: i32, pixelBytes: i32, rowBytes: i32): bool {
  const first = load<u32>(corner);
  for (let y = 0; y < rows; y++, corner += rowBytes) {
    let differences: u32 = 0;
    for (let x = 0; x < columns; x++) differences |= load<u32>(corner + x * pixelBytes) ^ first;
    if (differences << 8) return false;
  }
  return true;
}

/**
 * The colour about (u, v). An enlargement is interpolated between square roots, where edges keep their
 * place to the eye and ring least. An average is of light itself.
 */
function colourAt(
  picture: usize,
  width: i32,
  height: i32,
  pixelBytes: i32,
  table: usize,
  u: f32,
  v: f32,
  across: f32,
  down: f32,
): v128 {
  const isWide = across > MAX_INTERPOLATED, isTall = down > MAX_INTERPOLATED;
  const isLinear = isWide || isTall, isFloat = pixelBytes == 16;
  const reachU: f32 = isWide ? across : 2, reachV: f32 = isTall ? down : 2;
  const left = max(0, <i32> floor(u - reachU) + 1),
    top = max(0, <i32> floor(v - reachV) + 1);
  const right = <i32> within(ceil(u + reachU) - 1, width - 1);
  const bottom = <i32> within(ceil(v + reachV) - 1, height - 1);
  const corner = picture + <usize> (top * width + left) * <usize> pixelBytes;
  if (
    !isFloat && isPlain(corner, right - left + 1, bottom - top + 1, pixelBytes, width * pixelBytes)
  ) {
    return linearAt(corner, false, table);
  }
  const overAcross = <f32> 1 / across, overDown = <f32> 1 / down;
  let sum = f32x4.splat(0), total: f32 = 0;
  for (let y = top; y <= bottom; y++) {
    const ofRow = weightAt(<f32> y - v, overDown, isTall);
    if (ofRow == 0) continue;
    let pixel = picture + <usize> (y * width + left) * <usize> pixelBytes;
    let rowSum = f32x4.splat(0), rowTotal: f32 = 0;
    for (let x = left; x <= right; x++, pixel += pixelBytes) {
      const weight = weightAt(<f32> x - u, overAcross, isWide);
      const colour = linearAt(pixel, isFloat, table);
      rowSum = f32x4.add(
        rowSum,
        f32x4.mul(isLinear ? colour : f32x4.sqrt(colour), f32x4.splat(weight)),
      );
      rowTotal += weight;
    }
    sum = f32x4.add(sum, f32x4.mul(rowSum, f32x4.splat(ofRow)));
    total += rowTotal * ofRow;
  }
  const mean = f32x4.pmax(f32x4.div(sum, f32x4.splat(total)), f32x4.splat(0));
  return isLinear ? mean : f32x4.mul(mean, mean);
}

/**
 * `matrix` is nine floats that take (x, y, 1) in the frame to (u, v, 1) in the picture, over the distance.
 * What lies around the picture is the grey `surround`. A pixel of 16 bytes is floats.
 */
export function sampleRow(
  row: usize,
  count: i32,
  y: f32,
  matrix: usize,
  picture: usize,
  width: i32,
  height: i32,
  pixelBytes: i32,
  table: usize,
  surround: f32,
): void {
  const uByX = load<f32>(matrix), uByY = load<f32>(matrix, 4);
  const vByX = load<f32>(matrix, 12), vByY = load<f32>(matrix, 16);
  const wByX = load<f32>(matrix, 24), wByY = load<f32>(matrix, 28);
  const uStart = uByY * (y + 0.5) + load<f32>(matrix, 8),
    vStart = vByY * (y + 0.5) + load<f32>(matrix, 20);
  const wStart = wByY * (y + 0.5) + load<f32>(matrix, 32);
  const around = f32x4.splat(surround);
  for (let column = 0; column < count; column++, row += 16) {
    const x = <f32> column + 0.5, nearness = wByX * x + wStart;
    v128.store(row, around);
    if (!(nearness > 0 && nearness < MAX_NEARNESS)) continue;
    const distance = <f32> 1 / nearness;
    const u = (uByX * x + uStart) * distance, v = (vByX * x + vStart) * distance;
    const uAcross = uByX - u * wByX, uDown = uByY - u * wByY;
    const vAcross = vByX - v * wByX, vDown = vByY - v * wByY;
    const across = sqrt(uAcross * uAcross + uDown * uDown) * distance;
    const down = sqrt(vAcross * vAcross + vDown * vDown) * distance;
    const cover = coverOf(u, across, <f32> width) * coverOf(v, down, <f32> height);
    if (!(cover > 0)) continue;
    const colour = colourAt(
      picture,
      width,
      height,
      pixelBytes,
      table,
      within(u - 0.5, width - 1),
      within(v - 0.5, height - 1),
      across,
      down,
    );
    v128.store(row, lerpLanes(around, colour, f32x4.splat(cover)));
  }
}
