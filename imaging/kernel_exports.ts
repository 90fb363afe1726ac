// The functions of kernels.wasm. Written by tools/build_kernels.ts.

// deno-fmt-ignore
export interface Kernels {
  demosaicRow(own: number, green: number, other: number, above2: number, above: number, row: number, below: number, below2: number, plane: number, greenIsEven: number, quads: number): void;
  lineariseRow(even: number, odd: number, raw: number, quads: number, blackEven: number, blackOdd: number, gainEven: number, gainOdd: number, shading: number, shadingOdd: number, shadingBelow: number, fraction: number): void;
  chromaRow(cb: number, cr: number, upper: number, lower: number, channel: number, quads: number, ownTerm: number, redInCb: number, blueInCr: number): void;
  lumaRow(luma: number, rgb: number, channel: number, quads: number, redTerm: number, greenTerm: number, blueTerm: number, biasTerm: number): void;
  matrixRow(rgb: number, channel: number, matrix: number, count: number): void;
  rgbRow(rgb: number, luma: number, cb: number, cr: number, width: number): void;
  toneRow(values: number, table: number, count: number): void;
  resampleAcross(out: number, line: number, firsts: number, weights: number, taps: number, count: number): void;
  resampleDown(line: number, rows: number, rowStride: number, weights: number, taps: number, count: number): void;
  copyRow(to: number, from: number, bytes: number): void;
  interleaveRow(to: number, first: number, second: number, pairs: number): void;
  decodeSrgbRow(row: number, rgb: number, table: number, width: number): void;
  paintRow(row: number, cover: number, shapes: number, shapeCount: number, edges: number, y: number, width: number): void;
  addBlurTaps(sum: number, a: number, b: number, weight: number, tap: number, count: number): void;
  mosaicRow(light: number, above: number, row: number, below: number, width: number, filters: number, offsetY: number): void;
  exposeRow(raw: number, light: number, count: number, seed: number, gain: number, shotVariance: number, readVariance: number, blackEven: number, blackOdd: number, whiteLevel: number): void;
  measureZone(sums: number, raw: number, rowStride: number, groups: number, rows: number, rowStep: number, gap: number, greenIsFirst: number, clipLevel: number): void;
}
