import assert from "node:assert/strict";
import { SCENE_MODES } from "../../../hal/characteristics/scene_modes.ts";
import { srgbToLinear } from "../../../imaging/colour/spaces.ts";
import { changesOf, MID_GREY } from "../../support/cameras.ts";
import { assertNear } from "../../support/numbers.ts";
import {
  LONG_LENS,
  millisecondsOf,
  openQuick,
  shotColour,
  stopsOf,
} from "../../support/three_a.ts";

const sceneMode = (name) => ({ "control.mode": "USE_SCENE_MODE", "control.sceneMode": name });
const lastOf = async (camera, own, frames = 8) => (await camera.preview(frames, own)).at(-1);

Deno.test("the iris and the filter darken a manual frame; AE opens the one and makes up for the other", async () => {
  await using camera = await openQuick({ source: "grey" });
  const stopsOfShot = async (own, template) =>
    Math.log2(srgbToLinear((await shotColour(camera, own, template))[1] / 255));
  const plain = await lastOf(camera);
  const open = await stopsOfShot(MID_GREY, "MANUAL");
  const cases = [[{ "lens.aperture": 2.8 }, 2 * Math.log2(2.8 / 1.8), 0], [
    { "lens.filterDensity": 2 },
    2,
    2,
  ]];
  for (const [own, lost, added] of cases) {
    for (let frame = 0; frame < 3; frame++) {
      assertNear(open - await stopsOfShot({ ...MID_GREY, ...own }, "MANUAL"), lost, 0.06);
    }
    for (const result of await camera.preview(6, own)) {
      assertNear(stopsOf(result) - stopsOf(plain), added, 0.05);
      assertNear(result.get("lens.aperture"), 1.8, 1e-6);
    }
    assertNear((await shotColour(camera, own))[1], 118, 3);
  }
});

Deno.test("each scene mode overrules the 3A modes, and has its bias and its preferred time", async () => {
  await using camera = await openQuick({ source: "grey", distance: 0.3 });
  assert.deepEqual(
    camera.characteristics.get("control.availableSceneModes"),
    ["FACE_PRIORITY", ...Object.keys(SCENE_MODES)],
  );
  const overruled = {
    "control.aeMode": "OFF",
    "control.afMode": "MACRO",
    "control.awbMode": "TWILIGHT",
  };
  for (const [name, { ae, af, awb, bias = 0, preferredNs }] of Object.entries(SCENE_MODES)) {
    const plain = await lastOf(camera, { "control.awbMode": awb });
    const result = await lastOf(camera, { ...overruled, ...sceneMode(name) }, 5);
    assert.deepEqual(["ae", "af", "awb"].map((key) => result.get(`control.${key}Mode`)), [
      ae,
      af,
      awb,
    ]);
    assertNear(stopsOf(result) - stopsOf(plain), bias, 0.2, `${name}'s bias`);
    if (af === "OFF") assert.equal(result.get("lens.focusDistance"), 0);
    if (preferredNs >= 1e9) assert.equal(result.get("sensor.sensitivity"), 50, name);
    else if (preferredNs) assertNear(millisecondsOf(result) * 1e6 / preferredNs, 0.98, 0.021, name);
  }
});

Deno.test("a scene mode counts only under USE_SCENE_MODE", async () => {
  await using camera = await openQuick({ source: "grey" });
  const plain = await lastOf(camera);
  assert.equal(stopsOf(await lastOf(camera, { "control.sceneMode": "SNOW" })), stopsOf(plain));
});

Deno.test("OFF_KEEP_STATE frames are manual, and 3A goes on as if they had not been", async () => {
  await using camera = await openQuick({ distance: 0.25 }, LONG_LENS);
  const manual = {
    "control.mode": "OFF_KEEP_STATE",
    "sensor.exposureTime": 1e5,
    "lens.focusDistance": 9,
  };
  const states = (results) =>
    ["ae", "af", "awb"].map((name) => changesOf(results, `control.${name}State`));
  await camera.preview(7);
  await camera.preview(3, manual);
  const before = await lastOf(camera, {}, 20);
  assertNear(before.get("lens.focusDistance"), 4, 0.15, "a scan that was interrupted");
  await camera.provider.setScene({ kelvin: 2850, lux: 20_000 });
  const kept = await camera.preview(8, manual);
  assert.deepEqual([millisecondsOf(kept.at(-1)), kept.at(-1).get("lens.focusDistance")], [0.1, 9]);
  await camera.provider.setScene({ kelvin: 5500, lux: 500 });
  const after = await camera.preview(10);
  assert.deepEqual(states(after), [["CONVERGED"], ["PASSIVE_FOCUSED"], ["CONVERGED"]]);
  for (const key of ["sensor.exposureTime", "sensor.sensitivity", "colorCorrection.gains"]) {
    for (const result of after) assert.deepEqual(result.get(key), before.get(key));
  }
  assert.equal(after.at(-1).get("lens.focusDistance"), before.get("lens.focusDistance"));
});

Deno.test("MOTION_TRACKING exposes for at most 20 ms, and makes it up with gain", async () => {
  await using camera = await openQuick({ source: "grey", lux: 30 });
  const plain = await lastOf(camera);
  assert.ok(millisecondsOf(plain) > 60);
  for (const result of await camera.preview(6, { "control.captureIntent": "MOTION_TRACKING" })) {
    assert.ok(millisecondsOf(result) <= 20);
    assertNear(stopsOf(result), stopsOf(plain), 0.05);
  }
});

Deno.test("frames come at the top of each rate range in good light, and at its bottom in poor", async () => {
  await using camera = await openQuick({ source: "grey" });
  const rates = camera.characteristics.get("control.aeAvailableTargetFpsRanges");
  for (const [lux, end] of [[2000, 1], [20, 0]]) {
    await camera.provider.setScene({ lux });
    await camera.preview(12);
    for (let at = 0; at < rates.length; at += 2) {
      const own = { "control.aeTargetFpsRange": rates.slice(at, at + 2) };
      const [first, second] = await camera.preview(2, own);
      const apartNs = Number(second.get("sensor.timestamp") - first.get("sensor.timestamp"));
      assertNear(1e9 / apartNs, rates[at + end], 0.1, `the rate at ${lux} lux`);
      assertNear((await shotColour(camera, own))[1], 118, 5);
    }
  }
});
