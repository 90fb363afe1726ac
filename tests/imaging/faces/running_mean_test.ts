import assert from "node:assert/strict";
import { RunningMean } from "../../../imaging/faces/running_mean.ts";
import { assertAllNear, randomIntegers, range, variance } from "../../support/numbers.ts";

const SIZE = { width: 200, height: 20 };

/** A dark half and a bright half, under noise. */
function pictureOf(seed, edge) {
  const noise = randomIntegers(seed, 3 * SIZE.width * SIZE.height, -20, 20);
  const rgb = Uint8Array.from(
    noise,
    (error, at) => (at / 3 % SIZE.width < edge ? 30 : 130) + error,
  );
  return { ...SIZE, rgb };
}

const columnsOf = ({ rgb }, first, end) =>
  [...rgb].filter((_, at) => at / 3 % SIZE.width >= first && at / 3 % SIZE.width < end);

Deno.test("what holds still is averaged, and what moves is the latest picture, as is what is near it", () => {
  const mean = new RunningMean(SIZE);
  const pictures = range(8).map((at) => pictureOf(1 + 7919 * at, 130 + 4 * at));
  for (const picture of pictures) mean.add(picture);
  const last = pictures.at(-1);
  assert.ok(variance(columnsOf(mean, 0, 64)) < variance(columnsOf(last, 0, 64)) / 4);
  assertAllNear(columnsOf(mean, 100, 200), columnsOf(last, 100, 200), 0.001);
});
