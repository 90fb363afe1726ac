// Every kernel. A `.kernel.ts` file is AssemblyScript, and lies beside the job that strings its kernels
// together. Each kernel works on one row and keeps no state. Unless it says otherwise it rounds its count
// up to whole vectors, so rows need slack.

export { averageCellRow, blurCellRow, composeBokehRow } from "../bokeh/bokeh.kernel";
export {
  addChannelsRow,
  convolveRow,
  doubleChannelsRow,
  filterChannelsRow,
  poolChannelsRow,
} from "../faces/network/layers.kernel";
export { alignRow, offGreenRow, siteGreenRow } from "../isp/bayer/aberration.kernel";
export { lineariseRow } from "../isp/bayer/bayer.kernel";
export { lineariseFixedRow } from "../isp/bayer/fixed_levels.kernel";
export { repairOutliers, repairSites } from "../isp/bayer/hot_pixels.kernel";
export {
  chromaRow,
  fullChromaRow,
  fullRgbaRow,
  looseMatrixRow,
  lumaRow,
  matrixRow,
  rgbaRow,
  rgbRow,
  toneRow,
} from "../isp/colour/colour.kernel";
export { fittedChromaRow, fittedColourRows } from "../isp/colour/fitted_colour.kernel";
export {
  tenBitChromaRow,
  tenBitLumaRow,
  tenBitMatrixRow,
  tenBitRootRow,
  tenBitToneRow,
} from "../isp/colour/ten_bit_colour.kernel";
export {
  composeRow,
  decideRow,
  despeckleRow,
  differenceRow,
  slopeRow,
  spanRow,
} from "../isp/demosaic/directional_demosaic.kernel";
export { demosaicRow } from "../isp/demosaic/linear_demosaic.kernel";
export { narrowRow, sigmaRow, widenRow } from "../isp/denoise/byte_planes.kernel";
export { mergeRow, splitRow } from "../isp/denoise/colour_denoise.kernel";
export {
  binRow,
  guideRow,
  spreadRow,
  summariseRow,
  varianceRow,
} from "../isp/denoise/colour_guide.kernel";
export { gapRow, matchRow, smoothRow, speckRow } from "../isp/denoise/plane_denoise.kernel";
export {
  resampleAcross,
  resampleDown,
  tenBitResampleAcross,
  tenBitResampleDown,
} from "../isp/geometry/resample.kernel";
export { tenBitWarpRowCubic, tenBitWarpRowLinear } from "../isp/geometry/ten_bit_warp.kernel";
export { warpTilesCubic, warpTilesLinear } from "../isp/geometry/tile_warp.kernel";
export { tracePath, warpRowCubic } from "../isp/geometry/warp.kernel";
export {
  gatherRow,
  mirrorSites,
  padRow,
  reverseRow,
  tenBitPadRow,
  tenBitReverseRow,
  tenBitTransposeRows,
  transposeRows,
} from "../isp/output/rearrange.kernel";
export {
  copyRow,
  interleaveP010Row,
  interleaveRow,
  p010Row,
  packRaw10,
  packRaw12,
} from "../isp/output/store.kernel";
export { sharpenRowFast, sharpenRowFine } from "../isp/sharpen/sharpen.kernel";
export { tenBitSharpenRowFast, tenBitSharpenRowFine } from "../isp/sharpen/ten_bit_sharpen.kernel";
export { liftShadowsRow } from "../isp/tone/shadow_lift.kernel";
export { shoulderRow } from "../isp/tone/shoulder.kernel";
export { halveRawRow } from "../raw/halve.kernel";
export {
  blockChangeRow,
  joinPeriods,
  quadColourRow,
  quadGreenRow,
  regroupRow,
  splitPeriods,
  uprightShareRow,
} from "../raw/quad_bayer.kernel";
export {
  enlargeAcross,
  enlargeDown,
  filterRootsRow,
  knotFactors,
  knotGains,
  knotPlaces,
} from "../simulation/enlarge.kernel";
export { halveGreyRow, quadGreyRow, tileCosts } from "../merge/align.kernel";
export { addFrameRow, clearSums, meanRow } from "../merge/sum.kernel";
export { cellTolerances, compareCells, weighCorners } from "../merge/weigh.kernel";
export { sampleRow } from "../simulation/sample.kernel";
export { yuvToRgbRow } from "../simulation/yuv.kernel";
export { exposeRow } from "../simulation/expose.kernel";
export {
  addBlurTap,
  blendRow,
  blurRow,
  coverRow,
  mosaicRow,
  pinchRows,
  rampRow,
  vignetteRow,
} from "../simulation/optics.kernel";
export { dimSourcesRow, paintRow } from "../simulation/paint.kernel";
export { fetchRows, measureZone } from "../statistics/measure.kernel";
export { mixQuadRow, mixRow, unpackBayerRow } from "../wire/wire.kernel";
