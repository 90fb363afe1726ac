import assert from "node:assert/strict";
import { MID_GREY, openCamera, SMALL } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { channelOf, pngOf } from "../../support/images.ts";
import { pictureOf } from "../../support/measures.ts";
import { assertNear } from "../../support/numbers.ts";

const PAN = 100;
const LINEAR = {
  "tonemap.mode": "GAMMA_VALUE",
  "tonemap.gamma": 1,
  "edge.mode": "OFF",
  "noiseReduction.mode": "OFF",
  "distortionCorrection.mode": "OFF",
};

/** The centre and the variance across a row of the light from a thin upright line. */
function lineIn(capture, down) {
  const row = channelOf(pictureOf(capture), 1, [0, down, 1, 1 / 480 + 1e-6]).slice(0, 640).map((
    value,
  ) => value < 3 ? 0 : value);
  const moment = (of) =>
    row.reduce((sum, value, x) => sum + value * of(x), 0) / row.reduce((sum, value) => sum + value);
  const centre = moment((x) => x);
  return { centre, spread: moment((x) => (x - centre) ** 2) };
}

async function lineFile(folder) {
  return folder.write(
    "line.png",
    await pngOf(640, 480, (x) => Math.abs(x - 400) < 4 ? [255, 255, 255] : [0, 0, 0]),
  );
}

Deno.test("a pan moves, leans and blurs a line as the timestamps, skew and exposure say", async () => {
  using folder = scratchFolder();
  const source = await lineFile(folder);
  await using camera = await openCamera({
    ...SMALL,
    scene: { source, lux: 10_000, motion: { pan: PAN } },
  });
  const [short, long] = await camera.burst(
    [[1e6, 50], [3e7, 50]].map(([time, iso]) => (
      {
        ...MID_GREY,
        ...LINEAR,
        "sensor.exposureTime": time,
        "sensor.sensitivity": iso,
        "lens.filterDensity": time > 1e6 ? 2 : 0,
      }
    )),
    "MANUAL",
  );
  const [focalLengthPx] = camera.characteristics.get("android.lens.intrinsicCalibration");
  const pixelsIn = (ns) => Number(ns) / 1e9 * PAN * Math.PI / 180 * focalLengthPx;
  const skewNs = short.result.get("android.sensor.rollingShutterSkew");
  const gapNs = long.result.get("android.sensor.timestamp") -
    short.result.get("android.sensor.timestamp");
  assertNear(
    lineIn(short, 0.1).centre - lineIn(short, 0.9).centre,
    0.8 * pixelsIn(skewNs),
    1,
    "lean",
  );
  assertNear(
    lineIn(short, 0.5).centre - lineIn(long, 0.5).centre,
    pixelsIn(gapNs) + pixelsIn(29e6 / 2),
    1,
    "travel",
  );
  assertNear(
    Math.sqrt(12 * (lineIn(long, 0.5).spread - lineIn(short, 0.5).spread)),
    pixelsIn(3e7),
    2,
    "blur",
  );
});

Deno.test("the OIS samples are how far the stabiliser moved the line", async () => {
  using folder = scratchFolder();
  const source = await lineFile(folder);
  const [loose, steadied] = await Promise.all(["OFF", "ON"].map(async (mode) => {
    await using camera = await openCamera({
      ...SMALL,
      scene: { source, lux: 10_000, motion: 0.6 },
    });
    const own = {
      ...MID_GREY,
      ...LINEAR,
      "sensor.exposureTime": 1e6,
      "sensor.sensitivity": 50,
      "lens.opticalStabilizationMode": mode,
      "statistics.oisDataMode": "ON",
    };
    const captures = await camera.burst(new Array(5).fill(own), "MANUAL");
    // The fifth sample is taken as the middle row is exposed.
    return captures.map((
      capture,
    ) => [lineIn(capture, 0.5).centre, capture.result.get("android.statistics.oisXShifts")[4]]);
  }));
  assert.ok(
    loose.every(([, shift]) => shift === 0) && steadied.some(([, shift]) => Math.abs(shift) > 2),
  );
  steadied.forEach(([centre, shift], at) => assertNear(centre - loose[at][0], shift, 0.3));
});

Deno.test("bad motion and flicker are refused by name", async () => {
  await using camera = await openCamera();
  await assert.rejects(camera.provider.setScene({ motion: { shak: 1 } }), /shak.*shake/);
  await assert.rejects(camera.provider.setScene({ motion: -1 }), /shake/);
  await assert.rejects(camera.provider.setScene({ flicker: 55 }), /flicker/);
});
