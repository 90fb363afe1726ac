// Which readout modes a camera has, and which one a frame needs.

import type { CameraTraits } from "../hal/camera_traits.ts";
import type { Size } from "../hal/geometry.ts";
import type { ReadoutMode } from "./sensor.ts";

export function binnedSize({ width, height }: Size, binning: number): Size {
  const shrink = (length: number) => 2 * Math.floor(length / binning / 2);
  return { width: shrink(width), height: shrink(height) };
}

export function covers(outer: Size, inner: Size): boolean {
  return outer.width >= inner.width && outer.height >= inner.height;
}

/** The full array, and 2x2 binning if an output fits it. Each reads as fast as its fastest output. */
export function readoutModes({ activeArray, outputs }: CameraTraits): ReadoutMode[] {
  const binned = binnedSize(activeArray, 2);
  return [1, 2].flatMap((binning) => {
    const served = outputs.filter((output) => covers(binned, output) === (binning === 2));
    if (served.length === 0) return [];
    const readoutNs = Math.min(...served.map((output) => output.minFrameDurationNs));
    return { ...binnedSize(activeArray, binning), binning, readoutNs };
  });
}

/** The smallest mode that no output has to be enlarged from. */
export function modeFor(modes: readonly ReadoutMode[], outputs: readonly Size[]): ReadoutMode {
  return modes.findLast((mode) => outputs.every((output) => covers(mode, output))) ?? modes[0];
}
