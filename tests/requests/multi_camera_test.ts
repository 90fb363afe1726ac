import assert from "node:assert/strict";
import sharp from "../../deps/sharp.ts";
import { clamp } from "../../hal/geometry.ts";
import { CameraProvider, Metadata, physicalIdsOf } from "../../mod.ts";
import { builtInDevice } from "../../sensors/profiles/built_in_devices.ts";
import {
  changesOf,
  MID_GREY,
  openCheckedCamera,
  openDevice,
  raw,
  smallDevice,
  valuesOf,
  yuv,
} from "../support/cameras.ts";
import { camhal, scratchFolder } from "../support/environment.ts";
import { colourOf, decode, imageOf, over, pngOf, rawSite, WHOLE } from "../support/images.ts";
import { difference, level, pictureOf, rises, sharpness } from "../support/measures.ts";
import { assertAllNear, assertNear, mean } from "../support/numbers.ts";

const DEVICE = smallDevice("multi-camera");
const ACTIVE = "android.logicalMultiCamera.activePhysicalId";
const FOCUSED = { ...MID_GREY, "control.awbMode": "OFF" };
const from = (physicalCameraId, stream) => ({ ...stream, physicalCameraId });

/** A grey picture with a dark square in its middle, a tenth of its width. */
async function squareScene(folder) {
  const isInside = (x, y) => Math.abs(x - 399.5) < 40 && Math.abs(y - 299.5) < 40;
  return folder.write(
    "square.png",
    await pngOf(800, 600, (x, y) => new Array(3).fill(isInside(x, y) ? 10 : 118)),
  );
}

/** The centre and the side of what is dark. */
function darkSquareOf(buffer) {
  const picture = imageOf(buffer);
  const darknessAt = (x, y) =>
    clamp((90 - picture.rgb[(y * picture.width + x) * 3 + 1]) / 60, 0, 1);
  const sumOf = (valueAt) =>
    over(picture, WHOLE, (x, y) => darknessAt(x, y) * valueAt(x, y)).reduce((a, b) => a + b);
  const area = sumOf(() => 1);
  return {
    x: sumOf((x) => x + 0.5) / area,
    y: sumOf((_, y) => y + 0.5) / area,
    side: Math.sqrt(area),
  };
}

Deno.test("zoom crosses three lenses, and the picture grows with it as if there were one", async () => {
  using folder = scratchFolder();
  await using camera = await openCheckedCamera({
    ...DEVICE,
    scene: { source: await squareScene(folder), distance: 50 },
  });
  assert.deepEqual(physicalIdsOf(camera.characteristics), ["2", "3", "4"]);
  for (
    const [zoom, id, focalLength] of [
      [0.5, "3", 1.4361],
      [0.9, "3", 1.4361],
      [1, "2", 4.4],
      [2.9, "2", 4.4],
      [3, "4", 8.617],
      [6, "4", 8.617],
    ]
  ) {
    // AE would take a dark square that fills the middle for a backlit subject.
    const corner = { "control.aeRegions": [0, 0, 100, 80, 1000] };
    const own = { "control.zoomRatio": zoom, "control.afMode": "OFF", ...zoom > 1 && corner };
    await camera.preview(8, own);
    const { result, buffers } = await camera.shoot(own);
    assert.equal(result.get(ACTIVE), id);
    assertNear(result.get("android.control.zoomRatio"), zoom, 1e-6);
    assertNear(result.get("android.lens.focalLength"), focalLength, 1e-4);
    assert.deepEqual(result.get("android.scaler.cropRegion"), [0, 0, 640, 480]);
    const { x, y, side } = darkSquareOf(buffers.get(0));
    assertAllNear([x, y, side], [320, 240, 64 * zoom], 1 + zoom, `the square at ${zoom}x`);
  }
});

