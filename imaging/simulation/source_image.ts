// A picture that the simulated lens can look at, in the forms that pictures and video come in.

import type { Size } from "../../hal/geometry.ts";

/** Packed 8-bit sRGB. A fourth byte is padding. */
export interface SrgbImage extends Size {
  readonly kind: "srgb";
  readonly bytes: Uint8Array;
  readonly pixelBytes: 3 | 4;
  /** The primaries are Display P3's instead, under the same curve. */
  readonly isDisplayP3?: boolean;
}

/** Linear red, green and blue in sRGB's primaries, and a fourth float of padding. Over 1 is a light source. */
export interface LinearImage extends Size {
  readonly kind: "linear";
  readonly values: Float32Array;
  /** The largest value, and at least 1. */
  readonly peak: number;
}

/** Planar 8-bit Y, Cb and Cr, with no padding, under sRGB's curve. */
export interface YuvImage extends Size {
  readonly kind: "yuv";
  readonly bytes: Uint8Array;
  /** How many times chroma is halved across and down, rounding up: [1, 1] is 4:2:0. */
  readonly chromaShifts: readonly [across: 0 | 1, down: 0 | 1];
  /** Of red and blue in luma: [0.299, 0.114] is BT.601. */
  readonly lumaWeights: readonly [red: number, blue: number];
  readonly isFullRange: boolean;
}

/** Its pixels never change, so the same object means the same picture. */
export type SourceImage = SrgbImage | LinearImage | YuvImage;

/** Pictures that follow one another in time. It holds nothing open. */
export interface Video extends Size {
  readonly kind: "video";
  play(): Playback;
}

/** One camera's place in a video. It does not keep the process alive between calls. */
export interface Playback extends AsyncDisposable {
  /**
   * The picture that is showing this long after the start, going round and round. Times never fall, and
   * calls come one at a time. A `yuv` or `srgb` picture's bytes last only until another is given.
   */
  imageAt(seconds: number): Promise<SourceImage>;
}
