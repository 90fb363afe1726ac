// The functions of kernels.wasm. Written by tools/build_kernels.ts.

// deno-fmt-ignore
export interface Kernels {
  alignRowCubic(out: number, above: number, upper: number, lower: number, below: number, down: number, shift: number, step: number, count: number): void;
  alignRowLinear(out: number, upper: number, lower: number, down: number, shift: number, step: number, count: number): void;
  demosaicRow(own: number, green: number, other: number, above2: number, above: number, row: number, below: number, below2: number, plane: number, greenIsEven: number, quads: number): void;
  lineariseRow(even: number, odd: number, raw: number, quads: number, blackEven: number, blackOdd: number, gainEven: number, gainOdd: number, shading: number, shadingOdd: number, shadingBelow: number, fraction: number): void;
  narrowRow(bytes: number, values: number, plane: number, count: number): void;
  sigmaRow(sigmas: number, upper: number, lower: number, table: number, isChroma: number, count: number): void;
  widenRow(out: number, plane: number, bytes: number, count: number): void;
  chromaRow(cb: number, cr: number, upper: number, lower: number, channel: number, quads: number, ownTerm: number, redInCb: number, blueInCr: number): void;
  lumaRow(luma: number, rgb: number, channel: number, quads: number, redTerm: number, greenTerm: number, blueTerm: number, biasTerm: number): void;
  matrixRow(rgb: number, channel: number, matrix: number, count: number): void;
  rgbaRow(rgba: number, luma: number, cb: number, cr: number, width: number): void;
  rgbRow(rgb: number, luma: number, cb: number, cr: number, width: number): void;
  toneRow(values: number, table: number, count: number): void;
  mergeRow(rgb: number, split: number, luma: number, guide: number, plane: number, easing: number, quads: number): void;
  splitRow(rgb: number, channel: number, count: number): void;
  binRow(out: number, row0: number, row1: number, row2: number, row3: number, plane: number, blocks: number): void;
  guideRow(out: number, above: number, row: number, below: number, variances: number, plane: number, step: number, limit: number, blocks: number): void;
  spreadRow(out: number, near: number, far: number, count: number): void;
  summariseRow(out: number, guide: number, variances: number, plane: number, strength: number, blocks: number): void;
  varianceRow(out: number, means: number, plane: number, shadesAbove: number, shadesBelow: number, fraction: number, shot: number, read: number, redGain: number, greenGain: number, blueGain: number, blocks: number): void;
  composeRow(own: number, green: number, other: number, sitesAbove: number, sites: number, sitesBelow: number, above: number, row: number, below: number, tolerance: number, plane: number, greenLeft: number, quads: number): void;
  decideRow(out: number, above: number, row: number, below: number, slopes0: number, slopes1: number, slopes2: number, slopes3: number, slopes4: number, plane: number, greenLeft: number, quads: number): void;
  despeckleRow(out: number, above2: number, row: number, below2: number, quads: number): void;
  differenceRow(out: number, above2: number, above: number, row: number, below: number, below2: number, plane: number, greenLeft: number, quads: number): void;
  slopeRow(out: number, above: number, row: number, below: number, plane: number, greenLeft: number, quads: number): void;
  repairOutliers(out: number, patch: number, raw: number, rowStride: number, width: number, height: number, y: number, first: number, end: number, floor: number, black: number, shot: number, read: number): void;
  repairSites(out: number, patch: number, raw: number, rowStride: number, width: number, height: number, y: number, columns: number, count: number, followsEdges: number): void;
  matchRow(out: number, a: number, b: number, c: number, d: number, e: number, left: number, right: number, far: number, sigmas: number, strength: number, count: number): void;
  smoothRow(out: number, above: number, row: number, below: number, left: number, right: number, sigmas: number, strength: number, share: number, count: number): void;
  gatherRow(to: number, from: number, pixelStride: number, count: number): void;
  mirrorSites(even: number, odd: number, first: number, end: number, width: number): void;
  padRow(row: number, count: number): void;
  reverseRow(to: number, from: number, count: number): void;
  transposeRows(to: number, toStride: number, from: number, fromStride: number, columns: number, rows: number): void;
  resampleAcross(out: number, line: number, firsts: number, weights: number, taps: number, count: number): void;
  resampleDown(line: number, rows: number, rowStride: number, weights: number, taps: number, count: number): void;
  sharpenRowFast(out: number, above: number, row: number, below: number, table: number, count: number): void;
  sharpenRowFine(out: number, above2: number, above: number, row: number, below: number, below2: number, table: number, count: number): void;
  copyRow(to: number, from: number, bytes: number): void;
  interleaveRow(to: number, first: number, second: number, pairs: number): void;
  packRaw10(to: number, from: number, count: number): void;
  packRaw12(to: number, from: number, count: number): void;
  tracePath(path: number, plane: number, x: number, y: number, focalLength: number, k1: number, k2: number, k3: number, centreX: number, centreY: number, width: number, height: number, count: number): void;
  warpRowCubic(out: number, path: number, plane: number, source: number, stride: number, firstRow: number, lastRow: number, count: number): void;
  warpRowLinear(out: number, path: number, plane: number, source: number, stride: number, firstRow: number, lastRow: number, count: number, drop: number): void;
  decodeSrgbRow(row: number, rgb: number, table: number, width: number): void;
  paintRow(row: number, cover: number, shapes: number, shapeCount: number, edges: number, y: number, width: number): void;
  addBlurTaps(sum: number, a: number, b: number, weight: number, tap: number, count: number): void;
  blendRow(light: number, over: number, mask: number, count: number): void;
  mosaicRow(light: number, ring: number, ringMask: number, lineBytes: number, left: number, count: number, y: number, frameWidth: number, frameHeight: number, filters: number, undistortion: number, tableStep: number): void;
  vignetteRow(light: number, width: number, offsetY: number, kEven: number, kOdd: number): void;
  exposeRow(raw: number, light: number, count: number, seed: number, gain: number, shotVariance: number, readVariance: number, blackEven: number, blackOdd: number, whiteLevel: number): void;
  measureZone(sums: number, raw: number, rowStride: number, groups: number, rows: number, rowStep: number, gap: number, greenIsFirst: number, clipLevel: number): void;
}
