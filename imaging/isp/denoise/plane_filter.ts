// Runs the edge-preserving filters over one plane, in passes. Each pass spaces its taps wider than the
// last, and so reaches coarser noise at the same cost.

import type { Rows, RowWriter, Workspace } from "../../workers/workspace.ts";

export interface FilterPass {
  /** Of the taps, in pixels. */
  readonly spacing: number;
  /** In sigmas, as the kernel defines it, and under 8. */
  readonly strength: number;
  /** `matchRow` if absent; else `smoothRow`, with this share of its whole effect. */
  readonly amount?: number;
  /** `speckRow` in place of either. */
  readonly isForSpecks?: boolean;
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

const filterOf = ({ amount, isForSpecks }: FilterPass) =>
  amount === undefined && !isForSpecks ? matching : smoothing;

/** In pixels, to each side. */
export function reachOfPasses(passes: readonly FilterPass[]): number {
  return passes.reduce(
    (sum, pass) => sum + pass.spacing * (filterOf(pass) === matching ? 2 : 1),
    0,
  );
}

/** Of the value `dx` columns on from an even or an odd one. */
const offsetOf = (plane: number, odd: number, dx: number) =>
  ((odd + dx & 1) - odd) * plane + (odd + dx & ~1);

function smoothing(
  noisy: NoisyPlane,
  { spacing, strength, amount = 0, isForSpecks }: FilterPass,
  space: Workspace,
): RowWriter {
  const { rows, plane, pairs } = noisy;
  const [scaled, share] = [strength * STRENGTH_ONE, amount * SHARE_OF_NINE].map(Math.round);
  return (out, y) => {
    const sigmas = noisy.sigmas(y);
    const above = rows(y - spacing), row = rows(y), below = rows(y + spacing);
    for (let odd = 0, at = 0; odd < 2; odd++, at += plane) {
      const left = offsetOf(plane, odd, -spacing), right = offsetOf(plane, odd, spacing);
      // deno-fmt-ignore
      if (isForSpecks) space.kernels.speckRow(out + at, above + at, row + at, below + at, left, right, sigmas, scaled, pairs);
      else space.kernels.smoothRow(out + at, above + at, row + at, below + at, left, right, sigmas, scaled, share, pairs);
    }
  };
}

function matching(
  noisy: NoisyPlane,
  { spacing, strength }: FilterPass,
  space: Workspace,
): RowWriter {
  const { rows, plane, pairs } = noisy;
  const [channel, scaled] = [2 * plane, Math.round(strength * STRENGTH_ONE)];
  const gaps = space.ring(3 * spacing + 1, 4 * channel, (out, y) => {
    const row = rows(y), below = rows(y + spacing);
    for (let odd = 0, at = 0; odd < 2; odd++, at += plane) {
      const left = offsetOf(plane, odd, -spacing), right = offsetOf(plane, odd, spacing);
      space.kernels.gapRow(
        out + at,
        channel,
        row + at,
        below + at,
        left,
        right,
        2 * spacing,
        pairs,
      );
    }
  });
  return (out, y) => {
    const sigmas = noisy.sigmas(y);
    const a = gaps(y - 2 * spacing), b = gaps(y - spacing), c = gaps(y), d = gaps(y + spacing);
    const above = rows(y - spacing), row = rows(y), below = rows(y + spacing);
    for (let odd = 0, at = 0; odd < 2; odd++, at += plane) {
      // deno-fmt-ignore
      space.kernels.matchRow(
        out + at, above + at, row + at, below + at, a + at, b + at, c + at, d + at, channel,
        offsetOf(plane, odd, -spacing), offsetOf(plane, odd, spacing), sigmas, scaled, pairs,
      );
    }
  };
}

/** `noisy` must hold the rows within the passes' reach of any row. */
export function filteredRows(
  noisy: NoisyPlane,
  passes: readonly FilterPass[],
  space: Workspace,
): Rows {
  return passes.reduce((rows: Rows, pass, index) => {
    const depth = 2 * reachOfPasses(passes.slice(index + 1, index + 2)) + 1;
    return space.ring(depth, 2 * noisy.plane, filterOf(pass)({ ...noisy, rows }, pass, space));
  }, noisy.rows);
}
