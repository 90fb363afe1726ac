// Fits contrast against the lens's position. On photographs, one over its square root grows about as the
// blur's variance does. The variances of defocus and of motion add, so the gyroscope takes shake out.

import { sumOf } from "../../hal/geometry.ts";

export interface CurvePoint {
  /** Where the lens really was. */
  readonly dioptres: number;
  /** Contrast above noise, independent of exposure. 0 where there is nothing to focus on. */
  readonly sharpness: number;
  /** Motion blur across and down, each as the dioptres of defocus that blur as much. 0 if unknown. */
  readonly motion: readonly number[];
}

export interface ContrastCurve {
  /** Infinite if sharpness only rises one way. */
  readonly peak: number;
  /** How surely sharpness rises towards the near end at a position, in standard errors. */
  riseAt(dioptres: number): number;
}

/** The curve is never known to a smaller share than this, however well a few points fit. */
const LEAST_SCATTER = 0.0025;
/** The more motion, the less the curve holds. A point with this much has half the weight. */
const HALF_TRUSTED_DIOPTRES = 2;
/** Keeps the fit solvable when motion is steady or unknown. */
const RIDGE = 1e-9;

const dot = (a: readonly number[], b: readonly number[]) => sumOf(a.map((one, at) => one * b[at]));

/** Gauss-Jordan, for a positive definite matrix. */
function solve(matrix: readonly (readonly number[])[], right: readonly number[]): number[] {
  let rows = matrix.map((row, at) => [...row, right[at]]);
  for (let at = 0; at < rows.length; at++) {
    const pivot = rows[at].map((term) => term / rows[at][at]);
    rows = rows.map((row, index) =>
      index === at ? pivot : row.map((term, column) => term - row[at] * pivot[column])
    );
  }
  return rows.map((row) => row.at(-1)!);
}

/** Nothing if too few points have any contrast. */
export function fitCurve(all: readonly CurvePoint[]): ContrastCurve | undefined {
  const points = all.filter(({ sharpness }) => sharpness > 0);
  const axes = [0, 1].filter((axis) => points.some(({ motion }) => motion[axis] > 0));
  const spare = points.length - 3 - axes.length;
  if (spare < 1 || new Set(points.map(({ dioptres }) => dioptres)).size < 3) return undefined;
  const origin = sumOf(points.map(({ dioptres }) => dioptres)) / points.length;
  const best = Math.max(...points.map(({ sharpness }) => sharpness));
  const trusts = points.map(({ motion }) =>
    1 / Math.sqrt(1 + dot(motion, motion) / HALF_TRUSTED_DIOPTRES ** 2)
  );
  // Each row is over what was measured, so it is the relative error that is least.
  const rows = points.map(({ dioptres, sharpness, motion }, at) =>
    [1, dioptres - origin, (dioptres - origin) ** 2, ...axes.map((axis) => motion[axis] ** 2)]
      .map((term) => term * Math.sqrt(sharpness / best) * trusts[at])
  );
  const columns = rows[0].map((_, at) => rows.map((row) => row[at]));
  const normal = columns.map((a, i) => columns.map((b, j) => dot(a, b) + (i === j ? RIDGE : 0)));
  const terms = solve(normal, columns.map((column) => dot(column, trusts)));
  const [, slope, curvature] = terms;
  const variance = Math.max(
    LEAST_SCATTER ** 2,
    sumOf(rows.map((row, at) => (dot(row, terms) - trusts[at]) ** 2)) / spare,
  );
  return {
    peak: curvature > 0 ? origin - slope / (2 * curvature) : slope < 0 ? Infinity : -Infinity,
    riseAt(dioptres) {
      const gradient = terms.map((_, at) => [0, 1, 2 * (dioptres - origin)][at] ?? 0);
      return -dot(gradient, terms) / Math.sqrt(variance * dot(gradient, solve(normal, gradient)));
    },
  };
}
