// The whole camera on the virtual clock, with the PREVIEW template, at the size that the arguments give.

import { resourceUsage } from "node:process";
import { processHeap } from "../hal/heap.ts";
import { CameraProvider, CaptureSession } from "../mod.ts";
import { bestOf, frameMs, peakMegabytes } from "./streaming.ts";

const [WARM_UP_FRAMES, ROUNDS] = [30, 5];
const [width, height, frames] = Deno.args.map(Number);
const isUnbinned = width > 4000;

await using provider = await CameraProvider.create({
  profile: isUnbinned ? "ultra-high-resolution" : undefined,
});
await using session = await CaptureSession.open(provider, "0");
await session.configure([{ id: 0, format: "YCBCR_420_888", width, height }]);
const settings = session.device.constructDefaultRequestSettings("PREVIEW")
  .with(isUnbinned ? { "android.sensor.pixelMode": "MAXIMUM_RESOLUTION" } : {});

const heapBytes = () => processHeap().memory.buffer.byteLength;
const whileFocusing = await frameMs(session, settings, WARM_UP_FRAMES);
await frameMs(session, settings, frames);
const [bytesBefore, faultsBefore] = [heapBytes(), resourceUsage().minorPageFault];
const settled = await bestOf(ROUNDS, () => frameMs(session, settings, frames));
console.log(JSON.stringify({
  whileFocusing,
  settled,
  peakMegabytes: peakMegabytes(),
  heapGrowth: heapBytes() - bytesBefore,
  newPages: (resourceUsage().minorPageFault - faultsBefore) / ROUNDS / frames,
}));
