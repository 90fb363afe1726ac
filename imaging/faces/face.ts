// What goes into face detection and what comes out, for both sides of the worker.

import type { Rect } from "../../hal/geometry.ts";

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** All in pixels of the picture and inside it. The box is in whole pixels. */
export interface Face {
  readonly box: Rect;
  /** A whole number from 1 to 100. */
  readonly score: number;
  /** The person's own left eye: on the right in an upright picture. */
  readonly leftEye: Point;
  readonly rightEye: Point;
  readonly mouth: Point;
}

export interface FacePicture {
  /** Packed 8-bit sRGB. */
  readonly rgb: Uint8Array;
  readonly width: number;
  readonly height: number;
}

/** The long side to scale a picture to. The detector sees no more detail than this. */
export const FACE_PICTURE_SIZE: number = 320;
