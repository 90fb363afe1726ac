// The step that crops and scales a plane.

import { type Band, rowOf, type Workspace } from "../../workers/workspace.ts";
import { type Axis, firstTapOf, tapsOf, weightsOffsetOf } from "./scale_filter.ts";

export interface Scale {
  readonly kind: "scale";
  /** `table` is the address of the axis's `filterTable`. */
  readonly across: Axis & { readonly table: number };
  readonly down: Axis & { readonly table: number };
}

export function scale({ across, down }: Scale, source: Band, out: Band, space: Workspace): void {
  const [tapsAcross, tapsDown] = [tapsOf(across), tapsOf(down)];
  const line = space.take((across.sourceLength + tapsAcross) * 2);
  space.later(() => {
    const kernels = space.planeKernels;
    const weightsAcross = across.table + weightsOffsetOf(across);
    for (let y = out.first; y < out.end; y++) {
      const top = rowOf(source, firstTapOf(down, y));
      const weights = down.table + weightsOffsetOf(down) + y * tapsDown * 2;
      kernels.resampleDown(line, top, source.stride, weights, tapsDown, across.sourceLength);
      kernels.resampleAcross(
        rowOf(out, y),
        line,
        across.table,
        weightsAcross,
        tapsAcross,
        across.outputs,
      );
    }
  });
}
