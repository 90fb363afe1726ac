// Runs the edge-preserving filters over one plane, in passes. Each pass spaces its taps wider than the
// last, and so reaches coarser noise at the same cost.

import { fiveAbout, type Rows, threeAbout, type Workspace } from "./workspace.ts";

export interface FilterPass {
  /** Of the taps, in pixels. */
  readonly spacing: number;
  /** In sigmas, as the kernel defines it. */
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
  const lists = space.take(10 * 4);
  const offsetOf = (odd: number, dx: number) => ((odd + dx & 1) - odd) * plane + (odd + dx & ~1);
  return passes.reduce((rows: Rows, { spacing, strength, amount }, index) => {
    const depth = 2 * reachOfPasses(passes.slice(index + 1, index + 2)) + 1;
    const scaled = Math.round(strength * STRENGTH_ONE);

    function smooth(out: number, y: number): void {
      const sigmas = noisy.sigmas(y);
      const [above, row, below] = threeAbout(rows, y, spacing);
      for (let odd = 0; odd < 2; odd++) {
        const at = odd * plane;
        space.kernels.smoothRow(
          out + at,
          above + at,
          row + at,
          below + at,
          offsetOf(odd, -spacing),
          offsetOf(odd, spacing),
          sigmas,
          scaled,
          Math.round(amount! * SHARE_OF_NINE),
          pairs,
        );
      }
    }

    function match(out: number, y: number): void {
      const sigmas = noisy.sigmas(y);
      const around = fiveAbout(rows, y, spacing);
      for (let odd = 0; odd < 2; odd++) {
        for (let at = 0; at < 5; at++) {
          space.words[lists / 4 + at] = around[at] + odd * plane;
          space.words[lists / 4 + 5 + at] = offsetOf(odd, (at - 2) * spacing);
        }
        space.kernels.matchRow(out + odd * plane, lists, lists + 5 * 4, sigmas, scaled, pairs);
      }
    }

    return space.ring(depth, 2 * plane, amount === undefined ? match : smooth);
  }, noisy.rows);
}
