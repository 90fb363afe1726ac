import assert from "node:assert/strict";
import { processHeap } from "../../hal/buffers/heap.ts";
import { Camera, CameraProvider, CaptureSession, Fence, openChecked } from "../../mod.ts";
import { exampleLibrary, NEEDS_CC } from "../support/c_programs.ts";
import { jpeg, smallDevice, smallProfile, yuv } from "../support/cameras.ts";
import { scratchFolder, testWith } from "../support/environment.ts";
import { range } from "../support/numbers.ts";
import { actorSaboteur } from "../support/throwing_actors.ts";

const TINY = { array: { width: 128, height: 96 }, sizes: [{ width: 64, height: 48 }] };
const TWO_CAMERAS = ["0", "1"].map((id) => ({
  ...smallProfile(TINY, id),
  resourceCost: 50,
}));
const INPUT = { ...yuv(128, 96, 2), streamType: "INPUT" };

/** A checked device, whose `send` makes requests with new buffers. */
async function openWatched(provider, streams, buffers) {
  const [events, sent] = [[], []];
  const failed = Promise.withResolvers();
  const callback = {
    notify(message) {
      events.push(message);
      if (message.errorCode === "ERROR_DEVICE") failed.resolve(message);
    },
    processCaptureResult: (result) => events.push(result),
  };
  const device = await openChecked(provider, "0", callback);
  await device.configureStreams({ streams });
  const preview = device.constructDefaultRequestSettings("PREVIEW");
  let frameNumber = 0;
  const lend = (stream, acquireFence) => ({
    streamId: stream.id,
    bufferId: sent.push(sent.length + 1),
    buffer: buffers.use(device.allocateBuffer(stream)),
    acquireFence,
  });
  const request = ({ own = {}, input, fence }) => ({
    frameNumber: frameNumber++,
    settings: preview.with(own),
    inputBuffer: input && lend(input),
    outputBuffers: streams.filter((one) => one !== INPUT).map((stream) => lend(stream, fence)),
  });
  return {
    device,
    callback,
    events,
    failure: failed.promise,
    send: (list) => device.processCaptureRequest(list.map(request)),
    assertAllIsBack() {
      const back = events.flatMap(({ outputBuffers = [], inputBuffer }) =>
        [...outputBuffers, inputBuffer ?? []].flat().map(({ bufferId }) => bufferId)
      );
      assert.deepEqual(back.sort((a, b) => a - b), sent);
      assert.equal(events.at(-1).errorCode, "ERROR_DEVICE");
      assert.equal(events.filter(({ errorCode }) => errorCode === "ERROR_DEVICE").length, 1);
      assert.deepEqual(device.violations, []);
    },
  };
}

async function assertGivesFrames(session) {
  using frame = await session.capture(session.device.constructDefaultRequestSettings("PREVIEW"));
  assert.deepEqual([frame.errors, frame.buffers.size], [[], 1]);
}

async function openStreaming(provider, id) {
  const session = await CaptureSession.open(provider, id);
  await session.configure([yuv(64, 48)]);
  return session;
}

const SPARED = {
  device: 0,
  queue: 9,
  ae: 3,
  af: 3,
  awb: 3,
  sensor: 4,
  faces: 0,
  reprocess: 0,
  stream0: 1,
  stream1: 1,
  results: 12,
};

for (const [name, spared] of Object.entries(SPARED)) {
  Deno.test(`an exception in the ${name} actor fails its camera by the rules, and no other`, async () => {
    for (const isLate of [false, true]) {
      const before = processHeap().bytesInUse;
      {
        const saboteur = actorSaboteur();
        const { inspect } = saboteur;
        await using provider = await CameraProvider.create({ profiles: TWO_CAMERAS, inspect });
        using buffers = new DisposableStack();
        await using other = await openStreaming(provider, "1");
        const camera = await openWatched(provider, [yuv(64, 48), jpeg(128, 96, 1), INPUT], buffers);
        saboteur.arm(`camera0/device${name === "device" ? "" : `/${name}`}`, { spared, isLate });
        const own = name === "faces" ? { "android.statistics.faceDetectMode": "SIMPLE" } : {};
        const reprocess = { own: { "android.sensor.timestamp": 5 }, input: INPUT };
        await Promise.all([
          camera.send([...range(3).map(() => ({ own })), reprocess, { own }, { own }]),
          assertGivesFrames(other),
        ]);

        assert.equal((await camera.failure).reason, `the ${name} actor threw: a bug`);
        camera.assertAllIsBack();
        await assert.rejects(camera.device.flush(), {
          status: "INTERNAL_ERROR",
          message: /has failed \(the \w+ actor threw: a bug\)/,
        });
        assert.match(camera.device.dump(), /State: failed\n.*\n +TypeError: a bug\n +at /);
        await assertGivesFrames(other);
        await using again = await openStreaming(provider, "0");
        await assertGivesFrames(again);
      }
      assert.equal(processHeap().bytesInUse, before);
    }
  });
}

Deno.test("calls that are waiting when an actor throws all end, and fences come back unsignalled", async () => {
  const { inspect, arm } = actorSaboteur();
  await using provider = await CameraProvider.create({ profiles: TWO_CAMERAS, inspect });
  using buffers = new DisposableStack();
  const camera = await openWatched(provider, [yuv(64, 48)], buffers);
  const fence = new Fence();
  const requests = range(8).map(() => camera.send([{ fence }]));
  arm("camera0/device/queue");
  await assert.rejects(camera.device.flush(), /the queue actor threw/);
  await Promise.all(requests);
  camera.assertAllIsBack();
  const returned = camera.events.flatMap(({ outputBuffers = [] }) => outputBuffers);
  assert.ok(returned.every(({ releaseFence }) => releaseFence === fence));
});

