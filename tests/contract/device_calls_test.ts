import assert from "node:assert/strict";
import {
  BufferUsage,
  decodeMetadata,
  encodeMetadata,
  Fence,
  Metadata,
  packedSamples,
} from "../../mod.ts";
import { PATCHES } from "../../sensors/simulated/chart/targets.ts";
import { jpeg, MID_GREY, openCamera, openDevice, raw, SMALL, yuv } from "../support/cameras.ts";
import { colourOf, imageOf, insidePatch } from "../support/images.ts";
import { assertAllNear, range } from "../support/numbers.ts";

const OUT_OF_SEQUENCE = { status: "OPERATION_NOT_SUPPORTED", errno: "ENOSYS" };
const byIdAlone = (request, bufferId) => ({
  ...request,
  outputBuffers: [{ streamId: 0, bufferId }],
});

Deno.test("a call out of sequence gets ENOSYS and does nothing", async () => {
  await using bare = await openDevice({ ...SMALL, streams: [] });
  const { device } = bare;
  const request = bare.request({ to: [yuv()] });
  await assert.rejects(device.processCaptureRequest(request), {
    ...OUT_OF_SEQUENCE,
    message: /call configureStreams first/,
  });
  const configuring = device.configureStreams({ streams: [yuv()] });
  await assert.rejects(device.processCaptureRequest(request), OUT_OF_SEQUENCE);
  await configuring;
  await device.processCaptureRequest(request);
  await assert.rejects(device.configureStreams({ streams: [jpeg(320, 240, 1)] }), {
    ...OUT_OF_SEQUENCE,
    message: /in flight/,
  });
  await bare.untilReturned(1);
  assert.deepEqual([bare.returned()[0].status, bare.errors()], ["OK", []]);
});

Deno.test("a stream that stays keeps its buffer ids, and one that goes loses them", async () => {
  await using bare = await openDevice();
  const { device } = bare;
  await device.processCaptureRequest(bare.request());
  await bare.untilReturned(1);
  await device.configureStreams({ streams: [yuv(), jpeg(320, 240, 1)] });
  await assert.rejects(
    device.processCaptureRequest({ ...byIdAlone(bare.request(), 1), settings: null }),
    /must have settings/,
  );
  await device.processCaptureRequest(byIdAlone(bare.request(), 1));
  await bare.untilReturned(2);
  await device.configureStreams({ streams: [jpeg(320, 240, 1)] });
  await device.configureStreams({ streams: [yuv()] });
  await assert.rejects(
    device.processCaptureRequest(byIdAlone(bare.request(), 1)),
    /is new to the camera/,
  );
});

Deno.test("a buffer id is remembered until it is evicted, and only then may name another buffer", async () => {
  await using bare = await openDevice();
  const { device } = bare;
  const evicting = [{ streamId: 0, bufferId: 1 }];
  await device.processCaptureRequest(bare.request());
  await assert.rejects(
    device.processCaptureRequest(bare.request(), evicting),
    /in flight, and cannot be removed/,
  );
  await bare.untilReturned(1);
  const renamed = bare.request();
  renamed.outputBuffers[0].bufferId = 1;
  await assert.rejects(device.processCaptureRequest(renamed), /already names another buffer/);
  await assert.rejects(
    device.processCaptureRequest({ ...renamed, frameNumber: 0 }, evicting),
    /must rise/,
  );
  assert.match(device.dump(), /1 cached/);
  await device.processCaptureRequest(renamed, evicting);
  await bare.untilReturned(2);
  await device.processCaptureRequest(bare.request(), evicting);
  await assert.rejects(
    device.processCaptureRequest(byIdAlone(bare.request(), 1)),
    /is new to the camera/,
  );
  assert.ok(
    bare.returned().every(({ buffer, acquireFence }) => buffer === null && acquireFence === null),
  );
});

Deno.test("null or empty settings repeat the last accepted request's", async () => {
  await using bare = await openDevice();
  await bare.device.processCaptureRequest(bare.request({ own: { "request.id": 7 } }));
  await assert.rejects(
    bare.device.processCaptureRequest({
      ...bare.request({ own: { "request.id": 8 } }),
      outputBuffers: [],
    }),
  );
  for (const settings of [null, new Metadata()]) {
    await bare.device.processCaptureRequest({ ...bare.request(), settings });
  }
  await bare.untilReturned(3);
  assert.deepEqual(bare.events.flatMap(({ result }) => result?.get("request.id") ?? []), [7, 7, 7]);
});

