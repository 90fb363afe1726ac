import assert from "node:assert/strict";
import { processHeap } from "../../../hal/buffers/heap.ts";
import { exampleLibrary, NEEDS_CC } from "../../support/c_programs.ts";
import { openCheckedCamera, valuesOf, yuv } from "../../support/cameras.ts";
import { scratchFolder, testWith } from "../../support/environment.ts";
import { channelOf, imageOf } from "../../support/images.ts";
import { assertNear, variance } from "../../support/numbers.ts";

const COUNT = "camhal.merge.frameCount";
const READ = "  (void)timeout_ms;";
const NOISY = [
  "? lit : BLACK;",
  "? lit : BLACK;\n      if (row[x] < WHITE - 32) row[x] += rand() % 31 + rand() % 31 - 30;",
];
const inMode = (name) => ({
  "control.mode": "USE_SCENE_MODE",
  "control.sceneMode": name,
  "noiseReduction.mode": "OFF",
  "edge.mode": "OFF",
});

testWith(
  NEEDS_CC,
  "a library with no noise profile merges a burst, in order among other frames",
  async () => {
    using folder = scratchFolder();
    await using camera = await openCheckedCamera({
      sensor: await exampleLibrary(folder, [NOISY]),
      streams: [yuv()],
    });
    const night = inMode("NIGHT"), single = { ...night, "control.captureIntent": "PREVIEW" };
    await camera.preview(30, night);
    const shots = await camera.burst([single, night, single], "STILL_CAPTURE");
    assert.deepEqual(valuesOf(shots.map(({ result }) => result), COUNT), [undefined, 8, undefined]);
    const [one, merged] = shots.map(({ buffers }) =>
      variance(channelOf(imageOf(buffers.get(0)), 1, [0.02, 0.1, 0.08, 0.8]))
    );
    assertNear(one / merged, 7.5, 1.5, "the gain");
  },
);

testWith(NEEDS_CC, "HDR shortens a library's exposure until its white bar is held", async () => {
  using folder = scratchFolder();
  const glaring = [
    "? lit : BLACK;",
    "? (x < 48 ? (signal < 119 ? BLACK + 8 * signal : WHITE) : lit) : BLACK;",
  ];
  await using camera = await openCheckedCamera({
    sensor: await exampleLibrary(folder, [glaring]),
    streams: [yuv()],
  });
  const hdr = inMode("HDR"), onRight = { ...hdr, "control.aeRegions": [400, 0, 1280, 960, 1] };
  await camera.preview(30, onRight);
  const shots = [await camera.shoot(onRight), await camera.shoot(onRight, "STILL_CAPTURE")];
  const [plain, merged] = shots.map(({ buffers }) =>
    channelOf(imageOf(buffers.get(0)), 1, [0.02, 0.5, 0.01, 0.01])[0]
  );
  assert.ok(plain === 255 && merged > 200 && merged < 245, `${[plain, merged]}`);
  assert.equal(shots[1].result.get(COUNT), 6);
});

testWith(
  NEEDS_CC,
  "a live burst that is flushed, closed or unplugged part way leaks nothing",
  async () => {
    using folder = scratchFolder();
    const [before, night] = [processHeap().bytesInUse, inMode("NIGHT")];
    const slow = await exampleLibrary(folder, [[READ, `${READ}\n  usleep(20000);`]]);
    for (const ending of ["flush", "close"]) {
      await using camera = await openCheckedCamera({ sensor: slow, streams: [yuv()] });
      const { session, settings } = camera;
      const sent = await session.submitBatch(
        ["PREVIEW", "STILL_CAPTURE", "PREVIEW"].map((name) => ({
          settings: settings(night, name),
        })),
      );
      for (const { capture } of sent) capture.then((done) => done[Symbol.dispose]());
      await sent[0].capture;
      if (ending === "close") continue;
      await session.device.flush();
      assert.equal(await sent[1].result, null);
      assert.ok((await camera.shoot(night, "STILL_CAPTURE")).result.get(COUNT) >= 8);
    }
    {
      const sensor = await exampleLibrary(folder, [[
        READ,
        `${READ}\n  if (sensor->sequence > 6) return CAMHAL_DISCONNECTED;`,
      ]]);
      await using camera = await openCheckedCamera({ sensor, streams: [yuv()] });
      assert.equal((await camera.shoot(night, "STILL_CAPTURE")).result, null);
    }
    assert.equal(processHeap().bytesInUse, before);
  },
);
