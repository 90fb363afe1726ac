// Video stabilisation: a smaller crop that moves and turns with the shake that the gyroscope reports.

import { clamp, type Rect, type Size } from "../../hal/geometry.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { MAX_ROLL } from "../../imaging/isp/geometry/source_region.ts";
import { turnBy } from "../../imaging/isp/geometry/undistort.ts";
import { exp } from "../../platform/math.ts";

/** The rest of each side is room to move in. */
const KEPT_SHARE = 0.85;
/** Motion slower than this is taken to be meant, and is followed. */
const FOLLOW_NS = NS_PER_SECOND;

/** How far motion has moved the image, and turned it clockwise about the array's centre, in radians. */
export interface ImageMotion {
  readonly shift: readonly number[];
  readonly roll: number;
}

export interface SteadiedWindow {
  readonly region: Rect;
  /** It lies turned about its own middle by this, clockwise in radians. */
  readonly roll: number;
}

export class VideoStabiliser {
  readonly #array: Size;
  /** Where the image is meant to be. */
  #aim: ImageMotion & { timestampNs: number } | undefined;

  constructor(array: Size) {
    this.#array = array;
  }

  /** The window stays inside `region`, corners and all. The shift is in the units of `region`. */
  steady(region: Rect, motion: ImageMotion, timestampNs: number): SteadiedWindow {
    const aim = this.#aim ?? { ...motion, timestampNs };
    const memory = exp((aim.timestampNs - timestampNs) / FOLLOW_NS);
    const [width, height] = [region.width, region.height].map((side) =>
      Math.round(side * KEPT_SHARE)
    );
    const margins = [(region.width - width) / 2, (region.height - height) / 2];

    // Each radian swings a corner out by up to half of the other side. Shift has the room that is left.
    const swings = [height / 2, width / 2];
    const mostRoll = Math.min(MAX_ROLL, margins[0] / swings[0], margins[1] / swings[1]);
    const roll = clamp((motion.roll - aim.roll) * memory, -mostRoll, mostRoll);
    const middle = [
      region.x + (region.width - this.#array.width) / 2,
      region.y + (region.height - this.#array.height) / 2,
    ];
    const carried = turnBy(roll)(middle[0], middle[1]).map((at, axis) => at - middle[axis]);
    const offsets = margins.map((margin, axis) => {
      const room = margin - Math.abs(roll) * swings[axis];
      return clamp(carried[axis] + (motion.shift[axis] - aim.shift[axis]) * memory, -room, room);
    });
    this.#aim = {
      shift: offsets.map((offset, axis) => motion.shift[axis] + carried[axis] - offset),
      roll: motion.roll - roll,
      timestampNs,
    };
    const [x, y] = [region.x + margins[0] + offsets[0], region.y + margins[1] + offsets[1]];
    return { region: { x, y, width, height }, roll };
  }

  reset(): void {
    this.#aim = undefined;
  }
}
