// The HAL spreads its formats, sizes and durations over eight flat arrays. The framework joins them.

import type { PixelFormat } from "../../hal/buffers/formats.ts";
import { type OutputSize, streamOffersOf } from "../../hal/characteristics/camera_traits.ts";
import type { Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";

/** The streams that a camera offers in one pixel mode, in the order in which it lists them. */
export interface StreamConfigurationMap {
  /** Colour first, then depth. */
  readonly outputs: readonly OutputSize[];
  readonly inputs: readonly (Size & { readonly format: PixelFormat })[];
  /** What each input format can be reprocessed into. */
  readonly reprocessing: { readonly [Input in PixelFormat]?: readonly PixelFormat[] };
  /** The sizes and frame rates of `CONSTRAINED_HIGH_SPEED_MODE`. */
  readonly highSpeed: readonly (Size & {
    readonly fps: readonly [min: number, max: number];
    readonly maxBatch: number;
  })[];
}

/** Nothing, if the camera lists no output. */
export function streamMapOf(characteristics: Metadata): StreamConfigurationMap | undefined {
  const { outputs, inputs, reprocessing, highSpeed } = streamOffersOf(characteristics);
  return outputs.length === 0 ? undefined : {
    outputs,
    inputs: inputs.map(({ format, width, height }) => ({ format, width, height })),
    reprocessing: Object.fromEntries(reprocessing),
    highSpeed,
  };
}
