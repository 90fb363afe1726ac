import assert from "node:assert/strict";
import { rawOf } from "../../support/isp_frames.ts";
import { kernels, mosaicOf, pool, put, read, room } from "../../support/kernels.ts";
import { assertAllNear, grid, randomIntegers, range } from "../../support/numbers.ts";
import * as twin from "../twins/merge.ts";

/** Neither side is whole cells. */
const SIZE = { width: 76, height: 44 };

function randomMosaic(seed, most) {
  const codes = randomIntegers(seed, SIZE.width * SIZE.height, 0, most);
  return mosaicOf(SIZE.width, SIZE.height, (x, y) => codes[y * SIZE.width + x]);
}

Deno.test("the greys of a merge, and the costs of its tiles, are their twins'", () => {
  const levels = { black: 4096, scale: 1 / 40_000 };
  const [raw, grey, other, to] = [
    randomMosaic(1, 65535),
    randomMosaic(2, 4000),
    randomMosaic(3, 4000),
    mosaicOf(38, 22),
  ];
  pool.run("shrinkGrey", { from: raw, to, levels });
  assertAllNear(grid(to, to.at), grid(to, twin.quadGrey(raw, levels)), 0.51);
  pool.run("shrinkGrey", { from: grey, to });
  assertAllNear(grid(to, to.at), grid(to, twin.halvedGrey(grey)), 0.5);

  const [costs, start] = [room(100), 5 * grey.rowStride + 7 * 2];
  kernels.tileCosts(costs, grey.address + start, other.address + start, grey.rowStride, 2);
  const expected = grid(
    { width: 5, height: 5 },
    (x, y) => twin.tileCost(grey, other, [7, 5], [x - 2, y - 2]),
  );
  assertAllNear(read(Float32Array, costs, 25), expected, 200);
});

Deno.test("weighing and summing give what their twins do", () => {
  const model = { shot: 2e-3, read: 2e-5 },
    noise = { black: 1024, shot: 2e-3 * 15359, read: 2e-5 * 15359 ** 2 };
  const scene = (x, y) => 0.3 + 0.2 * Math.sin(x / 3) * Math.cos(y / 5);
  const changed = (x, y) => x > 50 && y > 30 ? 0.7 : scene(x, y) + (x < 12 ? 0.03 : 0);
  const gains = [1, 1, 1, 1];
  const reference = rawOf(SIZE, scene, { noise: model, gains });
  const other = rawOf(SIZE, (x, y) => changed(x - 2, y + 2) / 1.25, {
    noise: { shot: 1.6e-3, read: 1.3e-5 },
    gains,
    seed: 2,
  });
  const offsetOf = (column, row) => column === 1 && row === 1 ? [0, -1] : [1, -1];
  const offsets = {
    address: put(Int16Array, grid({ width: 3, height: 2 }, offsetOf).flat()),
    columns: 3,
    rows: 2,
  };
  const [tolerances, biases, trusts, misfits, weights] = range(5).map(() => room(60 * 16));
  const totals = put(Float32Array, new Array(77).fill(1)), sums = put(Float32Array, range(80 * 44));
  const exposure = { gain: 1.25, lift: -256 };
  const job = { reference, other: other.address, offsets, ...exposure, noise, sums, weights };
  const tables = { tolerances, biases, trusts, misfits, weights, totals };
  for (const name of ["clearSums", "findTolerances", "compareFrame", "weighFrame", "addFrame"]) {
    pool.run(name, { ...job, tables });
  }
  const found = read(Float32Array, weights, 77);
  assert.ok(found.includes(0) && found.includes(1) && found.some((weight) => weight % 1));

  const to = { ...mosaicOf(SIZE.width, SIZE.height), bayerOrder: "RGGB", whiteLevel: 16383 * 2 };
  pool.run("finishMerge", { reference, sums, totals, to, scale: 2 });
  const meanAt = twin.meanOfTwo(reference, other, { offsetOf, ...exposure }, noise);
  assertAllNear(grid(to, to.at), grid(to, (x, y) => 2 * meanAt(x, y)), 0.6);
});
