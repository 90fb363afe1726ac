// CameraITS on the sensor itself: timing, test patterns, reported settings and noise.

import assert from "node:assert/strict";
import { mean, range, variance } from "../support/numbers.ts";
import {
  central,
  distances,
  highest,
  lowest,
  meansOf,
  rises,
  samplesOf,
  spread,
} from "./support/measures.ts";
import { exposureOf, extremesOf, manual, times } from "./support/requests.ts";
import { JPEG, YUV } from "./support/station.ts";
import { onEachCamera } from "./support/suite.ts";

const NO_SLOW_FILTERS = {
  "noiseReduction.mode": "OFF",
  "colorCorrection.aberrationMode": "OFF",
  "hotPixel.mode": "OFF",
  "edge.mode": "OFF",
};

onEachCamera("jitter", {}, async (station, figures) => {
  await station.configure(station.streamsOf(YUV).at(-1));
  const results = await station.burst(times(50, manual(extremesOf(station)[0], NO_SLOW_FILTERS)));
  const gapsMs = rises(results.map((result) => result.get("sensor.timestamp")))
    .map((gap) => Number(gap) / 1e6);
  figures.hold("mean gap, ms", mean(gapsMs), ">", 30);
  figures.hold("variance, ms²", variance(gapsMs), "<", 0.01);
  figures.hold("gap from the mean, ms", gapsMs.map((ms) => Math.abs(ms - mean(gapsMs))), "<", 0.3);
});

const BARS = ["111", "110", "011", "010", "101", "100", "001", "000"]
  .map((bits) => [...bits].map(Number));

function barError(picture) {
  const means = BARS.flatMap((_, bar) => meansOf(picture, [bar / 8, 0, 1 / 8, 1]));
  return lowest([BARS, BARS.toReversed()].map((bars) => highest(distances(means, bars.flat()))));
}

const siteSpread = (picture) =>
  spread(picture.sites.flatMap((site) => {
    const samples = samplesOf(picture, site, central(1));
    return [lowest(samples), highest(samples)];
  }));

onEachCamera("test_patterns", { scene: { source: "chart" } }, async (station, figures) => {
  await station.configure(station.largest("RAW16"));
  const offered = station.characteristic("sensor.availableTestPatternModes");
  const errors = { SOLID_COLOR: siteSpread, COLOR_BARS: barError, BLACK: siteSpread };
  const modes = offered.filter((mode) => mode in errors);
  assert.notDeepEqual(modes, []);
  for (const mode of modes) {
    // Long enough that the chart would show, were the pattern not applied.
    const request = manual({ iso: 100, exposureNs: 20e6 }, { "sensor.testPatternMode": mode });
    const error = await station.shoot(
      request,
      async ({ picture }) => errors[mode](await picture()),
    );
    figures.hold(`${mode} error`, error, "≤", 0.002);
  }
});

onEachCamera("read_write", {}, async (station, figures) => {
  const [low, high] = extremesOf(station);
  assert.notEqual(low.exposureNs, 0);
  const asked = [Math.max(low.exposureNs, 6e6), Math.min(high.exposureNs, 1e9)]
    .flatMap((exposureNs) => [low, high].map(({ iso }) => ({ iso, exposureNs })));
  for (const format of ["RAW16", YUV, JPEG]) {
    await station.configure(station.largest(format));
    const results = await station.burst(asked.map((exposure) => manual(exposure)));
    const ratios = results.map(exposureOf).map(({ iso, exposureNs }, at) => [
      iso / asked[at].iso,
      exposureNs / asked[at].exposureNs,
    ]);
    figures.hold("lowest reported / requested", ratios, ">", 0.97, format);
    figures.hold("highest reported / requested", ratios, "≤", 1, format);
  }
});

onEachCamera("dng_noise_model", {}, async (station, figures) => {
  const metered = exposureOf(await station.converge());
  const [low] = station.characteristic("sensor.info.sensitivityRange");
  const high = station.characteristic("sensor.maxAnalogSensitivity");
  const requests = range(5).map((step) => low + step * (high - low) / 4)
    .map((iso) => manual({ iso, exposureNs: metered.iso * metered.exposureNs / iso }));
  await station.configure(station.largest("RAW16"));
  await station.burst(requests, async (frame) => {
    const profile = frame.result.require("sensor.noiseProfile");
    assert.equal(profile.length, 8);
    const picture = await frame.picture();
    picture.sites.forEach((site, at) => {
      const samples = samplesOf(picture, site, central(0.02));
      const modelled = profile[2 * at] * mean(samples) + profile[2 * at + 1];
      const error = Math.abs(variance(samples) - modelled);
      figures.hold("variance from the model", error, "≤", Math.max(0.0012, 0.2 * modelled));
    });
  });
});
