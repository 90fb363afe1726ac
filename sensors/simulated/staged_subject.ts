// Paints what a lens sees as light on the sensor, and the masks of its parts at other depths.

import { imageLayout } from "../../hal/buffers/formats.ts";
import {
  clamp,
  projectedRect,
  type Rect,
  roundUp,
  sameSize,
  type Size,
} from "../../hal/geometry.ts";
import { invert } from "../../imaging/colour/matrix.ts";
import { SRGB_TO_P3 } from "../../imaging/colour/spaces.ts";
import type { Mosaic } from "../../imaging/raw/raw_image.ts";
import { type Drawing, packDrawing } from "../../imaging/simulation/drawing.ts";
import { canEnlarge } from "../../imaging/simulation/enlarge.ts";
import type { HeapPicture } from "../../imaging/simulation/heap_picture.ts";
import type { IlluminateJob, SiteFilter } from "../../imaging/simulation/illuminate.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import type { Layer } from "./chart/chart.ts";
import { makeInfrared } from "./infrared.ts";
import type { Backdrop } from "./scene_view.ts";
import { type Seen, type SeenPicture, seenSubject } from "./seen_subject.ts";
import type { Eye } from "./viewpoint.ts";

export interface StagedLayer {
  readonly distanceRatio: number;
  /** In the frame. */
  readonly window: Rect;
  readonly mask: Mosaic;
}

/** The value of full light, and of a full mask. */
export const LIGHT_ONE = 32767;

const CLEAR: SiteFilter[] = new Array(4).fill({ response: [1, 0, 0], vignetting: 0, scale: 1 });

/** `blocks` owns the memory. */
export function allocateMosaic(
  pool: WorkerPool,
  blocks: DisposableStack,
  { width, height }: Size,
): Mosaic {
  const { byteLength, planes: [{ rowStride }] } = imageLayout("RAW16", { width, height });
  return { width, height, rowStride, address: blocks.use(pool.heap.allocate(byteLength)).address };
}

export function partOf({ address, rowStride }: Mosaic, { x, y, width, height }: Rect): Mosaic {
  return { address: address + y * rowStride + x * 2, rowStride, width, height };
}

/** The least window that holds `bounds`. It starts on a whole vector, and where any pattern of filters does. */
export function windowAround({ x, y, width, height }: Rect, frame: Size): Rect {
  const span = (start: number, length: number, side: keyof Size, step: number) => {
    const first = clamp(Math.floor(start / step) * step, 0, frame[side]);
    return [first, clamp(roundUp(start + length, step), first, frame[side]) - first];
  };
  const [across, down] = [span(x, width, "width", 16), span(y, height, "height", 4)];
  return { x: across[0], y: down[0], width: across[1], height: down[1] };
}

type Painting = Omit<IlluminateJob, "scene">;

const P3_TO_SRGB = invert(SRGB_TO_P3);

/** Its response to P3's primaries. No colour is turned into sRGB on the way, so none is clipped. */
function facingP3(filter: SiteFilter): SiteFilter {
  const response = [0, 1, 2].map((primary) =>
    filter.response.reduce((sum, term, row) => sum + term * P3_TO_SRGB[3 * row + primary], 0)
  );
  return { ...filter, response };
}

/** A picture is in the heap only while it is painted, which is seldom unless it changes anyway. */
async function paintPicture(
  pool: WorkerPool,
  { image, toPicture, surround, isInfrared, magnification = 1 }: SeenPicture,
  job: Painting,
): Promise<void> {
  using blocks = new DisposableStack();
  const { width, height } = image, { distortion, light, frame } = job;
  const filters = job.filters.map((filter) => ({
    ...image.kind === "srgb" && image.isDisplayP3 ? facingP3(filter) : filter,
    scale: filter.scale * magnification,
  }));
  let block = blocks.use(pool.heap.store(image.kind === "linear" ? image.values : image.bytes));
  const { address } = block;
  let picture: HeapPicture = image.kind === "yuv"
    ? {
      address,
      width,
      height,
      chromaShifts: image.chromaShifts,
      lumaWeights: image.lumaWeights,
      isFullRange: image.isFullRange,
    }
    : { address, width, height, pixelBytes: image.kind === "srgb" ? image.pixelBytes : 16 };
  const quickly = { picture, toPicture, distortion, filters, light };
  if (!job.isQuad && !isInfrared && sameSize(light, frame) && canEnlarge(quickly)) {
    return await pool.run("enlarge", quickly);
  }
  if (!("pixelBytes" in picture)) {
    block = blocks.use(pool.heap.allocate(width * height * 4));
    await pool.run("yuvToRgb", { from: picture, to: block.address });
    picture = { address: block.address, width, height, pixelBytes: 4 };
  }
  if (isInfrared) makeInfrared(block, picture.pixelBytes);
  await pool.run("illuminate", {
    ...job,
    filters,
    scene: { kind: "picture", picture, toPicture, surround },
  });
}

export async function paint(pool: WorkerPool, seen: Seen, job: Painting): Promise<void> {
  if ("image" in seen) return await paintPicture(pool, seen, job);
  const packed = packDrawing(seen, job.frame);
  using shapes = pool.heap.store(packed.shapes), edges = pool.heap.store(packed.edges);
  const tables = { shapes: shapes.address, edges: edges.address, shapeCount: seen.shapes.length };
  await pool.run("illuminate", { ...job, scene: { kind: "drawing", ...tables } });
}

/** `drawing` is white where the mask is to be. */
export function paintMask(
  pool: WorkerPool,
  drawing: Drawing,
  job: Omit<Painting, "filters">,
): Promise<void> {
  return paint(pool, drawing, { ...job, filters: CLEAR });
}

function windowOf({ bounds, mask }: Layer, frame: Size): Rect {
  const scale = Math.max(frame.width / mask.width, frame.height / mask.height);
  const place = (at: number, side: keyof Size) => (at - mask[side] / 2) * scale + frame[side] / 2;
  return windowAround(
    projectedRect(bounds, ([x, y]) => [place(x, "width"), place(y, "height")]),
    frame,
  );
}

/** Leaves out layers that a frame of this shape does not show. */
export async function stageLayers(
  pool: WorkerPool,
  blocks: DisposableStack,
  backdrop: Backdrop,
  eye: Eye,
  frame: Size,
  lens: Pick<IlluminateJob, "distortion" | "isQuad"> = {},
): Promise<StagedLayer[]> {
  const { content } = backdrop, staged = [];
  for (
    const layer of typeof content === "string"
      ? seenSubject(content, backdrop, eye, frame).layers
      : []
  ) {
    const window = windowOf(layer, frame);
    if (Math.min(window.width, window.height) < 4) continue;
    const mask = allocateMosaic(pool, blocks, window);
    await paintMask(pool, layer.mask, { frame, ...lens, light: mask, origin: window });
    staged.push({ distanceRatio: layer.distanceRatio, window, mask });
  }
  return staged;
}
