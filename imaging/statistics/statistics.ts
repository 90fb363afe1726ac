// All that 3A may know of a frame: a coarse grid of colour, clipping and contrast, taken from its RAW.

import type { Heap } from "../../hal/buffers/heap.ts";
import { CHANNEL_OF_SITE, type NoiseModel, type RawImage } from "../raw/raw_image.ts";
import { shadingAt, type ShadingMap } from "../raw/shading.ts";
import type { WorkerPool } from "../workers/worker_pool.ts";
import { HISTOGRAM_BUCKETS } from "./histogram.ts";
import { FLOATS_PER_ZONE, ZONE_COLUMNS, ZONE_ROWS } from "./measure.ts";

export { HISTOGRAM_BUCKETS, ZONE_COLUMNS, ZONE_ROWS };
export const ZONE_COUNT = ZONE_COLUMNS * ZONE_ROWS;

/** One value for each zone, row by row. Levels run from 0 at black to 1 at white, before shading. */
export interface Zones {
  readonly red: Float32Array;
  readonly green: Float32Array;
  readonly blue: Float32Array;
  /** The share of the zone that is clipped. */
  readonly clipped: Float32Array;
  /** The mean squared change in green over a short distance. */
  readonly contrast: Float32Array;
  /** The contrast that noise alone would give. */
  readonly noise: Float32Array;
}

const zoneGainsOfMap = new WeakMap<ShadingMap, Float32Array>();

function zoneGains(map: ShadingMap): Float32Array {
  if (!zoneGainsOfMap.has(map)) {
    const gains = Float32Array.from({ length: ZONE_COUNT * 4 }, (_, index) => {
      const [column, row] = [(index >> 2) % ZONE_COLUMNS, Math.floor(index / 4 / ZONE_COLUMNS)];
      return shadingAt(map, (column + 0.5) / ZONE_COLUMNS, (row + 0.5) / ZONE_ROWS, index & 3);
    });
    zoneGainsOfMap.set(map, gains);
  }
  return zoneGainsOfMap.get(map)!;
}

/** Measures `raw`, with lens shading taken out of the colours. */
export async function measureZones(
  pool: WorkerPool,
  raw: RawImage,
  shading: ShadingMap,
  noiseModel: NoiseModel = { shot: 0, read: 0 },
): Promise<Zones> {
  using block = pool.heap.allocate(ZONE_COUNT * FLOATS_PER_ZONE * 4);
  await pool.run("measure", { raw, sums: block.address });
  const [sums, gains] = [block.view(Float32Array), zoneGains(shading)];
  const all = new Float32Array(6 * ZONE_COUNT);
  const [red, green, blue, clipped, contrast, noise] = [0, 1, 2, 3, 4, 5]
    .map((index) => all.subarray(index * ZONE_COUNT, (index + 1) * ZONE_COUNT));
  const sites = [0, 1, 2, 3].map((channel) => CHANNEL_OF_SITE[raw.bayerOrder].indexOf(channel));
  const [ofRed, ofEven, ofOdd, ofBlue] = sites;
  const blacks = Float64Array.from(raw.blackLevels);
  const perCode = blacks.map((black) => 1 / (raw.whiteLevel - black));
  const greenRange = raw.whiteLevel - blacks[ofEven];
  const level = (at: number, site: number) =>
    (sums[at + site] / sums[at + 6] - blacks[site]) * perCode[site];
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    const at = zone * FLOATS_PER_ZONE, quads = sums[at + 6];
    const rawGreen = (level(at, ofEven) + level(at, ofOdd)) / 2, greenGain = gains[zone * 4 + 1];
    red[zone] = level(at, ofRed) * gains[zone * 4];
    green[zone] = rawGreen * greenGain;
    blue[zone] = level(at, ofBlue) * gains[zone * 4 + 3];
    clipped[zone] = sums[at + 4] / quads;
    // The kernel adds two differences, each between two sums of two greens.
    contrast[zone] = sums[at + 5] / quads / 8 * (greenGain / greenRange) ** 2;
    noise[zone] = (noiseModel.shot * Math.max(0, rawGreen) + noiseModel.read) * greenGain ** 2;
  }
  return { red, green, blue, clipped, contrast, noise };
}

export async function measureHistogram(pool: WorkerPool, raw: RawImage): Promise<number[]> {
  using counts = pool.heap.store(new Int32Array(HISTOGRAM_BUCKETS * 3));
  await pool.run("histogram", { raw, counts: counts.address });
  return [...counts.view(Int32Array)];
}

export const MAX_SHARPNESS = 1000;

/** Each zone's contrast above noise as a share of its level, the same for the three colours. */
export function sharpnessMapOf({ contrast, noise, green }: Zones): number[] {
  return [...contrast].flatMap((value, zone) => {
    const share = Math.sqrt(Math.max(0, value - noise[zone])) / Math.max(green[zone], 1e-3);
    return new Array(3).fill(Math.round(Math.min(1, share) * MAX_SHARPNESS));
  });
}

/** The ratio of the two greens' mean codes, from 1 up, over one quad in each zone. */
export function greenSplitOf(heap: Heap, raw: RawImage): number {
  const samples = new Uint16Array(heap.memory.buffer, raw.address, raw.rowStride / 2 * raw.height);
  const [even, odd] = [1, 2].map((channel) => {
    const site = CHANNEL_OF_SITE[raw.bayerOrder].indexOf(channel);
    let sum = 0;
    for (let zone = 0; zone < ZONE_COUNT; zone++) {
      const x = 2 * Math.floor((zone % ZONE_COLUMNS + 0.5) * raw.width / 2 / ZONE_COLUMNS);
      const y = 2 *
        Math.floor((Math.floor(zone / ZONE_COLUMNS) + 0.5) * raw.height / 2 / ZONE_ROWS);
      sum += samples[(y + (site >> 1)) * raw.rowStride / 2 + x + (site & 1)];
    }
    return sum / ZONE_COUNT + 1;
  });
  return Math.max(even / odd, odd / even);
}
