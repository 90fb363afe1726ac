// What a 1080p preview frame costs the main thread, from the engine's sampling profiler.

import { Session } from "node:inspector/promises";
import { CameraProvider, CaptureSession } from "../mod.ts";
import { frameMs, FULL_HD } from "./streaming.ts";

const FRAMES = 1500;
/** By where the code is. The engine's and the runtime's own functions count towards their callers. */
const PARTS: Record<string, RegExp> = {
  "3A arithmetic": /imaging\/(algorithms|colour|statistics)/,
  "jobs for the workers": /\/(imaging|sensors)\//,
  "actors and metadata": /xstate|\/(actors|machines|hal|client)\//,
  "garbage collection": /garbage collector/,
  "the event loop": /^\(root\)/,
};

await using provider = await CameraProvider.create();
await using session = await CaptureSession.open(provider, "0");
await session.configure([{ id: 0, format: "YCBCR_420_888", ...FULL_HD }]);
const settings = session.device.constructDefaultRequestSettings("PREVIEW");
await frameMs(session, settings, FRAMES);

const inspector = new Session();
inspector.connect();
await inspector.post("Profiler.enable");
await inspector.post("Profiler.start");
await frameMs(session, settings, FRAMES);
const { profile: { nodes, samples, timeDeltas } } = await inspector.post("Profiler.stop");

const partOf = new Map<number, string | undefined>();
for (const { id, callFrame: { functionName, url }, children = [] } of nodes) {
  const own = Object.keys(PARTS).find((part) => PARTS[part].test(`${functionName} ${url}`));
  const part = functionName === "(idle)" ? undefined : own ?? partOf.get(id);
  for (const node of [id, ...children]) partOf.set(node, part);
}
const figures = Object.fromEntries(Object.keys(PARTS).map((part) => [part, 0]));
samples!.forEach((node, at) => {
  const part = partOf.get(node);
  if (part) figures[part] += timeDeltas![at] / 1000 / FRAMES;
});
console.log(JSON.stringify(figures));
