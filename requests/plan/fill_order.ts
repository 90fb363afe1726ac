// What a stream is told in order to fill one buffer.

import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import type { Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { Enhancement, IspSettings, View } from "../../imaging/isp/isp_settings.ts";
import type { RawImage } from "../../imaging/raw/raw_image.ts";
import type { DepthField } from "../../sensors/sensor.ts";
import type { Output } from "./frames.ts";

/** What a buffer is made from. `view` is on the active array, or on the input. */
export type FillSource =
  & { readonly memory: GraphicBuffer; readonly traits: CameraTraits; readonly view: View }
  & (
    | { readonly kind: "raw"; readonly raw: RawImage; readonly isp: IspSettings }
    | { readonly kind: "input"; readonly enhancement: Enhancement }
    | { readonly kind: "rawInput"; readonly isQuadBayer: boolean }
    | {
      readonly kind: "depth";
      readonly depth: DepthField;
      readonly isCorrected: boolean;
      readonly breathing?: number;
    }
  );

export interface FillOrder {
  readonly frameNumber: number;
  readonly output: Output;
  readonly source: FillSource;
  readonly releaseSource: () => void;
  /** The frame's metadata, for EXIF. */
  readonly wholeResult: () => Metadata;
  /** Of the frame's largest picture, which APP segments describe. */
  readonly mainSize?: Size;
  /** Set once a flush has caught the order. */
  readonly cancelReason?: string;
}
