// The kernels that make RAW from a scene, and that measure it.

export { decodeSrgbRow, paintRow } from "./paint";
export { addBlurTap, blendRow, blurRow, mosaicRow, pinchRows, vignetteRow } from "./optics";
export { exposeRow } from "./exposure";
export { fetchRows, measureZone } from "./statistics";
export { mixQuadRow, mixRow, unpackBayerRow } from "./wire";
export {
  blockChangeRow,
  joinPeriods,
  quadColourRow,
  quadGreenRow,
  regroupRow,
  splitPeriods,
  uprightShareRow,
} from "./quad_bayer";
