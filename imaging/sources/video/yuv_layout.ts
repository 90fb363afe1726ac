// The planes of a video's frames, and the conventions for what a file leaves unsaid.

import { areaOf, type Size, sumOf } from "../../../hal/geometry.ts";
import { exp2 } from "../../../platform/math.ts";
import type { YuvImage } from "../../simulation/source_image.ts";
import { checkSize } from "../limits.ts";

export const BT601 = [0.299, 0.114] as const;
export const BT709 = [0.2126, 0.0722] as const;

/** Players take high definition for BT.709. Full range comes from JPEG, which is BT.601 at any size. */
export function usualLumaWeights(stored: Size, isFullRange: boolean): YuvImage["lumaWeights"] {
  return !isFullRange && (stored.width >= 1280 || stored.height > 576) ? BT709 : BT601;
}

/** The size in square pixels. One side is stretched, so that no detail is lost. */
export function shownSize({ width, height }: Size, pixelAspect: number): Size {
  const aspect = pixelAspect > 0 && pixelAspect < Infinity ? pixelAspect : 1;
  const size = {
    width: Math.round(width * Math.max(1, aspect)),
    height: Math.round(height / Math.min(1, aspect)),
  };
  checkSize(size);
  return size;
}

export function planeSizes({ width, height }: Size, [across, down]: readonly number[]): Size[] {
  const chroma = { width: Math.ceil(width / exp2(across)), height: Math.ceil(height / exp2(down)) };
  return [{ width, height }, chroma, chroma];
}

export function sampleCount(planes: readonly Size[]): number {
  return sumOf(planes.map(areaOf));
}
