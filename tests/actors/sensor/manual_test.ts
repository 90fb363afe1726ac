import assert from "node:assert/strict";
import { srgbToLinear } from "../../../imaging/colour/spaces.ts";
import { MID_GREY, openCamera, raw, SMALL, yuv } from "../../support/cameras.ts";
import { colourOf, imageOf, rawSite, sharpnessOf } from "../../support/images.ts";
import {
  assertAllNear,
  assertNear,
  mean,
  randomIntegers,
  variance,
} from "../../support/numbers.ts";

const GREY = { ...SMALL, scene: { source: "grey" }, streams: [yuv(), raw(640, 480, 1)] };
const CORNER = [0, 0, 0.05, 0.05];
const LINEAR = { ...MID_GREY, "tonemap.mode": "GAMMA_VALUE", "tonemap.gamma": 1 };
const signalOf = (capture, site = 1, patch = undefined) =>
  (mean(rawSite(capture.buffers.get(1), site, patch)) - 64) / 959;
const colourIn = (capture, patch) => colourOf(imageOf(capture.buffers.get(0)), patch);

Deno.test("exposure and ISO changed on every request land on exactly that frame, with the pipeline full", async () => {
  const trace = [];
  await using camera = await openCamera({
    ...GREY,
    profiles: undefined,
    camera: "0",
    streams: [yuv(), raw(4000, 3000, 1)],
    trace: (event) => trace.push(event),
  });
  const exposures = randomIntegers(1, 16, 3, 20).map((ms) => ms * 1e6);
  const isos = randomIntegers(2, 16, 100, 500);
  const requests = exposures.map((time, at) => ({
    "sensor.exposureTime": time,
    "sensor.sensitivity": isos[at],
  }));
  const captures = await camera.burst(requests, "MANUAL");
  captures.forEach((capture, at) => {
    assert.equal(capture.result.get("android.sensor.exposureTime"), BigInt(exposures[at]));
    assert.equal(capture.result.get("android.sensor.sensitivity"), isos[at]);
    // ISO 12232: an 18% card under 500 lux through f/1.8.
    const expected = 0.65 * (0.18 * 500 / Math.PI) / 1.8 ** 2 * exposures[at] / 1e9 * isos[at] / 78;
    assertNear(signalOf(capture) / expected, 1, 0.01, `RAW of frame ${at}`);
    assertNear(srgbToLinear(colourIn(capture)[1] / 255) / expected, 1, 0.03, `YUV of frame ${at}`);
  });
  const indexOf = (event, frameNumber) =>
    trace.findIndex((line) => line.event === event && line.frameNumber === frameNumber);
  for (let frame = 3; frame < 16; frame++) {
    assert.ok(indexOf("request", frame) < indexOf("shutter", frame - 1));
  }
});

Deno.test("values out of range are clamped, and the result says what was used", async () => {
  await using camera = await openCamera(GREY);
  const keys = [
    "sensor.exposureTime",
    "sensor.sensitivity",
    "sensor.frameDuration",
    "lens.focusDistance",
  ];
  const captures = await camera.burst(
    [[1e12, 1e6, 0, 99], [1, 1, 1, 10], [12_345_678, 200, 50e6, 10]].map((values) =>
      Object.fromEntries(keys.map((key, at) => [key, values[at]]))
    ),
    "MANUAL",
  );
  assert.deepEqual(captures.map(({ result }) => keys.map((key) => Number(result.get(key)))), [
    [1e9, 3200, 1e9, 10],
    [10_000, 50, 33_333_333, 10],
    [12_345_000, 200, 50e6, 10],
  ]);
  assert.deepEqual(new Set(rawSite(captures[0].buffers.get(1), 0)), new Set([1023]));
  assertAllNear(colourIn(captures[0]), [255, 255, 255], 0);
  assertNear(mean(rawSite(captures[1].buffers.get(1), 0)), 64, 0.2);
  assert.equal(
    captures[1].result.get("sensor.timestamp") - captures[0].result.get("sensor.timestamp"),
    1_000_000_000n,
  );
});

Deno.test("RAW noise is what the result's noise profile says, at low and high ISO", async () => {
  await using camera = await openCamera({ ...GREY, scene: { source: "grey", lux: 100 } });
  for (const iso of [100, 3200]) {
    const own = { "sensor.sensitivity": iso, "sensor.exposureTime": 8e9 / iso };
    const [first, second] = await camera.burst([own, own], "MANUAL");
    const [a, b] = [first, second].map((capture) =>
      rawSite(capture.buffers.get(1), 1, [0.3, 0.3, 0.4, 0.4])
    );
    const [shot, read] = first.result.get("sensor.noiseProfile").slice(2);
    const measured = variance(a.map((code, at) => (code - b[at]) / 959)) / 2;
    assertNear(measured / (shot * (mean(a) - 64) / 959 + read), 1, 0.05, `variance at ISO ${iso}`);
  }
});

