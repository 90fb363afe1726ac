import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import { Camera } from "../../../mod.ts";
import { TINY, withCamera } from "../../support/easy_camera.ts";
import { scratchFolder } from "../../support/environment.ts";

const FIXED = { ...TINY, controls: { focusMetres: 1 } };

/** Real work that ends only when the camera has stood still for a while, so it is slow on any machine. */
async function untilStill({ provider: { clock } }) {
  for (
    let [lastNs, sinceMs] = [0, 0];
    clock.now() !== lastNs || performance.now() < sinceMs + 30;
  ) {
    if (clock.now() !== lastNs) [lastNs, sinceMs] = [clock.now(), performance.now()];
    await setImmediate();
  }
}

Deno.test("a stream that is slow in real time loses no frame to a quick loop", () =>
  withCamera(FIXED, async (camera) => {
    let writes = 0;
    const slow = new WritableStream({ write: () => ++writes === 3 && untilStill(camera) });
    const [recorded] = await Promise.all([
      camera.record(slow, { seconds: 0.5 }),
      Array.fromAsync(camera.frames({ count: 35 })),
    ]);
    assert.deepEqual(recorded, { frames: 15, fps: 30, repeated: 0 });
  }));

Deno.test("a loop that is slow in real time loses no frame to a recording, and saving takes no time", () =>
  withCamera(FIXED, async (camera) => {
    using folder = scratchFolder();
    const { clock } = camera.provider;
    const recording = camera.record(new WritableStream(), { seconds: 0.5 });
    const frames = camera.frames({ count: 4 });
    for await (const frame of frames) {
      if (frame.frameNumber === 0) await untilStill(camera);
      const startNs = clock.now();
      await frame.save(folder.path("f.png"));
      await frame.toJpeg();
      assert.equal(clock.now(), startNs);
    }
    assert.deepEqual([frames.dropped, (await recording).repeated], [0, 0]);
  }));

Deno.test("a photo inside a loop costs it only the photo's own frame", () =>
  withCamera(TINY, async (camera) => {
    const frames = camera.frames({ count: 40 });
    for await (const { frameNumber } of frames) if (frameNumber === 0) await camera.takePhoto();
    assert.equal(frames.dropped, 1);
  }));

Deno.test("a wait inside a loop makes a timelapse", () =>
  withCamera(FIXED, async (camera) => {
    const [frames, times] = [camera.frames({ count: 3 }), []];
    for await (const { timestampNs } of frames) {
      times.push(Number(timestampNs) / 1e9);
      await camera.wait(60);
    }
    assert.deepEqual(times.map((time) => Math.round(time - times[0])), [0, 60, 120]);
    assert.ok(frames.dropped > 3590);
  }));

Deno.test({
  name: "a camera that is closed leaves nothing for a test's sanitizers to find",
  sanitizeOps: true,
  sanitizeResources: true,
  async fn() {
    await using camera = await Camera.open(FIXED);
    await camera.takePhoto();
    await camera.record(new WritableStream(), { seconds: 0.1 });
  },
});
