// The step that takes a lens's distortion, and a camera's roll, out of a plane.

import { type Rect, roundUp, type Size } from "../../../hal/geometry.ts";
import { cos, sin } from "../../../platform/math.ts";
import { type Distortion, distortionFactor } from "../../lens_model.ts";
import { type Band, rowOf, type Span, type Workspace } from "../../workers/workspace.ts";

/** Both rectangles are in this plane's pixels, measured from the lens's centre. */
export interface Undistort {
  readonly kind: "undistort";
  readonly lens: Distortion;
  /** `to` lies turned about the lens's centre by this, clockwise in radians. Only cubic rows can turn. */
  readonly roll: number;
  readonly isCubic: boolean;
  /** The height of a tile. With none the plane is warped row by row, which suits any lens and words. */
  readonly tileRows?: number;
  readonly from: Rect;
  readonly to: Rect;
  /** The pixels that `to` comes out as. Linear rows keep to its own size. */
  readonly size: Size;
}

/** The cubic's taps, and a pixel for what sampling the outline misses. */
const WARP_REACH = 3;
const OUTLINE_STEPS = 16;
/** As `tenBitWarpRowLinear` counts. */
const HALF_ROW = 128;

/** Turns points clockwise about the origin. */
export function turnBy(radians: number): (x: number, y: number) => [number, number] {
  const [cosine, sine] = [cos(radians), sin(radians)];
  return (x, y) => [x * cosine - y * sine, x * sine + y * cosine];
}

/** A rectangle that holds all that undistorting `rect` reads. Both are from the lens's centre. */
export function distortedBounds(lens: Distortion, roll: number, rect: Rect): Rect {
  const turn = turnBy(roll);
  let x0 = Infinity, y0 = Infinity, x1 = -Infinity, y1 = -Infinity;
  for (let point = 0; point < 4 * (OUTLINE_STEPS + 1); point++) {
    const along = (point >> 2) / OUTLINE_STEPS, side = point & 1, isUpright = (point & 2) > 0;
    const [x, y] = turn(
      rect.x + rect.width * (isUpright ? side : along),
      rect.y + rect.height * (isUpright ? along : side),
    );
    const factor = distortionFactor(lens, x * x + y * y);
    x0 = Math.min(x0, x * factor);
    x1 = Math.max(x1, x * factor);
    y0 = Math.min(y0, y * factor);
    y1 = Math.max(y1, y * factor);
  }
  const reach = WARP_REACH;
  return { x: x0 - reach, y: y0 - reach, width: x1 - x0 + 2 * reach, height: y1 - y0 + 2 * reach };
}

/** In the pixels of `from`. */
export function sourceOfRows(
  { lens, roll, from, to, size }: Undistort,
  { first, end }: Span,
): Rect {
  const [across, down] = [to.width / size.width, to.height / size.height];
  const bounds = distortedBounds(lens, roll, {
    x: to.x,
    y: to.y + first * down,
    width: roundUp(size.width, 8) * across,
    height: (end - first) * down,
  });
  return { ...bounds, x: bounds.x - from.x, y: bounds.y - from.y };
}

export function undistort(step: Undistort, source: Band, out: Band, space: Workspace): void {
  const {
    lens: { focalLengthPx, terms: [k1, k2, k3] },
    from,
    to,
    size,
    size: { width },
    tileRows,
    isCubic,
  } = step;
  const [across, down] = [to.width / width, to.height / size.height];
  const [cosine, sine] = [cos(step.roll), sin(step.roll)];
  const plane = roundUp(width, 32) / 2;
  const path = space.take(5 * plane);
  const { origin, stride, first } = source, last = source.end - 1;
  // deno-fmt-ignore
  const trace = (y: number) => space.kernels.tracePath(
    path, plane, to.x + across / 2, to.y + y * down, focalLengthPx, k1, k2, k3,
    -from.x - 0.5, -from.y - 0.5, from.width, from.height, width, across, down, cosine, sine,
  );

  /** Tiles lie on a grid of the whole plane, so a strip that cuts one gets the same pixels. */
  function inTiles(tileRows: number): void {
    const warp = isCubic ? space.kernels.warpTilesCubic : space.kernels.warpTilesLinear;
    for (let y = out.first; y < out.end;) {
      const top = y - y % tileRows, rows = Math.min(top + tileRows, out.end) - y;
      const halfRows = 2 * (y - top) + 1 - tileRows;
      trace(top + tileRows / 2);
      warp(
        rowOf(out, y),
        out.stride,
        path,
        plane,
        origin,
        stride,
        first,
        last,
        width,
        halfRows,
        rows,
      );
      y += rows;
    }
  }

  function byRows(): void {
    for (let y = out.first; y < out.end; y++) {
      const row = rowOf(out, y);
      if (isCubic) {
        trace(y + 0.5);
        space.planeKernels.warpRowCubic(row, path, plane, origin, stride, first, last, width);
      } else {
        if (y % 2 === 0 || y === out.first) trace(y | 1);
        const drop = y % 2 === 0 ? -HALF_ROW : HALF_ROW;
        space.kernels.tenBitWarpRowLinear(
          row,
          path,
          plane,
          origin,
          stride,
          first,
          last,
          width,
          drop,
        );
      }
    }
  }

  space.later(() => {
    space.pad(source, from.width);
    if (tileRows) inTiles(tileRows);
    else byRows();
  });
}
