import assert from "node:assert/strict";
import sharp from "../../../deps/sharp.ts";
import { Fence, Metadata, readJpegBlob } from "../../../mod.ts";
import { jpeg, openCheckedCamera, openDevice, raw, SMALL, yuv } from "../../support/cameras.ts";
import { decode, imageOf } from "../../support/images.ts";
import { difference, pictureOf } from "../../support/measures.ts";
import { range } from "../../support/numbers.ts";

const input = (stream, id = 9) => ({ ...stream, id, streamType: "INPUT" });
const PRIVATE = { ...yuv(), format: "IMPLEMENTATION_DEFINED" };
const over = ({ result }, own) => result.with(Metadata.fromJSON(own));
const AS_IT_IS = { "noiseReduction.mode": "OFF", "edge.mode": "OFF" };

Deno.test("a reprocessed frame is the old picture with the old result, from private, YUV and bidirectional streams", async () => {
  for (
    const sources of [[PRIVATE, input(PRIVATE)], [yuv(), input(yuv())], [{
      ...yuv(),
      streamType: "BIDIRECTIONAL",
    }]]
  ) {
    await using camera = await openCheckedCamera({
      streams: [...sources, jpeg(640, 480, 1), yuv(640, 480, 2)],
    });
    await camera.preview(6);
    const [old] = await camera.burst([{}], "ZERO_SHUTTER_LAG", [0]);
    await camera.provider.setScene({ source: "grey" });
    await camera.preview(3);
    const settings = over(old, { ...AS_IT_IS, "jpeg.orientation": 90 });
    using again = await camera.session.reprocess(old.buffers.get(0), settings, [1, 2]);
    const file = readJpegBlob(again.buffers.get(1).bytes);
    assert.deepEqual(again.result.toJSON(), settings.toJSON());
    assert.ok(difference(imageOf(again.buffers.get(2)), pictureOf(old)) < 0.1);
    assert.ok(difference(await decode(file), pictureOf(old)) < 3);
    assert.equal((await sharp(file).metadata()).orientation, 6);
  }
});

Deno.test("reprocessing takes no frame from the preview, and leaves 3A alone", async () => {
  const previewWith = async (isReprocessing) => {
    await using camera = await openCheckedCamera({
      streams: [yuv(), input(yuv()), jpeg(640, 480, 1)],
    });
    const [old] = await camera.burst([{}], "PREVIEW", [0]);
    const pending = [];
    for (const at of range(30)) {
      pending.push((await camera.session.submit(camera.settings(), [0])).capture);
      if (isReprocessing && at === 25) {
        (await camera.session.submit(old.result, [1], { input: old.buffers.get(0) })).capture.then((
          jpeg,
        ) => jpeg[Symbol.dispose]());
      }
    }
    return (await Promise.all(pending)).map((capture) => {
      capture[Symbol.dispose]();
      return ["sensor.timestamp", "control.aeState", "control.afState"].map((key) =>
        capture.result.get(`android.${key}`)
      );
    });
  };
  assert.deepEqual(await previewWith(true), await previewWith(false));
});

Deno.test("a capture that is disposed of while it is being reprocessed is not written over", async () => {
  await using camera = await openCheckedCamera({
    streams: [yuv(), input(yuv()), yuv(640, 480, 1)],
  });
  const [old] = await camera.burst([{}], "PREVIEW", [0]);
  const [before, fence] = [pictureOf(old), new Fence()];
  const pending = await camera.session.submit(over(old, AS_IT_IS), [1], {
    input: old.buffers.get(0),
    acquireFences: { 1: fence },
  });
  old[Symbol.dispose]();
  await camera.preview(3, { "control.effectMode": "NEGATIVE" });
  fence.signal();
  using again = await pending.capture;
  assert.ok(difference(imageOf(again.buffers.get(1)), before) < 0.1);
});

const STREAMS = [yuv(), input(yuv()), raw(640, 480, 1)];

