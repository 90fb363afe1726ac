// A hand-held 12 MP still from request to JPEG: of one frame, and merged. Its argument is the lux.

import { CameraProvider, CaptureSession } from "../mod.ts";
import { frameMs, FULL_HD, FULL_SIZE, peakMegabytes } from "./streaming.ts";

await using provider = await CameraProvider.create({
  scene: { lux: Number(Deno.args[0]), motion: true },
});
await using session = await CaptureSession.open(provider, "0");
await session.configure([
  { id: 0, format: "IMPLEMENTATION_DEFINED", ...FULL_HD },
  { id: 1, format: "BLOB", ...FULL_SIZE },
]);
const [preview, night] = (["PREVIEW", "STILL_CAPTURE"] as const).map((template) =>
  session.device.constructDefaultRequestSettings(template).with({
    "android.control.mode": "USE_SCENE_MODE",
    "android.control.sceneMode": "NIGHT",
    "android.lens.opticalStabilizationMode": "ON",
  })
);
const oneFrame = night.with({ "android.control.captureIntent": "PREVIEW" });

await frameMs(session, preview, 40, { streamIds: [0] });
let [single, merged] = [Infinity, Infinity];
for (let round = 0; round < 4; round++) {
  single = Math.min(single, await frameMs(session, oneFrame, 1, { streamIds: [1] }));
  merged = Math.min(merged, await frameMs(session, night, 1, { streamIds: [1] }));
}
using last = await session.capture(night, [1]);
const frames = last.result!.get("camhal.merge.frameCount");
console.log(JSON.stringify({ single, merged, frames, peakMegabytes: peakMegabytes() }));