Deno.test("a device that throws while it starts a stream's actor can be opened again", async () => {
  const { inspect, arm } = actorSaboteur();
  await using provider = await CameraProvider.create({ profiles: TWO_CAMERAS, inspect });
  await using session = await CaptureSession.open(provider, "0");
  arm("camera0/device", { spared: 1, isLate: true });
  await assert.rejects(session.configure([yuv(64, 48)]), /the device actor threw/);
  await using again = await openStreaming(provider, "0");
  await assertGivesFrames(again);
});

for (const name of ["", "/stream1", "/results"]) {
  Deno.test(`an exception in offline${name} ends that session, and its camera goes on`, async () => {
    const before = processHeap().bytesInUse;
    {
      const { inspect, arm } = actorSaboteur();
      await using provider = await CameraProvider.create({ ...smallDevice("flagship"), inspect });
      using buffers = new DisposableStack();
      const streams = [yuv(320, 240), jpeg(640, 480, 1)];
      const camera = await openWatched(provider, streams, buffers);
      await camera.send([{}, {}]);
      const session = await camera.device.switchToOffline([1]);
      assert.notDeepEqual(session.info.offlineRequests, []);
      arm(`camera0/offline1/device${name}`);
      session.setCallback(camera.callback);
      assert.match((await camera.failure).reason, /actor threw: a bug/);
      await session.close();
      camera.assertAllIsBack();
      await camera.device.configureStreams({ streams });
      await camera.send([{}]);
      await camera.device.close();
      assert.deepEqual(camera.device.violations, []);
    }
    assert.equal(processHeap().bytesInUse, before);
  });
}

for (const name of ["presence", "torch"]) {
  Deno.test(`an exception in the ${name} actor fails an open camera, and keeps a closed one's state`, async () => {
    const [{ inspect, arm }, notices] = [actorSaboteur(), []];
    const onNotice = (notice) => notices.push(notice);
    await using provider = await CameraProvider.create({
      profiles: TWO_CAMERAS,
      inspect,
      onNotice,
    });
    const heard = [];
    const hear = (id, status) => id === "0" && heard.push(status);
    provider.setCallback({ cameraDeviceStatusChange: hear, torchModeStatusChange: hear });
    arm(`camera0/${name}`);
    await provider.setTorchMode("0", "ON");
    provider.setDeviceStatus("0", "NOT_PRESENT");
    provider.setDeviceStatus("0", "PRESENT");
    await provider.setTorchMode("0", "OFF");
    assert.deepEqual(heard, ["AVAILABLE_ON", "NOT_PRESENT", "PRESENT", "AVAILABLE_OFF"]);
    assert.deepEqual(notices, [
      `on camera 0, the ${name} actor threw: a bug; it was started again`,
    ]);

    using buffers = new DisposableStack();
    const camera = await openWatched(provider, [yuv(64, 48)], buffers);
    await camera.send([{}, {}]);
    arm(`camera0/${name}`);
    provider.setDeviceStatus("0", "NOT_PRESENT");
    assert.equal((await camera.failure).reason, `the ${name} actor threw: a bug`);
    camera.assertAllIsBack();
  });
}

Deno.test("an exception in the provider's own actor stops no camera", async () => {
  const [{ inspect, arm }, notices] = [actorSaboteur(), []];
  const onNotice = (notice) => notices.push(notice);
  await using provider = await CameraProvider.create({ profiles: TWO_CAMERAS, inspect, onNotice });
  await using first = await openStreaming(provider, "0");
  arm("provider");
  await using second = await openStreaming(provider, "1");
  await Promise.all([first, second].map(assertGivesFrames));
  assert.deepEqual(notices, ["the provider actor threw, and was started again: a bug"]);
});

Deno.test("a Camera's loop over frames ends with the exception's message", async () => {
  const { inspect, arm } = actorSaboteur();
  await using camera = await Camera.open({ profiles: TWO_CAMERAS, inspect });
  arm("camera0/device/awb", { spared: 6 });
  await assert.rejects(async () => {
    for await (const frame of camera.frames()) assert.ok(frame.width > 0);
  }, /the awb actor threw: a bug/);
});

testWith(NEEDS_CC, "an exception in a real sensor's actor lets go of the sensor", async () => {
  using folder = scratchFolder();
  const before = processHeap().bytesInUse;
  {
    const { inspect, arm } = actorSaboteur();
    const sensor = await exampleLibrary(folder);
    await using provider = await CameraProvider.create({ sensor, inspect });
    using buffers = new DisposableStack();
    const camera = await openWatched(provider, [yuv()], buffers);
    arm("camera0/device/sensor", { spared: 4 });
    await camera.send(range(6).map(() => ({})));
    assert.equal((await camera.failure).reason, "the sensor actor threw: a bug");
    camera.assertAllIsBack();
    await using again = await CaptureSession.open(provider, "0");
    await again.configure([yuv()]);
    await assertGivesFrames(again);
  }
  assert.equal(processHeap().bytesInUse, before);
});
