// 3x3 matrices, row by row, as Android's metadata and DNG hold them.

export type Matrix = readonly number[];
export type Triple = readonly [number, number, number];

export const IDENTITY: Matrix = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export function diagonal([a, b, c]: readonly number[]): Matrix {
  return [a, 0, 0, 0, b, 0, 0, 0, c];
}

export function transform(m: Matrix, [x, y, z]: readonly number[]): Triple {
  return [
    m[0] * x + m[1] * y + m[2] * z,
    m[3] * x + m[4] * y + m[5] * z,
    m[6] * x + m[7] * y + m[8] * z,
  ];
}

/** The product. The last matrix acts first. */
export function multiply(...matrices: Matrix[]): Matrix {
  return matrices.reduce((a, b) =>
    a.map((_, index) => {
      const column = index % 3;
      const row = index - column;
      return a[row] * b[column] + a[row + 1] * b[column + 3] + a[row + 2] * b[column + 6];
    })
  );
}

export function invert([a, b, c, d, e, f, g, h, i]: Matrix): Matrix {
  const determinant = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g);
  return [
    [e * i - f * h, c * h - b * i, b * f - c * e],
    [f * g - d * i, a * i - c * g, c * d - a * f],
    [d * h - e * g, b * g - a * h, a * e - b * d],
  ].flat().map((cofactor) => cofactor / determinant);
}

/** Term by term, `share` of the way from one to the other. */
export function blend(from: readonly number[], to: readonly number[], share: number): number[] {
  return from.map((term, index) => term + (to[index] - term) * share);
}
