// Where the camera is and where it points over time, and what a gyroscope would say of that.

import { clamp, sumOf } from "../../hal/geometry.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { Triple } from "../../imaging/colour/matrix.ts";
import { cos, sin } from "../../platform/math.ts";
import { NEAREST_METRES, type Scene } from "./scene.ts";

/** A hand's sway and tremor, as hertz and share of the amplitude. The squares of the shares sum to 2. */
const TREMORS = [[1.3, 1.1], [3.7, 0.75], [8.3, 0.477]] as const;
/** An optical stabiliser cancels this share of the shake, as far as its lens can travel. */
const STABILISED_SHARE = 0.92;
const STABILISER_RANGE_DEGREES = 1.2;

/** Half the time over which a rate is taken. */
const SLOPE_NS = 100_000;
const SPREAD_POINTS = 8;

export type Shift = readonly [x: number, y: number];

/** What has built up at a steady rate. A change of rate carries on from where it had got to. */
interface Drift {
  readonly rate: number;
  readonly amount: number;
  readonly sinceNs: number;
}

const amountAt = ({ rate, amount, sinceNs }: Drift, timeNs: number) =>
  amount + rate * (timeNs - sinceNs) / NS_PER_SECOND;

const RADIANS_PER_DEGREE = Math.PI / 180;

/** Where the camera is, from where the scene put it. */
export interface Standpoint {
  /** To the right, in radians. */
  readonly pan: number;
  /** Clockwise, in radians. */
  readonly roll: number;
  /** Metres towards the subject. */
  readonly travel: number;
}

export const AT_REST: Standpoint = { pan: 0, roll: 0, travel: 0 };

/** The movement during one frame. */
export class Movement {
  readonly #seed: number;
  readonly #shake: number;
  readonly #drifts: Readonly<Record<keyof Standpoint, Drift>>;
  readonly #mostTravel: number;

  constructor(seed: number, { motion, distance }: Scene, drifts: Record<keyof Standpoint, Drift>) {
    this.#seed = seed;
    this.#shake = motion.shake;
    this.#drifts = drifts;
    this.#mostTravel = distance - NEAREST_METRES;
  }

  /** In degrees, but for the travel. */
  driftAt(name: keyof Standpoint, timeNs: number): number {
    const amount = amountAt(this.#drifts[name], timeNs);
    return name === "travel" ? Math.min(amount, this.#mostTravel) : amount;
  }

  standpointAt(timeNs: number): Standpoint {
    return {
      pan: this.driftAt("pan", timeNs) * RADIANS_PER_DEGREE,
      roll: this.driftAt("roll", timeNs) * RADIANS_PER_DEGREE,
      travel: this.driftAt("travel", timeNs),
    };
  }

  /** How shake and pan shift the image, in array pixels. Nothing if they do not. */
  path(focalLengthPx: number, isStabilised: boolean): ((timeNs: number) => Shift) | undefined {
    const { rate, amount } = this.#drifts.pan;
    if (this.#shake === 0 && rate === 0 && amount === 0) return undefined;
    const pixelsPerDegree = focalLengthPx * Math.PI / 180;
    return (timeNs) => {
      const [x, y] = [0, 1].map((axis) => {
        const degrees = this.#tremor(timeNs, axis);
        const range = isStabilised ? STABILISER_RANGE_DEGREES : 0;
        return degrees - clamp(degrees * STABILISED_SHARE, -range, range);
      });
      return [(x - this.driftAt("pan", timeNs)) * pixelsPerDegree, y * pixelsPerDegree];
    };
  }

  /** Radians a second about the image's right, down and forward. A stabiliser moves only the lens. */
  angularRateAt(timeNs: number): Triple {
    const [across, down] = [0, 1].map((axis) =>
      (this.#tremor(timeNs + SLOPE_NS, axis) - this.#tremor(timeNs - SLOPE_NS, axis)) /
      (2 * SLOPE_NS / NS_PER_SECOND)
    );
    // It rolls about the line to the subject, which a pan has turned away from.
    const [{ pan }, roll] = [this.standpointAt(timeNs), this.#drifts.roll.rate];
    const degrees = [
      down - roll * sin(pan),
      this.#drifts.pan.rate - across,
      roll * cos(pan),
    ];
    return degrees.map((rate) => rate * RADIANS_PER_DEGREE) as unknown as Triple;
  }

  #tremor(timeNs: number, axis: number): number {
    const seconds = timeNs / NS_PER_SECOND;
    return this.#shake * TREMORS.reduce((sum, [hertz, share], at) => {
      const phase = (this.#seed % 1000 + 1) * (at + 1.7) * (axis + 2.3);
      return sum + share * sin(2 * Math.PI * hertz * (1 + axis * 0.17) * seconds + phase);
    }, 0);
  }
}

/** Of a whole device: all its lenses move as one. */
export class CameraMotion {
  readonly #seed: number;
  #last: { movement: Movement; distance: number } | undefined;

  constructor(seed: number) {
    this.#seed = seed;
  }

  /** A camera that is told to be still is back where it began, and a new distance is from where it is. */
  from(sinceNs: number, scene: Scene): Movement {
    const { motion, motion: { pan, roll, approach }, distance } = scene;
    const last = Object.values(motion).every((rate) => rate === 0) ? undefined : this.#last;
    const drift = (name: keyof Standpoint, rate: number, goesOn = true): Drift => (
      { rate, sinceNs, amount: last && goesOn ? last.movement.driftAt(name, sinceNs) : 0 }
    );
    const movement = new Movement(this.#seed, scene, {
      pan: drift("pan", pan),
      roll: drift("roll", roll),
      travel: drift("travel", approach, last?.distance === distance),
    });
    this.#last = { movement, distance };
    return movement;
  }
}

/** The RMS of a path about its own mean, along each axis. */
export function spreadOf(path: (timeNs: number) => Shift, fromNs: number, spanNs: number): Shift {
  const points = Array.from(
    { length: SPREAD_POINTS },
    (_, at) => path(fromNs + spanNs * (at + 0.5) / SPREAD_POINTS),
  );
  const along = (axis: number) => {
    const mean = sumOf(points.map((point) => point[axis])) / SPREAD_POINTS;
    return Math.sqrt(sumOf(points.map((point) => (point[axis] - mean) ** 2)) / SPREAD_POINTS);
  };
  return [along(0), along(1)];
}
