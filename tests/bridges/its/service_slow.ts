import assert from "node:assert/strict";
import { smallDevice } from "../../support/cameras.ts";
import { decode, pngOf } from "../../support/images.ts";
import { assertNear, grid, mean, range } from "../../support/numbers.ts";
import { connect, manual, openPhone } from "./its_client.ts";

const QVGA = { format: "yuv", width: 320, height: 240 };
const middleOf = ({ bytes }) =>
  mean(grid({ width: 20, height: 20 }, (x, y) => bytes[(110 + y) * 320 + 150 + x]));

async function show(phone, name, greyAt) {
  phone.folder.write(name, await pngOf(160, 90, (x, y) => new Array(3).fill(greyAt(x, y))));
  return await phone.adb(
    `-s camhal-tablet shell am start -a VIEW -d file://mnt/sdcard/Download/${name}`,
  );
}

Deno.test("characteristics come in the framework's shapes, with numbers for enums", async () => {
  await using phone = await openPhone();
  const { tag, objValue: { cameraProperties: properties } } = await phone.send(
    "getCameraProperties",
  );
  assert.equal(tag, "cameraProperties");
  assert.deepEqual(properties["android.sensor.info.activeArraySize"], {
    left: 0,
    top: 0,
    right: 640,
    bottom: 480,
  });
  assert.deepEqual(properties["android.control.aeCompensationStep"], {
    numerator: 1,
    denominator: 6,
  });
  assert.deepEqual(
    ["lens.facing", "flash.info.available", "control.maxRegionsAf"].map((key) =>
      properties[`android.${key}`]
    ),
    [1, true, 4],
  );
  assert.ok(
    properties["android.control.aeAvailableTargetFpsRanges"].every((pair) => pair.length === 2),
  );
  assert.ok(properties["camera.characteristics.requestKeys"].includes("android.edge.mode"));
  const sizes = properties["android.scaler.streamConfigurationMap"].availableStreamConfigurations;
  assert.deepEqual(
    [0x20, 0x23, 0x100].map((code) => sizes.find(({ format }) => format === code).width),
    [640, 640, 640],
  );
});

Deno.test("each request gives its own result and images, which show the tablet at its real size", async () => {
  await using phone = await openPhone();
  await show(phone, "white.png", () => 255);
  const pattern = {
    "android.sensor.testPatternMode": 1,
    "android.sensor.testPatternData": [0, 2 ** 32 - 1, 2 ** 32 - 1, 0],
  };
  const [once, twice, green] = await phone.capture([
    manual(2e6),
    manual(4e6 + 0.5),
    manual(2e6, pattern),
  ], [QVGA, { format: "jpg" }]);
  assert.deepEqual(once.outputs, [QVGA, { format: "jpeg", width: 640, height: 480 }]);
  assert.deepEqual(once.images.map(({ tag }) => tag), ["yuvImage", "jpegImage"]);
  assert.equal(twice.captureResult["android.sensor.exposureTime"], 4e6);
  assert.deepEqual(twice.captureResult["android.tonemap.curve"].red, [0, 0, 1, 1]);
  assertNear(middleOf(twice.images[0]) / middleOf(once.images[0]), 2, 0.05);
  const row = twice.images[0].bytes.subarray(120 * 320, 121 * 320),
    white = middleOf(twice.images[0]);
  const [focalLengthPx] = twice.captureResult["android.lens.intrinsicCalibration"];
  assertNear(row.filter((code) => code > 0.6 * white).length, focalLengthPx / 2 * 0.226 / 0.22, 3);
  const [red, own] = (await decode(green.images[1].bytes)).rgb;
  assert.ok(own > 200 && red < 20);
});

Deno.test("RAW comes whole, packed, as a DNG, and as the statistics of its cells", async () => {
  await using phone = await openPhone();
  await show(phone, "grey.png", () => 150);
  const [{ images: [raw] }] = await phone.capture([manual(8e6)], [{ format: "raw" }]);
  const [{ images: [statistics], outputs }] = await phone.capture([manual(8e6)], [{
    format: "rawStats",
    gridWidth: 128,
    gridHeight: 96,
  }]);
  assert.deepEqual(outputs, [{ format: "rawStats", width: 5, height: 5 }]);
  const [codes, floats] = [
    new Uint16Array(raw.bytes.buffer),
    new Float32Array(statistics.bytes.buffer),
  ];
  for (const site of range(4)) {
    const own = grid(
      { width: 64, height: 48 },
      (x, y) => codes[(192 + 2 * y + (site >> 1)) * 640 + 256 + 2 * x + (site & 1)],
    );
    assertNear(floats[12 * 4 + site], mean(own), 0.5);
    assertNear(
      floats[100 + 12 * 4 + site] / mean(own.map((code) => (code - mean(own)) ** 2)),
      1,
      0.15,
    );
  }
  const [[packed], [dng]] = [
    await phone.capture([manual(8e6)], [{ format: "raw10" }]),
    await phone.capture([manual(8e6)], [{ format: "dng" }]),
  ];
  assert.equal(packed.images[0].bytes.length, 640 * 480 * 10 / 8);
  assert.deepEqual([...dng.images[0].bytes.subarray(0, 3)], [0x49, 0x49, 42]);
});

