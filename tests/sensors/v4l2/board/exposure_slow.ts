import assert from "node:assert/strict";
import { Camera, checkCharacteristics, outputSizes } from "../../../../mod.ts";
import { PATCHES } from "../../../../sensors/simulated/chart/targets.ts";
import { changesOf, raw, valuesOf, yuv } from "../../../support/cameras.ts";
import { testWith } from "../../../support/environment.ts";
import { colourOf, decode, insidePatch, over, rawSite, WHOLE } from "../../../support/images.ts";
import { pictureOf } from "../../../support/measures.ts";
import { assertAllNear, assertNear, correlation, mean } from "../../../support/numbers.ts";
import { NEEDS_TUNINGS, simulatedChart, standInBoard } from "./boards.ts";
import { sensorCalled, SENSORS } from "./stand_in_sensors.ts";

const LIGHTS = [[5000, 6500], [5, 3000], [30, 4000], [1000, 5000]];
const WATCHED = 20;

const lumaOf = ({ rgb }) => mean(rgb.filter((_, at) => at % 21 === 1));
const previewOf = (name) => {
  const { width, height } = sensorCalled(name).modes.findLast(({ view }) => view === 1);
  return yuv(width, height);
};

/** The mean green of each of 8x6 blocks. */
const layoutOf = (picture) =>
  over(
    { width: 8, height: 6 },
    WHOLE,
    (x, y) => colourOf(picture, [x / 8, y / 6, 1 / 8, 1 / 6])[1],
  );

/** The mean colour of all that is grey in the chart. So small a picture has fringes on any one patch. */
function greyOf(picture, chart) {
  const rgbAt = ({ rgb, width }, x, y) =>
    rgb.subarray(3 * (y * width + x), 3 * (y * width + x + 1));
  const greys = over(picture, WHOLE, (x, y) => {
    const [across, down] = [(x + 0.5) / picture.width, (y + 0.5) / picture.height];
    const real = rgbAt(chart, Math.floor(across * chart.width), Math.floor(down * chart.height));
    return Math.max(...real) - Math.min(...real) <= 3 ? [rgbAt(picture, x, y)] : [];
  }).flat();
  assert.ok(greys.length > picture.width * picture.height / 5);
  return [0, 1, 2].map((channel) => mean(greys.map((colour) => colour[channel])));
}

/** Gives the frames after `frames` have gone by, once it has seen that they hold still. */
async function assertSettles(camera, frames, what) {
  const before = await camera.preview(frames);
  const captures = await camera.burst(new Array(WATCHED).fill({}));
  const states = changesOf(before, "android.control.aeState");
  assert.ok(states.filter((state) => state === "SEARCHING").length <= 2, `${what}: ${states}`);
  const [results, pictures] = [captures.map(({ result }) => result), captures.map(pictureOf)];
  const lumas = pictures.map(lumaOf);
  assert.deepEqual([...new Set(valuesOf(results, "android.control.aeState"))], ["CONVERGED"], what);
  assertNear(Math.max(...lumas), Math.min(...lumas), 4, `${what}: the swing of luma`);
  assertNear(mean(lumas), 110, 50, `${what}: luma`);
  return { results: [...before, ...results], pictures };
}

function assertTruthful(board, results, what, gainShare = 0.01) {
  const truths = board.truths(), { gain } = sensorCalled(board.sensor);
  for (const result of results) {
    const [timestamp, exposureNs, iso, durationNs] = [
      "timestamp",
      "exposureTime",
      "sensitivity",
      "frameDuration",
    ]
      .map((key) => Number(result.get(`android.sensor.${key}`)));
    const truth = truths.get(timestamp), at = `${what}, frame ${truth.sequence}`;
    assertAllNear([exposureNs, durationNs], [truth.exposureNs, truth.durationNs], 100, at);
    assertNear(iso / 100 * gain.of(gain.min) / truth.gain, 1, gainShare, `${at}: ISO over gain`);
  }
}

