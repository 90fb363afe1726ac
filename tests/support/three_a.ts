// Quick cameras, drawn subjects and readings for the tests of 3A.

import { openCamera, SMALL, smallProfile, yuv } from "./cameras.ts";
import { colourOf, imageOf, pngOf } from "./images.ts";
import { randomIntegers } from "./numbers.ts";

/** The small camera, binned. */
export const openQuick = (scene, options) =>
  openCamera({ ...SMALL, streams: [yuv(320, 240)], scene, ...options });

/** The small camera has too few pixels to see slight defocus. A longer lens makes up for them. */
export const LONG_LENS = { profiles: [smallProfile({ lens: { focalLengthMm: 8.8 } })] };

/** The same cameras with phase-detection pixels. */
export const withPhase = ({ profiles }) => ({
  profiles: profiles.map((profile) => ({ ...profile, hasPhaseDetection: true })),
});

export const stopsOf = (result) =>
  Math.log2(
    Number(result.get("sensor.exposureTime")) * result.get("sensor.sensitivity") *
      result.get("control.postRawSensitivityBoost"),
  );

export const millisecondsOf = (result, key = "sensor.exposureTime") =>
  Number(result.get(key)) / 1e6;

export const shotColour = async (camera, own, template, patch) =>
  colourOf(imageOf((await camera.shoot(own, template)).buffers.get(0)), patch);

/** Overlapping tinted discs, large to small, which have a photograph's spectrum. Gives the file's path. */
export async function drawLeaves(folder, seed = 1) {
  const [width, height, count] = [320, 240, 500];
  const [xs, ys, levels, reds, blues] = [[0, width], [0, height], [40, 200], [-15, 40], [-35, 15]]
    .map(([min, max], at) => randomIntegers(seed * 5 + at, count, min, max));
  const colours = new Array(width * height).fill([110, 110, 110]);
  for (let leaf = 0; leaf < count; leaf++) {
    const radius = Math.round(3 + 70 * (1 - leaf / count) ** 12);
    const colour = [levels[leaf] + reds[leaf], levels[leaf], levels[leaf] + blues[leaf]];
    for (let y = Math.max(0, ys[leaf] - radius); y < Math.min(height, ys[leaf] + radius); y++) {
      const half = Math.round(Math.sqrt(radius ** 2 - (y - ys[leaf]) ** 2));
      const [left, right] = [Math.max(0, xs[leaf] - half), Math.min(width, xs[leaf] + half)];
      colours.fill(colour, y * width + left, y * width + right);
    }
  }
  const png = await pngOf(width, height, (x, y) => colours[y * width + x]);
  return folder.write(`leaves${seed}.png`, png);
}
