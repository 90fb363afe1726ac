// All that the ISP is told about one frame of one stream.

import type { Rect, Size } from "../../hal/geometry.ts";
import type { WhiteBalance } from "../colour/calibration.ts";
import type { ToneCurve } from "../colour/tone_curve.ts";
import type { YuvEncoding } from "../colour/yuv_encoding.ts";
import type { Aberration, Distortion } from "../lens_model.ts";
import type { NoiseModel } from "../raw/raw_image.ts";
import type { ShadingMap } from "../raw/shading.ts";
import type { ShadowLift } from "./tone/shadow_survey.ts";

export type Quality = "FAST" | "HIGH_QUALITY";

/** The stages that reprocessing can run too. */
export interface Enhancement {
  readonly noiseReduction: Quality | "MINIMAL" | "OFF";
  readonly edge: Quality | "OFF";
  /** Of the RAW, before any gain of the ISP's. */
  readonly noise: NoiseModel;
  /** Red, even-row green, odd-row green and blue. */
  readonly gains: readonly number[];
  /** Gain on top of white balance. */
  readonly boost: number;
}

/** A correction that is absent is off. */
export interface IspSettings extends WhiteBalance, Enhancement {
  readonly shading: ShadingMap;
  /** Light above white, which the RAW holds by its gains and boost, is bent into range, not clipped. */
  readonly hasShoulder?: boolean;
  /** It is done after noise reduction. */
  readonly shadowLift?: ShadowLift;
  /** Red, green and blue. */
  readonly curves: readonly ToneCurve[];
  readonly demosaic: Quality;
  /** `sites` is the factory's list, x and y in turn, in the RAW's pixels. It is the same array each frame. */
  readonly hotPixels?: { readonly quality: Quality; readonly sites: readonly number[] };
  readonly aberration?: Aberration & { readonly quality: Quality };
  readonly distortion?: Distortion & { readonly quality: Quality };
}

export type Turns = 0 | 1 | 2 | 3;

/** What a stream shows of its source. */
export interface View {
  /** In the source's pixels, after any distortion correction. It may be fractional. */
  readonly crop: Rect;
  /** The crop lies turned about its own middle by this, clockwise in radians. Up to `MAX_ROLL`. */
  readonly roll?: number;
  /** Counterclockwise. For 1 and 3 the crop has the shape of the target on its side. */
  readonly quarterTurns: Turns;
  /** Left and right change places, after any turn. */
  readonly isMirrored?: boolean;
}

export type Orientation = Omit<View, "crop" | "roll">;

/** Where one plane lies in the heap. Strides are in bytes. */
export interface HeapPlane {
  readonly address: number;
  readonly rowStride: number;
  readonly pixelStride: number;
}

/** An image of even size in the heap. */
export interface HeapLayout extends Size {
  /** `yuv` has three planes, 4:2:0, planar or interleaved, and so has `p010`; the others have one. */
  readonly kind: "yuv" | "p010" | "luma" | "rgb" | "rgba";
  readonly planes: readonly HeapPlane[];
}

export interface HeapImage extends HeapLayout {
  /** For `rgb` and `rgba` it is JFIF in all but its primaries. */
  readonly encoding: YuvEncoding;
}