for (const [index, name] of Object.keys(SENSORS).entries()) {
  const receiver = ["unicam", "cfe"][index % 2];
  testWith(
    NEEDS_TUNINGS,
    `an ${name} on ${receiver} settles from 5 to 5,000 lux, upright and neutral, and reports what each frame had`,
    async () => {
      const chart = await simulatedChart();
      using board = standInBoard(name, { receiver, isTuned: true, chart });
      await using camera = await board.open({ streams: [previewOf(name)] });
      for (const [lux, kelvin] of LIGHTS) {
        board.light(lux, kelvin);
        const what = `${lux} lux`;
        const { results, pictures } = await assertSettles(camera, 45, what);
        assertTruthful(board, results, what);
        assert.ok(correlation(layoutOf(pictures[0]), layoutOf(chart)) > 0.9, `${what}: upright`);
        const [red, green, blue] = greyOf(pictures[0], chart);
        assertAllNear([red / green, blue / green], [1, 1], 0.06, `${what}: grey`);
      }
      assert.deepEqual(board.notices, []);
    },
  );

  Deno.test(`each frame of an ${name}'s burst has its own exposure, gain and length, in either mode`, async () => {
    using board = standInBoard(name, { receiver: ["cfe", "unicam"][index % 2] });
    board.light(20);
    const [{ width, height }] = SENSORS[name].modes;
    await using camera = await board.open({ streams: [previewOf(name)] });
    assert.deepEqual(checkCharacteristics(camera.characteristics), []);
    const shots = [[40, 120], [200, 200], [2, 1000], [150, 130], [6, 300], [6, 800], [300, 120]];
    const burst = () =>
      camera.burst(
        shots.map(([ms, iso]) => ({
          "sensor.exposureTime": ms * 1e6,
          "sensor.sensitivity": iso,
          "sensor.frameDuration": 4e7,
        })),
        "MANUAL",
      );
    const binned = await burst();
    await camera.session.configure([raw(width, height, 1)]);
    const captures = await burst();
    const results = [...binned, ...captures].map(({ result }) => result);
    assertTruthful(board, results, name);
    assertAllNear(
      valuesOf(results, "android.sensor.exposureTime").map((ns) => Number(ns) / 1e6),
      [...shots, ...shots].map(([ms]) => ms),
      0.02,
    );
    const perUnit = captures.map(({ buffers, result }, at) =>
      (mean(rawSite(buffers.get(1), 1, WHOLE)) -
        result.get("android.sensor.dynamicBlackLevel")[1]) /
      shots[at][0] / shots[at][1]
    );
    assertAllNear(perUnit.map((level) => level / perUnit[1]), shots.map(() => 1), 0.04, "level");
  });
}

for (const name of ["steep", "decibel"]) {
  Deno.test(`a sensor of an unlisted name, with a ${name} gain law, is measured and settles`, async () => {
    using board = standInBoard(name, { chart: await simulatedChart() });
    board.light(name === "steep" ? 10 : 2000);
    await using camera = await board.open({ streams: [previewOf(name)] });
    for (const lux of [10, 1500, 200]) {
      board.light(lux);
      const { results } = await assertSettles(camera, 60, `${lux} lux`);
      assertTruthful(board, results.slice(-1), `${lux} lux`, 0.05);
      assertNear(
        results[0].get("android.sensor.dynamicBlackLevel")[0],
        sensorCalled(name).black,
        0,
      );
    }
    assert.equal(board.notices.length, 1);
    assert.match(board.notices[0], /zz1234.json was not found/);
  });
}

Deno.test("an unlisted sensor that opens in the dark says so, and still settles", async () => {
  using board = standInBoard("decibel", { chart: await simulatedChart() });
  board.light(0);
  await using camera = await board.open({ streams: [previewOf("decibel")] });
  assert.match(board.notices[1], /too dark or unsteady/);
  for (const lux of [15, 60]) {
    board.light(lux);
    await assertSettles(camera, 60, `${lux} lux`);
  }
});

for (const [name, wireFormat] of [["mono10", "Y10P"], ["mono10", "Y10"], ["mono8", "GREY"]]) {
  Deno.test(`a monochrome sensor that sends ${wireFormat} is MONOCHROME, and has AE`, async () => {
    const chart = await simulatedChart();
    using board = standInBoard(name, { chart });
    await using camera = await board.open({ streams: [previewOf(name)], wireFormat });
    const { characteristics } = camera;
    assert.deepEqual(checkCharacteristics(characteristics), []);
    assert.ok(characteristics.get("android.request.availableCapabilities").includes("MONOCHROME"));
    assert.ok(outputSizes(characteristics).some(({ format }) => format === "RAW16"));
    for (const lux of [20, 5000]) {
      board.light(lux);
      const { pictures: [picture] } = await assertSettles(camera, 50, `${lux} lux`);
      assert.ok(correlation(layoutOf(picture), layoutOf(chart)) > 0.9);
      assert.equal(new Set(colourOf(picture, insidePatch(PATCHES[14]))).size, 1);
    }
  });
}

Deno.test("a board's sensor merges a burst of frames whose controls have landed", async () => {
  using board = standInBoard("linear");
  await using camera = await Camera.open(board.options);
  const plain = colourOf(await decode((await camera.takePhoto()).bytes));
  for (const mode of ["night", "hdr"]) {
    const { metadata, bytes } = await camera.takePhoto({ mode });
    assert.equal(metadata.get("camhal.merge.frameCount"), 8);
    assert.notEqual(metadata.get("android.sync.frameNumber"), "CONVERGING");
    // NIGHT is a third of a stop darker.
    assertAllNear(colourOf(await decode(bytes)), plain, mode === "night" ? 22 : 8);
  }
});

Deno.test("a slow recording begins once the quick frames that served 3A are gone", async () => {
  using board = standInBoard("linear");
  await using camera = await Camera.open({ ...board.options, controls: { fps: 8 } });
  const recording = camera.record(new WritableStream(), { seconds: 0.5 });
  assert.deepEqual(await recording, { frames: 4, fps: 8, repeated: 0 });
});
