// Android's mandatory stream combinations, as the client derives them. Every stream of each must
// show the scene.

import assert from "node:assert/strict";
import { deriveForScreen } from "../../client/framework/derived_characteristics.ts";
import { correlation } from "../support/numbers.ts";
import { balanceOf, exposureOf, manual } from "./support/requests.ts";
import { JPEG, YUV } from "./support/station.ts";
import { IS_FULL_SIZE, onEachCamera, profilesOf } from "./support/suite.ts";
import { TILES, tilesIn } from "./support/tiles.ts";

/** A blank, turned or wrongly cropped picture scores near 0. RAW is linear, which costs it a little. */
const MIN_CORRELATION = 0.9;

const SCREEN = IS_FULL_SIZE ? { width: 1920, height: 1080 } : { width: 768, height: 432 };
/** Just large enough for the four sizes to differ. */
const profiles = profilesOf({
  array: { width: 832, height: 624 },
  sizes: [[832, 468], [768, 432], [640, 480], [320, 240]]
    .map(([width, height]) => ({ width, height })),
});

/** The back camera is LEVEL_3 and reprocesses. The front one is FULL with RAW. */
const COUNTS = { 0: 62, 1: 31 };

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

async function runPlain(station, figures, request, { description, streams: largest }) {
  // The sizes are ceilings, so the smallest must work too.
  const smallest = largest.map(({ format }) => station.streamsOf(format).at(-1));
  for (const streams of [largest, smallest]) {
    await station.configure(...streams);
    await station.shoot(request, (frame) => holdContent(figures, frame, streams, description));
  }
}

async function runWithInput(station, figures, request, { description, streams }) {
  const outputs = streams.slice(1);
  const targets = [...outputs.keys()].filter((at) => [YUV, JPEG].includes(outputs[at].format));
  const holdReprocessed = (frame) =>
    holdContent(figures, frame, targets.map((at) => outputs[at]), `${description} reprocessed`);
  await station.configure(...streams);
  await station.shoot(request, async (frame) => {
    await holdContent(figures, frame, outputs, description);
    await station.reprocess(frame, {}, holdReprocessed, targets);
  });
}

for (const profile of profiles) {
  const derived = deriveForScreen(profile.characteristics, SCREEN);
  const all = derived["android.scaler.mandatoryStreamCombinations"];
  const byTable = Map.groupBy(all, ({ description }) => description.split(":")[0]);

  // The client leaves out a row that it has no size for, which must not pass for success.
  Deno.test(`every mandatory stream combination has its sizes (camera ${profile.id})`, () => {
    assert.equal(all.length, COUNTS[profile.id]);
  });

  for (const [table, combinations] of byTable) {
    const options = { scene: TILES, profiles: [profile] };
    onEachCamera(`${table} stream combinations`, options, async (station, figures) => {
      const request = await settledRequest(station);
      for (const combination of combinations) {
        const run = combination.streams[0].streamType === "INPUT" ? runWithInput : runPlain;
        await run(station, figures, request, combination);
      }
    });
  }
}
