import assert from "node:assert/strict";
import { Worker } from "node:worker_threads";
import { Heap, processHeap } from "../../hal/buffers/heap.ts";
import { compileKernels, WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { CameraProvider } from "../../mod.ts";
import { jpeg, openDevice, SMALL, yuv } from "../support/cameras.ts";
import { range } from "../support/numbers.ts";

const TWO = { ...SMALL, streams: [yuv(320, 240, 0), yuv(320, 240, 1)] };

/** One frame's callbacks, in short. */
const storyOf = ({ events }, frame) =>
  events.filter(({ frameNumber, errorCode }) =>
    frameNumber === frame && errorCode !== "ERROR_DEVICE"
  ).flatMap((event) =>
    event.type === "SHUTTER"
      ? "shutter"
      : event.type === "ERROR"
      ? event.errorCode + (event.errorStreamId < 0 ? "" : event.errorStreamId)
      : event.result
      ? `partial${event.partialResult}`
      : event.outputBuffers.map(({ status, streamId }) => status.toLowerCase() + streamId)
  ).join(" ");

const GOOD = "shutter partial1 partial2 ok0 ok1";
const CUT_SHORT = "shutter partial1 ERROR_RESULT ERROR_BUFFER0 error0 ERROR_BUFFER1 error1";
const NEVER_STARTED = "ERROR_REQUEST error0 error1";

async function send(bare, count, own) {
  for (const _ of range(count)) await bare.device.processCaptureRequest(bare.request({ own }));
}

const STORIES = [
  [{ kind: "request" }, NEVER_STARTED],
  [{ kind: "result" }, "shutter partial1 ERROR_RESULT ok0 ok1"],
  [{ kind: "buffer", stream: 1 }, "shutter partial1 partial2 ERROR_BUFFER1 error1 ok0"],
  [{ kind: "stall" }, CUT_SHORT],
  [{ kind: "stall", ms: 300 }, GOOD],
];
for (const [fault, story] of STORIES) {
  Deno.test(`the fault ${JSON.stringify(fault)} hits one frame as the contract says, and the rest go on`, async () => {
    await using bare = await openDevice(TWO);
    await send(bare, 1);
    bare.device.injectFault(fault);
    await send(bare, 2);
    await bare.untilReturned(6);
    assert.deepEqual(range(3).map((frame) => storyOf(bare, frame)), [GOOD, story, GOOD]);
    const [, second, third] = bare.events.flatMap(({ timestamp }) => timestamp ?? []);
    if (fault.ms) assert.equal(third - second, 333_333_333n);
  });
}

const FATAL = [
  [[{ kind: "device" }], "INTERNAL_ERROR"],
  [[{ kind: "disconnect" }], "CAMERA_DISCONNECTED"],
  [range(3).map(() => ({ kind: "stall" })), "INTERNAL_ERROR"],
];
for (const [faults, status] of FATAL) {
  Deno.test(`${faults.map(({ kind }) => kind)} is fatal: all comes back, ERROR_DEVICE is last, and calls get ENODEV`, async () => {
    await using bare = await openDevice(TWO);
    const { device, provider } = bare;
    const late = { ...bare.request(), frameNumber: 99 };
    await send(bare, 1);
    for (const fault of faults) {
      device.injectFault(fault);
      await send(bare, 1);
    }
    await send(bare, 1);
    await bare.until(() => bare.errors().some(({ errorCode }) => errorCode === "ERROR_DEVICE"));
    const dead = { status, errno: "ENODEV" };
    assert.throws(() => device.constructDefaultRequestSettings("PREVIEW"), dead);
    for (
      const call of [
        () => device.processCaptureRequest(late),
        () => device.flush(),
        () => device.configureStreams(TWO),
      ]
    ) {
      await assert.rejects(call, dead);
    }
    if (status === "CAMERA_DISCONNECTED") provider.setDeviceStatus("0", "PRESENT");
    await (await provider.open("0", { notify() {}, processCaptureResult() {} })).close();
    await device.close();
    const { frameNumber, errorCode, errorStreamId } = bare.events.at(-1);
    assert.deepEqual([frameNumber, errorCode, errorStreamId], [0, "ERROR_DEVICE", -1]);
    assert.deepEqual([storyOf(bare, 1), bare.returned().length], [GOOD, 2 * (faults.length + 2)]);
  });
}

Deno.test("a flush lets a short exposure finish, and fails whole the requests that had not started", async () => {
  await using bare = await openDevice(TWO);
  await send(bare, 2);
  await bare.device.flush();
  assert.deepEqual(range(2).map((frame) => storyOf(bare, frame)), [GOOD, NEVER_STARTED]);
});

Deno.test("a flush cuts a long exposure, a stalled sensor and a JPEG short within 100 ms", async () => {
  const timedFlush = async (bare) => {
    const start = bare.provider.clock.now();
    await bare.device.flush();
    assert.ok(bare.provider.clock.now() - start < 100e6);
  };
  await using bare = await openDevice(TWO);
  await send(bare, 1, { "control.aeMode": "OFF", "sensor.exposureTime": 1e9 });
  await timedFlush(bare);
  bare.device.injectFault({ kind: "stall" });
  await send(bare, 1);
  await timedFlush(bare);
  assert.deepEqual(range(2).map((frame) => storyOf(bare, frame)), [CUT_SHORT, CUT_SHORT]);

  await using still = await openDevice({ streams: [jpeg(4000, 3000)] });
  await send(still, 1);
  await still.until(() => storyOf(still, 0).includes("partial2"));
  await timedFlush(still);
  await send(still, 1);
  await still.untilReturned(2);
  assert.deepEqual([0, 1].map((frame) => storyOf(still, frame)), [
    "shutter partial1 partial2 ERROR_BUFFER0 error0",
    "shutter partial1 partial2 ok0",
  ]);
});

Deno.test("a flush releases a blocked request at once, and fails those made before it returns", async () => {
  await using bare = await openDevice(TWO);
  await send(bare, 3);
  const blocked = bare.device.processCaptureRequest(bare.request());
  const start = bare.provider.clock.now();
  let isFlushed = false;
  const flushes = Promise.all([bare.device.flush(), bare.device.flush()]).then(() =>
    isFlushed = true
  );
  await blocked;
  assert.equal(bare.provider.clock.now(), start);
  let sent = 4;
  for (; !isFlushed; sent++) await send(bare, 1);
  await flushes;
  assert.ok(sent > 5);
  assert.deepEqual(
    new Set(range(sent - 1, 1).map((frame) => storyOf(bare, frame))),
    new Set([NEVER_STARTED]),
  );
});

Deno.test("an idle flush makes no callback, and a request in the same breath still belongs to it", async () => {
  await using bare = await openDevice(TWO);
  await bare.device.flush();
  await new Promise((resolve) => bare.provider.clock.schedule(200e6, resolve));
  assert.deepEqual(bare.events, []);
  await Promise.all([bare.device.flush(), send(bare, 1)]);
  assert.equal(storyOf(bare, 0), NEVER_STARTED);
});

Deno.test("close may come at any moment, and nothing follows it", async () => {
  for (const moment of ["configuring", "capturing", "flushing"]) {
    {
      await using bare = await openDevice(TWO);
      if (moment !== "configuring") await send(bare, 3);
      const pending = {
        configuring: () => bare.device.configureStreams(TWO),
        flushing: () => bare.device.flush(),
      }[moment]?.();
      const outcome = pending?.then(() => "done", ({ errno }) => errno);
      await Promise.all([bare.device.close(), bare.device.close()]);
      const count = bare.events.length;
      await new Promise((resolve) => bare.provider.clock.schedule(5e9, resolve));
      assert.deepEqual([bare.events.length, bare.returned().length], [
        count,
        moment === "configuring" ? 0 : 6,
      ]);
      assert.equal(await outcome, { configuring: "ENODEV", flushing: "done" }[moment]);
    }
    assert.equal(processHeap().bytesInUse, 0);
  }
});

Deno.test("a callback that throws or rejects is reported, and every buffer still comes back", async () => {
  const thrown = [];
  await using bare = await openDevice({
    ...TWO,
    onCallbackError: (error) => thrown.push(error.message),
  });
  bare.onEvent(({ type }) => assert.fail(type));
  await send(bare, 3);
  await bare.device.flush();
  assert.deepEqual([thrown, bare.returned().length], [bare.events.map(({ type }) => type), 6]);

  const rejected = Promise.withResolvers();
  await using provider = await CameraProvider.create({
    ...SMALL,
    onCallbackError: rejected.resolve,
  });
  provider.setCallback({ torchModeStatusChange: () => Promise.reject("late") });
  await provider.setTorchMode("0", "ON");
  assert.equal(await rejected.promise, "late");
});

Deno.test("a client may call the device from inside a callback, and dispose of a buffer that is in flight", async () => {
  await using bare = await openDevice(TWO);
  const flushed = Promise.withResolvers();
  bare.onEvent(({ type, frameNumber }) =>
    type === "SHUTTER" && frameNumber === 1 && flushed.resolve(bare.device.flush())
  );
  await send(bare, 2);
  for (const buffer of bare.buffers) buffer[Symbol.dispose]();
  await flushed.promise;
  assert.deepEqual(range(2).map((frame) => storyOf(bare, frame)), [GOOD, GOOD]);
});

/** Replaces each message to a worker with what `tamper` gives, or drops it. */
function tamperWithWorkers(tamper) {
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (message) {
    const changed = tamper(message);
    if (changed !== undefined) postMessage.call(this, changed);
  };
  return { [Symbol.dispose]: () => Worker.prototype.postMessage = postMessage };
}

const BREAKAGES = {
  "crashes": () => null,
  "traps": (order) => ({ ...order, scratch: 2 ** 32 - 4096 }),
};
for (const [breakage, spoil] of Object.entries(BREAKAGES)) {
  Deno.test(`a worker that ${breakage} loses one buffer's picture, and the next frame is good`, async () => {
    await using bare = await openDevice({ ...SMALL, workers: 1 });
    let developed = 0;
    using _tampering = tamperWithWorkers((order) =>
      order.name === "develop" && ++developed === 2 ? spoil(order) : order
    );
    for (const count of [1, 2, 3]) {
      await send(bare, 1);
      await bare.untilReturned(count);
    }
    assert.deepEqual(bare.returned().map(({ status }) => status), ["OK", "ERROR", "OK"]);
    assert.match(bare.errors()[0].reason, /the develop job failed/);
  });
}

Deno.test("a worker that stops answering is replaced when the watchdog runs out", async () => {
  const alarms = [];
  const heap = new Heap();
  const pool = new WorkerPool(await compileKernels(), heap, 1, {
    schedule: (_, ring) => (alarms.push(ring), () => {}),
  });
  using _threads = pool.hold();
  const [from, to] = [heap.store(new Uint16Array(32).fill(5)), heap.allocate(64)];
  const job = Object.fromEntries(
    Object.entries({ from, to }).map((
      [name, { address }],
    ) => [name, { address, width: 16, height: 2, rowStride: 32 }]),
  );
  {
    using _tampering = tamperWithWorkers(() => undefined);
    const hung = pool.run("copy", job);
    alarms[0]();
    await assert.rejects(hung, /gave no answer/);
  }
  await pool.run("copy", job);
  assert.equal(to.view(Uint16Array)[31], 5);
});
