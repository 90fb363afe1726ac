// Depth is measured along straight rays. To match an uncorrected picture it needs the lens's distortion.

import { type CameraTraits, distortionOf } from "../hal/characteristics/camera_traits.ts";
import { undistortionFactor } from "../imaging/lens_model.ts";
import type { DepthField } from "./sensor.ts";

/** The lens's bending is tabled, since it is asked for at every point of a frame. */
const FACTOR_STEPS = 512;

const tables = new WeakMap<CameraTraits, Float64Array>();

export function asTheLensShows(depth: DepthField, traits: CameraTraits): DepthField {
  const distortion = distortionOf(traits, 1);
  if (!distortion) return depth;
  const [centreX, centreY] = [traits.activeArray.width / 2, traits.activeArray.height / 2];
  const step = (centreX ** 2 + centreY ** 2) / FACTOR_STEPS;
  const factors = tables.get(traits) ?? Float64Array.from(
    { length: FACTOR_STEPS + 1 },
    (_, at) => undistortionFactor(distortion, at * step),
  );
  tables.set(traits, factors);
  return (x, y) => {
    const squared = (x - centreX) ** 2 + (y - centreY) ** 2;
    const factor = factors[Math.min(FACTOR_STEPS, Math.round(squared / step))];
    return depth(centreX + (x - centreX) * factor, centreY + (y - centreY) * factor);
  };
}