Deno.test("3A reports where it came to rest, and does not claim to converge on a blank screen", async () => {
  await using phone = await openPhone();
  await show(phone, "bars.png", (x) => x & 4 ? 200 : 60);
  const { aeResult: [iso, exposureNs], afResult: [dioptres], awbResult, ...rest } = await phone
    .run3A({ aeLock: true });
  assert.ok("3aConverged" in rest && awbResult.length === 13);
  assertNear(dioptres, 1 / 0.22, 0.3);
  const [{ captureResult }] = await phone.capture([{ "android.control.aeLock": true }], [QVGA]);
  assertNear(
    captureResult["android.sensor.sensitivity"] * captureResult["android.sensor.exposureTime"] /
      iso / exposureNs,
    1,
    0.02,
  );

  await using blank = await openPhone({ stage: () => ({ kind: "diffuser" }) });
  assert.deepEqual(Object.keys(await blank.run3A()), ["3aDone"]);
  assert.ok("3aConverged" in await blank.run3A({ triggers: { ae: true, af: false } }));
});

Deno.test("reprocessing, the flash and a physical camera each reach the pixels", async () => {
  await using phone = await openPhone({ provider: smallDevice("multi-camera") });
  await show(phone, "grey.png", () => 150);
  const { objValue: { cameraIdArray } } = await phone.send("getCameraIds");
  assert.deepEqual(cameraIdArray, ["0", "0.2", "0.3", "0.4", "1"]);
  const [{ images, physicalResults }] = await phone.capture([manual(8e6)], [{
    ...QVGA,
    physicalCamera: "4",
  }]);
  assert.equal(images[0].tag, "yuvImage4");
  assertNear(physicalResults[0]["4"]["android.lens.focalLength"], 8.617, 0.01);

  await using plain = await openPhone();
  await show(plain, "grey.png", () => 150);
  const noisy = (mode) =>
    manual(3e5, { "android.sensor.sensitivity": 3000, "android.noiseReduction.mode": mode });
  const reprocessed = await plain.capture([noisy(0), noisy(2)], [{
    format: "yuv",
    width: 640,
    height: 480,
  }], { cmdName: "doReprocessCapture", reprocessFormat: "private" });
  const [rough, smooth] = reprocessed.map(({ images: [{ bytes }] }) =>
    mean(range(100, 240 * 640 + 270).map((at) => Math.abs(bytes[at] - bytes[at + 1])))
  );
  assert.ok(smooth < rough / 2);

  await plain.rig.ask({ arduino: [254, 1, 0] });
  await plain.adb("-s camhal-tablet shell input keyevent KEYCODE_POWER");
  const request = (
    trigger,
  ) => [{
    "android.control.aeMode": 2,
    "android.control.captureIntent": 1,
    "android.control.aePrecaptureTrigger": trigger,
  }];
  const still = [{ "android.control.aeMode": 2 }];
  const [flashed] = await plain.capture(still, [QVGA], {
    cmdName: "doCaptureWithFlash",
    previewRequestStart: request(1),
    previewRequestIdle: request(0),
    stillCaptureRequest: still,
  });
  assert.equal(flashed.captureResult["android.flash.state"], 3);
});

Deno.test("sleeps pass in the rig's time, and the gyroscope follows the mount with frames and without", async () => {
  for (const camera of ["0", "1"]) {
    await using phone = await openPhone({ provider: smallDevice("default"), camera });
    const { now } = await phone.rig.ask({ arduino: [253, 1, 10] });
    await phone.rig.ask({ arduino: [255, 1, 90], at: now + 0.5 });
    await phone.send("startSensorEvents");
    await phone.rig.ask({ sleep: 1 });
    const frames = await phone.capture(new Array(6).fill(manual(2e6)), [QVGA]);
    await phone.rig.ask({ sleep: 0.2 });
    const { objValue: { gyro } } = await phone.send("getSensorEvents");
    const times = frames.map(({ captureResult }) => captureResult["android.sensor.timestamp"]);
    assert.ok(times[0] >= (now + 1) * 1e9 && gyro.at(-1).time > times.at(-1) + 0.2e9);
    assert.ok(
      gyro.slice(1).every(({ time }, at) => time > gyro[at].time && time - gyro[at].time < 4e6),
    );
    const rateAt = (timeNs) => gyro.find(({ time }) => time >= timeNs).z * 180 / Math.PI;
    [[(now + 0.2) * 1e9, 0], [(now + 0.8) * 1e9, 27], [times[3], 27]].forEach(([timeNs, rate]) =>
      assertNear(rateAt(timeNs), rate, 0.1, `camera ${camera}`)
    );
  }
});

Deno.test("a bad command closes its own connection with a reason, and adb reaches only the rig's files", async () => {
  await using phone = await openPhone();
  for (
    const [line, reason] of [
      ["GET / HTTP/1.1", /not a JSON object/],
      ['{"cmdName":"constructor"}', /does not have that command/],
      [
        '{"cmdName":"doCapture","captureRequests":[{}],"outputSurfaces":[{"format":"jpeg_r"}]}',
        /doCapture: .*jpeg_r/,
      ],
      [
        '{"cmdName":"doCapture","captureRequests":[{}],"outputSurfaces":[{"format":"yuv","width":33,"height":20}]}',
        /33x20/,
      ],
    ]
  ) {
    using other = await connect(phone.servicePort);
    await other.write(`${line}\n`);
    await assert.rejects(other.read(), /closed/);
    assert.match(phone.errors.at(-1), reason);
  }
  assert.equal((await phone.capture([manual(2e6)], [QVGA])).length, 1);
  assert.match(
    (await phone.adb(`pull ${phone.folder.write("own.txt", "text")} .`)).error,
    /does not exist/,
  );
  assert.match(
    (await phone.adb("-s camhal-tablet shell am start -d /elsewhere/scene.png")).error,
    /has no .*scene\.png/,
  );
  assert.match((await phone.adb("-s another shell getprop")).error, /not found/);
  assert.equal((await phone.adb("shell getprop ro.product.first_api_level")).output, "35\n");
  assert.equal(
    (await phone.adb("forward --list")).output,
    `camhal-phone tcp:${phone.servicePort} tcp:6000\n`,
  );
});