Deno.test("the telephoto lens has detail that a crop of the wide one lacks", async () => {
  await using camera = await openCheckedCamera(DEVICE);
  const own = { ...FOCUSED, "edge.mode": "OFF" };
  const [cropped, optical] = await camera.burst([
    { ...own, "control.zoomRatio": 2.95 },
    { ...own, "control.zoomRatio": 3, "sensor.sensitivity": 217 },
  ], "MANUAL");
  assertNear(level()(optical), level()(cropped), 10);
  rises(sharpness([0.05, 0.05, 0.9, 0.9]), 1.3)([cropped, optical]);
});

Deno.test("exposure and colour hold from frame to frame as the lens changes", async () => {
  await using camera = await openCheckedCamera({
    ...DEVICE,
    scene: { source: "grey", kelvin: 3500 },
  });
  await camera.preview(20);
  const zooms = [1, 0.6, 3.5, 1].flatMap((zoom) =>
    new Array(5).fill({ "control.zoomRatio": zoom })
  );
  const captures = await camera.burst(zooms);
  assert.deepEqual(changesOf(captures.map(({ result }) => result), ACTIVE), ["2", "3", "4", "2"]);
  for (const capture of captures) {
    assertAllNear(colourOf(pictureOf(capture)), colourOf(pictureOf(captures[0])), 2.5);
    assert.equal(capture.result.get("android.control.aeState"), "CONVERGED");
  }
  const gains = new Set(
    captures.map(({ result }) => result.get("android.colorCorrection.gains")[0].toFixed(1)),
  );
  assert.equal(gains.size, 3, "each sensor needs gains of its own");
});

Deno.test("AF focuses the telephoto lens, and takes the fixed ultrawide to be focused", async () => {
  await using camera = await openCheckedCamera({ ...DEVICE, scene: { distance: 0.5 } });
  for (const [zoom, dioptres] of [[0.5, 0], [3, 2]]) {
    const result = (await camera.preview(45, { "control.zoomRatio": zoom })).at(-1);
    assert.equal(result.get("android.control.afState"), "PASSIVE_FOCUSED");
    assertNear(result.get("android.lens.focusDistance"), dioptres, 0.25);
  }
});

Deno.test("pose and intrinsics say where each physical stream shows a point", async () => {
  using folder = scratchFolder();
  const streams = ["2", "3", "4"].map((id, at) => from(id, yuv(640, 480, at)));
  const distance = 0.4;
  await using camera = await openCheckedCamera({
    ...DEVICE,
    streams,
    scene: { source: await squareScene(folder), distance },
  });
  await camera.preview(25);
  const { result, buffers, physicalResults } = await camera.shoot();
  assert.deepEqual([...physicalResults.keys()], ["2", "3", "4"]);
  const squareMetres = 64 / result.get("android.lens.intrinsicCalibration")[0] *
    distance;
  for (const { id, physicalCameraId } of streams) {
    const own = physicalResults.get(physicalCameraId);
    const [focalLength, , centreX, centreY] = own.get("android.lens.intrinsicCalibration");
    // These lenses look out of the back, so the device's up is their -y.
    const [right, up] = own.get("android.lens.poseTranslation");
    const { x, y, side } = darkSquareOf(buffers.get(id));
    const expected = [
      centreX - focalLength * right / distance,
      centreY + focalLength * up / distance,
    ];
    assertAllNear([x, y], expected, 0.6, `the centre in camera ${physicalCameraId}`);
    assertNear(side, focalLength * squareMetres / distance, 2.5);
    assert.equal(own.get("android.sensor.timestamp"), result.get("android.sensor.timestamp"));
  }
});

Deno.test("a nearer thing moves further between two lenses", async () => {
  const streams = [from("3", yuv())];
  const greenXAt = async (distance) => {
    await using camera = await openCheckedCamera({ ...DEVICE, streams, scene: { distance } });
    await camera.preview(10);
    const picture = pictureOf(await camera.shoot());
    const rgbAt = (x, y) => picture.rgb.subarray((y * 640 + x) * 3, (y * 640 + x) * 3 + 3);
    const isLeaf = ([red, green, blue]) => green > red + 30 && green > blue + 30;
    return mean(
      over(picture, [0.1, 0.2, 0.25, 0.16], (x, y) => isLeaf(rgbAt(x, y)) ? [x] : []).flat(),
    );
  };
  // The branch is at half the chart's distance: 0.25 m here. The chart fills the view of a 4.4 mm lens,
  // which narrows as it focuses.
  const unmoved = 320 + (await greenXAt(Infinity) - 320) * (1 - 0.0044 / 0.5);
  assertNear(unmoved - await greenXAt(0.5), 251.4 * 0.014 / 0.25, 1);
});

