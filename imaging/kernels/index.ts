// AssemblyScript. Each kernel works on one row and keeps no state; imaging/jobs/ strings them together.
// Unless it says otherwise a kernel rounds its count up to whole vectors, so rows need slack.

export { decodeSrgbRow, paintRow } from "./paint";
export { addBlurTaps, mosaicRow } from "./optics";
export { exposeRow } from "./exposure";
export { demosaicRow, lineariseRow } from "./bayer";
export { chromaRow, lumaRow, matrixRow, rgbRow, toneRow } from "./colour";
export { resampleAcross, resampleDown } from "./resample";
export { copyRow, interleaveRow } from "./store";
export { measureZone } from "./statistics";
