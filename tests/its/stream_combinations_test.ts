// Android's mandatory stream combinations. Every stream of each must show the scene.
// Formats: Private, YUV, JPEG, RAW. Sizes: VGA, preview, record, maximum.

import assert from "node:assert/strict";
import { correlation } from "../support/numbers.ts";
import { balanceOf, exposureOf, manual } from "./support/requests.ts";
import { JPEG, PRIVATE, VGA, YUV } from "./support/station.ts";
import { capableOf, IS_FULL_SIZE, onEachCamera, profilesOf } from "./support/suite.ts";
import { TILES, tilesIn } from "./support/tiles.ts";

const FORMATS = { P: PRIVATE, Y: YUV, J: JPEG, R: "RAW16" };
const LEVELS = ["LEGACY", "LIMITED", "FULL", "3"];
const REPROCESSING = { P: "PRIVATE_REPROCESSING", Y: "YUV_REPROCESSING" };
/** A blank, turned or wrongly cropped picture scores near 0. RAW is linear, which costs it a little. */
const MIN_CORRELATION = 0.9;

const SCREEN = IS_FULL_SIZE ? { width: 1920, height: 1080 } : { width: 768, height: 432 };
/** Just large enough for the four sizes to differ. */
const profiles = profilesOf({
  array: { width: 832, height: 624 },
  sizes: [[832, 468], [768, 432], [640, 480], [320, 240]]
    .map(([width, height]) => ({ width, height })),
});

const from = (level) => (characteristics) =>
  LEVELS.indexOf(characteristics.require("info.supportedHardwareLevel")) >= LEVELS.indexOf(level);

const PLAIN = [
  ["LEGACY", from("LEGACY"), "Pm Jm Ym Pp+Jm Yp+Jm Pp+Pp Pp+Yp Pp+Yp+Jm"],
  ["LIMITED", from("LIMITED"), "Pp+Pr Pp+Yr Yp+Yr Pp+Pr+Jr Pp+Yr+Jr Yp+Yp+Jm"],
  ["BURST", capableOf("BURST_CAPTURE"), "Pp+Pm Pp+Ym Yp+Ym"],
  // Android's two lists differ: one has the first three here, and the other the next three.
  ["FULL", from("FULL"), "Pp+Pm Pp+Ym Yp+Ym Pm+Pm Pm+Ym Ym+Ym Pp+Pp+Jm Yv+Pp+Ym Yv+Yp+Ym"],
  ["RAW", capableOf("RAW"), "Rm Pp+Rm Yp+Rm Pp+Pp+Rm Pp+Yp+Rm Yp+Yp+Rm Pp+Jm+Rm Yp+Jm+Rm"],
  ["LEVEL_3", from("3"), "Pp+Pv+Ym+Rm Pp+Pv+Jm+Rm"],
];

const WITH_INPUT = [
  ["LIMITED", from("LIMITED"), "PY", "Jm Pp+Jm Yp+Jm Yp+Yp+Jm"],
  ["FULL", from("FULL"), "P", "Pp+Yr Pp+Ym Yp+Ym Pp+Yp+Jm"],
  ["FULL", from("FULL"), "Y", "Pp Yp Pp+Yr Pp+Yp+Jm"],
  ["RAW", capableOf("RAW"), "PY", "Yp+Rm Pp+Yp+Rm Yp+Yp+Rm Pp+Jm+Rm Yp+Jm+Rm"],
  ["LEVEL_3", from("3"), "P", "Pp+Pv+Rm+Jm"],
  ["LEVEL_3", from("3"), "Y", "Pp+Pv+Rm Pp+Pv+Rm+Jm"],
];

function streamOf(station, [formatLetter, sizeLetter]) {
  const sizes = station.streamsOf(FORMATS[formatLetter], { v: VGA, p: SCREEN }[sizeLetter]);
  return sizeLetter === "r"
    ? sizes.find(({ width, height }) => width * 9 === height * 16)
    : sizes[0];
}

const streamsOf = (station, combination) =>
  combination.split("+").map((letters) => streamOf(station, letters));

/** 3A's settings, held, with the quick modes of a preview. */
async function settledRequest(station) {
  const converged = await station.converge();
  const kept = [
    "lens.focusDistance",
    "demosaic.mode",
    "noiseReduction.mode",
    "edge.mode",
    "hotPixel.mode",
    "colorCorrection.aberrationMode",
    "distortionCorrection.mode",
  ];
  return manual(exposureOf(converged), {
    ...balanceOf(converged),
    ...converged.pick(kept).toJSON(),
  });
}

async function holdContent(figures, frame, streams, where) {
  for (const [place, { format, width, height }] of streams.entries()) {
    const picture = await frame.picture(place);
    const cell = format === "RAW16" ? 2 : 1;
    assert.deepEqual([picture.width * cell, picture.height * cell], [width, height], where);
    const tiles = tilesIn(picture);
    const scores = picture.rgb.map((levelAt, channel) =>
      correlation(
        tiles.map(({ x, y }) => levelAt(x, y)),
        tiles.map(({ colour }) => colour[channel]),
      )
    );
    const name = `${cell === 2 ? "RAW" : "processed"} correlation with the scene`;
    figures.hold(name, scores, ">", MIN_CORRELATION, `${where}, output ${place}`);
  }
}

for (const [level, needs, combinations] of PLAIN) {
  const options = { scene: TILES, profiles, needs };
  onEachCamera(`${level} stream combinations`, options, async (station, figures) => {
    const request = await settledRequest(station);
    for (const combination of combinations.split(" ")) {
      const largest = streamsOf(station, combination);
      // The sizes are ceilings, so the smallest must work too.
      const smallest = largest.map(({ format }) => station.streamsOf(format).at(-1));
      for (const streams of [largest, smallest]) {
        await station.configure(...streams);
        await station.shoot(request, (frame) => holdContent(figures, frame, streams, combination));
      }
    }
  });
}

for (const [level, hasLevel, inputs, combinations] of WITH_INPUT) {
  for (const input of inputs) {
    const capability = REPROCESSING[input];
    const needs = (characteristics) =>
      hasLevel(characteristics) && capableOf(capability)(characteristics);
    const options = { scene: TILES, profiles, needs };
    onEachCamera(`${level} ${capability} combinations`, options, async (station, figures) => {
      const request = await settledRequest(station);
      for (const combination of combinations.split(" ")) {
        const streams = streamsOf(station, `${input}m+${combination}`);
        const targets = [...streams.keys()].filter((at) =>
          [YUV, JPEG].includes(streams[at].format)
        );
        const holdReprocessed = (frame) =>
          holdContent(
            figures,
            frame,
            targets.map((at) => streams[at]),
            `${combination} reprocessed`,
          );
        await station.configureReprocessing(FORMATS[input], ...streams.slice(1));
        await station.shoot(request, async (frame) => {
          await holdContent(figures, frame, streams, combination);
          await station.reprocess(frame, {}, holdReprocessed, targets);
        });
      }
    });
  }
}
