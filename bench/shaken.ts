// 1080p preview on the virtual clock with a shaking camera, whose every row is moved and blurred afresh.

import { CameraProvider, CaptureSession } from "../mod.ts";
import { bestOf, frameMs, FULL_HD } from "./streaming.ts";

await using provider = await CameraProvider.create({ scene: { motion: true } });
await using session = await CaptureSession.open(provider, "0");
await session.configure([{ id: 0, format: "YCBCR_420_888", ...FULL_HD }]);
const settings = session.device.constructDefaultRequestSettings("PREVIEW");
console.log(JSON.stringify({ frameMs: await bestOf(4, () => frameMs(session, settings, 100)) }));
