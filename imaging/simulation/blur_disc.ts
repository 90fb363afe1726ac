// The taps that stand for a lens's blur disc, one axis at a time.

import { asin } from "../../platform/math.ts";

/** Past this a subject is a wash of colour anyway, and more taps would only cost time. */
const MAX_RADIUS_TAPS = 64;
/** In samples: the furthest that any blur reaches. */
export const MAX_BLUR_REACH: number = 2 * MAX_RADIUS_TAPS + 2;

/**
 * The shares of the defocus job for a disc of that diameter in samples. They follow the disc's
 * projection, so upright and level edges blur exactly as they would.
 */
export function discShares(diameter: number): number[] {
  const radius = Math.min(diameter / 4, MAX_RADIUS_TAPS);
  const shareWithin = (distance: number) => {
    const t = Math.min(1, distance / radius);
    return (asin(t) + t * Math.sqrt(1 - t * t)) * 2 / Math.PI;
  };
  const shares = Array.from(
    { length: Math.max(2, Math.ceil(radius + 0.5)) },
    (_, tap) => shareWithin(tap + 0.5) - (tap === 0 ? 0 : shareWithin(tap - 0.5)),
  );
  // Sampling misstates a small disc's spread. Correcting it keeps sharpness smooth through focus.
  const missing = radius ** 2 / 4 - shares.reduce((sum, share, tap) => sum + share * tap ** 2, 0);
  const moved = radius < 4 ? missing : 0;
  return shares.with(0, shares[0] - moved).with(1, shares[1] + moved);
}
