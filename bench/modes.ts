// The speed of the costlier modes, on the virtual clock.

import { CameraProvider, CaptureSession, type Metadata } from "../mod.ts";

await using provider = await CameraProvider.create();
await using session = await CaptureSession.open(provider, "0");
const { device } = session;

/** Milliseconds for each frame, after as many again to let 3A settle. */
async function frameMs(settings: Metadata, batches: number, batchSize = 1): Promise<number> {
  let start = 0;
  for (let sent = -batches; sent < batches; sent++) {
    if (sent === 0) start = await session.idle().then(() => performance.now());
    for (const { capture } of await session.submitBatch(new Array(batchSize).fill({ settings }))) {
      capture.then((frame) => frame[Symbol.dispose]());
    }
  }
  await session.idle();
  return (performance.now() - start) / batches / batchSize;
}

const format = "IMPLEMENTATION_DEFINED";
await session.configure(
  [{ id: 0, format, width: 1280, height: 720 }],
  "CONSTRAINED_HIGH_SPEED_MODE",
);
const video = device.constructDefaultRequestSettings("VIDEO_RECORD");
const highSpeed = 1000 /
  await frameMs(video.with({ "android.control.aeTargetFpsRange": [240, 240] }), 40, 8);

await session.configure([{ id: 1, format: "BLOB", width: 4000, height: 3000 }]);
const still = await frameMs(
  device.constructDefaultRequestSettings("STILL_CAPTURE").with({ "android.control.afMode": "OFF" }),
  4,
);

await session.configure([{ id: 2, format, width: 1920, height: 1080 }]);
await provider.setScene({ motion: true });
const shaken = 1000 / await frameMs(device.constructDefaultRequestSettings("PREVIEW"), 60);
console.log(JSON.stringify({ highSpeed, still, shaken }));
