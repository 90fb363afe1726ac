// How a part of the scene looks for its distance: how blurred, and how brightly lit by a flash.

import type { Size } from "../../hal/geometry.ts";
import type { Mosaic } from "../../imaging/raw/raw_image.ts";
import { discShares } from "../../imaging/simulation/blur_disc.ts";
import type { IlluminateJob, SiteFilter } from "../../imaging/simulation/illuminate.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import type { Eye } from "./viewpoint.ts";

export interface Look {
  /** In samples. */
  readonly blurDiameter: number;
  /** From 0 to 1. */
  readonly brightness: number;
}

/** All that a frame's light and focus do to the scene. */
export interface Viewing {
  readonly filters: readonly SiteFilter[];
  /** `distanceRatio` is a share of the subject's distance. */
  lookAt(distanceRatio: number): Look;
  /** What is to be kept of a light source at that distance, to undo the flash's part in its look. */
  sourceShareAt(distanceRatio: number): number;
}

/** What is fixed about how light reaches one sensor in one mode. */
export interface Optics {
  readonly pool: WorkerPool;
  readonly frame: Size;
  readonly eye: Eye;
  readonly lens: Pick<IlluminateJob, "distortion" | "isQuad">;
}

/** A smaller blur, in samples, changes no value by a hundredth. */
const SHARP_DIAMETER = 0.5;

export function changesNothing({ blurDiameter, brightness }: Look): boolean {
  return blurDiameter < SHARP_DIAMETER && brightness === 1;
}

export function applyLook(
  { pool, lens: { isQuad } }: Optics,
  from: Mosaic,
  to: Mosaic,
  look: Look,
): Promise<void> {
  const shares = look.blurDiameter < SHARP_DIAMETER ? [1] : discShares(look.blurDiameter);
  return pool.run("defocus", { from, to, shares, gain: look.brightness, isQuad });
}
