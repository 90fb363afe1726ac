// The engine optimises code only once it has run, and the system maps memory only once it is written.
// Both would make a process's first frames late.

import { imageLayout } from "../hal/buffers/formats.ts";
import { GraphicBuffer } from "../hal/buffers/graphic_buffer.ts";
import { areaOf, type Size } from "../hal/geometry.ts";
import { IDENTITY } from "./colour/matrix.ts";
import { allocateRaw, heapImageOf } from "./isp/heap_image.ts";
import { Isp } from "./isp/isp.ts";
import type { HeapImage, IspSettings, Quality } from "./isp/isp_settings.ts";
import { renderRgb } from "./isp/rgb_render.ts";
import type { RawImage } from "./raw/raw_image.ts";
import type { ShadingMap } from "./raw/shading.ts";
import { discShares } from "./simulation/blur_disc.ts";
import { measureZones } from "./statistics/statistics.ts";
import type { WorkerPool } from "./workers/worker_pool.ts";

const RAW_SIZE = { width: 640, height: 480 };
const PREVIEW_SIZE = { width: 608, height: 456 };
const ROUNDS = 2;

type Purpose = "preview" | "still";

const warmed: Record<Purpose, WeakSet<WorkerPool>> = {
  preview: new WeakSet(),
  still: new WeakSet(),
};

function settingsAt(quality: Quality, shading: ShadingMap): IspSettings {
  return {
    shading,
    gains: [2, 1, 1, 2],
    boost: 1,
    matrix: IDENTITY,
    curves: new Array(3).fill({ kind: "SRGB" }),
    noise: { shot: 1e-4, read: 1e-6 },
    hasShoulder: true,
    noiseReduction: quality,
    edge: quality,
    demosaic: quality,
    hotPixels: { quality, sites: [] },
    aberration: { quality, redScale: 1.001, blueScale: 0.999 },
    distortion: { quality, focalLengthPx: RAW_SIZE.width, terms: [-0.02, 0, 0] },
  };
}

/** Sends a small blank frame through the stages of a preview, or of a still, once for each pool. */
export async function warmUp(
  pool: WorkerPool,
  shading: ShadingMap,
  purpose: Purpose = "preview",
): Promise<void> {
  if (warmed[purpose].has(pool)) return;
  warmed[purpose].add(pool);
  const [light, samples] = [allocateRaw(pool.heap, RAW_SIZE), allocateRaw(pool.heap, RAW_SIZE)];
  using _light = light.memory, _samples = samples.memory;
  light.memory.bytes.fill(0);
  const format = "YCBCR_420_888";
  using preview = new GraphicBuffer(
    pool.heap,
    { format, ...PREVIEW_SIZE },
    imageLayout(format, PREVIEW_SIZE),
  );
  using isp = new Isp(pool);
  const raw: RawImage = {
    ...samples.mosaic,
    bayerOrder: "RGGB",
    blackLevels: [0, 0, 0, 0],
    whiteLevel: 1023,
  };
  const view = { crop: { x: 0, y: 0, ...RAW_SIZE }, quarterTurns: 0 } as const;
  const develop = (quality: Quality, target: HeapImage) =>
    isp.develop(raw, view, settingsAt(quality, shading), target);
  async function takeStills(): Promise<void> {
    isp.isLowPriority = true;
    await develop("HIGH_QUALITY", heapImageOf(preview));
    // A video snapshot is FAST.
    for (const quality of ["FAST", "HIGH_QUALITY"] as const) {
      using _rgb = await renderRgb(pool.heap, RAW_SIZE, (target) => develop(quality, target));
    }
  }
  for (let round = 0; round < ROUNDS; round++) {
    await pool.run("defocus", { from: light.mosaic, to: raw, shares: discShares(4), gain: 1 });
    await measureZones(pool, raw, shading);
    await (purpose === "preview" ? develop("FAST", heapImageOf(preview)) : takeStills());
  }
}

/** What a frame takes on its way to a stream: its light, its RAW, RGB and the buffers. */
const WORKING_BYTES_PER_PIXEL = 14;
/** Small, since a still or a close waits for the one under way. */
const BYTES_PER_MAPPING = 2 ** 22;

/** Maps the memory that frames for these streams will take, in the workers' spare time. It never fails. */
export async function mapAhead(
  pool: WorkerPool,
  streams: readonly Size[],
  signal: AbortSignal,
): Promise<void> {
  const bytes = streams.reduce((sum, size) => sum + WORKING_BYTES_PER_PIXEL * areaOf(size), 0);
  try {
    const block = pool.heap.allocate(bytes);
    block[Symbol.dispose]();
    for (let at = 0; at < bytes && !signal.aborted; at += BYTES_PER_MAPPING) {
      const byteLength = Math.min(BYTES_PER_MAPPING, bytes - at);
      await pool.run("mapPages", { address: block.address + at, byteLength }, true);
    }
  } catch {
    // If memory is short or a worker is lost, the frame that meets it says so.
  }
}