Deno.test("the lens vignettes RAW, and shading correction takes that out by the map it reports", async () => {
  await using camera = await openCamera(GREY);
  const own = { ...LINEAR, "statistics.lensShadingMapMode": "ON" };
  const [on, off] = await camera.burst([own, { ...own, "shading.mode": "OFF" }], "MANUAL");
  const falloff = signalOf(on, 1, CORNER) / signalOf(on);
  assert.ok(falloff < 0.65);
  assertNear(on.result.get("statistics.lensShadingMap")[1] * falloff, 1, 0.07);
  assertAllNear(colourIn(on, CORNER), colourIn(on), 1);
  assertNear(colourIn(off, CORNER)[1] / colourIn(off)[1], falloff, 0.02);
  assert.deepEqual(new Set(off.result.get("statistics.lensShadingMap")), new Set([1]));
});

Deno.test("a scene change lands on the next request: light scales RAW, and warm light reddens it", async () => {
  await using camera = await openCamera(GREY);
  const pending = [];
  for (const change of [{}, { lux: 1000 }, { kelvin: 2850 }]) {
    await camera.provider.setScene(change);
    pending.push(await camera.session.submit(camera.settings(MID_GREY, "MANUAL")));
  }
  using stack = new DisposableStack();
  const [base, bright, warm] = (await Promise.all(pending.map(({ capture }) => capture))).map((
    capture,
  ) => stack.use(capture));
  assertNear(signalOf(bright) / signalOf(base), 2, 0.01);
  assert.ok(
    signalOf(warm, 0) > 1.4 * signalOf(bright, 0) && signalOf(warm, 3) < 0.7 * signalOf(bright, 3),
  );
});

Deno.test("the picture is sharpest with the lens at the scene's distance", async () => {
  await using camera = await openCamera({ ...SMALL, scene: { distance: 0.25 } });
  const captures = await camera.burst(
    [0, 2, 4, 6, 8].map((at) => ({ ...MID_GREY, "lens.focusDistance": at })),
    "MANUAL",
  );
  const sharpness = captures.map((capture) =>
    sharpnessOf(imageOf(capture.buffers.get(0)), [0.05, 0.65, 0.9, 0.3])
  );
  assert.ok(sharpness[0] < sharpness[1] && sharpness[1] < sharpness[2]);
  assertAllNear([sharpness[4] / sharpness[0], sharpness[3] / sharpness[1]], [1, 1], 0.01);
});

Deno.test("the lens takes time to cross its range, and says that it is moving", async () => {
  await using camera = await openCamera();
  const captures = await camera.burst(
    [0, 10, 10].map((at) => ({ "lens.focusDistance": at })),
    "MANUAL",
  );
  assert.deepEqual(captures.map(({ result }) => result.get("lens.state")), [
    "STATIONARY",
    "MOVING",
    "STATIONARY",
  ]);
  assert.ok(captures[1].result.get("lens.focusDistance") < 10);
});

Deno.test("gains, matrix, boost and each kind of tone curve reach the pixels", async () => {
  await using camera = await openCamera(GREY);
  const unit = {
    ...LINEAR,
    "colorCorrection.gains": [1, 1, 1, 1],
    "colorCorrection.transform": [1, 0, 0, 0, 1, 0, 0, 0, 1],
  };
  const [red, green, blue] = colourIn(await camera.shoot(unit, "MANUAL"));
  const through = (curve) => [red, green, blue].map((value) => 255 * curve(value / 255));
  const cases = [
    [{ "colorCorrection.gains": [2, 1, 1, 3] }, [2 * red, green, 3 * blue]],
    [{ "colorCorrection.transform": [0, 1, 0, 0, 0, 1, 2, 0, 0] }, [green, blue, 2 * red]],
    [{ "control.postRawSensitivityBoost": 200 }, through((value) => 2 * value)],
    [{ "tonemap.gamma": 2 }, through(Math.sqrt)],
    [
      { "tonemap.mode": "PRESET_CURVE", "tonemap.presetCurve": "REC709" },
      through((value) => 1.099 * value ** 0.45 - 0.099),
    ],
    [{
      "tonemap.mode": "CONTRAST_CURVE",
      "tonemap.curveRed": [0, 1, 1, 0],
      "tonemap.curveBlue": [0, 0, 0.5, 1, 1, 1],
    }, [255 - red, green, 2 * blue]],
  ];
  for (const [own, expected] of cases) {
    assertAllNear(
      colourIn(await camera.shoot({ ...unit, ...own }, "MANUAL")),
      expected,
      2.5,
      JSON.stringify(own),
    );
  }
});

Deno.test("the flash adds light that falls with the square of distance", async () => {
  await using camera = await openCamera({ ...GREY, scene: { source: "grey", lux: 0 } });
  const lit = async (mode, distance) => {
    await camera.provider.setScene({ distance });
    const capture = await camera.shoot({ ...MID_GREY, "flash.mode": mode }, "MANUAL");
    assert.equal(capture.result.get("flash.state"), mode === "OFF" ? "READY" : "FIRED");
    return signalOf(capture);
  };
  assertNear(await lit("OFF", 1), 0, 0.001);
  assertNear(await lit("SINGLE", 0.5) / await lit("SINGLE", 1), 4, 0.05);
  assertNear(await lit("TORCH", 0.5) / await lit("SINGLE", 0.5), 0.2, 0.01);
});
