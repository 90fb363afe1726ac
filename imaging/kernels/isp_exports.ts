// The kernels that turn RAW into a stream's image.

export { alignRowCubic, alignRowLinear } from "./aberration";
export { demosaicRow } from "./linear_demosaic";
export { lineariseRow } from "./bayer";
export { halveRawRow } from "./binning";
export { averageCellRow, blurCellRow, composeBokehRow } from "./bokeh";
export { narrowRow, sigmaRow, widenRow } from "./byte_planes";
export { chromaRow, looseMatrixRow, lumaRow, matrixRow, rgbaRow, rgbRow, toneRow } from "./colour";
export { mergeRow, splitRow } from "./colour_denoise";
export { binRow, guideRow, spreadRow, summariseRow, varianceRow } from "./colour_guide";
export { deepChromaRow, deepLumaRow, deepMatrixRow, deepToneRow } from "./deep_colour";
export { deepSharpenRowFast, deepSharpenRowFine } from "./deep_sharpen";
export { deepWarpRowCubic, deepWarpRowLinear } from "./deep_warp";
export {
  composeRow,
  decideRow,
  despeckleRow,
  differenceRow,
  slopeRow,
  spanRow,
} from "./directional_demosaic";
export { fittedColourRows } from "./fitted_colour";
export { lineariseFixedRow } from "./fixed_levels";
export { repairOutliers, repairSites } from "./hot_pixels";
export { gapRow, matchRow, smoothRow } from "./plane_denoise";
export {
  deepPadRow,
  deepReverseRow,
  deepTransposeRows,
  gatherRow,
  mirrorSites,
  padRow,
  reverseRow,
  transposeRows,
} from "./rearrange";
export { deepResampleAcross, deepResampleDown, resampleAcross, resampleDown } from "./resample";
export { sharpenRowFast, sharpenRowFine } from "./sharpen";
export { copyRow, interleaveP010Row, interleaveRow, p010Row, packRaw10, packRaw12 } from "./store";
export { warpTilesCubic, warpTilesLinear } from "./tile_warp";
export { tracePath, warpRowCubic } from "./warp";