Deno.test("a physical camera takes settings of its own, and RAW in its own Bayer order", async () => {
  const streams = [yuv(), from("3", raw(640, 480, 1)), from("4", raw(640, 480, 2))];
  await using camera = await openCheckedCamera({ ...DEVICE, streams, scene: { source: "grey" } });
  const settings = camera.settings(MID_GREY, "MANUAL");
  const physicalSettings = {
    4: Metadata.fromJSON({ "sensor.exposureTime": 10_000_000, "jpeg.quality": 1 }),
  };
  using own = await (await camera.session.submit(settings, undefined, { physicalSettings }))
    .capture;
  using plain = await camera.session.capture(settings);
  const times = (capture) =>
    ["3", "4"].map((id) => capture.physicalResults.get(id).get("android.sensor.exposureTime"));
  assert.deepEqual([times(own), times(plain)], [[20_000_000n, 10_000_000n], [
    20_000_000n,
    20_000_000n,
  ]]);
  assert.equal(own.physicalResults.get("4").get("android.jpeg.quality"), 95);
  const site = (capture, id, at) => mean(rawSite(capture.buffers.get(id), at)) - 64;
  assertNear(site(own, 2, 0) / site(plain, 2, 0), 0.5, 0.02);
  assertNear(site(own, 1, 1) / site(plain, 1, 1), 1, 0.02);
  assertNear(site(plain, 1, 1), site(plain, 1, 2), 1, "BGGR's greens");
  assertNear(site(plain, 2, 0), site(plain, 2, 3), 1, "GRBG's greens");
  assert.ok(site(plain, 1, 1) > 1.2 * site(plain, 1, 3));
});

Deno.test("a logical RAW stream keeps the default lens", async () => {
  await using camera = await openCheckedCamera({ ...DEVICE, streams: [yuv(), raw(640, 480, 1)] });
  const results = (await camera.burst([0.5, 4].map((zoom) => ({ "control.zoomRatio": zoom })))).map(
    ({ result }) => result,
  );
  assert.deepEqual(valuesOf(results, ACTIVE), ["2", "2"]);
  assert.deepEqual(valuesOf(results, "android.control.zoomRatio"), [1, 4]);
});

Deno.test("physical cameras are described but not listed, and what names a wrong one is refused", async () => {
  await using client = await openDevice({
    ...DEVICE,
    streams: [yuv(), from("3", yuv(640, 480, 1))],
  });
  const { provider, device } = client;
  assert.deepEqual(provider.getCameraIdList(), ["0", "1"]);
  assert.equal(
    provider.getCameraCharacteristics("3").get("android.sensor.info.colorFilterArrangement"),
    "BGGR",
  );
  await assert.rejects(provider.open("3", {}), /hidden physical camera; open camera 0/);
  const own = (physicalCameraId, settings = new Metadata()) => ({ physicalCameraId, settings });
  for (
    const [physicalCameraSettings, message] of [
      [[own("4")], /settings for physical camera "4", but no buffer from it/],
      [[own("3"), own("3")], /two sets of settings/],
      [[own("3", {})], /must be a Metadata/],
      ["3", /is a list/],
    ]
  ) {
    await assert.rejects(
      device.processCaptureRequest({ ...client.request(), physicalCameraSettings }),
      message,
    );
  }
  await assert.rejects(
    device.configureStreams({ streams: [from("9", yuv())] }),
    /no physical camera "9"; this camera has "2", "3", "4"/,
  );
});

