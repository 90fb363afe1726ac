import assert from "node:assert/strict";
import { changesOf, openCamera, SMALL, smallDevice, valuesOf } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { colourOf, imageOf, pngOf } from "../../support/images.ts";
import { assertAllNear, assertNear } from "../../support/numbers.ts";

const STATE = "android.control.aeState";
const grey = (scene) => ({ ...SMALL, scene: { source: "grey", ...scene } });
const exposureOf = (result) =>
  Number(result.get("sensor.exposureTime")) * result.get("sensor.sensitivity") *
  result.get("control.postRawSensitivityBoost");
const shotColour = async (camera, own, template, patch) =>
  colourOf(imageOf((await camera.shoot(own, template)).buffers.get(0)), patch);

Deno.test("AE brings a grey card to mid grey from moonlit room to full sun, raising time and gain in turn", async () => {
  const splits = [];
  for (const lux of [100_000, 5000, 500, 80, 10, 2]) {
    await using camera = await openCamera(grey({ lux }));
    const results = await camera.preview(15);
    assert.deepEqual(changesOf(results, STATE).filter((state) => state !== "SEARCHING"), [
      "INACTIVE",
      "CONVERGED",
    ], `${lux} lux`);
    assertNear((await shotColour(camera))[1], 118, 4, `grey at ${lux} lux`);
    const last = results.at(-1);
    const iso = last.get("sensor.sensitivity");
    splits.push([
      Math.round(Number(last.get("sensor.exposureTime")) / 1e6),
      iso > 50 && iso < 3200 && iso !== 400 ? "between" : iso,
      last.get("control.postRawSensitivityBoost") > 100,
    ]);
  }
  assert.deepEqual(splits.slice(1), [[5, 50, false], [16, "between", false], [38, 400, false], [
    67,
    "between",
    false,
  ], [67, 3200, true]]);
});

Deno.test("in the dark AE leaves a wide range of boost unused, and does not brighten noise", async () => {
  await using camera = await openCamera({
    scene: { source: "grey", lux: 0.01 },
    ...smallDevice("flagship"),
  });
  assert.equal(camera.characteristics.get("control.postRawSensitivityBoostRange")[1], 1600);
  assert.equal((await camera.preview(10)).at(-1).get("control.postRawSensitivityBoost"), 400);
});

Deno.test("after a 5 EV step either way AE searches, settles within 15 frames, and never turns back", async () => {
  await using camera = await openCamera({ ...SMALL, scene: { lux: 100 } });
  await camera.preview(12);
  for (const [lux, direction] of [[3200, -1], [100, 1]]) {
    await camera.provider.setScene({ lux });
    const results = await camera.preview(25);
    assert.deepEqual(changesOf(results, STATE), ["CONVERGED", "SEARCHING", "CONVERGED"]);
    assert.ok(valuesOf(results, STATE).lastIndexOf("SEARCHING") < 14);
    const stops = results.map((result) =>
      Math.log2(exposureOf(result) / exposureOf(results[0])) * direction
    );
    assertNear(stops.at(-1), 5, 0.1);
    assert.ok(Math.max(...stops) < 5.1, `overshot to ${Math.max(...stops)}`);
  }
});

Deno.test("a lock holds exposure through a change of light, ignores precapture, and still obeys compensation", async () => {
  await using camera = await openCamera(grey());
  const before = exposureOf((await camera.preview(10)).at(-1));
  await camera.provider.setScene({ lux: 2000 });
  const lock = { "control.aeLock": true };
  const locked = await camera.preview(6, lock);
  locked.push(...await camera.preview(3, lock, { "control.aePrecaptureTrigger": "START" }));
  assert.deepEqual([changesOf(locked, STATE), new Set(locked.map(exposureOf))], [
    ["LOCKED"],
    new Set([before]),
  ]);
  const [darker] = await camera.preview(1, { ...lock, "control.aeExposureCompensation": -6 });
  assertNear(exposureOf(darker) / before, 0.5, 0.005);
  assert.deepEqual(changesOf(await camera.preview(12), STATE), ["SEARCHING", "CONVERGED"]);
  await camera.preview(1, lock);
  assert.deepEqual(changesOf(await camera.preview(2), STATE), ["CONVERGED"]);
});

