// How common each colour is among the world's surfaces, as a sensor sees them beside a grey. Most are
// near grey. Of the rest far more are warm than cold, which is why an average reads a room as tungsten.

import { exp, log } from "../../platform/math.ts";

/** Half the difference and half the sum of log chroma: from blue to red, and from green to magenta. */
export type Shade = readonly [warmth: number, tint: number];

interface Family {
  readonly middle: Shade;
  readonly spread: Shade;
  /** How common its middle is, beside grey. */
  readonly height: number;
}

const FAMILIES: Record<string, Family> = {
  grey: { middle: [0, -0.01], spread: [0.07, 0.05], height: 1 },
  skinWoodAndLeaves: { middle: [0.23, -0.04], spread: [0.16, 0.13], height: 0.2 },
  brickAndRedPaint: { middle: [0.7, 0.2], spread: [0.25, 0.15], height: 0.02 },
  skyAndWater: { middle: [-0.2, 0], spread: [0.12, 0.05], height: 0.1 },
};
/** Paint and flowers may be any colour. */
const ANY_COLOUR = 0.003;

/** Further than this from grey, a colour is no more common than any other. */
export const SURFACE_REACH: Shade = [1.4, 0.6];

/** The log of how much more common this colour is than a freak one. */
export function commonnessOf([warmth, tint]: Shade): number {
  let density = 0;
  for (const { middle, spread, height } of Object.values(FAMILIES)) {
    const squared = ((warmth - middle[0]) / spread[0]) ** 2 + ((tint - middle[1]) / spread[1]) ** 2;
    density += height * exp(-squared / 2);
  }
  return log(1 + density / ANY_COLOUR);
}
