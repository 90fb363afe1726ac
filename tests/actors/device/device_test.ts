import assert from "node:assert/strict";
import { processHeap } from "../../../hal/buffers/heap.ts";
import { CameraProvider, findTag, Metadata, outputSizes, REQUEST_TEMPLATES } from "../../../mod.ts";
import { jpeg, openCamera, openDevice, raw, SMALL, yuv } from "../../support/cameras.ts";
import { range } from "../../support/numbers.ts";

const keysIn = (characteristics, list) =>
  characteristics.require(`android.request.available${list}Keys`).map((id) => findTag(id).name)
    .sort();

Deno.test("the provider lists a 12 MP back camera with autofocus and flash, and a fixed front one", async () => {
  await using provider = await CameraProvider.create();
  assert.deepEqual(provider.getCameraIdList(), ["0", "1"]);
  const facts = ["0", "1"].map((id) => provider.getCameraCharacteristics(id)).map(
    (characteristics) => {
      const sizes = outputSizes(characteristics).filter(({ format }) => format === "YCBCR_420_888")
        .map(({ width, height }) => `${width}x${height}`);
      for (const size of ["640x480", "1280x720", "1920x1080"]) assert.ok(sizes.includes(size));
      assert.deepEqual(keysIn(characteristics, "Characteristics"), characteristics.keys().sort());
      const [facing, nearest, flash] = [
        "lens.facing",
        "lens.info.minimumFocusDistance",
        "flash.info.available",
      ]
        .map((key) => characteristics.get(key));
      return [facing, sizes[0], nearest > 0, flash];
    },
  );
  assert.deepEqual(facts, [["BACK", "4000x3000", true, true], [
    "FRONT",
    "2000x1500",
    false,
    false,
  ]]);
});

Deno.test("each of the six templates has every request key, its intent, and takes a picture", async () => {
  await using camera = await openCamera();
  for (const template of REQUEST_TEMPLATES) {
    const settings = camera.settings({}, template);
    const wanted = keysIn(camera.characteristics, "Request").filter((key) => !key.includes("gps"));
    assert.deepEqual(settings.keys().sort(), wanted);
    assert.equal(settings.get("android.control.captureIntent"), template);
    assert.equal(settings.get("android.control.mode"), template === "MANUAL" ? "OFF" : "AUTO");
    assert.equal((await camera.shoot({}, template)).buffers.size, 1);
  }
  assert.deepEqual(camera.settings({}, "VIDEO_RECORD").get("android.control.aeTargetFpsRange"), [
    30,
    30,
  ]);
  assert.throws(() => camera.settings({}, "STILL"), /did you mean STILL_CAPTURE/);
});

Deno.test("a frame comes as shutter, early 3A, the rest, then buffers; several are in flight, in order", async () => {
  await using bare = await openDevice({
    ...SMALL,
    streams: [yuv(320, 240, 0), jpeg(640, 480, 1), raw(640, 480, 2)],
  });
  let mostInFlight = 0;
  for (const frame of range(10)) {
    mostInFlight = Math.max(mostInFlight, frame + 1 - bare.returned().length / 3);
    await bare.device.processCaptureRequest(bare.request());
  }
  await bare.untilReturned(30);
  assert.ok(mostInFlight >= 3 && mostInFlight <= 5, `${mostInFlight} in flight`);
  for (const frameNumber of range(10)) {
    const [shutter, early, final, ...buffers] = bare.events.filter((event) =>
      event.frameNumber === frameNumber
    );
    assert.deepEqual([shutter.type, early.partialResult, final.partialResult], ["SHUTTER", 1, 2]);
    assert.ok(
      early.result.has("android.control.afState") && early.result.has("android.control.aeState"),
    );
    assert.equal(early.result.with(final.result).size, early.result.size + final.result.size);
    assert.equal(final.result.get("android.sensor.timestamp"), shutter.timestamp);
    assert.equal(shutter.timestamp, 1_000_000_000n + BigInt(frameNumber) * 33_333_333n);
    assert.ok(buffers.every(({ partialResult, result }) => partialResult === 0 && result === null));
  }
  for (const id of range(3)) {
    const own = bare.returned().filter(({ streamId }) => streamId === id);
    assert.deepEqual(
      own.map(({ frameNumber, status }) => [frameNumber, status]),
      range(10).map((n) => [n, "OK"]),
    );
  }
});

Deno.test("a result has every advertised result key and no other", async () => {
  await using camera = await openCamera();
  const gps = {
    "jpeg.gpsCoordinates": [1, 2, 3],
    "jpeg.gpsTimestamp": 5,
    "jpeg.gpsProcessingMethod": "GPS",
  };
  const { result } = await camera.shoot({
    ...gps,
    "edge.strength": 3,
    "statistics.faceDetectMode": "FULL",
    "statistics.histogramMode": true,
    "statistics.hotPixelMapMode": true,
    "statistics.oisDataMode": "ON",
    "statistics.sharpnessMapMode": true,
  }, "STILL_CAPTURE");
  assert.deepEqual(result.keys().sort(), keysIn(camera.characteristics, "Result"));
});

Deno.test("every advertised format and size is delivered", async () => {
  await using camera = await openCamera({ camera: "1" });
  for (const [index, { format, width, height }] of outputSizes(camera.characteristics).entries()) {
    await camera.session.configure([{ id: index + 1, format, width, height }]);
    using capture = await camera.session.capture(camera.settings());
    const buffer = capture.buffers.get(index + 1);
    assert.deepEqual([buffer.width, buffer.height, capture.errors], [width, height, []]);
  }
});

