import assert from "node:assert/strict";
import { Fence } from "../../mod.ts";
import { jpeg, openCamera, openDevice, SMALL, yuv } from "../support/cameras.ts";
import { assertNear, range } from "../support/numbers.ts";

const TWO = { ...SMALL, streams: [yuv(320, 240, 0), yuv(320, 240, 1)] };
const isUntouched = (buffer) => buffer.bytes.every((byte) => byte === 7);
const order = (bare) =>
  bare.returned().map(({ frameNumber, streamId }) => `${frameNumber}/${streamId}`);

Deno.test("a buffer is not touched before its acquire fence, which holds up its own stream only", async () => {
  await using bare = await openDevice(TWO);
  const fence = new Fence();
  const first = bare.request({ fences: { 0: fence } });
  bare.buffers[0].bytes.fill(7);
  for (const request of [first, bare.request(), bare.request()]) {
    await bare.device.processCaptureRequest(request);
  }
  await bare.untilReturned(3);
  assert.ok(isUntouched(bare.buffers[0]));
  fence.signal();
  await bare.untilReturned(6);
  assert.deepEqual(order(bare), ["0/1", "1/1", "2/1", "0/0", "1/0", "2/0"]);
  assert.ok(
    !isUntouched(bare.buffers[0]) &&
      bare.returned().every(({ status, releaseFence }) => status === "OK" && !releaseFence),
  );
});

Deno.test("a slow JPEG holds up its own stream only", async () => {
  const [preview, still] = [yuv(320, 240, 0), jpeg(4000, 3000, 1)];
  await using bare = await openDevice({ streams: [preview, still] });
  for (const to of [[preview, still], [preview], [preview]]) {
    await bare.device.processCaptureRequest(bare.request({ to }));
  }
  await bare.untilReturned(4);
  assert.deepEqual(order(bare), ["0/0", "1/0", "2/0", "0/1"]);
});

Deno.test("a fence that never signals times out, and goes back as the failed buffer's release fence", async () => {
  await using bare = await openDevice(TWO);
  const [fence, start] = [new Fence(), bare.provider.clock.now()];
  for (const fences of [{ 1: fence }, {}]) {
    await bare.device.processCaptureRequest(bare.request({ fences }));
  }
  await bare.untilReturned(4);
  assertNear((bare.provider.clock.now() - start) / 1e6, 1035, 5, "the wait in ms");
  assert.deepEqual(bare.returned().map(({ status, releaseFence }) => [status, releaseFence]), [
    ["OK", null],
    ["OK", null],
    ["ERROR", fence],
    ["OK", null],
  ]);
  assert.deepEqual(
    bare.errors().map(({ errorCode, errorStreamId }) => [errorCode, errorStreamId]),
    [["ERROR_BUFFER", 1]],
  );
});

Deno.test("a flush does not wait for fences, and hands each one back unsignalled", async () => {
  await using bare = await openDevice();
  const fences = range(4).map(() => new Fence());
  for (const fence of fences) {
    await bare.device.processCaptureRequest(bare.request({ fences: { 0: fence } }));
  }
  const start = bare.provider.clock.now();
  await bare.device.flush();
  assert.ok(bare.provider.clock.now() - start < 100e6);
  bare.returned().forEach(({ status, releaseFence }, at) =>
    assert.ok(status === "ERROR" && releaseFence === fences[at])
  );
  assert.deepEqual(fences.map(({ isSignalled }) => isSignalled), [false, false, false, false]);
});

Deno.test("with slow release fences a buffer comes back unfilled, and may be queued again behind its fence", async () => {
  await using bare = await openDevice({ ...SMALL, quirks: { releaseFenceMs: 200 } });
  const first = bare.request();
  bare.buffers[0].bytes.fill(7);
  await bare.device.processCaptureRequest(first);
  await bare.untilReturned(1);
  const [{ status, releaseFence }] = bare.returned();
  assert.ok(status === "OK" && !releaseFence.isSignalled && isUntouched(bare.buffers[0]));
  await bare.device.processCaptureRequest({
    frameNumber: 1,
    outputBuffers: [{ streamId: 0, bufferId: 1, acquireFence: releaseFence }],
  });
  await releaseFence.wait();
  assert.ok(!isUntouched(bare.buffers[0]));
  await bare.untilReturned(2);
  await bare.device.flush();
  assert.ok(bare.returned()[1].releaseFence.isSignalled);
});

Deno.test("a session waits out release fences, so its captures are whole", async () => {
  const shoot = async (quirks) => {
    await using camera = await openCamera({ ...SMALL, quirks, streams: [jpeg()] });
    return (await camera.burst([{}, {}, {}])).map(({ buffers }) =>
      buffers.get(0).bytes.slice(0, 20_000)
    );
  };
  assert.deepEqual(await shoot({ releaseFenceMs: 80 }), await shoot({}));
});