function reprocessRequest(
  client,
  { to = [yuv()], own = { "sensor.timestamp": 5 }, ...changes } = {},
) {
  const buffer = client.device.allocateBuffer(yuv());
  return {
    ...client.request({ to, own }),
    inputBuffer: { streamId: 9, bufferId: client.buffers.push(buffer), buffer, ...changes },
  };
}

Deno.test("an input's fence is waited for, and given back if it never signals or a flush comes", async () => {
  await using client = await openDevice({ ...SMALL, streams: STREAMS });
  const fences = range(3).map(() => new Fence());
  const inputs = () => client.events.flatMap(({ inputBuffer }) => inputBuffer ?? []);
  client.provider.clock.schedule(50e6, () => fences[0].signal());
  for (const acquireFence of fences) {
    await client.device.processCaptureRequest(reprocessRequest(client, { acquireFence }));
  }
  await client.until(() => inputs().length === 2);
  await client.device.flush();
  assert.deepEqual(
    inputs().map(({ status, releaseFence }) => [status, fences.indexOf(releaseFence)]),
    [["OK", -1], ["ERROR", 1], ["ERROR", 2]],
  );
  assert.deepEqual(client.errors().map(({ errorCode }) => errorCode), [
    "ERROR_REQUEST",
    "ERROR_REQUEST",
  ]);
  assert.match(client.errors()[0].reason, /input's acquire fence/);
});

Deno.test("inputs past maxBuffers are held back, whichever streams they go to", async () => {
  const outputs = [0, 1, 2].map((id) => yuv(640, 480, id));
  await using client = await openDevice({ ...SMALL, streams: [...outputs, input(yuv())] });
  const fence = new Fence();
  const requests = range(6).map((at) => reprocessRequest(client, { to: [outputs[at % 3]] }));
  requests[0].outputBuffers[0].acquireFence = fence;
  await client.device.processCaptureRequest(requests);
  await new Promise((resolve) => client.provider.clock.schedule(100e6, resolve));
  assert.equal(client.events.filter(({ type }) => type === "SHUTTER").length, 3);
  fence.signal();
  await client.untilReturned(6);
});

Deno.test("a bad reprocess request is refused, and says why", async () => {
  await using client = await openDevice({ ...SMALL, streams: STREAMS });
  const limited = reprocessRequest(client);
  limited.inputBuffer.buffer.dataSpace = "V0_BT709";
  for (
    const [request, why] of [
      [reprocessRequest(client, { own: {} }), /result of its input's capture/],
      [
        reprocessRequest(client, { to: [STREAMS[2]] }),
        /reprocessed into YCBCR_420_888 or BLOB, and stream 1 is RAW16/,
      ],
      [reprocessRequest(client, { streamId: 0 }), /stream 0 is not an input stream/],
      [client.request({ to: [STREAMS[1]] }), /stream 9 is an input stream/],
      [limited, /only V0_JFIF/],
    ]
  ) await assert.rejects(client.device.processCaptureRequest(request), why);
  assert.deepEqual(client.events, []);
});

Deno.test("an input buffer with no buffer and id 0 is no input", async () => {
  await using client = await openDevice();
  await client.device.processCaptureRequest({
    ...client.request(),
    inputBuffer: { streamId: 0, bufferId: 0, buffer: null },
  });
  await client.untilReturned(1);
  assert.equal(client.returned()[0].status, "OK");
});

Deno.test("input streams are limited, and answered with the camera as their consumer", async () => {
  await using client = await openDevice({ ...SMALL, streams: [] });
  for (
    const [streams, why] of [
      [[input(yuv())], /at least one output/],
      [[yuv(), input(yuv()), input(yuv(), 8)], /at most 1 input stream/],
      [[yuv(), input(raw())], /no RAW16 input/],
      [[yuv(), { ...input(yuv()), rotation: "ROTATION_180" }], /cannot be applied to an input/],
    ]
  ) await assert.rejects(client.device.configureStreams({ streams }), why);
  const { streams } = await client.device.configureStreams({ streams: [yuv(), input(yuv())] });
  assert.deepEqual(
    streams.map(({ producerUsage, consumerUsage }) => [producerUsage, consumerUsage]),
    [[0x20000, 0], [0, 0x40000]],
  );
});