Deno.test("a bad configuration or request is refused with its cause, and changes nothing", async () => {
  await using bare = await openDevice();
  const { device } = bare;
  const configurations = [
    [[], /at least one stream/],
    [[yuv(641, 480, 1)], /stream 1: 641x480 is not a YCBCR_420_888 size; the nearest is 640x480/],
    [[yuv(320, 240)], /a changed stream needs a new id/],
    [[yuv(), yuv()], /two streams have this id/],
    [[jpeg(640, 480, 1), jpeg(320, 240, 2)], /at most 1 JPEG stream at once/],
    [[{ ...yuv(), format: "YUV_420_888" }], /did you mean YCBCR_420_888/],
  ];
  for (const [streams, message] of configurations) {
    await assert.rejects(device.configureStreams({ streams }), {
      status: "ILLEGAL_ARGUMENT",
      message,
    });
  }
  const good = bare.request();
  const [output] = good.outputBuffers;
  using tooSmall = device.allocateBuffer(yuv(320, 240));
  const setting = (json) => ({ settings: Metadata.fromJSON(json) });
  const requests = [
    [{ settings: null }, /first request after configureStreams must have settings/],
    [{ settings: { "android.jpeg.quality": 5 } }, /must be a Metadata/],
    [setting({ "jpeg.orientation": 45 }), /0, 90, 180 or 270, not 45/],
    [setting({ "control.aeRegions": [9, 9, 1, 1, 5] }), /left, top, right, bottom, weight/],
    [setting({ "tonemap.mode": "CONTRAST_CURVE", "tonemap.curveRed": [0, 0] }), /2 to 64 pairs/],
    [{ frameNumber: -1 }, /frame number/],
    [{ outputBuffers: [] }, /no output buffers/],
    [{ outputBuffers: [output, output] }, /two buffers for stream 0/],
    [{ outputBuffers: [{ ...output, streamId: 4 }] }, /stream 4 is not configured/],
    [{ outputBuffers: [{ ...output, buffer: null }] }, /is new to the camera/],
    [{ outputBuffers: [{ ...output, buffer: tooSmall }] }, /is 320x240 YCBCR_420_888, not 640x480/],
  ];
  for (const [change, message] of requests) {
    await assert.rejects(device.processCaptureRequest({ ...good, ...change }), {
      errno: "EINVAL",
      message,
    });
  }
  assert.deepEqual(bare.events, []);
  await device.processCaptureRequest(good);
  await assert.rejects(
    device.processCaptureRequest({ ...good, frameNumber: 1 }),
    /still with the camera/,
  );
  await bare.untilReturned(1);
  assert.equal(bare.returned()[0].status, "OK");
});

Deno.test("flush and close each return every buffer once, and close leaves the heap empty", async () => {
  for (const end of ["flush", "close"]) {
    {
      await using bare = await openDevice();
      for (const _ of range(3)) await bare.device.processCaptureRequest(bare.request());
      const blocked = bare.device.processCaptureRequest(bare.request());
      const later = bare.request();
      await bare.device[end]();
      await blocked;
      assert.deepEqual(bare.returned().map(({ status }) => status), [
        "OK",
        "ERROR",
        "ERROR",
        "ERROR",
      ]);
      assert.deepEqual(
        bare.errors().map(({ errorCode }) => errorCode),
        new Array(3).fill("ERROR_REQUEST"),
      );
      const next = bare.device.processCaptureRequest(later);
      if (end === "close") await assert.rejects(next, { errno: "ENODEV", message: /it is closed/ });
      else await next.then(() => bare.untilReturned(5));
    }
    assert.equal(processHeap().bytesInUse, 0);
  }
});

Deno.test("a camera is in use until await using closes it", async () => {
  await using provider = await CameraProvider.create(SMALL);
  const callback = { notify() {}, processCaptureResult() {} };
  {
    await using _device = await provider.open("0", callback);
    await assert.rejects(provider.open("0", callback), { status: "CAMERA_IN_USE", errno: "EBUSY" });
  }
  await using again = await provider.open("0", callback);
  assert.equal(again.id, "0");
});

Deno.test("one observer sees every actor, and each message about a frame carries its number", async () => {
  const seen = [];
  await using camera = await openCamera({
    ...SMALL,
    streams: [yuv(), raw(640, 480, 7)],
    inspect: (event) => seen.push(event),
  });
  await camera.burst(range(5).map(() => ({})));
  const actors = seen.filter(({ type }) => type === "@xstate.actor").map(({ actorRef }) =>
    actorRef.id
  );
  assert.deepEqual(
    actors.sort(),
    [
      "ae",
      "af",
      "awb",
      "camera0/device",
      "camera0/presence",
      "camera0/torch",
      "faces",
      "provider",
      "queue",
      "reprocess",
      "results",
      "sensor",
      "stream0",
      "stream7",
    ],
  );
  const messages = seen.filter(({ type, sourceRef, actorRef }) =>
    type === "@xstate.event" && sourceRef && sourceRef !== actorRef
  );
  const unnumbered = new Set(
    messages.filter(({ event }) => event.frameNumber === undefined).map(({ event }) => event.type),
  );
  assert.deepEqual([...unnumbered].sort(), ["DRAINED", "SENSOR_READY", "xstate.init"]);
  const toAe = messages.filter(({ actorRef, event }) =>
    actorRef.id === "ae" && "frameNumber" in event
  )
    .map(({ event }) => event.type[0] + event.frameNumber);
  assert.deepEqual(toAe.slice(0, 8), ["R0", "R1", "S0", "R2", "S1", "R3", "S2", "R4"]);
});
