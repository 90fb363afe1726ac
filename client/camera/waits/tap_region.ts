// From a pixel of a frame to the metering region around it.

import { illegalArgument, quote } from "../../../hal/errors.ts";
import { clamp, type Rect, type Size, streamCrop } from "../../../hal/geometry.ts";

/** The region's side, as a share of the view's width. */
const TAP_SHARE = 0.12;
const FULL_WEIGHT = 1000;

export function regionAround(
  { x, y }: { x: number; y: number },
  frame: Size,
  cropRegion: Rect,
  isMirrored: boolean,
): number[] {
  if (!(x >= 0 && x <= frame.width && y >= 0 && y <= frame.height)) {
    throw illegalArgument(
      `Cannot focus at ${quote(x)}, ${quote(y)}: the frames are ${frame.width}x${frame.height}`,
    );
  }
  const view = streamCrop(cropRegion, frame);
  const [centreX, centreY] = [
    view.x + (isMirrored ? frame.width - x : x) * view.width / frame.width,
    view.y + y * view.height / frame.height,
  ];
  const corners = [-1, 1].flatMap((side) => [
    clamp(centreX + side * TAP_SHARE * view.width / 2, view.x, view.x + view.width),
    clamp(centreY + side * TAP_SHARE * view.width / 2, view.y, view.y + view.height),
  ]);
  return [...corners.map(Math.round), FULL_WEIGHT];
}
