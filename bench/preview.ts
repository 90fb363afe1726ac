// 1080p preview with 3A on the virtual clock, in a process of its own so that peak memory is its own.

import { resourceUsage } from "node:process";
import { CameraProvider, CaptureSession } from "../mod.ts";

const [WARM_UP_FRAMES, FRAMES] = [30, 600];

await using provider = await CameraProvider.create();
await using session = await CaptureSession.open(provider, "0");
await session.configure([{ id: 0, format: "YCBCR_420_888", width: 1920, height: 1080 }]);
const settings = session.device.constructDefaultRequestSettings("PREVIEW");

async function stream(frames: number): Promise<number> {
  const start = performance.now();
  for (let frame = 0; frame < frames; frame++) {
    (await session.submit(settings)).capture.then((capture) => capture[Symbol.dispose]());
  }
  await session.idle();
  return frames / (performance.now() - start) * 1000;
}

const whileFocusing = await stream(WARM_UP_FRAMES);
const settled = await stream(FRAMES);
const peakMegabytes = resourceUsage().maxRSS * 1024 / 1e6;
console.log(JSON.stringify({ whileFocusing, settled, peakMegabytes }));
