// One exposure: light in, noisy RAW out.

import { cos } from "../../platform/math.ts";
import type { Mosaic, RawImage } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";

export interface ExposeJob {
  readonly light: Mosaic;
  readonly raw: RawImage;
  readonly seed: number;
  readonly frameNumber: number;
  /** Codes for each unit of light. */
  readonly gain: number;
  /** Codes squared for each code of signal. */
  readonly shotVariance: number;
  /** Codes squared. */
  readonly readVariance: number;
  /** The light on row y is 1 + depth * cos(phase + y * phasePerRow) of its mean. */
  readonly flicker?: {
    readonly depth: number;
    readonly phase: number;
    readonly phasePerRow: number;
  };
}

/** Folds a number into a 32-bit hash. */
export function stir(hash: number, value: number): number {
  hash = Math.imul(hash ^ value, 0x7feb352d);
  hash = Math.imul(hash ^ (hash >>> 15), 0x846ca68b);
  return hash ^ (hash >>> 16);
}

export const expose: JobKind<ExposeJob> = {
  plan: ({ raw }) => ({ rows: raw.height, rowsPerStrip: 64, scratchBytes: 0 }),

  run(job, { firstRow, endRow, kernels }) {
    const {
      light,
      raw,
      flicker: { depth, phase, phasePerRow } = { depth: 0, phase: 0, phasePerRow: 0 },
    } = job;
    const frameSeed = stir(stir(0x2545f491, job.seed), job.frameNumber);
    for (let y = firstRow; y < endRow; y++) {
      const site = (y & 1) * 2;
      kernels.exposeRow(
        raw.address + y * raw.rowStride,
        light.address + y * light.rowStride,
        raw.width,
        stir(frameSeed, y),
        job.gain * (1 + depth * cos(phase + y * phasePerRow)),
        job.shotVariance,
        job.readVariance,
        raw.blackLevels[site],
        raw.blackLevels[site + 1],
        raw.whiteLevel,
      );
    }
  },
};
