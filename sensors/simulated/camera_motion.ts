// Where the camera points over time, as a shift of the image on the sensor.

import { clamp } from "../../hal/geometry.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { Motion } from "./scene.ts";

/** A hand's sway and tremor, as hertz and share of the amplitude. The squares of the shares sum to 2. */
const TREMORS = [[1.3, 1.1], [3.7, 0.75], [8.3, 0.477]] as const;
/** An optical stabiliser cancels this share of the shake, as far as its lens can travel. */
const STABILISED_SHARE = 0.92;
const STABILISER_RANGE_DEGREES = 1.2;

export type Shift = readonly [x: number, y: number];

/** Of a whole device: all its lenses move as one. */
export class CameraMotion {
  readonly #seed: number;
  /** A change of speed carries on from where the pan had got to. */
  #pan = { rate: 0, degrees: 0, sinceNs: 0 };

  constructor(seed: number) {
    this.#seed = seed;
  }

  /** The shift in array pixels at any time from `fromNs` on, or nothing if the camera is still. */
  pathFrom(
    fromNs: number,
    { shake, pan }: Motion,
    { focalLengthPx, isStabilised }: { focalLengthPx: number; isStabilised: boolean },
  ): ((timeNs: number) => Shift) | undefined {
    const isStill = shake === 0 && pan === 0;
    const turnedBy = (timeNs: number, { rate, degrees, sinceNs } = this.#pan) =>
      degrees + rate * (timeNs - sinceNs) / NS_PER_SECOND;
    this.#pan = { rate: pan, degrees: isStill ? 0 : turnedBy(fromNs), sinceNs: fromNs };
    if (isStill) return undefined;
    const pixelsPerDegree = focalLengthPx * Math.PI / 180;
    return (timeNs) => {
      const [x, y] = [0, 1].map((axis) => {
        const degrees = shake * this.#tremor(timeNs / NS_PER_SECOND, axis);
        const range = isStabilised ? STABILISER_RANGE_DEGREES : 0;
        return degrees - clamp(degrees * STABILISED_SHARE, -range, range);
      });
      return [(x - turnedBy(timeNs)) * pixelsPerDegree, y * pixelsPerDegree];
    };
  }

  #tremor(seconds: number, axis: number): number {
    return TREMORS.reduce((sum, [hertz, share], at) => {
      const phase = (this.#seed % 1000 + 1) * (at + 1.7) * (axis + 2.3);
      return sum + share * Math.sin(2 * Math.PI * hertz * (1 + axis * 0.17) * seconds + phase);
    }, 0);
  }
}
