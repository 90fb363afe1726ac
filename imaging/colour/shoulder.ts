// The default rendering's shoulder: it fits the light that the RAW holds above white into the last of
// the output's range. Levels are linear, and 1 is the output's white.

import { pow } from "../../platform/math.ts";

export interface Shoulder {
  /** Where the sensor's first colour clips. A grey comes to white there. */
  readonly clip: number;
  /** Below this, nothing changes. */
  readonly knee: number;
  /** The linear stages' full scale. Each doubling costs their shadows a bit. */
  readonly headroom: 2 | 4;
}

const MAX_HEADROOM = 4;
const HIGHEST_KNEE = 0.8;

/** `boost` is on top of the `gains` of white balance. There is none if they take nothing above white. */
export function shoulderFor(gains: readonly number[], boost: number): Shoulder | undefined {
  const clip = Math.min(boost * Math.min(...gains), MAX_HEADROOM),
    most = boost * Math.max(...gains);
  if (most <= 1) return undefined;
  return {
    clip,
    // The more there is to fit in, the more room it needs.
    knee: HIGHEST_KNEE / pow(Math.max(clip, 1), 1 / 3),
    headroom: clip > 1.5 ? MAX_HEADROOM : 2,
  };
}

/** What becomes of a grey. */
export function greyThrough({ clip, knee }: Shoulder, level: number): number {
  if (clip <= 1 || level <= knee) return Math.min(level, clip);
  const rise = Math.min(level, clip) - knee;
  return knee + rise / (1 + rise * (1 / (1 - knee) - 1 / (clip - knee)));
}
