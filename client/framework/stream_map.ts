// The HAL spreads its formats, sizes and durations over eight flat arrays. The framework joins them.

import { type OutputSize, traitsOf } from "../../hal/camera_traits.ts";
import type { PixelFormat } from "../../hal/formats.ts";
import type { Size } from "../../hal/geometry.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";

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

/** What `traitsOf` insists on and no stream depends on. A phone's dump may lack any of it. */
const UNRELATED_TO_STREAMS = new Metadata({
  "android.control.aeCompensationStep": 0,
  "android.request.availableRequestKeys": [],
  "android.request.availableResultKeys": [],
  "android.request.pipelineMaxDepth": 0,
  "android.scaler.availableMaxDigitalZoom": 1,
  "android.sensor.info.activeArraySize": [0, 0, 0, 0],
});

/** Nothing, if the camera lists no output. */
export function streamMapOf(characteristics: Metadata): StreamConfigurationMap | undefined {
  const { outputs, inputs, reprocessing, highSpeed } = traitsOf(
    UNRELATED_TO_STREAMS.with(characteristics),
  );
  return outputs.length === 0 ? undefined : {
    outputs,
    inputs: inputs.map(({ format, width, height }) => ({ format, width, height })),
    reprocessing: Object.fromEntries(reprocessing),
    highSpeed,
  };
}
