// A 12 MP still with 3A converged, from request to JPEG, and the memory that it takes beside RAW.

import { CameraProvider, CaptureSession } from "../mod.ts";
import { bestOf, frameMs, FULL_HD, FULL_SIZE, peakMegabytes } from "./streaming.ts";

await using provider = await CameraProvider.create();
await using session = await CaptureSession.open(provider, "0");
await session.configure([
  { id: 0, format: "IMPLEMENTATION_DEFINED", ...FULL_HD },
  { id: 1, format: "BLOB", ...FULL_SIZE },
  { id: 2, format: "RAW16", ...FULL_SIZE },
]);
const [preview, still] = (["PREVIEW", "STILL_CAPTURE"] as const)
  .map((template) => session.device.constructDefaultRequestSettings(template));

await frameMs(session, preview, 60, { streamIds: [0] });
const first = await frameMs(session, still, 1, { streamIds: [1] });
const best = await bestOf(20, () => frameMs(session, still, 1, { streamIds: [1] }));
await frameMs(session, still, 12);
console.log(JSON.stringify({ first, best, peakMegabytes: peakMegabytes() }));