Deno.test("the answer to a configuration has usage, maxBuffers, and an override for the private format alone", async () => {
  await using bare = await openDevice({ ...SMALL, streams: [] });
  const preview = {
    ...yuv(),
    format: "IMPLEMENTATION_DEFINED",
    usage: BufferUsage.GPU_TEXTURE | BufferUsage.VIDEO_ENCODER,
  };
  const { streams } = await bare.device.configureStreams({
    streams: [preview, jpeg(320, 240, 1), raw(640, 480, 2)],
  });
  assert.deepEqual(
    streams,
    ["YCBCR_420_888", "BLOB", "RAW16"].map((overrideFormat, id) => ({
      id,
      overrideFormat,
      producerUsage: BufferUsage.CAMERA_OUTPUT,
      consumerUsage: 0,
      maxBuffers: 3,
    })),
  );
  const huge = 2 ** 32 - 1;
  const refused = [
    { ...jpeg(), usage: BufferUsage.GPU_TEXTURE },
    { ...yuv(), usage: BufferUsage.PROTECTED },
    { ...raw(), dataSpace: "V0_BT709" },
    yuv(0, 0),
    yuv(huge, huge),
    { ...yuv(), format: huge },
    { ...yuv(), rotation: huge },
  ];
  for (const stream of refused) {
    await assert.rejects(bare.device.configureStreams({ streams: [{ ...stream, id: 9 }] }), {
      errno: "EINVAL",
    });
  }
  await bare.device.processCaptureRequest(bare.request({ to: [preview] }));
  await bare.untilReturned(1);
});

Deno.test("a video data space gives limited range with its own matrix and primaries", async () => {
  const spaces = ["V0_JFIF", "V0_BT709", "V0_BT601_525"];
  await using camera = await openCamera({
    ...SMALL,
    streams: spaces.map((dataSpace, id) => ({ ...yuv(640, 480, id), dataSpace })),
  });
  const [black, white, chart] = await camera.burst([
    {
      "tonemap.mode": "CONTRAST_CURVE",
      "tonemap.curveRed": [0, 0, 1, 0],
      "tonemap.curveGreen": [0, 0, 1, 0],
      "tonemap.curveBlue": [0, 0, 1, 0],
    },
    { "sensor.exposureTime": 1e9, "sensor.sensitivity": 3200 },
    MID_GREY,
  ], "MANUAL");
  const lumas = (capture) => range(3).map((id) => capture.buffers.get(id).bytes[0]);
  assert.deepEqual([lumas(black), lumas(white)], [[0, 16, 16], [255, 235, 235]]);
  const red = insidePatch(PATCHES[14]);
  const [jfif, bt709, smpte] = range(3).map((id) => colourOf(imageOf(chart.buffers.get(id)), red));
  assertAllNear(bt709, jfif, 1.5);
  assert.ok(smpte[0] > jfif[0] + 2, "narrower primaries need more red for the same colour");
});

Deno.test("a client that sends more than maxBuffers is held back until one returns", async () => {
  await using bare = await openDevice({ ...SMALL, streams: [yuv()] });
  const fence = new Fence();
  for (const _ of range(4)) {
    await bare.device.processCaptureRequest(bare.request({ fences: { 0: fence } }));
  }
  bare.provider.clock.schedule(500e6, () => fence.signal());
  await bare.device.processCaptureRequest(bare.request());
  assert.equal(bare.returned().length, 1);
});

Deno.test("settings and results can go through the metadata queues, and results fall back when theirs is full", async () => {
  await using bare = await openDevice();
  const { device } = bare;
  const [requests, results] = [
    device.getCaptureRequestMetadataQueue(),
    device.getCaptureResultMetadataQueue(),
  ];
  const read = [];
  bare.onEvent(({ fmqResultSize }) =>
    fmqResultSize && read.push(decodeMetadata(results.read(fmqResultSize)))
  );
  const queued = (id) => {
    const { settings, ...request } = bare.request({ own: { "request.id": id } });
    const block = encodeMetadata(settings);
    assert.ok(requests.write(block));
    return { ...request, fmqSettingsSize: block.length };
  };
  await assert.rejects(
    device.processCaptureRequest({ ...queued(1), outputBuffers: [] }),
    /no output buffers/,
  );
  await assert.rejects(
    device.processCaptureRequest({ ...bare.request(), fmqSettingsSize: 64 }),
    /holds 0 bytes/,
  );
  await device.processCaptureRequest(queued(2));
  await bare.untilReturned(1);
  assert.deepEqual([
    read.length,
    read[1].get("request.id"),
    bare.events.filter(({ result }) => result),
  ], [2, 2, []]);
  results.write(new Uint8Array(results.availableToWrite));
  await device.processCaptureRequest(queued(3));
  await bare.untilReturned(2);
  assert.deepEqual(bare.events.flatMap(({ result }) => result?.get("request.id") ?? []), [3]);
});

