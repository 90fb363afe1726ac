// Fills a depth stream's buffer with the same view as the colour streams have.

import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { Block } from "../../hal/buffers/heap.ts";
import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { POINT_CLOUD_GRID, writeDepth16, writePointCloud } from "../../imaging/depth_images.ts";
import { sourceOf } from "../../requests/framing.ts";
import type { FillSource } from "../../requests/plan/fill_order.ts";
import { asTheLensShows } from "../../sensors/distorted_depth.ts";

/** `view` is on the active array. Unless `isCorrected`, a map is bent as the lens bends the picture. */
export function writeDepth(
  target: Block,
  buffer: GraphicBuffer,
  { depth, view, isCorrected, breathing = 1 }: Extract<FillSource, { kind: "depth" }>,
  traits: CameraTraits,
): void {
  const { activeArray } = traits, focalLengthPx = traits.focalLengthPx * breathing;
  const [centreX, centreY] = [activeArray.width / 2, activeArray.height / 2];
  if (buffer.format === "BLOB") {
    return writePointCloud(target.view(Uint8Array), (column, row) => {
      const [x, y] = sourceOf(view, POINT_CLOUD_GRID, column, row);
      const metres = depth(x, y);
      return [
        (x - centreX) / focalLengthPx * metres,
        (y - centreY) / focalLengthPx * metres,
        metres,
      ];
    });
  }
  const shown = isCorrected ? depth : asTheLensShows(depth, traits);
  writeDepth16(
    target.view(Uint16Array),
    buffer.layout.planes[0],
    (column, row) => shown(...sourceOf(view, buffer, column, row)),
  );
}
