// A subject made ready for frames of one size: its reflectance in the heap, and its layers' masks.

import { imageLayout } from "../../hal/buffers/formats.ts";
import { clamp, type Rect, roundUp, type Size } from "../../hal/geometry.ts";
import { srgbToLinear } from "../../imaging/colour/spaces.ts";
import type { Mosaic } from "../../imaging/raw/raw_image.ts";
import { type Drawing, packDrawing } from "../../imaging/simulation/drawing.ts";
import type {
  IlluminateJob,
  Reflectance,
  SiteFilter,
} from "../../imaging/simulation/illuminate.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { chart, type Layer } from "./chart/chart.ts";
import type { Scene } from "./scene.ts";
import { type Eye, seenDrawing, seenLayers, seenPicture } from "./seen_subject.ts";

export interface StagedLayer {
  readonly distanceRatio: number;
  /** In the frame. It starts on a whole vector, and where any pattern of colour filters does. */
  readonly window: Rect;
  readonly mask: Mosaic;
}

/** The value of full light, and of a full mask. */
export const LIGHT_ONE = 32767;

const CLEAR: SiteFilter[] = new Array(4).fill({ response: [1, 0, 0], vignetting: 0, scale: 1 });

export function layersOf({ subject }: Scene): readonly Layer[] {
  return subject === "chart" ? chart().layers : [];
}

/** `blocks` owns the memory. */
export function allocateMosaic(
  pool: WorkerPool,
  blocks: DisposableStack,
  { width, height }: Size,
): Mosaic {
  const { byteLength, planes: [{ rowStride }] } = imageLayout("RAW16", { width, height });
  return { width, height, rowStride, address: blocks.use(pool.heap.allocate(byteLength)).address };
}

function stageDrawing(
  pool: WorkerPool,
  blocks: DisposableStack,
  drawing: Drawing,
  frame: Size,
): Reflectance {
  const packed = packDrawing(drawing, frame);
  const [shapes, edges] = [packed.shapes, packed.edges].map((table) =>
    blocks.use(pool.heap.store(table)).address
  );
  return { kind: "drawing", shapes, edges, shapeCount: drawing.shapes.length };
}

export async function stageReflectance(
  pool: WorkerPool,
  blocks: DisposableStack,
  scene: Scene,
  eye: Eye,
  frame: Size,
): Promise<Reflectance> {
  const { subject } = scene;
  if (typeof subject === "string") {
    return stageDrawing(pool, blocks, seenDrawing(scene, eye, frame), frame);
  }
  const table = Float32Array.from({ length: 256 }, (_, code) => srgbToLinear(code / 255));
  const [rgb, decodeTable] = [await seenPicture(subject, scene, eye, frame), table].map((data) =>
    blocks.use(pool.heap.store(data)).address
  );
  return { kind: "picture", rgb, decodeTable };
}

function windowOf({ bounds, mask }: Layer, frame: Size): Rect {
  const scale = Math.max(frame.width / mask.width, frame.height / mask.height);
  const span = (start: number, length: number, side: keyof Size, step: number) => {
    const place = (at: number) => (at - mask[side] / 2) * scale + frame[side] / 2;
    const first = clamp(Math.floor(place(start) / step) * step, 0, frame[side]);
    return [first, clamp(roundUp(place(start + length), step), first, frame[side]) - first];
  };
  const [[x, width], [y, height]] = [
    span(bounds.x, bounds.width, "width", 16),
    span(bounds.y, bounds.height, "height", 4),
  ];
  return { x, y, width, height };
}

/** Leaves out layers that a frame of this shape does not show. */
export async function stageLayers(
  pool: WorkerPool,
  blocks: DisposableStack,
  scene: Scene,
  eye: Eye,
  frame: Size,
  lens: Pick<IlluminateJob, "distortion" | "isQuad"> = {},
): Promise<StagedLayer[]> {
  const staged = [];
  for (const layer of seenLayers(scene, eye, frame)) {
    const window = windowOf(layer, frame);
    if (Math.min(window.width, window.height) < 4) continue;
    const mask = allocateMosaic(pool, blocks, window);
    const drawn = stageDrawing(pool, blocks, layer.mask, frame);
    await pool.run("illuminate", {
      scene: drawn,
      frame,
      ...lens,
      filters: CLEAR,
      light: mask,
      origin: window,
    });
    staged.push({ distanceRatio: layer.distanceRatio, window, mask });
  }
  return staged;
}
