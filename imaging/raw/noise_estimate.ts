// A noise model from the frame itself, for a sensor that has none. Texture is strongest at low frequencies
// and noise is alike at all, so the finest detail of the flattest patches at each level is the noise.

import type { Heap } from "../../hal/buffers/heap.ts";
import type { NoiseModel, RawImage } from "./raw_image.ts";

interface Patch {
  /** From 0 to 1. */
  readonly level: number;
  /** Of the finest detail. */
  readonly variance: number;
}

interface Candidate extends Patch {
  /** The variance of the other green, which has the same texture but noise of its own. */
  readonly roughness: number;
}

/** A patch has this many sites of one green along each side. */
const SIDE = 8;
const PATCHES_ALONG = 56;
const LEVEL_GROUPS = 12;
const LEAST_GROUP = 64;
const FLAT_SHARE = 0.125;
/** With noise alone, the patches' median variance is this much of the true one. */
const MEDIAN_VARIANCE = 0.93;
/** A group that is this many times above the line is all texture. */
const TEXTURE_RATIO = 1.1;

/** Second differences along both axes, which pass no ramp, no level edge and no upright one. */
function measurePatch(
  codes: Uint16Array,
  first: number,
  stride: number,
  raw: RawImage,
  black: number,
): Candidate | undefined {
  const bend = (at: number) => codes[at - 2] - 2 * codes[at] + codes[at + 2];
  const toOther = stride + (raw.bayerOrder[0] === "G" ? 1 : -1);
  let [sum, others, energy, squares] = [0, 0, 0, 0];
  for (let y = 1; y < SIDE - 1; y++) {
    for (let x = 1; x < SIDE - 1; x++) {
      const at = first + 2 * (y * stride + x);
      if (codes[at] >= raw.whiteLevel) return undefined;
      sum += codes[at];
      others += codes[at + toOther];
      energy += codes[at + toOther] ** 2;
      squares += (bend(at - 2 * stride) - 2 * bend(at) + bend(at + 2 * stride)) ** 2;
    }
  }
  const [count, span] = [(SIDE - 2) ** 2, raw.whiteLevel - black];
  // A patch with no change at all is padding or a clipped area, not a quiet one.
  if (squares === 0) return undefined;
  return {
    roughness: energy / count - (others / count) ** 2,
    level: Math.max(0, sum / count - black) / span,
    variance: squares / count / 36 / span ** 2,
  };
}

function patchesOf(heap: Heap, raw: RawImage): Candidate[] {
  const [stride, site] = [raw.rowStride / 2, raw.bayerOrder.indexOf("G")];
  const codes = new Uint16Array(heap.memory.buffer, raw.address >>> 0, stride * raw.height);
  const startsAlong = (length: number) => {
    const count = Math.min(PATCHES_ALONG, Math.floor(length / 2 / SIDE));
    return Array.from({ length: count }, (_, at) => 2 * Math.floor(at * length / 2 / count));
  };
  const columns = startsAlong(raw.width);
  return startsAlong(raw.height).flatMap((y) =>
    columns.flatMap((x) =>
      measurePatch(codes, y * stride + x + site, stride, raw, raw.blackLevels[site]) ?? []
    )
  );
}

/** By least squares on each point's relative error, with neither term under 0. */
function lineThrough(points: readonly Patch[]): NoiseModel {
  let [total, levels, squares, variances, products] = [0, 0, 0, 0, 0];
  for (const { level, variance } of points) {
    const weight = 1 / variance ** 2;
    total += weight;
    levels += weight * level;
    squares += weight * level ** 2;
    variances += weight * variance;
    products += weight * level * variance;
  }
  const shot = (total * products - levels * variances) / (total * squares - levels ** 2);
  if (!(shot > 0 && shot < Infinity)) return { shot: 0, read: variances / total };
  const read = (variances - shot * levels) / total;
  return read >= 0 ? { shot, read } : { shot: products / squares, read: 0 };
}

/** It has no noise if too little of the frame can be measured. */
export function estimateNoise(heap: Heap, raw: RawImage): NoiseModel {
  const patches = patchesOf(heap, raw).sort((a, b) => a.level - b.level);
  const groups = Math.min(LEVEL_GROUPS, Math.floor(patches.length / LEAST_GROUP));
  if (groups === 0) return { shot: 0, read: 0 };
  let points = Array.from({ length: groups }, (_, at): Patch => {
    const group = patches.slice(at * patches.length / groups, (at + 1) * patches.length / groups)
      .sort((a, b) => a.roughness - b.roughness);
    const flat = group.slice(0, group.length * FLAT_SHARE).sort((a, b) => a.variance - b.variance);
    return {
      level: flat.reduce((sum, { level }) => sum + level, 0) / flat.length,
      variance: flat[flat.length >> 1].variance / MEDIAN_VARIANCE,
    };
  });
  for (;;) {
    const line = lineThrough(points);
    const kept = points.filter(({ level, variance }) =>
      variance < TEXTURE_RATIO * (line.shot * level + line.read)
    );
    if (kept.length === points.length || kept.length < 2) return line;
    points = kept;
  }
}

/** An estimate holds for this many frames, unless the gain changes. */
const FRAMES_PER_ESTIMATE = 16;

/** For one sensor's frames in turn. */
export class NoiseWatch {
  #last: { noise: NoiseModel; sensitivity: number; uses: number } | undefined;

  noiseOf(heap: Heap, raw: RawImage, sensitivity: number): NoiseModel {
    if (this.#last?.sensitivity !== sensitivity || this.#last.uses >= FRAMES_PER_ESTIMATE) {
      this.#last = { noise: estimateNoise(heap, raw), sensitivity, uses: 0 };
    }
    this.#last.uses++;
    return this.#last.noise;
  }
}
