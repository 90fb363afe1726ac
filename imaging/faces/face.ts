// What goes into face detection and what comes out, for both sides of the worker.

import type { Rect, Size } from "../../hal/geometry.ts";

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** In pixels of the picture. The box is whole pixels inside it, and the points are in the box. */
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

export interface FaceQuery extends Size {
  /** The picture's pixels. Deno takes 100 ms to pass a thread as many in a typed array. */
  readonly pixels: ArrayBuffer;
  /** Whether it continues the pictures before it, which then help to find its faces. */
  readonly isContinuation: boolean;
}

/** The long side to scale a picture to. The detector sees no more detail than this. */
export const FACE_PICTURE_SIZE: number = 640;
