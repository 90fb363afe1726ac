import assert from "node:assert/strict";
import {
  jpeg,
  openCheckedCamera,
  openDevice,
  SMALL,
  smallProfile,
  valuesOf,
  yuv,
} from "../../support/cameras.ts";
import { level } from "../../support/measures.ts";
import { assertNear, range } from "../../support/numbers.ts";

const operationMode = "CONSTRAINED_HIGH_SPEED_MODE";
const video = (id, width = 160, height = 120) => ({
  id,
  format: "IMPLEMENTATION_DEFINED",
  width,
  height,
});
const FAST = {
  profiles: [
    smallProfile({
      sizes: [video(0)],
      highSpeed: { width: 160, height: 120, frameRates: [120, 240] },
    }),
  ],
};

/** As Android sends them: only the first of each batch goes to the preview too. */
async function record(camera, own, batchSize, batches) {
  const pending = [];
  for (const _ of range(batches)) {
    const settings = camera.settings(own, "VIDEO_RECORD");
    pending.push(
      ...await camera.session.submitBatch(
        range(batchSize).map((at) => ({ settings, streamIds: at === 0 ? [0, 1] : [0] })),
      ),
    );
  }
  return await Promise.all(pending.map(async ({ capture }) => {
    using frame = await capture;
    return { result: frame.result, level: level()(frame) };
  }));
}

for (const [fps, batchSize] of [[120, 4], [240, 8]]) {
  Deno.test(`the built-in camera gives 720p at ${fps} frames a second`, async () => {
    await using camera = await openCheckedCamera({
      profiles: undefined,
      operationMode,
      streams: [video(0, 1280, 720), video(1, 1280, 720)],
    });
    const frames = await record(camera, { "control.aeTargetFpsRange": [fps, fps] }, batchSize, 1);
    const times = valuesOf(frames.map(({ result }) => result), "android.sensor.timestamp");
    for (const at of range(batchSize - 1)) {
      assertNear(Number(times[at + 1] - times[at]), 1e9 / fps, 1);
    }
    assert.ok(frames.every(({ level }) => level > 50));
    assert.equal(
      camera.events.find(({ event }) => event === "configure").streams[0].maxBuffers,
      24,
    );
  });
}

Deno.test("3A decides once for each batch, and settles", async () => {
  await using camera = await openCheckedCamera({
    ...FAST,
    operationMode,
    streams: [video(0), video(1)],
    scene: { lux: 4000 },
  });
  const frames = await record(camera, { "control.aeTargetFpsRange": [240, 240] }, 8, 16);
  const exposures = frames.map(({ result }) =>
    Number(result.get("android.sensor.exposureTime")) * result.get("android.sensor.sensitivity")
  );
  assert.ok(exposures.every((exposure, at) => exposure === exposures[at - at % 8]));
  assert.ok(exposures[0] > 4 * exposures.at(-1));
  assert.equal(frames.at(-1).result.get("android.control.aeState"), "CONVERGED");
  assertNear(frames.at(-1).level, 125, 25);
});

Deno.test("high speed overrides the modes and the frame rate, and keeps the controls that it must", async () => {
  await using camera = await openCheckedCamera({ ...FAST, operationMode, streams: [video(0)] });
  const kept = {
    "control.zoomRatio": 2,
    "control.effectMode": "MONO",
    "control.aeExposureCompensation": 3,
  };
  const { result } = await camera.shoot({
    ...kept,
    "tonemap.mode": "GAMMA_VALUE",
    "edge.mode": "HIGH_QUALITY",
    "flash.mode": "SINGLE",
  }, "MANUAL");
  const expected = {
    ...kept,
    "control.mode": "AUTO",
    "control.aeMode": "ON",
    "control.awbMode": "AUTO",
    "control.afMode": "CONTINUOUS_VIDEO",
    "control.aeTargetFpsRange": [30, 120],
    "tonemap.mode": "FAST",
    "edge.mode": "FAST",
    "colorCorrection.mode": "FAST",
    "flash.mode": "OFF",
  };
  for (const [key, value] of Object.entries(expected)) {
    assert.deepEqual(result.get(`android.${key}`), value, key);
  }
});

Deno.test("high speed's limits on streams and frame rates are enforced", async () => {
  await using client = await openDevice({ ...FAST, streams: [video(0)] });
  await assert.rejects(
    client.device.processCaptureRequest(
      client.request({ own: { "control.aeTargetFpsRange": [240, 240] } }),
    ),
    /needs CONSTRAINED_HIGH_SPEED_MODE/,
  );
  for (
    const [streams, why] of [
      [[video(0), video(1), video(2)], /at most 2 streams/],
      [[video(3, 640, 480)], /not a high-speed size; use 160x120/],
      [[jpeg(160, 120, 3)], /only YUV and private/],
    ]
  ) await assert.rejects(client.device.configureStreams({ streams, operationMode }), why);
});

Deno.test("a batch with one bad request is refused whole", async () => {
  await using client = await openDevice({ ...SMALL, streams: [yuv()] });
  const [first, second] = [client.request(), client.request()];
  await assert.rejects(
    client.device.processCaptureRequest([first, { ...second, outputBuffers: first.outputBuffers }]),
    /request 1: buffer 1 of stream 0 is used twice/,
  );
  await assert.rejects(client.device.processCaptureRequest([]), /no requests/);
  await client.device.processCaptureRequest([first, { ...second, settings: null }]);
  await client.untilReturned(2);
  assert.deepEqual(client.returned().map(({ frameNumber, status }) => [frameNumber, status]), [[
    0,
    "OK",
  ], [1, "OK"]]);
});
