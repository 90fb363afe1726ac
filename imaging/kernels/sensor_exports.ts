// The kernels that make RAW from a scene, and that measure it.

export { decodeSrgbRow, paintRow } from "./paint";
export { addBlurTaps, mosaicRow } from "./optics";
export { exposeRow } from "./exposure";
export { measureZone } from "./statistics";
