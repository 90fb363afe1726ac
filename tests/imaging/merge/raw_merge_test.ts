import assert from "node:assert/strict";
import { RawMerge } from "../../../imaging/merge/raw_merge.ts";
import { rawOf } from "../../support/isp_frames.ts";
import { mosaicOf, onThreads, pool } from "../../support/kernels.ts";
import { assertNear, grid, mean, range } from "../../support/numbers.ts";

const SIZE = { width: 204, height: 140 };
/** The back camera's at ISO 3200. */
const NOISE = { shot: 0.011, read: 4.7e-4 };
const GAINS = [1, 1, 1, 1];

const texture = (x, y) =>
  0.3 + 0.12 * Math.sin(x / 9 + 2 * Math.sin(y / 17)) + 0.1 * Math.cos(y / 7 + x * x / 3000);
const frameOf = (sceneAt, seed, size = SIZE) =>
  rawOf(size, sceneAt, { noise: NOISE, gains: GAINS, seed });

async function merged(
  [reference, ...others],
  on = pool,
  into = mosaicOf(reference.width, reference.height),
) {
  using merge = new RawMerge(on, reference, NOISE);
  for (const frame of others) await merge.add(frame);
  return await merge.finish(into);
}

function errorsOf({ at, blackLevels: [black], whiteLevel }, sceneAt, [left, top, width, height]) {
  return grid(
    { width, height },
    (x, y) => (at(left + x, top + y) - black) / (whiteLevel - black) - sceneAt(left + x, top + y),
  );
}

const powerOf = (...given) => mean(errorsOf(...given).map((error) => error ** 2));

Deno.test("eight shifted frames merge into deeper RAW with an eighth of the variance, and say so", async () => {
  const shifts = [[0, 0], [3, -1], [-9, 6], [14, 11], [-20, -7], [1, 16], [7, -13], [-4, 2]];
  const frames = shifts.map(([across, down], at) =>
    frameOf((x, y) => texture(x + across, y + down), at + 1)
  );
  const { picture, noise } = await merged(frames), inside = [32, 24, 140, 88];
  const gain = powerOf(frames[0], texture, inside) / powerOf(picture, texture, inside);
  assertNear(gain, 7.5, 0.7, "the gain");
  // Near the edges some frames have nothing to add, and in so small a picture that counts.
  assertNear(NOISE.shot / noise.shot, gain - 0.75, 0.75, "the gain that it claims");
  assert.deepEqual([picture.whiteLevel, picture.blackLevels[0]], [2 * 16383, 2 * 1024]);
});

Deno.test("a subject that moves leaves no ghost, even one fainter than the noise", async () => {
  for (const contrast of [0.4, 0.04]) {
    const sceneAt = (frame) => (x, y) =>
      0.2 +
      (Math.abs(x - 40 - 60 * Math.sign(frame)) < 24 && Math.abs(y - 70) < 40 ? contrast : 0) +
      0.1 * Math.sin(x / 2) * Math.sin(y / 2);
    const { picture } = await merged(range(4).map((frame) => frameOf(sceneAt(frame), frame + 1)));
    // A plain mean would be out by three quarters of the contrast, both where it was and where it went.
    for (const left of [20, 80]) {
      const error = mean(errorsOf(picture, sceneAt(0), [left, 36, 40, 68]));
      assertNear(error, 0, 0.006, `the ghost of ${contrast} at ${left}`);
    }
  }
});

Deno.test("frames of another scene add nothing, and the noise is said to be one frame's", async () => {
  const { frames, noise } = await merged([frameOf(texture, 1), frameOf(() => 0.8, 2)]);
  assert.deepEqual([frames, noise], [1, NOISE]);
});

Deno.test("the smallest frames merge, and any number of threads gives the same bytes", async () => {
  const tiny = range(2).map((at) => frameOf(() => 0.2, at + 1, { width: 16, height: 18 }));
  assert.equal((await merged(tiny)).frames, 2);
  const frames = range(3).map((at) => frameOf((x, y) => texture(x + 5 * at, y), at + 1));
  const { picture } = await merged(frames);
  assert.deepEqual(
    await onThreads(2, SIZE, (threads, to) => merged(frames, threads, to)),
    grid(SIZE, picture.at),
  );
});