Deno.test("a metadata queue keeps blocks whole as it wraps round", async () => {
  await using bare = await openDevice();
  const queue = bare.device.getCaptureRequestMetadataQueue();
  for (const fill of range(9)) {
    const block = Uint8Array.from({ length: 300_001 }, (_, at) => at * 7 + fill);
    assert.ok(queue.write(block));
    assert.deepEqual(queue.read(block.length), block);
  }
  assert.equal(queue.write(new Uint8Array(queue.availableToWrite + 1)), false);
});

for (const apiVersion of ["3.0", "3.1"]) {
  Deno.test(`at API ${apiVersion} buffers are registered first, and one whole result follows the shutter`, async () => {
    await using bare = await openDevice({
      ...SMALL,
      apiVersion,
      streams: [{ ...yuv(), rotation: "ROTATION_90", dataSpace: "DEPTH" }],
    });
    const { device } = bare;
    const requests = range(4).map(() => bare.request({ to: [yuv()] }));
    const buffers = requests.map(({ outputBuffers }) => outputBuffers[0]);
    await assert.rejects(
      device.processCaptureRequest(requests[0]),
      /was not given to registerStreamBuffers/,
    );
    assert.throws(
      () => device.registerStreamBuffers({ streamId: 0, buffers: buffers.slice(2) }),
      /at least 3/,
    );
    assert.throws(() => device.registerStreamBuffers({ streamId: 5, buffers }), {
      errno: "EINVAL",
    });
    device.registerStreamBuffers({ streamId: 0, buffers });
    await device.configureStreams({ streams: [yuv()] });
    await device.processCaptureRequest(byIdAlone(requests[0], 1));
    await bare.untilReturned(1);
    const [shutter, { result, partialResult }, ...rest] = bare.events;
    assert.deepEqual([shutter.type, partialResult, rest.length], ["SHUTTER", 1, 1]);
    assert.ok(result.has("control.aeState") && result.has("sensor.timestamp"));
    assert.equal(device.characteristics.get("request.partialResultCount"), 1);
    assert.throws(() => device.constructDefaultRequestSettings("MANUAL"), { errno: "EINVAL" });
    assert.equal(
      await device.flush().catch(({ status }) => status),
      apiVersion === "3.0" ? "METHOD_NOT_SUPPORTED" : undefined,
    );
  });
}

Deno.test("from API 3.2 there is no registerStreamBuffers", async () => {
  await using bare = await openDevice({ ...SMALL, apiVersion: "3.2" });
  assert.throws(() => bare.device.registerStreamBuffers({ streamId: 0, buffers: [] }), {
    status: "METHOD_NOT_SUPPORTED",
  });
});

Deno.test("dump gives the state in ASCII at any time", async () => {
  await using bare = await openDevice({ profiles: [{ ...SMALL.profiles[0], name: "Caméra" }] });
  for (const _ of range(2)) await bare.device.processCaptureRequest(bare.request());
  const text = bare.device.dump();
  assert.match(text, /^[\n -~]+$/);
  assert.match(
    text,
    /State: working\.capturing\n +Frames in flight: 0, 1\n[^]*Stream 0: 640x480 .* 2 buffers held[^]*Actor af: continuousPicture\.PASSIVE_SCAN/,
  );
  await bare.device.close();
  assert.match(bare.device.dump(), /State: closed/);
});

Deno.test("padded rows and each chroma layout change the buffer, and not the picture", async () => {
  const shoot = async (quirks) => {
    await using camera = await openCamera({
      ...SMALL,
      quirks,
      streams: [yuv(176, 144), raw(640, 480, 1)],
    });
    const { buffers } = await camera.shoot();
    const [luma, cb, cr] = buffers.get(0).planes;
    return {
      layout: [
        luma.rowStride,
        cb.rowStride,
        cb.pixelStride,
        Math.sign(cr.offset - cb.offset),
        buffers.get(1).planes[0].rowStride,
      ],
      samples: [0, 1].map((id) => packedSamples(buffers.get(id))),
    };
  };
  const plain = await shoot({});
  assert.deepEqual(plain.layout, [176, 176, 2, 1, 1280]);
  for (
    const [quirks, layout] of [
      [{ chroma: "NV21", rowAlignment: 256 }, [256, 256, 2, -1, 1536]],
      [{ chroma: "I420" }, [176, 96, 1, 1, 1280]],
      [{ chroma: "YV12", rowAlignment: 64 }, [192, 96, 1, -1, 1280]],
    ]
  ) {
    assert.deepEqual(await shoot(quirks), { layout, samples: plain.samples });
  }
});
