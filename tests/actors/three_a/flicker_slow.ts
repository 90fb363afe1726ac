import assert from "node:assert/strict";
import { changesOf, valuesOf } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { colourOf, imageOf } from "../../support/images.ts";
import { assertNear, range } from "../../support/numbers.ts";
import { drawLeaves, millisecondsOf, openQuick, stopsOf } from "../../support/three_a.ts";

const FLICKER = "android.statistics.sceneFlicker";
const antibanding = (mode) => ({ "control.aeAntibandingMode": mode });
const manual = (exposureNs, frameNs = 33_333_333) => ({
  "control.aeMode": "OFF",
  "sensor.exposureTime": exposureNs,
  "sensor.frameDuration": frameNs,
  "sensor.sensitivity": 150,
});

/** From the darkest strip of a grey card to the brightest, in codes. */
async function bandsOf(camera, own) {
  const image = imageOf((await camera.shoot(own)).buffers.get(0));
  const strips = range(20).map((strip) => colourOf(image, [0.1, strip / 20, 0.8, 0.05])[1]);
  return Math.max(...strips) - Math.min(...strips);
}

async function reportsUnder(camera, flicker, frames, own) {
  await camera.provider.setScene({ flicker });
  return changesOf(await camera.preview(frames, own), FLICKER);
}

Deno.test("AUTO and the matching mode remove bands, and OFF and the other mode leave them", async () => {
  for (const [flicker, other] of [[50, 60], [60, 50]]) {
    await using camera = await openQuick({ source: "grey", lux: 2000, flicker });
    for (const mode of ["AUTO", `${flicker}HZ`, "OFF", `${other}HZ`]) {
      const last = (await camera.preview(8, antibanding(mode))).at(-1);
      const bands = await bandsOf(camera, antibanding(mode));
      const isAvoided = mode === "AUTO" || mode === `${flicker}HZ`;
      assert.ok(isAvoided ? bands < 1 : bands > 5, `${mode} at ${flicker} Hz: ${bands}`);
      assert.equal(last.get(FLICKER), `${flicker}HZ`);
    }
  }
});

Deno.test("in light too bright for a whole pulse, exposure stays right and steady, and grey stays unfocused", async () => {
  for (const flicker of [50, 60]) {
    await using camera = await openQuick({ source: "grey", lux: 6000, flicker });
    const results = await camera.preview(60);
    assert.ok(!valuesOf(results, "control.afState").includes("PASSIVE_FOCUSED"));
    assert.deepEqual(changesOf(results.slice(25), "control.afState"), ["PASSIVE_UNFOCUSED"]);
    assert.deepEqual(changesOf(results.slice(10), "control.aeState"), ["CONVERGED"]);
    assertNear(millisecondsOf(results.at(-2)), 4, 0.4);
  }
});

Deno.test("flicker is reported from the start, as it stops and as it starts, on any subject at 30 and 60 fps", async () => {
  using folder = scratchFolder();
  const leaves = await drawLeaves(folder);
  const cases = [["chart", 500, 30], ["chart", 6000, 60], [leaves, 6000, 30], [leaves, 500, 60], [
    "grey",
    500,
    30,
  ]];
  for (const [source, lux, fps] of cases) {
    for (const flicker of [50, 60]) {
      await using camera = await openQuick({ source, lux, flicker });
      const own = { "control.aeTargetFpsRange": [fps, fps] };
      const reports = [];
      for (const [light, frames] of [[flicker, 20], [0, 16], [flicker, 6]]) {
        reports.push(await reportsUnder(camera, light, frames, own));
      }
      const on = `${flicker}HZ`;
      assert.deepEqual(
        reports,
        [["NONE", on], [on, "NONE"], ["NONE", on]],
        `${source}, ${lux} lux, ${fps} fps, ${on}`,
      );
    }
  }
});

Deno.test("a probe leaves a report standing and the brightness as it was", async () => {
  await using camera = await openQuick({ flicker: 50 });
  const results = (await camera.preview(65)).slice(10);
  assert.deepEqual(changesOf(results, FLICKER), ["50HZ"]);
  assert.equal(results.filter((result) => millisecondsOf(result) !== 10).length, 2);
  for (const result of results) assertNear(stopsOf(result), stopsOf(results[0]), 0.02);
});

Deno.test("manual exposure is left alone, and flicker is still reported", async () => {
  for (const frameNs of [33_333_333, 16_666_666]) {
    await using camera = await openQuick({ lux: 1500 });
    const own = { ...manual(4e6, frameNs), ...antibanding("50HZ") };
    const reports = [];
    for (const flicker of [0, 50, 0, 60, 0]) {
      reports.push((await reportsUnder(camera, flicker, 6, own)).at(-1));
    }
    assert.deepEqual(reports, ["NONE", "50HZ", "NONE", "60HZ", "NONE"]);
    assert.equal(millisecondsOf((await camera.shoot(own)).result), 4);
  }
});

Deno.test("bands that stand still are seen on a plain subject, and their end is not taken for a start", async () => {
  for (const [source, report] of [["grey", "60HZ"], ["chart", "NONE"]]) {
    await using camera = await openQuick({ source, lux: 1500 });
    assert.equal((await reportsUnder(camera, 60, 6, manual(4e6))).at(-1), report);
    assert.equal((await reportsUnder(camera, 0, 6, manual(4e6))).at(-1), "NONE");
  }
});

Deno.test("a lock holds the exposure time when flicker starts, and reports it", async () => {
  await using camera = await openQuick();
  const before = (await camera.preview(10)).at(-1);
  await camera.provider.setScene({ flicker: 50 });
  const locked = await camera.preview(8, { "control.aeLock": true });
  assert.deepEqual(changesOf(locked, "sensor.exposureTime"), [before.get("sensor.exposureTime")]);
  assert.equal(locked.at(-1).get(FLICKER), "50HZ");
});

Deno.test("steady light is never reported as flicker through motion, sweeps, steps of light and flash", async () => {
  using folder = scratchFolder();
  for (const source of ["chart", await drawLeaves(folder)]) {
    await using camera = await openQuick({ source });
    const own = { "control.afMode": "AUTO", "control.aeMode": "ON_ALWAYS_FLASH" };
    const triggers = { "control.afTrigger": "START", "control.aePrecaptureTrigger": "START" };
    const changes = [{ distance: 0.15 }, { lux: 16_000 }, { lux: 5 }, { lux: 3000, motion: true }, {
      motion: 2,
    }, { motion: { pan: 40 } }];
    for (const change of changes) {
      await camera.provider.setScene(change);
      assert.deepEqual(
        changesOf(await camera.preview(16, own, triggers), FLICKER),
        ["NONE"],
        JSON.stringify(change),
      );
    }
  }
});

Deno.test("flicker is found and kept under a shaking hand", async () => {
  for (const flicker of [50, 60]) {
    await using camera = await openQuick({ flicker, motion: true });
    assert.deepEqual(changesOf(await camera.preview(40), FLICKER), ["NONE", `${flicker}HZ`]);
  }
});
