// Video stabilisation: a smaller crop that moves with the shake that the gyroscope reports.

import { clamp, type Rect } from "../../hal/geometry.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { exp } from "../../platform/math.ts";

/** The rest of each side is room to move in. */
const KEPT_SHARE = 0.85;
/** Motion slower than this is taken to be meant, and is followed. */
const FOLLOW_NS = NS_PER_SECOND;

export class VideoStabiliser {
  /** Where the image is meant to be. */
  #aim: { shift: readonly number[]; timestampNs: number } | undefined;

  /** `shift` is how far motion has moved the image, in the units of `region`. */
  steady(region: Rect, shift: readonly number[], timestampNs: number): Rect {
    const aim = this.#aim ?? { shift, timestampNs };
    const memory = exp((aim.timestampNs - timestampNs) / FOLLOW_NS);
    const [width, height] = [region.width, region.height].map((side) =>
      Math.round(side * KEPT_SHARE)
    );
    const margins = [(region.width - width) / 2, (region.height - height) / 2];
    const offsets = margins.map((margin, axis) =>
      clamp((shift[axis] - aim.shift[axis]) * memory, -margin, margin)
    );
    this.#aim = { shift: offsets.map((offset, axis) => shift[axis] - offset), timestampNs };
    return {
      x: region.x + margins[0] + offsets[0],
      y: region.y + margins[1] + offsets[1],
      width,
      height,
    };
  }

  reset(): void {
    this.#aim = undefined;
  }
}
