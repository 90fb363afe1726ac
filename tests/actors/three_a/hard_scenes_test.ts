// Scenes whose average is not mid grey, or not grey at all.

import assert from "node:assert/strict";
import { COLOUR_LIMITS, degreesBetween } from "../../../bench/three_a/colour.ts";
import { ratioOf } from "../../../hal/metadata/values.ts";
import { ColourCalibration, neutralOf } from "../../../imaging/colour/calibration.ts";
import { ZONE_COUNT } from "../../../imaging/statistics/statistics.ts";
import { estimateIlluminant } from "../../../imaging/three_a/illuminant_estimate.ts";
import { usualLight } from "../../../imaging/three_a/possible_lights.ts";
import { changesOf, SMALL } from "../../support/cameras.ts";
import { pngOf } from "../../support/images.ts";
import { assertAllNear, assertNear, randomIntegers } from "../../support/numbers.ts";
import { openQuick, shotColour, stopsOf } from "../../support/three_a.ts";

const AE_STATE = "control.aeState";
const grey = (code) => [code, code, code];
const draw = (colourAt) => pngOf(320, 240, colourAt);
const drawTreesOn = (ground) => draw((x, y) => y < 70 && x % 80 < 30 ? [40, 55, 45] : ground);
const FOREGROUND = [0.3, 0.6, 0.4, 0.2];

function drawLamps(seed, count, radius) {
  const [xs, ys] = [320, 240].map((side, at) => randomIntegers(seed + at, count, 20, side - 20));
  const isLamp = (x, y) => xs.some((_, at) => Math.hypot(x - xs[at], y - ys[at]) < radius);
  return draw((x, y) => isLamp(x, y) ? [255, 240, 200] : grey(6 + (x >> 5) + (y >> 5)));
}

Deno.test("snow comes out white under any light, and the SNOW mode does not allow for it twice", async () => {
  const source = await drawTreesOn([235, 237, 242]);
  for (const kelvin of [2850, 6500]) {
    await using camera = await openQuick({ source, kelvin, lux: 5000 });
    const results = await camera.preview(20);
    assert.deepEqual(changesOf(results, AE_STATE), ["INACTIVE", "SEARCHING", "CONVERGED"]);
    assertAllNear(await shotColour(camera, {}, "PREVIEW", FOREGROUND), grey(225), 15);
    const snow = { "control.mode": "USE_SCENE_MODE", "control.sceneMode": "SNOW" };
    assertNear(stopsOf((await camera.preview(12, snow)).at(-1)), stopsOf(results.at(-1)), 0.3);
  }
});

Deno.test("a lawn with the same trees is not taken for snow", async () => {
  await using camera = await openQuick({ source: await drawTreesOn([110, 170, 60]) });
  await camera.preview(12);
  assertNear((await shotColour(camera, {}, "PREVIEW", FOREGROUND))[1], 135, 15);
});

Deno.test("a backlit face is exposed to be seen, from a dark start or a bright one", async () => {
  const stops = [];
  for (const lux of [30, 3000]) {
    await using camera = await openQuick({ source: "backlit", lux });
    const results = await camera.preview(20);
    assert.deepEqual(changesOf(results, AE_STATE), ["INACTIVE", "SEARCHING", "CONVERGED"]);
    const [, cheek] = await shotColour(camera, {}, "PREVIEW", [0.45, 0.49, 0.02, 0.02]);
    assert.ok(cheek > 65 && cheek < 130, `${cheek} at ${lux} lux`);
    stops.push(stopsOf(results.at(-1)) + Math.log2(lux));
  }
  assertNear(stops[0], stops[1], 0.2);
});

Deno.test("a bright subject on black keeps its highlights, in the middle or beside it", async () => {
  for (const left of [115, 20]) {
    const isSubject = (x, y) => x >= left && x < left + 90 && y >= 70 && y < 170;
    await using camera = await openQuick({
      source: await draw((x, y) => grey(isSubject(x, y) ? 200 : 8)),
    });
    await camera.preview(20);
    const [, subject] = await shotColour(camera, {}, "PREVIEW", [(left + 30) / 320, 0.4, 0.1, 0.2]);
    assert.ok(subject > 180 && subject < 250, `${subject} at ${left}`);
  }
});

Deno.test("among lamps at night AE does not restart, also in a shaking hand, and still follows the light", async () => {
  for (const [seed, count, radius] of [[1, 12, 6], [3, 6, 11]]) {
    const source = await drawLamps(seed, count, radius);
    await using camera = await openQuick({ source, lux: 1000, motion: true });
    const results = await camera.preview(70);
    assert.match(changesOf(results, AE_STATE).join(), /^INACTIVE,(SEARCHING,)?CONVERGED$/);
    await camera.provider.setScene({ lux: 32_000 });
    const lit = await camera.preview(25);
    assert.deepEqual(changesOf(lit, AE_STATE), ["CONVERGED", "SEARCHING", "CONVERGED"]);
    assert.ok(stopsOf(lit.at(-1)) < stopsOf(results.at(-1)) - 1);
  }
});

Deno.test("a picture of one strong colour keeps it", async () => {
  const colours = {
    grass: [80, 130, 50],
    sky: [110, 165, 230],
    door: [170, 40, 30],
  };
  for (const [name, colour] of Object.entries(colours)) {
    const source = await draw((x, y) => colour.map((code) => code * (0.8 + x / 1600) + y / 20));
    await using camera = await openQuick({ source });
    await camera.preview(12);
    const saturationOf = (rgb) => 1 - Math.min(...rgb) / Math.max(...rgb);
    const kept = saturationOf(await shotColour(camera)) / saturationOf(colour);
    assert.ok(kept > 0.6, `${name} keeps ${kept}`);
  }
});

Deno.test("AWB finds a warm lamp on the chart at 3 lux, and holds it", async () => {
  await using camera = await openQuick({ kelvin: 2850, lux: 3 });
  await camera.preview(15);
  const held = await camera.preview(35);
  assert.deepEqual(changesOf(held, "control.awbState"), ["CONVERGED"]);
  const light = neutralOf(new ColourCalibration(camera.characteristics).greyUnder(2850));
  const error = degreesBetween(held.at(-1).get("sensor.neutralColorPoint").map(ratioOf), light);
  assert.ok(error < COLOUR_LIMITS.degrees, `${error}`);
});

Deno.test("where the calibration is a guess, a light far off its locus is found", () => {
  const calibration = new ColourCalibration(SMALL.profiles[0].characteristics);
  const weights = new Float32Array(ZONE_COUNT).fill(1 / ZONE_COUNT);
  const none = new Float32Array(ZONE_COUNT), levels = randomIntegers(1, ZONE_COUNT, 10, 60);
  // As three Raspberry Pi sensors see a light. A third of the surfaces are grey.
  for (const light of [[0.67, 1, 0.86], [0.32, 1, 0.7], [0.94, 1, 0.51]]) {
    const [red, green, blue] = light.map((response, channel) =>
      Float32Array.from(
        randomIntegers(2 + channel, ZONE_COUNT, 70, 130),
        (colour, zone) => response * (zone % 3 > 0 ? colour : 100) * levels[zone] / 1e4,
      )
    );
    const zones = { red, green, blue, clipped: none, contrast: none, noise: none };
    const { grey } = estimateIlluminant(zones, weights, calibration, usualLight(calibration, true));
    const error = degreesBetween(neutralOf(grey), light);
    assert.ok(error < COLOUR_LIMITS.degrees, `${light} is missed by ${error} degrees`);
  }
});
