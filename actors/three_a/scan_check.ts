// A subject that moves during a scan leaves samples from two contrast curves, and the scan ends on a
// peak that neither has. Nothing changes afterwards, so only the samples themselves can show it.

import type { FocusSample } from "../../imaging/three_a/focus_search.ts";

/** Noise and the lens's own error stay within this. */
const AGREEING_RATIO = 1.15;
/** While AE is at work, frames clip differently and their sharpness cannot be compared. */
const COMPARABLE_LEVEL_RATIO = 1.25;
/** The coarse steps find a peak that holds still to within this. */
const COARSE_DIOPTRES = 0.5;
/** Two positions this close count as one. */
const SAME_DIOPTRES = 0.15;

export const isSamePosition = (a: number, b: number): boolean => Math.abs(a - b) < SAME_DIOPTRES;

/**
 * Whether the lens came to rest, in the last sample, near where the coarse steps had put the peak, and
 * sharpness falls all the way from there on both sides.
 */
export function fitsOnePeak(samples: readonly FocusSample[], coarseDioptres?: number): boolean {
  const rest = samples.at(-1)!;
  // On a flat curve the coarse steps may be further out than that, and it does no harm.
  const isMisled = coarseDioptres !== undefined &&
    Math.abs(rest.dioptres - coarseDioptres) > COARSE_DIOPTRES &&
    samples.some(({ dioptres, sharpness }) =>
      isSamePosition(dioptres, coarseDioptres) && sharpness * AGREEING_RATIO < rest.sharpness
    );
  if (isMisled) return false;
  const comparable = samples.filter(({ level }) =>
    Math.max(level / rest.level, rest.level / level) < COMPARABLE_LEVEL_RATIO
  );
  const offsetOf = ({ dioptres }: FocusSample) => dioptres - rest.dioptres;
  return comparable.every((inner) =>
    comparable.every((outer) => {
      const isFurther = offsetOf(inner) * (outer.dioptres - inner.dioptres) >= 0;
      return !isFurther || outer.sharpness <= inner.sharpness * AGREEING_RATIO;
    })
  );
}
