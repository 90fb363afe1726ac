import assert from "node:assert/strict";
import { KEEN, TINY, withCamera } from "../../support/easy_camera.ts";
import { assertNear } from "../../support/numbers.ts";

const LONG = { exposureSeconds: 1, iso: 1600 };

async function secondsOf({ provider: { clock } }, call) {
  const startNs = clock.now();
  await call();
  return (clock.now() - startNs) / 1e9;
}

Deno.test("where short frames are too dark to focus on, AF gets longer ones", async () => {
  for (const [lux, iso] of [[0.04, 1600], [0.06, 100]]) {
    const options = { ...KEEN, scene: { lux, distance: 0.3 }, controls: { ...LONG, iso } };
    await withCamera(options, async (camera) => {
      assertNear(1 / (await camera.takePhoto()).focusMetres, 1 / 0.3, 0.5, `focus at ISO ${iso}`);
    });
  }
});

Deno.test("a loop gets only frames with the exposure that was set, whenever it began", () =>
  withCamera(
    { ...TINY, scene: { lux: 0.5 }, controls: { ...LONG, focusMetres: 1 } },
    async (camera) => {
      const loop = () => Array.fromAsync(camera.frames({ count: 5 }));
      for (const starting of [loop, () => camera.wait(0.2).then(loop)]) {
        const [frames] = await Promise.all([starting(), camera.takePhoto()]);
        assert.deepEqual(frames.map((frame) => frame.exposureSeconds), [1, 1, 1, 1, 1]);
      }
    },
  ));

Deno.test("hold and bracket keep the exposure that a low rate allows in the dark", () =>
  withCamera(
    { ...TINY, scene: { lux: 1 }, controls: { fps: 5, focusMetres: 1 } },
    async (camera) => {
      assert.equal((await camera.bracket([0]))[0].exposureSeconds, 0.2);
      assert.equal((await camera.hold()).exposureSeconds, 0.2);
    },
  ));

Deno.test("at a frame a second, a recording starts soon, and a photo in a loop takes few frames", async () => {
  for (const controls of [{ exposureSeconds: 1 }, { fps: 1 }]) {
    await withCamera({ ...TINY, controls }, async (camera) => {
      const record = async () =>
        assert.equal((await camera.record(new WritableStream(), { seconds: 1 })).fps, 1);
      assert.ok(await secondsOf(camera, record) < 4);
    });
  }
  await withCamera({ ...TINY, controls: { fps: 1, focusMetres: 1 } }, async (camera) => {
    let count = 0;
    for await (const _ of camera.frames({ count: 10 })) {
      if (++count === 10) assert.ok((await camera.takePhoto()).previews.length <= 8);
    }
  });
});
