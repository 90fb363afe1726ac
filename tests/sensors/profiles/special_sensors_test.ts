import assert from "node:assert/strict";
import { rowsOf } from "../../../hal/characteristics/camera_traits.ts";
import { Camera, checkCharacteristics, packedSamples } from "../../../mod.ts";
import { PATCHES } from "../../../sensors/simulated/chart/targets.ts";
import { MID_GREY, openCheckedCamera, raw, smallDevice } from "../../support/cameras.ts";
import { runProgram, scratchFolder, testWith } from "../../support/environment.ts";
import { channelOf, colourOf, decode, insidePatch, pngOf, rawSite } from "../../support/images.ts";
import { gives, level, pictureOf, reported } from "../../support/measures.ts";
import { assertAllNear, assertNear, mean, range, variance } from "../../support/numbers.ts";

const [FOLIAGE, SKY] = [PATCHES[3], PATCHES[2]].map(insidePatch);

Deno.test("near infrared shows foliage bright and sky dark, where monochrome shows the opposite", async () => {
  const ratioIn = async (name) => {
    await using camera = await openCheckedCamera(smallDevice(name));
    await camera.preview(10);
    const capture = await camera.shoot();
    assert.ok(
      packedSamples(capture.buffers.get(0)).subarray(640 * 480).every((chroma) => chroma === 128),
    );
    return level(1, FOLIAGE)(capture) / level(1, SKY)(capture);
  };
  assert.ok(await ratioIn("monochrome") < 0.9);
  assert.ok(await ratioIn("near-infrared") > 2);
});

Deno.test("a lux of tungsten has more near infrared than one of daylight, and one of a tube has next to none", async () => {
  await using camera = await openCheckedCamera({
    ...smallDevice("near-infrared"),
    streams: [raw()],
    scene: { source: "grey", lux: 400 },
  });
  const signalUnder = async (scene) => {
    await camera.provider.setScene(scene);
    return mean(rawSite((await camera.shoot(MID_GREY, "MANUAL")).buffers.get(0), 0)) - 64;
  };
  const daylight = await signalUnder({ kelvin: 5500 });
  assertNear(await signalUnder({ kelvin: 2856 }) / daylight, 4.5, 0.2);
  assertNear(await signalUnder({ flicker: 50 }) / daylight, 0.05, 0.01);
});

Deno.test("a picture as the scene is turned to near infrared too", async () => {
  using folder = scratchFolder();
  const source = folder.write(
    "a.png",
    await pngOf(64, 48, (x) => x < 32 ? [40, 90, 30] : [90, 140, 220]),
  );
  await using camera = await openCheckedCamera({
    ...smallDevice("near-infrared"),
    scene: { source },
  });
  const capture = await camera.shoot(MID_GREY, "MANUAL");
  assert.ok(level(1, [0.2, 0.4, 0.1, 0.2])(capture) > 2 * level(1, [0.7, 0.4, 0.1, 0.2])(capture));
});

Deno.test("the transmit LED is lit unless a request puts it out, and casts green on what is close in the dark", async () => {
  await using camera = await openCheckedCamera({
    ...smallDevice("flagship"),
    camera: "1",
    scene: { source: "grey", lux: 0, distance: 0.025 },
  });
  const long = { "sensor.exposureTime": 5e8, "sensor.sensitivity": 1600 };
  const [lit, out] = await camera.burst([long, { ...long, "led.transmit": false }], "MANUAL");
  gives(reported("android.led.transmit"), [true, false])([lit, out]);
  const [red, green, blue] = colourOf(pictureOf(lit));
  assert.ok(green > 80 && green > 3 * Math.max(red, blue), `${[red, green, blue]}`);
  assert.ok(level()(out) < 5);
});

Deno.test("a torch's light goes with its level, which returns to the default when it is put out", async () => {
  await using camera = await openCheckedCamera({
    ...smallDevice("foldable"),
    camera: "1",
    streams: [raw()],
    scene: { source: "grey", lux: 0, distance: 0.4 },
  });
  const { provider } = camera;
  const signal = async () =>
    mean(rawSite((await camera.shoot(MID_GREY, "MANUAL")).buffers.get(0), 0)) - 64;
  await provider.turnOnTorchWithStrengthLevel("0", 1);
  const dim = await signal();
  await provider.turnOnTorchWithStrengthLevel("0", 5);
  assertNear(await signal() / dim, 5, 0.15);
  assert.equal(provider.getTorchStrengthLevel("0"), 5);
  await provider.setTorchMode("0", "OFF");
  assert.equal(provider.getTorchStrengthLevel("0"), 3);
  await assert.rejects(provider.turnOnTorchWithStrengthLevel("0", 6), /from 1 to 5, not 6/);
  await assert.rejects(provider.turnOnTorchWithStrengthLevel("1", 1), {
    status: "OPERATION_NOT_SUPPORTED",
  });
});

