// Which readout modes a camera has, and which one a frame needs.

import type { CameraTraits } from "../hal/characteristics/camera_traits.ts";
import type { Size } from "../hal/geometry.ts";
import { NS_PER_SECOND } from "../hal/time/clock.ts";
import type { ReadoutMode } from "./sensor.ts";

export function binnedSize({ width, height }: Size, binning: number): Size {
  const shrink = (length: number) => 2 * Math.floor(length / binning / 2);
  return { width: shrink(width), height: shrink(height) };
}

export function covers(outer: Size, inner: Size): boolean {
  return outer.width >= inner.width && outer.height >= inner.height;
}

/** The rest of a sensor's shortest frame is blanking. */
const READING_SHARE = 0.95;

export function shortestFrameNs({ skewNs }: ReadoutMode): number {
  return Math.floor(skewNs / READING_SHARE);
}

function binnedMode(
  array: Size,
  binning: number,
  frameNs: number,
  isHighSpeed = false,
): ReadoutMode {
  return {
    ...binnedSize(array, binning),
    binning,
    skewNs: Math.floor(frameNs * READING_SHARE),
    isHighSpeed,
  };
}

/**
 * The full array; 2x2 binning if an output fits it; and for high speed the most binning that its sizes
 * fit. Each reads as fast as its fastest output.
 */
export function readoutModes({ activeArray, outputs, highSpeed }: CameraTraits): ReadoutMode[] {
  const binned = binnedSize(activeArray, 2);
  const modes = [1, 2].flatMap((binning) => {
    const served = outputs.filter((output) =>
      !output.isDepth && covers(binned, output) === (binning === 2)
    );
    if (served.length === 0 && binning === 2) return [];
    return binnedMode(
      activeArray,
      binning,
      Math.min(
        ...(served.length > 0 ? served : outputs).map((output) => output.minFrameDurationNs),
      ),
    );
  });
  if (highSpeed.length === 0) return modes;
  let binning = 1;
  while (highSpeed.every((size) => covers(binnedSize(activeArray, binning + 1), size))) binning++;
  const fastest = Math.max(...highSpeed.map(({ fps }) => fps[1]));
  return [...modes, binnedMode(activeArray, binning, NS_PER_SECOND / fastest, true)];
}

/** The smallest mode that no output has to be enlarged from. */
export function modeFor(
  modes: readonly ReadoutMode[],
  outputs: readonly Size[],
  isHighSpeed: boolean,
): ReadoutMode {
  const fits = (mode: ReadoutMode) =>
    mode.isHighSpeed === isHighSpeed && outputs.every((output) => covers(mode, output));
  return modes.findLast(fits) ?? modes[0];
}

/** A list of x and y on the array, as the samples of a binned frame that they fall into. */
export function binnedSites(
  sites: readonly number[],
  { binning, width, height }: ReadoutMode,
): number[] {
  return sites.map((place, at) =>
    Math.min(2 * Math.floor(place / 2 / binning), (at & 1 ? height : width) - 2) + (place & 1)
  );
}
