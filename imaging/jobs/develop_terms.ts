// The shapes of the ISP's settings that reach the workers. The settings' own module leads back to the
// worker pool, so jobs cannot import it; the compiler holds the two together where isp.ts makes a job.

import type { Size } from "../../hal/geometry.ts";

export type Quality = "FAST" | "HIGH_QUALITY";
export type Turns = 0 | 1 | 2 | 3;
export type NoiseTerms = Readonly<Record<"shot" | "read", number>>;

export interface ImageLayout extends Size {
  readonly kind: "yuv" | "luma" | "rgb" | "rgba";
  readonly planes: readonly Readonly<Record<"address" | "rowStride" | "pixelStride", number>>[];
}
