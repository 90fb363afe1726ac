// CameraITS on what part of the scene a stream shows: crop, orientation, aspect ratio and zoom.

import { correlation, mean, range } from "../support/numbers.ts";
import { CIRCLE_GRID, findCircle, ONE_CIRCLE } from "./support/circles.ts";
import { central, distances, highest, lowest, samplesOf, spread } from "./support/measures.ts";
import { AUTO, exposureOf, findTarget, LINEAR, manual } from "./support/requests.ts";
import { JPEG, VGA, YUV } from "./support/station.ts";
import { onEachCamera } from "./support/suite.ts";
import { tileColourAt, TILES } from "./support/tiles.ts";

const CHART = { source: "chart" };

const meanDifference = (a, b) => mean(a.map((channel, at) => mean(distances(channel, b[at]))));

/** The channels of a region, sampled on a grid that is the same for any size of picture. */
function thumbnailOf({ width, height, rgb }, [left, top, across, down] = central(1)) {
  const grid = { width: 320, height: 240 };
  const column = (x) => Math.floor((left + across * (x + 0.5) / grid.width) * width);
  const row = (y) => Math.floor((top + down * (y + 0.5) / grid.height) * height);
  return rgb.map((channel) => samplesOf(grid, (x, y) => channel(column(x), row(y)), central(1)));
}

function cropOf(station, region) {
  const [, , width, height] = station.characteristic("sensor.info.activeArraySize");
  return region.map((share, at) => Math.round(share * (at % 2 ? height : width)));
}

onEachCamera("crop_region_raw", { scene: CHART }, async (station, figures) => {
  const { lowIso } = await findTarget(station);
  const zoom = Math.min(3, station.characteristic("scaler.availableMaxDigitalZoom"));
  const crops = [1, 1 / zoom].map((share) => cropOf(station, central(share)));
  await station.configure(station.largest("RAW16"), station.largest(YUV));
  const [full, cropped] = await station.burst(
    crops.map((crop) => manual(lowIso, { ...LINEAR, "scaler.cropRegion": crop })),
    async ({ result, picture, index }) => ({
      errors: distances(result.require("scaler.cropRegion"), crops[index]),
      raw: thumbnailOf(await picture(0)),
      yuv: thumbnailOf(await picture(1)),
    }),
  );
  const shares = cropped.errors.map((error, at) => error / crops[0][2 + at % 2]);
  figures.hold("full region's error, px", full.errors, "≤", 3);
  figures.hold("cropped region's error", shares, "≤", 0.01);
  figures.hold("change in YUV", meanDifference(full.yuv, cropped.yuv), ">", 0.05);
  figures.hold("change in RAW", meanDifference(full.raw, cropped.raw), "<", 0.05);
});

onEachCamera("crop_regions", {
  scene: CHART,
  needs: (characteristics) => characteristics.get("scaler.croppingType") === "FREEFORM",
}, async (station, figures) => {
  figures.hold("maximum zoom", station.characteristic("scaler.availableMaxDigitalZoom"), "≥", 2);
  const { lowIso } = await findTarget(station);
  const regions = [[0, 0], [0.5, 0], [0, 0.5], [0.5, 0.5], [0.25, 0.25]]
    .map((corner) => [...corner, 0.5, 0.5]);
  await station.configure(VGA);
  const parts = await station.shoot(manual(lowIso), async (frame) => {
    const picture = await frame.picture();
    return regions.map((region) => thumbnailOf(picture, region));
  });
  await station.burst(
    regions.map((region) => manual(lowIso, { "scaler.cropRegion": cropOf(station, region) })),
    async ({ picture, index }) => {
      const crop = thumbnailOf(await picture());
      const differences = parts.map((part) => meanDifference(crop, part));
      const share = differences[index] / lowest(differences.toSpliced(index, 1));
      figures.hold("own / nearest other region", share, "<", 1, `${regions[index]}`);
    },
  );
});

