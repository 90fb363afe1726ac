// The streams that the inspector runs: a small preview, and the largest JPEG that can go with it.

import { type CameraProvider, HalError, outputSizes, type Size, type Stream } from "../mod.ts";

export const [PREVIEW, STILL] = [0, 1];
const PREVIEW_AREA = 640 * 480;

const areaOf = ({ width, height }: Size) => width * height;

export function chooseStreams(provider: CameraProvider, camera: string): Stream[] {
  const sizes = outputSizes(provider.getCameraCharacteristics(camera));
  const streamsOf = (id: number, format: Stream["format"]): Stream[] =>
    sizes.filter((size) => size.format === format && !size.isDepth)
      .map(({ width, height }) => ({ id, format, width, height }));
  const misfit = (size: Size) => Math.abs(Math.log(areaOf(size) / PREVIEW_AREA));
  const [preview] = streamsOf(PREVIEW, "YCBCR_420_888").sort((a, b) => misfit(a) - misfit(b));
  if (!preview) throw new HalError("ILLEGAL_ARGUMENT", `camera ${camera} has no YUV to preview`);
  const still = streamsOf(STILL, "BLOB").sort((a, b) => areaOf(b) - areaOf(a))
    .find((still) => provider.isStreamCombinationSupported(camera, { streams: [preview, still] }));
  return still ? [preview, still] : [preview];
}