Deno.test("RAW has the optical black regions at the black level, and the picture in the active array", async () => {
  await using camera = await openCheckedCamera({
    ...smallDevice("flagship"),
    streams: [raw(656, 496)],
    scene: { source: "grey" },
  });
  const { buffers, result } = await camera.shoot({
    "sensor.sensitivity": 3200,
    "sensor.exposureTime": 2e6,
    "statistics.hotPixelMapMode": true,
  }, "MANUAL");
  const codes = new Uint16Array(packedSamples(buffers.get(0)).buffer);
  const within = ([x, y, width, height]) =>
    range(width * height).map((at) => codes[(y + Math.floor(at / width)) * 656 + x + at % width]);
  for (
    const region of rowsOf(camera.characteristics.get("android.sensor.opticalBlackRegions"), 4)
  ) {
    assertNear(mean(within(region)), 64, 0.3);
    assertNear(
      variance(within(region)) / (result.get("android.sensor.noiseProfile")[1] * 959 ** 2),
      1,
      0.1,
    );
  }
  assert.ok(mean(within([16, 16, 2, 480])) > 100);
  for (const [x, y] of rowsOf(result.get("android.statistics.hotPixelMap"), 2)) {
    assert.ok(codes[y * 656 + x] > 800);
  }
});

testWith(
  { programs: ["dcraw_emu"] },
  "LibRaw develops the active area of a DNG that has shielded margins",
  async () => {
    using folder = scratchFolder();
    await using camera = await Camera.open({
      ...smallDevice("flagship"),
      size: { width: 320, height: 240 },
    });
    const path = folder.write("a.dng", (await camera.takePhoto({ format: "dng" })).bytes);
    assert.equal((await runProgram("dcraw_emu", ["-w", "-T", path])).code, 0);
    const picture = await decode(`${path}.tiff`);
    assert.deepEqual([picture.width, picture.height], [640, 480]);
    const [red, , blue] = colourOf(picture, SKY);
    assert.ok(blue > red + 30);
  },
);

Deno.test("a vehicle's cameras say where they are and look, and the rear one bends lines as it says", async () => {
  const device = smallDevice("automotive");
  for (const { characteristics } of device.profiles) {
    assert.equal(characteristics.get("android.lens.poseReference"), "AUTOMOTIVE");
    const [i, j, k, w] = characteristics.get("android.lens.poseRotation");
    const lookingAlong = [2 * (i * k - j * w), 2 * (j * k + i * w), 1 - 2 * (i * i + j * j)];
    assertAllNear(lookingAlong, [0, -1, 0], 1e-6, "towards the rear");
  }
  using folder = scratchFolder();
  const source = folder.write(
    "a.png",
    await pngOf(640, 480, (x) => new Array(3).fill(x < 600 ? 200 : 20)),
  );
  await using camera = await openCheckedCamera({ ...device, scene: { source } });
  assert.equal(camera.characteristics.get("android.automotive.location"), "EXTERIOR_REAR");
  const edgeIn = (capture) =>
    320 +
    channelOf(pictureOf(capture), 1, [0.5, 0.5, 0.5, 1 / 480 + 1e-6]).findIndex((green) =>
      green < 80
    );
  await camera.preview(10);
  const [bent, straight] = await camera.burst(
    ["OFF", "FAST"].map((mode) => ({ "distortionCorrection.mode": mode })),
  );
  const [[focalLength], [kappa]] = ["intrinsicCalibration", "distortion"].map((key) =>
    camera.characteristics.get(`android.lens.${key}`)
  );
  assertAllNear([edgeIn(straight), edgeIn(bent)], [
    600,
    320 + 280 * (1 + kappa * (280 / focalLength) ** 2),
  ], 1.5);
});

Deno.test("a monochrome camera has no colour to control, search for or model the noise of", async () => {
  await using camera = await openCheckedCamera(smallDevice("monochrome"));
  const { characteristics } = camera;
  assert.equal(characteristics.get("android.info.supportedHardwareLevel"), "LIMITED");
  const capabilities = characteristics.get("android.request.availableCapabilities");
  const claiming = characteristics.with({
    "android.request.availableCapabilities": [...capabilities, "MANUAL_POST_PROCESSING"],
  });
  assert.ok(checkCharacteristics(claiming).includes("MONOCHROME needs no MANUAL_POST_PROCESSING"));
  const locks = await camera.burst(
    [false, true, false].map((awbLock) => ({ "control.awbLock": awbLock })),
  );
  gives(reported("android.control.awbState"), ["CONVERGED", "LOCKED", "CONVERGED"])(locks);
  const capture = await camera.shoot({
    ...MID_GREY,
    "tonemap.mode": "CONTRAST_CURVE",
    "tonemap.curveRed": [0, 0, 1, 1],
    "tonemap.curveGreen": [0, 1, 1, 0],
    "tonemap.curveBlue": [0, 0, 1, 0],
  }, "MANUAL");
  assert.ok(
    packedSamples(capture.buffers.get(0)).subarray(640 * 480).every((chroma) => chroma === 128),
  );
  assert.deepEqual(capture.result.get("android.tonemap.curveBlue"), [0, 0, 1, 1]);
  assert.equal(capture.result.get("android.sensor.noiseProfile").length, 2);
});

Deno.test("a monochrome DNG is refused as a sensor, for being that", async () => {
  using folder = scratchFolder();
  await using camera = await Camera.open(smallDevice("monochrome"));
  const sensor = folder.write("a.dng", (await camera.takePhoto({ format: "dng" })).bytes);
  await assert.rejects(Camera.open({ sensor }), /it is monochrome, and a sensor needs Bayer/);
});