onEachCamera("flip_mirror", { scene: TILES }, async (station, figures) => {
  const converged = await station.converge();
  const focus = { "lens.focusDistance": converged.require("lens.focusDistance") };
  await station.configure(VGA);
  const seen = await station.shoot(manual(exposureOf(converged), focus), async (frame) => {
    const picture = await frame.picture();
    return samplesOf(picture, picture.luma, central(0.5));
  });
  const scoreOf = ([isMirrored, isFlipped]) => {
    const template = samplesOf(VGA, (x, y) => {
      const [across, down] = [(x + 0.5) / VGA.width, (y + 0.5) / VGA.height];
      const colour = tileColourAt(isMirrored ? 1 - across : across, isFlipped ? 1 - down : down);
      return 0.299 * colour[0] + 0.587 * colour[1] + 0.114 * colour[2];
    }, central(0.5));
    return correlation(seen, template);
  };
  const [upright, ...others] = [[0, 0], [0, 1], [1, 0], [1, 1]].map(scoreOf);
  figures.hold("contrast, of 255", spread(seen) * 255, "≥", 255 / 8);
  figures.hold("upright score over the next", upright - highest(others), ">", 0);
});

const toleranceAt = (pixels) => 0.075 + (0.02 - 0.075) * Math.min(1, pixels / 2000);

async function circleIn(frame) {
  const picture = await frame.picture();
  return { ...findCircle(picture), frame: { width: picture.width, height: picture.height } };
}

function holdCircle(figures, circle, truth, where) {
  const { frame } = circle;
  const aspectError = Math.abs(circle.width / circle.height - truth.width / truth.height);
  const aspectLimit = toleranceAt(Math.max(frame.width, frame.height));
  figures.hold("aspect error", aspectError, "≤", aspectLimit, where);
  // The ramp is meant for a circle a quarter as wide as the frame's shorter side.
  const sizeFactor = Math.min(truth.frame.width, truth.frame.height) / 4 /
    Math.max(truth.width, truth.height);
  for (const [axis, side] of [["x", "width"], ["y", "height"]]) {
    const error = Math.abs(circle[axis] / circle[side] - truth[axis] / truth[side]);
    const limit = Math.max(toleranceAt(frame[side]) * sizeFactor, 4 / circle[side]);
    figures.hold("offset error, diameters", error, "≤", limit, where);
  }
  // A stream of another shape keeps the whole width or the whole height.
  const scale = Math.max(frame.width / truth.frame.width, frame.height / truth.frame.height);
  const shareError = Math.abs((circle.radius / (truth.radius * scale)) ** 2 - 1);
  figures.hold("error in share of frame", shareError, "≤", 0.15, where);
}

onEachCamera("aspect_ratio_and_crop", { scene: ONE_CIRCLE }, async (station, figures) => {
  await station.converge();
  const raw = station.largest("RAW16");
  await station.configure(raw);
  const truth = await station.shoot(AUTO, circleIn);
  // RAW makes the sensor read its full array, and a small partner lets it bin.
  for (const format of [YUV, JPEG]) {
    for (const partner of [VGA, raw]) {
      for (const stream of station.streamsOf(format)) {
        await station.configure(stream, partner);
        const circle = await station.shoot(AUTO, circleIn);
        holdCircle(figures, circle, truth, JSON.stringify([stream, partner]));
      }
    }
  }
});

onEachCamera("zoom", {
  scene: CIRCLE_GRID,
  needs(characteristics) {
    const [low, high] = characteristics.require("control.zoomRatioRange");
    return high >= 2 * low;
  },
}, async (station, figures) => {
  const [low, high] = station.characteristic("control.zoomRatioRange");
  const ratios = range(10).map((step) => low + step * (high - low) / 9);
  await station.converge();
  await station.configure(VGA);
  const [first, ...others] = await station.burst(
    ratios.map((ratio) => ({ ...AUTO, "control.zoomRatio": ratio })),
    circleIn,
  );
  const offsetOf = ({ x, y }) => Math.hypot(x, y);
  others.forEach((circle, at) => {
    const zoom = ratios[at + 1] / low;
    const radiusError = Math.abs(circle.radius / first.radius / zoom - 1);
    const offsetError = Math.abs(offsetOf(circle) / offsetOf(first) / zoom - 1);
    figures.hold("radius error", radiusError, "≤", 0.1, `${zoom}x`);
    figures.hold("offset error", offsetError, "≤", offsetOf(first) < 10 ? 0.2 : 0.15, `${zoom}x`);
  });
});
