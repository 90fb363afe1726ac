// From each zone's phase disparity to one defocus for AF's regions.

import { ZONE_COUNT } from "../statistics/statistics.ts";

/** What a sensor's phase-detection pixels measured, with one value for each zone. */
export interface PhaseZones {
  /** In array pixels. Above 0, the subject is nearer than the lens is focused. */
  readonly disparity: Float32Array;
  /** One over the disparity's variance, as the sensor judges it. 0 where it found nothing. */
  readonly confidence: Float32Array;
  /** The factory's calibration, for the frame's aperture. */
  readonly dioptresPerPixel: number;
}

/** In dioptres. */
export interface Defocus {
  readonly dioptres: number;
  /** Its standard error. */
  readonly error: number;
}

/** What is in focus has this many times the say, so that AF does not swap between two equal subjects. */
const IN_FOCUS_SAY = 2;

/**
 * The mean of two depths suits neither, so the zones vote: the median picks a depth, and only those at
 * that depth are averaged. `depthOfField` is the defocus that still looks sharp.
 */
export function defocusOf(
  { disparity, confidence, dioptresPerPixel }: PhaseZones,
  weights: Float32Array,
  depthOfField: number,
): Defocus | undefined {
  const votes = [];
  let total = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    if (!(weights[zone] > 0 && confidence[zone] > 0)) continue;
    const dioptres = disparity[zone] * dioptresPerPixel;
    const variance = dioptresPerPixel ** 2 / confidence[zone];
    // Past the depth of field, more certainty earns no more say. Else one hard edge would outvote a face.
    const say = weights[zone] / (variance + depthOfField ** 2) *
      (Math.abs(dioptres) < depthOfField ? IN_FOCUS_SAY : 1);
    votes.push({ dioptres, variance, say, weight: weights[zone] / variance });
    total += say;
  }
  if (votes.length === 0) return undefined;
  let passed = 0;
  const median = votes.sort((a, b) => a.dioptres - b.dioptres)
    .find(({ say }) => (passed += say) >= total / 2)!;
  let [share, sum, scatter] = [0, 0, 0];
  for (const { dioptres, variance, weight } of votes) {
    if ((dioptres - median.dioptres) ** 2 > depthOfField ** 2 + 9 * variance) continue;
    share += weight;
    sum += weight * dioptres;
    scatter += weight ** 2 * variance;
  }
  return { dioptres: sum / share, error: Math.sqrt(scatter) / share };
}
