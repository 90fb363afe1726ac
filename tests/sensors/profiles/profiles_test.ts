import assert from "node:assert/strict";
import { CameraProvider, CaptureSession } from "../../../mod.ts";
import { yuv } from "../../support/cameras.ts";

Deno.test("both default cameras hold their top frame rate at 1080p", async () => {
  await using provider = await CameraProvider.create({ scene: "grey" });
  for (const id of ["0", "1"]) {
    await using session = await CaptureSession.open(provider, id);
    const { characteristics } = session.device;
    const fps = Math.max(...characteristics.get("control.aeAvailableTargetFpsRanges"));
    await session.configure([yuv(1920, 1080)]);
    using capture = await session.capture(
      session.device.constructDefaultRequestSettings("VIDEO_RECORD")
        .with({ "control.aeTargetFpsRange": [fps, fps] }),
    );
    assert.equal(Math.round(1e9 / Number(capture.result.get("sensor.frameDuration"))), 60, id);
  }
});
