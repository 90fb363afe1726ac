// The engine optimises code only once it has run, which would make a process's first frames late.

import { imageLayout } from "../hal/buffers/formats.ts";
import { GraphicBuffer } from "../hal/buffers/graphic_buffer.ts";
import { IDENTITY } from "./colour/matrix.ts";
import { allocateRaw, heapImageOf } from "./isp/heap_image.ts";
import { Isp } from "./isp/isp.ts";
import type { IspSettings, Quality } from "./isp/isp_settings.ts";
import type { RawImage } from "./raw/raw_image.ts";
import type { ShadingMap } from "./raw/shading.ts";
import { discShares } from "./simulation/blur_disc.ts";
import { measureZones } from "./statistics/statistics.ts";
import type { WorkerPool } from "./workers/worker_pool.ts";

const RAW_SIZE = { width: 640, height: 480 };
const PREVIEW_SIZE = { width: 608, height: 456 };
const ROUNDS = 2;

const warmed: Record<Quality, WeakSet<WorkerPool>> = {
  FAST: new WeakSet(),
  HIGH_QUALITY: new WeakSet(),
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
  quality: Quality = "FAST",
): Promise<void> {
  if (warmed[quality].has(pool)) return;
  warmed[quality].add(pool);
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
  for (let round = 0; round < ROUNDS; round++) {
    await pool.run("defocus", { from: light.mosaic, to: raw, shares: discShares(4), gain: 1 });
    await measureZones(pool, raw, shading);
    await isp.develop(raw, view, settingsAt(quality, shading), heapImageOf(preview));
  }
}
