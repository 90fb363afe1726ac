import assert from "node:assert/strict";
import { processHeap } from "../../../hal/buffers/heap.ts";
import { Fence, readJpegBlob } from "../../../mod.ts";
import {
  jpeg,
  MID_GREY,
  openCheckedCamera,
  openDevice,
  raw,
  smallDevice,
  yuv,
} from "../../support/cameras.ts";
import { colourOf, decode } from "../../support/images.ts";
import { difference, pictureOf } from "../../support/measures.ts";
import { range } from "../../support/numbers.ts";

const DEVICE = smallDevice("flagship");
const [PREVIEW, STILL] = [yuv(320, 240), jpeg(640, 480, 1)];
const MANUAL = { own: MID_GREY, template: "MANUAL" };

/** A callback that keeps what it hears. */
function listener() {
  const [buffers, errors] = [[], []];
  const done = Promise.withResolvers();
  return {
    buffers,
    errors,
    first: done.promise,
    notify: (message) => errors.push(message.errorCode),
    processCaptureResult({ frameNumber, outputBuffers }) {
      buffers.push(...outputBuffers.map((buffer) => ({ frameNumber, ...buffer })));
      done.resolve();
    },
  };
}

Deno.test("a still finishes after its camera has closed, and is the picture that it would have been", async () => {
  const before = processHeap().bytesInUse;
  const stillFrom = async (goesOffline) => {
    await using camera = await openCheckedCamera({ ...DEVICE, streams: [PREVIEW, STILL] });
    const { capture } = await camera.session.submit(camera.settings(MID_GREY, "MANUAL"));
    if (goesOffline) {
      const offline = await camera.session.switchToOffline([1]);
      assert.deepEqual(offline.frameNumbers, [0]);
      await camera.session.close();
      await offline.finished;
      assert.deepEqual(
        camera.events.slice(-4).map(({ event, offline }) => [event, offline]),
        [["offline", 1], ["close", undefined], ["result", 1], ["offlineClose", 1]],
      );
    }
    using done = await capture;
    return readJpegBlob(done.buffers.get(1).bytes).slice();
  };
  assert.deepEqual(await stillFrom(true), await stillFrom(false));
  assert.equal(processHeap().bytesInUse, before);
});

Deno.test("the camera streams again while stills wait offline, with the same stream ids", async () => {
  await using camera = await openCheckedCamera({ ...DEVICE, streams: [PREVIEW, STILL] });
  const { session } = camera;
  const fence = new Fence();
  const still = camera.settings(MID_GREY, "MANUAL");
  const pending = [
    await session.submit(still, [0, 1], { acquireFences: { 1: fence } }),
    await session.submit(still, [1]),
  ];
  const offline = await session.switchToOffline([1]);
  assert.deepEqual(offline.frameNumbers, [0, 1]);
  await assert.rejects(session.submit(still, [0]), /stream 0 is not configured/);
  await session.configure([yuv(), jpeg(320, 240, 1)]);
  assert.equal((await camera.shoot()).buffers.size, 2);
  fence.signal();
  await offline.finished;
  for (const { capture } of pending) {
    using done = await capture;
    assert.deepEqual(done.errors, []);
    assert.ok(colourOf(await decode(readJpegBlob(done.buffers.get(1).bytes)))[1] > 80);
  }
});

Deno.test("a reprocess request goes offline with its input", async () => {
  await using camera = await openCheckedCamera({
    ...DEVICE,
    streams: [{ ...yuv(), streamType: "BIDIRECTIONAL" }, STILL],
  });
  const [source] = await camera.burst([MID_GREY], "MANUAL", [0]);
  const { capture } = await camera.session.submit(source.result, [1], {
    input: source.buffers.get(0),
  });
  const offline = await camera.session.switchToOffline([1]);
  await camera.session.close();
  await offline.finished;
  using done = await capture;
  assert.deepEqual(
    camera.events.find(({ event }) => event === "offline").offlineStreams.map(({ id }) => id),
    [1, 0],
  );
  assert.ok(
    difference(await decode(readJpegBlob(done.buffers.get(1).bytes)), pictureOf(source)) < 3,
  );
});

Deno.test("the switch gives all metadata and other buffers first, and keeps the rest for a callback", async () => {
  await using client = await openDevice({ ...DEVICE, streams: [PREVIEW, STILL] });
  // More than maxBuffers, so that some are still held back at the call.
  const sent = range(5).map(() => client.device.processCaptureRequest(client.request(MANUAL)));
  const session = await client.device.switchToOffline([1]);
  await Promise.all(sent);
  assert.deepEqual(client.errors(), []);
  assert.equal(client.events.filter(({ partialResult }) => partialResult === 2).length, 5);
  assert.equal(client.returned().length, 9);
  assert.deepEqual(session.info, {
    offlineStreams: [{ id: 1, numOutstandingBuffers: 1 }],
    offlineRequests: [{ frameNumber: 4, pendingStreams: [1] }],
  });
  await client.provider.clock.takes(1e9, Promise.resolve());
  const heard = listener();
  session.setCallback(heard);
  await heard.first;
  assert.deepEqual(heard.buffers.map(({ frameNumber, status }) => [frameNumber, status]), [[
    4,
    "OK",
  ]]);
  assert.equal(client.returned().length, 9);
});

Deno.test("closing an offline session, or its provider, fails what is not done and gives the buffers back", async () => {
  for (const closerOf of [(session) => session, (_, client) => client.provider]) {
    await using client = await openDevice({ ...DEVICE, streams: [STILL] });
    const fence = new Fence();
    await client.device.processCaptureRequest(client.request({ fences: { 1: fence } }));
    const [session, heard] = [await client.device.switchToOffline([1]), listener()];
    session.setCallback(heard);
    await closerOf(session, client).close();
    assert.deepEqual(heard.errors, ["ERROR_BUFFER"]);
    assert.deepEqual(heard.buffers.map(({ status, releaseFence }) => [status, releaseFence]), [[
      "ERROR",
      fence,
    ]]);
    await session.close();
  }
});

Deno.test("a close during the switch rejects it, and the device gives every buffer back itself", async () => {
  await using client = await openDevice({ ...DEVICE, streams: [STILL] });
  await client.device.processCaptureRequest(client.request());
  const switching = assert.rejects(client.device.switchToOffline([1]), /it is closed/);
  await assert.rejects(client.device.flush(), /switchToOffline has not finished/);
  await client.device.close();
  await switching;
  assert.equal(client.returned().length, 1);
});

Deno.test("only streams that say supportOffline can be kept, and an idle camera hands over nothing", async () => {
  await using client = await openDevice({ ...DEVICE, streams: [] });
  await assert.rejects(client.device.switchToOffline([]), /no streams are configured/);
  const { streams } = await client.device.configureStreams({ streams: [raw(656, 496), STILL] });
  assert.deepEqual(streams.map(({ supportOffline }) => supportOffline), [undefined, true]);
  await assert.rejects(client.device.switchToOffline([0]), /from \[1\], not \[0\]/);
  await using session = await client.device.switchToOffline([1]);
  assert.deepEqual(session.info, { offlineStreams: [], offlineRequests: [] });
  await using plain = await openDevice();
  await assert.rejects(plain.device.switchToOffline([0]), { status: "METHOD_NOT_SUPPORTED" });
});
