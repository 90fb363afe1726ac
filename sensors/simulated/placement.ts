// Where a flat subject of a real size falls in one lens's frame, as a pinhole would show it.

import type { Size } from "../../hal/geometry.ts";
import { diagonal, invert, type Matrix, multiply, transform } from "../../imaging/colour/matrix.ts";
import type { Point } from "../../imaging/simulation/drawing.ts";
import { clipped, type HalfPlane, outlineOf, sidesOf } from "../../imaging/simulation/polygons.ts";
import { aboutAxis, aboutUpright, rotationOf } from "./rotations.ts";
import { type Placed, sizeOf } from "./scene_view.ts";
import { type Eye, landing, OWN_VIEWPOINT, turningOf } from "./viewpoint.ts";

/** Whatever is nearer than this is cut off, as `sampleRow` does. */
const CUT_OFF_METRES = 0.01;

export interface Placement {
  /** From (u, v, 1) in the subject's picture to (x, y, 1) in the frame, times the distance. */
  readonly toFrame: Matrix;
  /** The way back. Its last row gives one over the distance at each place in the frame. */
  readonly toPicture: Matrix;
  /** In the picture: the part that is before the camera and in the frame. */
  readonly sides: readonly HalfPlane[];
  /** That part in the frame. */
  readonly outline: readonly Point[];
}

/** Nothing if it is out of sight, or seen edge on. */
export function placementOf(
  { content, width, pose, distance, standpoint, breathing }: Placed,
  { viewpoint = OWN_VIEWPOINT, focalLengthShare }: Eye,
  frame: Size,
): Placement | undefined {
  const size = sizeOf(content), metresPerPixel = width / size.width;
  const axes = multiply(rotationOf(pose), diagonal([metresPerPixel, metresPerPixel, 0]));
  const middle = transform(axes, [size.width / 2, size.height / 2, 0]);
  const corner = [pose.x, pose.y, distance].map((metres, axis) => metres - middle[axis]);
  const inSpace = axes.map((term, at) => at % 3 === 2 ? corner[(at - 2) / 3] : term);
  const focalLengthPx = focalLengthShare * breathing * frame.width;
  const pinhole = multiply(
    [focalLengthPx, 0, frame.width / 2, 0, focalLengthPx, frame.height / 2, 0, 0, 1],
    turningOf(viewpoint),
    aboutUpright(standpoint.pan),
    aboutAxis(-standpoint.roll),
    inSpace,
  );
  const [parallaxX, parallaxY] = viewpoint.parallax.map((share) => share * breathing * frame.width);
  const toFrame = pinhole.with(2, pinhole[2] + parallaxX).with(5, pinhole[5] + parallaxY);

  const inPicture = ([a, b, c]: HalfPlane) =>
    [0, 1, 2].map((at) =>
      a * toFrame[at] + b * toFrame[3 + at] + c * toFrame[6 + at]
    ) as unknown as HalfPlane;
  const sides: HalfPlane[] = [
    ...sidesOf(size),
    [toFrame[6], toFrame[7], toFrame[8] - CUT_OFF_METRES],
    ...sidesOf(frame).map(inPicture),
  ];
  const outline = clipped(outlineOf({ x: 0, y: 0, width: size.width, height: size.height }), sides)
    .map((point) => landing(toFrame, point));
  const toPicture = invert(toFrame);
  const isSeen = outline.length > 2 &&
    toPicture.every((term) => Number.isFinite(Math.fround(term)));
  return isSeen ? { toFrame, toPicture, sides, outline } : undefined;
}

/** One over the distance of the subject's plane. */
export function dioptresAt({ toPicture }: Placement, [x, y]: Point): number {
  return toPicture[6] * x + toPicture[7] * y + toPicture[8];
}

/** The subject's distance at a place in the frame, if it is there. */
export function distanceAt(
  { toPicture, sides }: Placement,
  x: number,
  y: number,
): number | undefined {
  const dioptres = toPicture[6] * x + toPicture[7] * y + toPicture[8];
  const u = (toPicture[0] * x + toPicture[1] * y + toPicture[2]) / dioptres;
  const v = (toPicture[3] * x + toPicture[4] * y + toPicture[5]) / dioptres;
  return sides.every((side) => side[0] * u + side[1] * v + side[2] >= -1e-6)
    ? 1 / dioptres
    : undefined;
}
