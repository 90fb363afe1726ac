import assert from "node:assert/strict";
import { RawMerge } from "../../../imaging/merge/raw_merge.ts";
import { processed, rawOf } from "../../support/isp_frames.ts";
import { onThreads, pool } from "../../support/kernels.ts";
import { assertNear, grid, mean, range, variance } from "../../support/numbers.ts";

const SIZE = { width: 204, height: 140 };
/** The back camera's at ISO 3200. */
const NOISE = { shot: 0.011, read: 4.7e-4 };
const GAINS = [1, 1, 1, 1];

const texture = (x, y) =>
  0.3 + 0.12 * Math.sin(x / 9 + 2 * Math.sin(y / 17)) + 0.1 * Math.cos(y / 7 + x * x / 3000);
const frameOf = (sceneAt, seed, size = SIZE) =>
  rawOf(size, sceneAt, { noise: NOISE, gains: GAINS, seed });

async function merged([reference, ...others], on = pool) {
  using merge = new RawMerge(on, reference, NOISE);
  for (const frame of others) await merge.add(frame);
  const { memory, picture, noise } = await merge.finish(), samples = memory.block.view(Uint16Array);
  const at = (x, y) => samples[y * picture.rowStride / 2 + x];
  return { picture: { ...picture, at }, noise, frames: NOISE.shot / noise.shot };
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
  await onThreads(2, SIZE, async (threads) => {
    assert.deepEqual(
      grid(SIZE, (await merged(frames, threads)).picture.at),
      grid(SIZE, picture.at),
    );
  });
});

Deno.test("noise reduction treats what only one frame saw as one frame, and the rest more lightly", async () => {
  const sceneAt = (frame) => (x) => frame === 0 || x > 72 ? 0.2 : 0.7;
  const frames = range(8).map((frame) => frameOf(sceneAt(frame), frame + 1));
  const { picture, noise } = await merged(frames);
  const grainOf = async (raw, noise, left) => {
    const image = await processed(raw, { noise, noiseReduction: "FAST" });
    return variance(grid({ width: 40, height: 100 }, (x, y) => image.at(0)(left + x, 20 + y)));
  };
  const single = await grainOf(frames[0], NOISE, 8);
  assertNear(await grainOf(picture, noise, 8) / single, 1, 0.3, "where it moved");
  assert.ok(await grainOf({ ...picture, noiseMap: undefined }, noise, 8) > 2 * single);
  assert.ok(await grainOf(picture, noise, 130) < single / 3);
});

Deno.test("a blank wall is not taken to have moved, so its edges gain as much as its middle", async () => {
  const frames = range(4).map((at) => frameOf(() => 0.1, at + 1)),
    whole = [0, 0, SIZE.width, SIZE.height];
  const { picture } = await merged(frames);
  assertNear(powerOf(frames[0], () => 0.1, whole) / powerOf(picture, () => 0.1, whole), 3.8, 0.25);
});