Deno.test("folding changes to the other sensor, whose image needs its own orientation to be upright", async () => {
  await using camera = await openCheckedCamera({ ...smallDevice("foldable"), camera: "1" });
  await camera.preview(10);
  const open = await camera.shoot();
  camera.provider.notifyDeviceStateChange(["FOLDED"]);
  const folded = await camera.shoot();
  assert.deepEqual([open, folded].map(({ result }) => result.get(ACTIVE)), ["2", "3"]);
  const turn = camera.provider.getCameraCharacteristics("3").get("android.sensor.orientation");
  const middleOf = async (capture, degrees) => {
    const turned = await sharp(pictureOf(capture).rgb, {
      raw: { width: 640, height: 480, channels: 3 },
    })
      .rotate(degrees).png().toBuffer();
    return await decode(turned, 480, 480);
  };
  const upright = await middleOf(open, 0);
  assert.ok(difference(await middleOf(folded, turn), upright) < 5);
  assert.ok(difference(await middleOf(folded, 0), upright) > 25);
});

Deno.test("a cover darkens the cameras on its side alone", async () => {
  await using camera = await openCheckedCamera();
  const levelIn = async (states) => {
    camera.provider.notifyDeviceStateChange(states);
    return level()(await camera.shoot(MID_GREY, "MANUAL"));
  };
  assert.ok(await levelIn(["FRONT_COVERED"]) > 80);
  assert.ok(await levelIn(["BACK_COVERED"]) < 3);
  assert.throws(() => camera.provider.notifyDeviceStateChange(["FOLDD"]), /FOLDED/);
  assert.throws(() => camera.provider.notifyDeviceStateChange("FOLDED"), /is a list/);
});

Deno.test("through any lens the result has the logical camera's flash, and intrinsics on its array", async () => {
  const resize = (spec) => {
    const width = spec.hasFlash ? 640 : 320;
    const pixelPitchUm = spec.lens.pixelPitchUm * spec.array.width / width;
    return {
      ...spec,
      array: { width, height: width * 0.75 },
      lens: { ...spec.lens, pixelPitchUm },
    };
  };
  await using camera = await openCheckedCamera({
    profiles: builtInDevice("multi-camera", resize),
    streams: [yuv(320, 240)],
  });
  const [wide, tele, lit] = (await camera.burst([
    {},
    { "control.zoomRatio": 3 },
    { "control.zoomRatio": 3, "flash.mode": "TORCH" },
  ], "MANUAL")).map(({ result }) => result);
  assert.equal(tele.get(ACTIVE), "4");
  assert.deepEqual(valuesOf([wide, tele, lit], "android.flash.state"), ["READY", "READY", "FIRED"]);
  const [usual, long] = valuesOf([wide, tele], "android.lens.intrinsicCalibration");
  assertAllNear(long, [3 * usual[0], 3 * usual[1], ...usual.slice(2)], 2);
});

Deno.test("a physical result keeps unset regions unset, and claims no face detection", async () => {
  await using camera = await openCheckedCamera({ ...DEVICE, streams: [from("4", yuv())] });
  const { physicalResults } = await camera.shoot({ "statistics.faceDetectMode": "SIMPLE" });
  assert.deepEqual(physicalResults.get("4").get("android.control.aeRegions"), [0, 0, 0, 0, 0]);
  assert.equal(physicalResults.get("4").get("android.statistics.faceDetectMode"), "OFF");
});

Deno.test("a logical camera comes back whole from info --json --physical", async () => {
  using folder = scratchFolder();
  const { stdout } = await camhal(["info", "--json", "--physical", "--profile", "multi-camera"]);
  await using provider = await CameraProvider.create({ profile: folder.write("a.json", stdout) });
  assert.deepEqual(provider.getCameraIdList(), ["0"]);
  assert.deepEqual(physicalIdsOf(provider.getCameraCharacteristics("0")), ["2", "3", "4"]);
  assertNear(
    provider.getCameraCharacteristics("4").get("lens.info.availableFocalLengths")[0],
    8.617,
    1e-3,
  );
});
