// The streams that the inspector runs: a small preview, and the largest JPEG that can go with it.

import {
  type CameraProvider,
  HalError,
  type OutputSize,
  outputSizes,
  type Size,
  type Stream,
} from "../mod.ts";
import { log } from "../platform/math.ts";

export const [PREVIEW, STILL] = [0, 1];
const PREVIEW_AREA = 640 * 480;
const SMOOTH_FRAME_NS = 1e9 / 24;

const areaOf = ({ width, height }: Size) => width * height;
const streamOf = (id: number, { format, width, height }: OutputSize): Stream => ({
  id,
  format,
  width,
  height,
});

export function chooseStreams(provider: CameraProvider, camera: string): Stream[] {
  const characteristics = provider.getCameraCharacteristics(camera);
  const sizesOf = (format: Stream["format"]) =>
    outputSizes(characteristics).filter((size) => size.format === format && !size.isDepth);
  const misfit = (size: Size) => Math.abs(log(areaOf(size) / PREVIEW_AREA));
  const [small] = sizesOf("YCBCR_420_888").sort((a, b) => misfit(a) - misfit(b));
  if (!small) throw new HalError("ILLEGAL_ARGUMENT", `camera ${camera} has no YUV to preview`);
  // Real hardware runs one mode for all its streams, and a webcam's largest can be 2 frames a second.
  const slowestNs = characteristics.get("android.lens.facing") === "EXTERNAL"
    ? Math.max(small.minFrameDurationNs, SMOOTH_FRAME_NS)
    : Infinity;
  const preview = streamOf(PREVIEW, small);
  const still = sizesOf("BLOB").filter(({ minFrameDurationNs }) => minFrameDurationNs <= slowestNs)
    .sort((a, b) => areaOf(b) - areaOf(a)).map((size) => streamOf(STILL, size))
    .find((still) => provider.isStreamCombinationSupported(camera, { streams: [preview, still] }));
  return still ? [preview, still] : [preview];
}
