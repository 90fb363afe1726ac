// 1080p preview and video on the real clock, with a 12 MP JPEG every second from the template named.

import type { RequestTemplate } from "../mod.ts";
import { LEAD_IN_SECONDS, openPaced, STALLING_ID } from "./pace.ts";
import { FULL_HD, FULL_SIZE } from "./streaming.ts";

const [FPS, FRAME_NS] = [30, 33_333_333];
const [template, seconds] = Deno.args;

await using camera = await openPaced("0");
const format = "IMPLEMENTATION_DEFINED";
await camera.session.configure([
  { id: 0, format, ...FULL_HD },
  { id: 1, format, ...FULL_HD },
  { id: STALLING_ID, format: "BLOB", ...FULL_SIZE },
]);
const { device } = camera.session;
const video = device.constructDefaultRequestSettings("VIDEO_RECORD");
// A change of focus mode would start a new scan.
const still = device.constructDefaultRequestSettings(template as RequestTemplate)
  .with(video.pick(["android.control.aeTargetFpsRange", "android.control.afMode"]));
const { dropped, latencyMs } = await camera.run(
  FRAME_NS,
  Number(seconds),
  (
    frame,
  ) => [
    frame > LEAD_IN_SECONDS * FPS && frame % FPS === FPS - 1
      ? { settings: still }
      : { settings: video, streamIds: [0, 1] },
  ],
);
console.log(JSON.stringify({ dropped, latency: latencyMs * FPS / 1000 }));
