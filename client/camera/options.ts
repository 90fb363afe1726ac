// What a `Camera` is opened with, and what its calls take.

import type { CameraProvider } from "../../actors/provider/camera_provider.ts";
import type { ProviderOptions } from "../../actors/provider/provider_options.ts";
import type { Size } from "../../hal/geometry.ts";
import type { TraceSink } from "../trace/trace.ts";
import type { CameraControls } from "./camera_controls.ts";
import type { FileFormat } from "./frame.ts";
import type { WaitOptions } from "./waits/settling.ts";

/** Which camera to open, and how. The rest sets up its provider. */
export interface CameraOptions extends ProviderOptions {
  /** Default `0`. */
  readonly camera?: string;
  /** One to share with other cameras, in place of one of its own. It is left open. */
  readonly provider?: CameraProvider;
  /** Of `frames` and `record`, unless they name their own. Default: the nearest to 1280x720. */
  readonly size?: Size;
  /** Of `frames`. Default `yuv`. */
  readonly format?: "yuv" | "raw";
  readonly controls?: CameraControls;
  /** While frames are streaming, a JPEG photo is the last of them at full size, and waits for nothing. */
  readonly zeroShutterLag?: boolean;
  /** Takes every call and callback of the HAL underneath. */
  readonly trace?: TraceSink;
  readonly signal?: AbortSignal;
}

/** How frames are delivered. */
export interface FrameOptions {
  /** Default: the camera's own `size`. Loops that run at once may each have another. */
  readonly size?: Size;
  /**
   * `every`, the default, holds the camera back for a slow loop, unless something else keeps a real one running.
   * `latest` passes over what it missed.
   */
  readonly mode?: "every" | "latest";
  /** The loop ends after this many. */
  readonly count?: number;
  /** Saves a copy of each frame. Its pixels then last only until the next is asked for. */
  readonly zeroCopy?: boolean;
  /** The loop throws its reason. */
  readonly signal?: AbortSignal;
}

/** What photo to take. */
export interface PhotoOptions extends WaitOptions {
  /** Default `jpeg`. */
  readonly format?: FileFormat;
  /** Default: the largest. */
  readonly size?: Size;
  /** Of a JPEG, from 1 to 100. Default 95. */
  readonly quality?: number;
  /** Merges a burst: `night` for less noise, and `hdr` for detail in both highlights and shadows. */
  readonly mode?: "night" | "hdr";
  /** For this photo alone. */
  readonly controls?: CameraControls;
}

/** Where to focus. */
export interface FocusOptions extends WaitOptions {
  /** Of the frames that the pixel is in. Default: the camera's own `size`. */
  readonly size?: Size;
}

/** What a burst's frames are. */
export interface BurstOptions extends WaitOptions {
  /** Default `yuv`. */
  readonly format?: "yuv" | "raw";
  /** Default: the largest. */
  readonly size?: Size;
}
