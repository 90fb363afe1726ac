// The HAL's own calls and callbacks, with nothing looked after.

import { CameraProvider } from "../mod.ts";

await using provider = await CameraProvider.create();
const filled = Promise.withResolvers<void>();
await using device = await provider.open("1", {
  notify: ({ type, frameNumber }) => console.log(`frame ${frameNumber}: ${type}`),
  processCaptureResult({ frameNumber, partialResult, outputBuffers }) {
    console.log(
      `frame ${frameNumber}: ${partialResult > 0 ? `partial result ${partialResult}` : "buffer"}`,
    );
    if (outputBuffers.length > 0) filled.resolve();
  },
});

const stream = { id: 0, format: "YCBCR_420_888", width: 640, height: 480 } as const;
await device.configureStreams({ streams: [stream] });
using buffer = device.allocateBuffer(stream);
await device.processCaptureRequest({
  frameNumber: 0,
  settings: device.constructDefaultRequestSettings("PREVIEW"),
  outputBuffers: [{ streamId: stream.id, bufferId: 1, buffer }],
});
await filled.promise;
console.log(`The first pixel's luma is ${buffer.planes[0].bytes[0]}`);
