// The step that sharpens luma.

import { clamp, type Size } from "../../../hal/geometry.ts";
import { type Band, fiveAbout, rowOf, type Workspace } from "../../workers/workspace.ts";
import type { Quality } from "../isp_settings.ts";

export interface Sharpen extends Size {
  readonly kind: "sharpen";
  readonly quality: Quality;
  /** The address of a level table. */
  readonly thresholds: number;
}

export function sharpen(step: Sharpen, source: Band, out: Band, space: Workspace): void {
  const { width, height, thresholds } = step;
  const sourceAt = (y: number) => rowOf(source, clamp(y, 0, height - 1));
  space.later(() => {
    const { sharpenRowFast, sharpenRowFine } = space.planeKernels;
    space.pad(source, width);
    for (let y = out.first; y < out.end; y++) {
      if (step.quality === "FAST") {
        sharpenRowFast(
          rowOf(out, y),
          sourceAt(y - 1),
          sourceAt(y),
          sourceAt(y + 1),
          thresholds,
          width,
        );
      } else {
        sharpenRowFine(rowOf(out, y), ...fiveAbout(sourceAt, y), thresholds, width);
      }
    }
  });
}