Deno.test("compensation doubles exposure for each stop, also where it clips the picture", async () => {
  await using camera = await openCamera();
  const base = exposureOf((await camera.preview(10)).at(-1));
  for (const stops of [2, -2, 1]) {
    const results = await camera.preview(10, { "control.aeExposureCompensation": stops * 6 });
    assertNear(Math.log2(exposureOf(results.at(-1)) / base), stops, 0.05);
    assert.equal(results.at(-1).get(STATE), "CONVERGED");
  }
});

Deno.test("precapture runs and ends as its trigger, a cancel and a lock say", async () => {
  await using camera = await openCamera();
  await camera.preview(10);
  const trigger = (value) => ({ "control.aePrecaptureTrigger": value });
  assert.deepEqual(changesOf(await camera.preview(6, {}, trigger("START")), STATE), [
    "PRECAPTURE",
    "CONVERGED",
  ]);
  await camera.preview(1, trigger("START"));
  assert.deepEqual(changesOf(await camera.preview(4, {}, trigger("CANCEL")), STATE), [
    "INACTIVE",
    "CONVERGED",
  ]);
  assert.deepEqual(
    changesOf(await camera.preview(6, { "control.aeLock": true }, trigger("START")), STATE),
    ["PRECAPTURE", "LOCKED"],
  );
  assert.deepEqual(
    changesOf(await camera.preview(3, { "control.aeMode": "OFF" }, trigger("START")), STATE),
    ["INACTIVE"],
  );
  assert.deepEqual(changesOf(await camera.preview(3, { "control.mode": "OFF" }), STATE), [
    "INACTIVE",
  ]);
});

Deno.test("in the dark auto flash is required, is metered by a preflash, and exposes the still at any distance", async () => {
  for (const distance of [0.3, 2]) {
    await using camera = await openCamera(grey({ lux: 10, kelvin: 3000, distance }));
    const auto = { "control.aeMode": "ON_AUTO_FLASH" };
    assert.equal((await camera.preview(15, auto)).at(-1).get(STATE), "FLASH_REQUIRED");
    const metering = await camera.preview(16, auto, { "control.aePrecaptureTrigger": "START" });
    assert.deepEqual(changesOf(metering, STATE), ["PRECAPTURE", "FLASH_REQUIRED"]);
    assert.deepEqual(changesOf(metering, "android.flash.state"), ["FIRED", "READY"]);
    const [red, green, blue] = await shotColour(camera, auto, "STILL_CAPTURE");
    assertNear(green, 128, 8, `the centre at ${distance} m`);
    assertAllNear([red, blue], [green, green], 3);
  }
});

Deno.test("in good light auto flash stays off, and ALWAYS fires for stills alone", async () => {
  await using camera = await openCamera();
  await camera.preview(10);
  const fired = [];
  for (
    const [mode, template] of [["ON_AUTO_FLASH", "STILL_CAPTURE"], ["ON_ALWAYS_FLASH", "PREVIEW"], [
      "ON_ALWAYS_FLASH",
      "STILL_CAPTURE",
    ]]
  ) {
    fired.push(
      (await camera.shoot({ "control.aeMode": mode }, template)).result.get("flash.state"),
    );
  }
  assert.deepEqual(fired, ["READY", "READY", "FIRED"]);
});

Deno.test("a fixed frame rate limits exposure, and a black scene still converges", async () => {
  await using camera = await openCamera(grey({ lux: 0 }));
  const last = (await camera.preview(20, { "control.aeTargetFpsRange": [30, 30] })).at(-1);
  assert.deepEqual(
    [STATE, "control.awbState", "sensor.frameDuration"].map((key) => last.get(key)),
    ["CONVERGED", "CONVERGED", 33_333_333n],
  );
});

Deno.test("a metering region decides which half of a picture is exposed", async () => {
  using folder = scratchFolder();
  const source = folder.write(
    "halves.png",
    await pngOf(64, 48, (x) => x < 32 ? [50, 50, 50] : [220, 220, 220]),
  );
  await using camera = await openCamera({ ...SMALL, scene: { source } });
  for (const left of [40, 400]) {
    const own = { "control.aeRegions": [left, 100, left + 200, 380, 1] };
    await camera.preview(15, own);
    assertNear((await shotColour(camera, own, "PREVIEW", [left / 640, 0.3, 0.2, 0.4]))[1], 118, 4);
  }
});
