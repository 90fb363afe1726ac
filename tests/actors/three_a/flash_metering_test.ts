import assert from "node:assert/strict";
import { srgbToLinear } from "../../../imaging/colour/spaces.ts";
import { PATCHES } from "../../../sensors/simulated/chart/targets.ts";
import { changesOf, MID_GREY, valuesOf } from "../../support/cameras.ts";
import { colourOf, imageOf, insidePatch } from "../../support/images.ts";
import { assertAllNear, assertNear } from "../../support/numbers.ts";
import { openQuick, shotColour, stopsOf } from "../../support/three_a.ts";

const STATE = "android.control.aeState";
const PRECAPTURE = { "control.aePrecaptureTrigger": "START" };
const aeMode = (mode) => ({ "control.aeMode": mode });
const litFrames = (results) =>
  valuesOf(results, "flash.state").filter((state) => state === "FIRED").length;

Deno.test("each flash mode meters by preflash where it will fire, and gives a neutral still at the right level", async () => {
  const preflashes = {};
  for (const lux of [5, 500]) {
    await using camera = await openQuick({ lux, kelvin: 3000, distance: 0.7 });
    for (const mode of ["ON_AUTO_FLASH", "ON_ALWAYS_FLASH", "ON_AUTO_FLASH_REDEYE"]) {
      await camera.preview(12, aeMode(mode));
      const metering = await camera.preview(16, aeMode(mode), PRECAPTURE);
      assert.deepEqual(changesOf(metering, STATE), [
        "PRECAPTURE",
        lux === 5 ? "FLASH_REQUIRED" : "CONVERGED",
      ]);
      const { result, buffers } = await camera.shoot(aeMode(mode), "STILL_CAPTURE");
      const fires = lux === 5 || mode === "ON_ALWAYS_FLASH";
      assert.deepEqual([litFrames(metering) > 0, litFrames([result]) > 0], [fires, fires]);
      const [red, green, blue] = colourOf(imageOf(buffers.get(0)), insidePatch(PATCHES[20]));
      assertNear(green, 160, 12, `${mode} at ${lux} lux`);
      assertAllNear([red, blue], [green, green], 5, `${mode} at ${lux} lux`);
      if (lux === 5) preflashes[mode] = litFrames(metering);
    }
  }
  assert.ok(preflashes.ON_AUTO_FLASH <= 4 && preflashes.ON_AUTO_FLASH_REDEYE >= 12);
});

Deno.test("SINGLE is metered by a precapture that asks for it too", async () => {
  await using camera = await openQuick({ source: "grey", lux: 5, distance: 0.3 });
  await camera.preview(10);
  const single = { "flash.mode": "SINGLE" };
  assert.equal((await camera.preview(12, single, PRECAPTURE)).at(-1).get(STATE), "CONVERGED");
  assertNear((await shotColour(camera, single, "STILL_CAPTURE"))[1], 128, 8);
});

Deno.test("ON_EXTERNAL_FLASH asks for light in the dark, never fires, and follows the light at once", async () => {
  const framesToFollow = {};
  for (const mode of ["ON", "ON_EXTERNAL_FLASH"]) {
    await using camera = await openQuick({ source: "grey", lux: 25 });
    const dark = await camera.preview(12, aeMode(mode), PRECAPTURE);
    assert.equal(dark.at(-1).get(STATE), mode === "ON" ? "CONVERGED" : "FLASH_REQUIRED");
    const { result } = await camera.shoot(aeMode(mode), "STILL_CAPTURE");
    assert.equal(litFrames([...dark, result]), 0);
    await camera.provider.setScene({ lux: 100 });
    const lit = await camera.preview(10, aeMode(mode));
    assert.equal(lit.at(-1).get(STATE), "CONVERGED");
    framesToFollow[mode] = lit.findIndex((frame) => stopsOf(dark.at(-1)) - stopsOf(frame) > 1.9);
  }
  assert.equal(framesToFollow.ON_EXTERNAL_FLASH, 2);
  assert.ok(framesToFollow.ON > 2);
});

Deno.test("flash falls with the square of distance, from shot to shot and within the chart", async () => {
  await using camera = await openQuick();
  const [BRANCH, WALL, WINDOW] = [[0, 0, 0.2, 0.3], insidePatch(PATCHES[21]), [
    0.8,
    0.1,
    0.1,
    0.15,
  ]];
  const levelsUnder = async (scene, flash) => {
    await camera.provider.setScene(scene);
    const own = { ...MID_GREY, "sensor.sensitivity": 50, "flash.mode": flash };
    const image = imageOf((await camera.shoot(own, "MANUAL")).buffers.get(0));
    return [BRANCH, WALL, WINDOW].map((patch) => srgbToLinear(colourOf(image, patch)[1] / 255));
  };
  const even = await levelsUnder({ lux: 500, distance: 0.7 }, "OFF");
  const near = await levelsUnder({ lux: 0 }, "SINGLE");
  const far = await levelsUnder({ distance: 1.4 }, "SINGLE");
  assertNear(near[1] / far[1], 4, 0.2);
  const [branch, wall, window] = near.map((level, at) => level / even[at]);
  // The beam is weaker off the axis, and the wall shows between the leaves.
  assert.ok(window < wall / 9 && window > wall / 18, `${window / wall}`);
  assert.ok(branch > wall, `${branch / wall}`);
});
