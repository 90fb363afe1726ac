// The kernels that turn RAW into a stream's image.

export { demosaicRow, lineariseRow } from "./bayer";
export { chromaRow, lumaRow, matrixRow, rgbRow, toneRow } from "./colour";
export { resampleAcross, resampleDown } from "./resample";
export { copyRow, interleaveRow } from "./store";
