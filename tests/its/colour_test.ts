// CameraITS on gains, matrix, tone curves and shading, and on colour being the same in every format.

import assert from "node:assert/strict";
import { distances, meansOf, patchMeans, rmsDifference } from "./support/measures.ts";
import {
  AUTO,
  curveOf,
  findTarget,
  IDENTITY,
  LINEAR,
  longer,
  manual,
  times,
  toneCurves,
} from "./support/requests.ts";
import { JPEG, YUV } from "./support/station.ts";
import { onEachCamera } from "./support/suite.ts";

onEachCamera("param_color_correction", {}, async (station, figures) => {
  const { midIso } = await findTarget(station);
  const requests = [
    {},
    { "colorCorrection.gains": [2, 1, 1, 1] },
    { "colorCorrection.transform": IDENTITY.with(8, 2) },
  ].map((changes) => manual(midIso, { ...LINEAR, ...changes }));
  const [unit, redder, bluer] = await station.burst(requests, patchMeans);
  const greens = [unit, redder, bluer].map(([, green]) => green);
  figures.hold("lowest green", greens, ">", 0.2);
  figures.hold("highest green", greens, "<", 0.8);
  for (const [means, boosted] of [[redder, 0], [bluer, 2]]) {
    figures.hold("untouched channel moves", distances(means, unit).toSpliced(boosted, 1), "≤", 0.1);
    figures.hold("boosted from double", Math.abs(means[boosted] - 2 * unit[boosted]), "≤", 0.1);
  }
});

onEachCamera("param_tonemap_mode", {}, async (station, figures) => {
  const half = longer((await findTarget(station)).lowIso, 0.5);
  const line = (slope, points = 32) => curveOf(points, (level) => Math.min(1, slope * level));
  const [identity, steep, fine] = await station.burst(
    [[line(1)], [line(1.5), line(2), line(2.5)], [line(1, 64)]]
      .map((curves) => manual(half, toneCurves(...curves))),
    patchMeans,
  );
  const [red, green, blue] = steep.map((level, channel) => level / identity[channel]);
  figures.hold("ratio beats the last by", [green - red, blue - green], ">", 0.1);
  figures.hold("shift from point count", distances(identity, fine), "<", 0.05);
});

onEachCamera("param_shading_mode", {}, async (station, figures) => {
  const modes = ["OFF", "FAST", "HIGH_QUALITY"];
  assert.deepEqual(new Set(station.characteristic("shading.availableModes")), new Set(modes));
  await station.converge();
  const mapsOf = (list) =>
    station.burst(
      list.map((mode) => ({
        ...AUTO,
        "shading.mode": mode,
        "statistics.lensShadingMapMode": "ON",
      })),
      ({ result }) => result.require("statistics.lensShadingMap"),
    );
  const references = { FAST: await mapsOf(["FAST"]), HIGH_QUALITY: await mapsOf(["HIGH_QUALITY"]) };
  const cycle = times(3, modes).flat();
  (await mapsOf(cycle)).forEach((map, at) => {
    if (cycle[at] === "OFF") return assert.deepEqual(new Set(map), new Set([1]));
    const [reference] = references[cycle[at]];
    assert.equal(map.length, reference.length);
    const changes = map.map((gain, point) => Math.abs(gain / reference[point] - 1));
    figures.hold("map from its reference", changes, "≤", 0.15, cycle[at]);
  });
});

onEachCamera("yuv_jpeg_all", {}, async (station, figures) => {
  const request = manual((await findTarget(station)).lowIso, LINEAR);
  let first;
  for (const stream of [...station.streamsOf(YUV), ...station.streamsOf(JPEG)]) {
    await station.configure(stream);
    const means = await station.shoot(request, async (frame) => {
      const picture = await frame.picture();
      assert.deepEqual([picture.width, picture.height], [stream.width, stream.height]);
      return meansOf(picture);
    });
    first ??= means;
    figures.hold("RMS difference", rmsDifference(means, first), "<", 0.03, JSON.stringify(stream));
  }
});

onEachCamera("yuv_plus_raw", {}, async (station, figures) => {
  await station.converge();
  const yuv = station.largest(YUV, { width: 1920, height: 1080 });
  for (const format of ["RAW16", "RAW10", "RAW12"]) {
    await station.configure(yuv, station.largest(format));
    const difference = await station.shoot(
      { ...AUTO, ...LINEAR },
      async ({ picture }) => rmsDifference(meansOf(await picture(0)), meansOf(await picture(1))),
    );
    figures.hold("RMS difference", difference, "<", 0.035, format);
  }
});
