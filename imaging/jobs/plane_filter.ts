// Runs the edge-preserving filters over one plane, in passes. Each pass spaces its taps wider than the
// last, and so reaches coarser noise at the same cost.

import { type Rows, threeAbout, type Workspace } from "./workspace.ts";

export interface FilterPass {
  /** Of the taps, in pixels. */
  readonly spacing: number;
  /** In sigmas, as the kernel defines it, and under 8. */
  readonly strength: number;
  /** `matchRow` if absent; else `smoothRow`, with this share of its whole effect. */
  readonly amount?: number;
}

/** Rows of 16-bit values: `pairs` of the even columns and then, `plane` bytes on, of the odd ones. */
export interface NoisyPlane {
  readonly rows: Rows;
  /** One for each pair of columns. */
  readonly sigmas: Rows;
  readonly plane: number;
  readonly pairs: number;
}

const STRENGTH_ONE = 4096;
const SHARE_OF_NINE = 32768 / 9;

/** In pixels, to each side. */
export function reachOfPasses(passes: readonly FilterPass[]): number {
  return passes.reduce((sum, pass) => sum + pass.spacing * (pass.amount === undefined ? 2 : 1), 0);
}

/** `noisy` must hold the rows within the passes' reach of any row. */
export function filteredRows(
  noisy: NoisyPlane,
  passes: readonly FilterPass[],
  space: Workspace,
): Rows {
  const { plane, pairs } = noisy;
  const offsetOf = (odd: number, dx: number) => ((odd + dx & 1) - odd) * plane + (odd + dx & ~1);
  return passes.reduce((rows: Rows, { spacing, strength, amount }, index) => {
    const depth = 2 * reachOfPasses(passes.slice(index + 1, index + 2)) + 1;
    const scaled = Math.round(strength * STRENGTH_ONE);
    return space.ring(depth, 2 * plane, (out, y) => {
      const { kernels } = space;
      const sigmas = noisy.sigmas(y);
      const [above, row, below] = threeAbout(rows, y, spacing);
      for (let odd = 0; odd < 2; odd++) {
        const at = odd * plane, left = offsetOf(odd, -spacing), right = offsetOf(odd, spacing);
        if (amount === undefined) {
          const top = rows(y - 2 * spacing) + at, bottom = rows(y + 2 * spacing) + at;
          kernels.matchRow(
            out + at,
            top,
            above + at,
            row + at,
            below + at,
            bottom,
            left,
            right,
            2 * spacing,
            sigmas,
            scaled,
            pairs,
          );
        } else {
          const share = Math.round(amount * SHARE_OF_NINE);
          kernels.smoothRow(
            out + at,
            above + at,
            row + at,
            below + at,
            left,
            right,
            sigmas,
            scaled,
            share,
            pairs,
          );
        }
      }
    });
  }, noisy.rows);
}
