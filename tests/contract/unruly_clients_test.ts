import assert from "node:assert/strict";
import { ExposureTimer } from "../../actors/sensor/exposure_timer.ts";
import { imageLayout } from "../../hal/buffers/formats.ts";
import { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import { Heap } from "../../hal/buffers/heap.ts";
import { CameraProvider, CaptureSession } from "../../mod.ts";
import { MID_GREY, openCamera, openDevice, SMALL, yuv } from "../support/cameras.ts";

Deno.test("a trace sink that throws loses nothing, and its error comes out of close", async () => {
  await using provider = await CameraProvider.create(SMALL);
  for (const kind of ["open", "configure", "request", "shutter", "result", "close"]) {
    const session = await CaptureSession.open(provider, "0", {
      trace({ event }) {
        if (event === kind) throw new Error(`at ${kind}`);
      },
    });
    await session.configure([yuv()]);
    using capture = await session.capture(
      session.device.constructDefaultRequestSettings("PREVIEW"),
    );
    assert.equal(capture.buffers.size, 1);
    await assert.rejects(session.close(), { message: `at ${kind}` });
    await session.close();
  }
});

Deno.test("an inspector that throws stops no actor", async () => {
  const errors = [];
  const inspect = () => {
    throw new Error("in the inspector");
  };
  await using camera = await openCamera({
    ...SMALL,
    inspect,
    onCallbackError: (error) => errors.push(error.message),
  });
  assert.equal((await camera.shoot()).buffers.size, 1);
  assert.deepEqual([...new Set(errors)], ["in the inspector"]);
});

Deno.test("a session still gets its results once the result queue has been asked for", async () => {
  await using camera = await openCamera();
  const queue = camera.session.device.getCaptureResultMetadataQueue();
  assert.equal((await camera.shoot()).result.get("android.control.aeMode"), "ON");
  assert.equal(queue.availableToRead, 0);
});

Deno.test("an event loop that is blocked for seconds does not time the sensor out", async () => {
  let nowNs = 1e9;
  const timers = new Set();
  const clock = {
    kind: "real",
    waitedNs: 0,
    now: () => nowNs,
    takes: (_ns, work) => work,
    schedule(delayNs, callback) {
      const timer = { dueNs: nowNs + delayNs, callback };
      timers.add(timer);
      return () => timers.delete(timer);
    },
  };
  const [rendering, ending] = [Promise.withResolvers(), Promise.withResolvers()];
  new ExposureTimer(clock, { capture: () => rendering.promise })
    .start(
      { frameNumber: 0, faults: [], submittedNs: nowNs, ae: { frameDurationNs: 33e6 } },
      ending.resolve,
    );
  nowNs += 5e9;
  for (const timer of timers) if (timer.dueNs <= nowNs && timers.delete(timer)) timer.callback();
  rendering.resolve({ memory: new DisposableStack() });
  assert.equal((await ending.promise).type, "READ_OUT");
});

Deno.test("on the real clock, frames keep their times through a short hold-up and not through a long one", () => {
  let nowNs = 1e9;
  const clock = { kind: "real", waitedNs: 0, now: () => nowNs, schedule: () => () => {} };
  const timer = new ExposureTimer(clock, { capture: () => new Promise(() => {}) });
  const startAfter = (ms, submittedNs = 0) => {
    nowNs += ms * 1e6;
    const frame = { faults: [], submittedNs, ae: { frameDurationNs: 4e6 } };
    return (timer.start(frame, () => {}).timestampNs - 1e9) / 1e6;
  };
  assert.deepEqual([0, 4, 50, 1, 100].map((ms) => startAfter(ms)), [0, 4, 8, 12, 155]);
  assert.equal(startAfter(20, 1.17e9), 170, "no frame is from before its request");
});

Deno.test("a new buffer's padding shows nothing that the heap held before", () => {
  const heap = new Heap();
  for (const format of ["RAW16", "RAW10", "YCBCR_420_888"]) {
    const size = { width: 20, height: 6 }, layout = imageLayout(format, size);
    {
      using old = heap.allocate(layout.byteLength);
      old.view(Uint8Array).fill(0xff);
    }
    using buffer = new GraphicBuffer(heap, { format, ...size }, layout);
    const [{ rowStride, pixelStride, bytes }] = buffer.planes;
    const padding = bytes.subarray(0, 6 * rowStride).filter((_, at) =>
      at % rowStride >= 20 * (pixelStride || 1.25)
    );
    assert.deepEqual([...new Set(padding)], [0], format);
  }
});

Deno.test("flushed exposures do not put timestamps ahead of the clock", async () => {
  await using camera = await openCamera();
  for (let round = 0; round < 3; round++) {
    await camera.session.submit(
      camera.settings({ ...MID_GREY, "sensor.exposureTime": 1e9 }, "MANUAL"),
    );
    await camera.session.device.flush();
  }
  const { result } = await camera.shoot();
  assert.ok(result.get("android.sensor.timestamp") < camera.provider.clock.now());
});

Deno.test("a fatal fault still strikes when its request is flushed, wherever that had got to", async () => {
  for (const ahead of [1, 2, 3]) {
    await using client = await openDevice();
    const calls = [];
    for (let sent = 0; sent <= ahead; sent++) {
      if (sent === ahead) client.device.injectFault({ kind: "disconnect" });
      calls.push(client.device.processCaptureRequest(client.request()));
    }
    await assert.rejects(client.device.flush(), { status: "CAMERA_DISCONNECTED" });
    await Promise.all(calls);
    assert.equal(client.errors().at(-1).errorCode, "ERROR_DEVICE");
    assert.equal(client.returned().length, ahead + 1);
  }
});

Deno.test("a fatal error while 3A decides on a request gives that request back too", async () => {
  for (const ahead of [2, 3]) {
    await using client = await openDevice();
    const calls = [];
    for (let sent = 0; sent < ahead + 2; sent++) {
      // The queue fails this one, which is fatal, and has turned to the next before it hears so.
      if (sent === ahead) {
        for (const kind of ["request", "device"]) client.device.injectFault({ kind });
      }
      calls.push(client.device.processCaptureRequest(client.request()));
    }
    await Promise.all(calls);
    await client.until(() => client.errors().at(-1)?.errorCode === "ERROR_DEVICE");
    assert.equal(client.returned().length, ahead + 2);
  }
});

Deno.test("a fault for a stream goes when the stream does", async () => {
  await using camera = await openCamera();
  camera.session.device.injectFault({ kind: "buffer", stream: 0 });
  for (const id of [1, 0]) await camera.session.configure([yuv(640, 480, id)]);
  assert.deepEqual((await camera.shoot()).errors, []);
});
