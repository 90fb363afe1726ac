// The whole camera on the virtual clock, with the PREVIEW template, at the size that the arguments give.
// A last argument of `quad` reads the quad Bayer camera unbinned.

import { resourceUsage } from "node:process";
import { processHeap } from "../hal/buffers/heap.ts";
import { CameraProvider, CaptureSession, type Profile } from "../mod.ts";
import { describeWith } from "../sensors/profiles/features.ts";
import { BACK_CAMERA } from "../sensors/profiles/profiles.ts";
import { bestOf, frameMs, peakMegabytes } from "./streaming.ts";

const [WARM_UP_FRAMES, ROUNDS] = [30, 5];
const [width, height, frames] = Deno.args.map(Number);
const isUnbinned = Deno.args[3] === "quad";
const isEnlarged = width > BACK_CAMERA.array.width && !isUnbinned;

/** The back camera with smaller photosites, and more of them. */
function enlarged(): Profile {
  const { array, lens } = BACK_CAMERA;
  const pixelPitchUm = lens.pixelPitchUm * array.width / width;
  const spec = { ...BACK_CAMERA, array: { width, height }, lens: { ...lens, pixelPitchUm } };
  return { id: "0", name: "Enlarged", characteristics: describeWith(spec) };
}

await using provider = await CameraProvider.create({
  profile: isUnbinned ? "ultra-high-resolution" : undefined,
  profiles: isEnlarged ? [enlarged()] : undefined,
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
