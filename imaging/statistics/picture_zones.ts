// Zones of a finished picture, from a few pixels of each. They tell whether it is changing, no more.

import type { Heap } from "../../hal/buffers/heap.ts";
import type { HeapImage } from "../isp/isp_settings.ts";
import { ZONE_COLUMNS, ZONE_COUNT, ZONE_ROWS, type Zones } from "./statistics.ts";

const SAMPLES = 4;

/** `picture` is JFIF. The levels are after its tone curve. */
export function sampleZones(heap: Heap, { planes, width, height }: HeapImage): Zones {
  const bytes = new Uint8Array(heap.memory.buffer);
  const [red, green, blue, clipped, contrast, noise] = Array.from(
    { length: 6 },
    () => new Float32Array(ZONE_COUNT),
  );
  const at = (plane: number, x: number, y: number) =>
    bytes[planes[plane].address + y * planes[plane].rowStride + x * planes[plane].pixelStride] /
    255;
  for (let index = 0; index < ZONE_COUNT * SAMPLES; index++) {
    const [zone, along] = [Math.floor(index / SAMPLES), (index % SAMPLES + 0.5) / SAMPLES];
    const x = Math.floor((zone % ZONE_COLUMNS + along) * (width - 2) / ZONE_COLUMNS);
    const y = Math.floor((Math.floor(zone / ZONE_COLUMNS) + along) * height / ZONE_ROWS);
    const [luma, cb, cr] = [at(0, x, y), at(1, x >> 1, y >> 1) - 0.5, at(2, x >> 1, y >> 1) - 0.5];
    red[zone] += (luma + 1.402 * cr) / SAMPLES;
    green[zone] += (luma - 0.344 * cb - 0.714 * cr) / SAMPLES;
    blue[zone] += (luma + 1.772 * cb) / SAMPLES;
    contrast[zone] += (at(0, x + 2, y) - luma) ** 2 / SAMPLES;
  }
  return { red, green, blue, clipped, contrast, noise };
}
