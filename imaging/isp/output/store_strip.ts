// Turns and mirrors a finished strip, and lays it out in the target. Under a quarter turn it becomes columns.

import { type Rect, roundUp, type Size } from "../../../hal/geometry.ts";
import type { SampleBytes } from "../../workers/plane_kernels.ts";
import { type Band, halved, rowOf, type Span, type Workspace } from "../../workers/workspace.ts";
import type { HeapLayout, Orientation, Turns } from "../isp_settings.ts";

/** The size of the picture before it is turned. */
export function unturnedSize({ width, height }: Size, turns: Turns): Size {
  return turns % 2 === 0 ? { width, height } : { width: height, height: width };
}

export const sampleBytesOf = ({ kind }: HeapLayout): SampleBytes => kind === "p010" ? 2 : 1;

/** Where in the target some rows of the unturned picture go. */
function placeOf({ width, height }: Size, turns: Turns, { first, end }: Span): Rect {
  const length = end - first;
  return turns % 2 === 0
    ? { x: 0, y: turns === 0 ? first : height - end, width, height: length }
    : { x: turns === 1 ? first : width - end, y: 0, width: length, height };
}

/** The band as a picture of `size` whose top row is row 0. */
function turned(band: Band, turns: Turns, { width, height }: Size, space: Workspace): Band {
  if (turns === 0) return { ...band, origin: rowOf(band, band.first), first: 0, end: height };
  // Blocks of 8x8 overrun by up to seven rows, either way, in what is read and in what is written.
  space.take(8 * band.stride);
  const out = space.band(width, { first: -8, end: roundUp(height, 8) });
  const [top, bottom] = [rowOf(band, band.first), rowOf(band, band.end - 1)];
  space.later(() => {
    const kernels = space.planeKernels;
    if (turns === 1) {
      kernels.transposeRows(rowOf(out, height - 1), -out.stride, top, band.stride, height, width);
    } else if (turns === 3) {
      kernels.transposeRows(out.origin, out.stride, bottom, -band.stride, height, width);
    } else {
      for (let y = 0; y < height; y++) {
        kernels.reverseRow(rowOf(out, y), bottom - y * band.stride, width);
      }
    }
  });
  return out;
}

function mirrored(band: Band, { width, height }: Size, space: Workspace): Band {
  const out = space.band(width, { first: 0, end: height });
  space.later(() => {
    const { reverseRow } = space.planeKernels;
    for (let y = 0; y < height; y++) reverseRow(rowOf(out, y), rowOf(band, y), width);
  });
  return out;
}

/**
 * The target's own rows, for the planes that can be made where they belong: luma, and with `interleaves`
 * the Cb and Cr of NV12. Kernels write whole vectors, so the rows must be of whole vectors.
 */
export function bandsInTarget(
  target: HeapLayout,
  { quarterTurns, isMirrored }: Orientation,
  rows: Span,
  interleaves: boolean,
): Band[] {
  const { kind, width, planes } = target;
  if (quarterTurns !== 0 || isMirrored) return [];
  if (width % 16 !== 0 || (kind !== "yuv" && kind !== "luma")) return [];
  const isNv12 = kind === "yuv" && planes[1].pixelStride === 2 &&
    planes[2].address === planes[1].address + 1;
  return planes.slice(0, interleaves && isNv12 ? 3 : 1).map(({ address, rowStride }, index) => ({
    origin: address,
    stride: rowStride,
    ...index === 0 ? rows : halved(rows),
  }));
}

/** `bands` are luma and, unless the target is luma alone, Cb and Cr. `chromaShrink` is 1 only for RGBA. */
export function storeStrip(
  target: HeapLayout,
  { quarterTurns: turns, isMirrored }: Orientation,
  bands: readonly Band[],
  chromaShrink: 1 | 2,
  rows: Span,
  space: Workspace,
): void {
  const place = placeOf(target, turns, rows);
  const { width, height } = place;
  const left = isMirrored ? target.width - place.x - width : place.x;
  const [luma, cb, cr] = bands.map((band, index) => {
    const shrink = index === 0 ? 1 : chromaShrink;
    const wanted = { ...band, first: rows.first / shrink, end: rows.end / shrink };
    const size = { width: width / shrink, height: height / shrink };
    const upright = turned(wanted, turns, size, space);
    return isMirrored ? mirrored(upright, size, space) : upright;
  });
  const addressOf = (index: number, y: number) => {
    const { address, rowStride, pixelStride } = target.planes[index];
    const shift = index === 0 ? 0 : 1;
    return address + ((place.y >> shift) + y) * rowStride + (left >> shift) * pixelStride;
  };

  if (target.kind === "rgb" || target.kind === "rgba") {
    const [packed, bytes] = [space.take(roundUp(width, 16) * 4), target.kind === "rgb" ? 3 : 4];
    return space.later(() => {
      const { rgbRow, rgbaRow, fullRgbaRow, copyRow } = space.kernels;
      const packRow = bytes === 3 ? rgbRow : chromaShrink === 1 ? fullRgbaRow : rgbaRow;
      // The kernels write sixteen pixels at a time.
      const isInPlace = width % 16 === 0;
      for (let y = 0; y < height; y++) {
        const chromaY = y >> chromaShrink - 1, out = isInPlace ? addressOf(0, y) : packed;
        packRow(out, rowOf(luma, y), rowOf(cb, chromaY), rowOf(cr, chromaY), width);
        if (!isInPlace) copyRow(addressOf(0, y), packed, width * bytes);
      }
    });
  }
  space.later(() => {
    const { kernels } = space;
    const [copyRow, interleaveRow] = target.kind === "p010"
      ? [kernels.p010Row, kernels.interleaveP010Row]
      : [kernels.copyRow, kernels.interleaveRow];
    if (rowOf(luma, 0) !== addressOf(0, 0)) {
      for (let y = 0; y < height; y++) copyRow(addressOf(0, y), rowOf(luma, y), width);
    }
    if (target.kind === "luma" || rowOf(cb, 0) === addressOf(1, 0)) return;
    for (let y = 0; y < height / 2; y++) {
      const [cbOut, crOut] = [addressOf(1, y), addressOf(2, y)];
      if (target.planes[1].pixelStride === space.sampleBytes) {
        copyRow(cbOut, rowOf(cb, y), width / 2);
        copyRow(crOut, rowOf(cr, y), width / 2);
      } else if (cbOut < crOut) {
        interleaveRow(cbOut, rowOf(cb, y), rowOf(cr, y), width / 2);
      } else {
        interleaveRow(crOut, rowOf(cr, y), rowOf(cb, y), width / 2);
      }
    }
  });
}
