// Frames and settings for timing the ISP alone.

import { imageLayout } from "../../hal/buffers/formats.ts";
import { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { Size } from "../../hal/geometry.ts";
import { allocateRaw, heapImageOf } from "../../imaging/isp/heap_image.ts";
import { Isp } from "../../imaging/isp/isp.ts";
import type { IspSettings, Quality } from "../../imaging/isp/isp_settings.ts";
import { flatShading } from "../../imaging/raw/shading.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";

/** The stages of `opencv_chain.py`, and black level and white balance too. */
export const PLAIN: IspSettings = {
  shading: flatShading(),
  gains: [2, 1, 1, 1.6],
  boost: 1,
  matrix: [1.7, -0.55, -0.15, -0.25, 1.6, -0.35, 0.05, -0.6, 1.55],
  curves: new Array(3).fill({ kind: "SRGB" }),
  noise: { shot: 1e-4, read: 1e-6 },
  noiseReduction: "OFF",
  edge: "OFF",
  demosaic: "FAST",
};

/** With flaws like those of the back camera's lens. */
export function allStages(quality: Quality, { width }: Size): IspSettings {
  const flat = flatShading(17, 13);
  return {
    ...PLAIN,
    shading: { ...flat, gains: flat.gains.map((gain, at) => gain + at / 2000) },
    hasShoulder: true,
    noiseReduction: quality,
    edge: quality,
    demosaic: quality,
    hotPixels: { quality, sites: [100, 100, 500, 700] },
    aberration: { quality, redScale: 1.0006, blueScale: 0.9993 },
    distortion: { quality, focalLengthPx: 0.786 * width, terms: [-0.02, 0, 0] },
  };
}

/** Gives a call that develops a noisy 10-bit ramp, cropped to the shape of `size`, into NV12. */
export function developing(
  pool: WorkerPool,
  frame: Size,
  size: Size,
  settings: IspSettings,
): () => Promise<void> {
  const { memory, mosaic } = allocateRaw(pool.heap, frame);
  const codes = memory.block.view(Uint16Array);
  for (let at = 0, random = 1; at < codes.length; at++) {
    random = Math.imul(random, 1664525) + 1013904223;
    codes[at] = 100 + at % (mosaic.rowStride / 2) / frame.width * 300 + (random >>> 28);
  }
  const raw = {
    ...mosaic,
    bayerOrder: "RGGB",
    blackLevels: [64, 64, 64, 64],
    whiteLevel: 1023,
  } as const;
  const format = "YCBCR_420_888";
  const target = heapImageOf(
    new GraphicBuffer(pool.heap, { format, ...size }, imageLayout(format, size)),
  );
  const height = frame.width * size.height / size.width;
  const crop = { x: 0, y: (frame.height - height) / 2, width: frame.width, height };
  const isp = new Isp(pool);
  return () => isp.develop(raw, { crop, quarterTurns: 0 }, settings, target);
}
