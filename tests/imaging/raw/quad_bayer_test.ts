import assert from "node:assert/strict";
import { figure, inside, processed, rmsError } from "../../support/isp_frames.ts";
import { mosaicOf, onThreads, pictureScene, pool } from "../../support/kernels.ts";
import { assertAllNear, grid, randomIntegers, range } from "../../support/numbers.ts";
import * as twin from "../twins/quad_bayer.ts";

const ORDERS = ["RGGB", "GRBG", "GBRG", "BGGR"];
const LEVELS = { blackLevels: [60, 62, 64, 66], whiteLevel: 1023 };
const SIZE = { width: 96, height: 96 };
/** A grey is far from equal codes in RAW. */
const GAINS = [2, 1, 1, 1.6];

/** `sceneAt` is white balanced. A filter covers `side` photosites each way. */
function sampled(sceneAt, side, bayerOrder = "RGGB", { width, height } = SIZE) {
  const mosaic = mosaicOf(width, height, (x, y) => {
    const site = (y / side & 1) * 2 + (x / side & 1);
    const [colour, black] = ["RGB".indexOf(bayerOrder[site]), LEVELS.blackLevels[site]];
    const light = sceneAt(x, y);
    return Math.round(black + (light[colour] ?? light) / GAINS[[0, 1, 3][colour]] * 950);
  });
  return { ...mosaic, ...LEVELS, bayerOrder };
}

async function through(job, from) {
  const to = { ...from, ...mosaicOf(from.width, from.height) };
  await pool.run(job, { from, to });
  return to;
}

function randomQuad(width, height, bayerOrder) {
  const codes = randomIntegers(width, width * height, 0, 1023);
  return { ...mosaicOf(width, height, (x, y) => codes[y * width + x]), ...LEVELS, bayerOrder };
}

const developed = (raw) => processed(raw, { gains: GAINS, demosaic: "HIGH_QUALITY" });

/** An edge through the centre, as soft as a good lens leaves it. */
const edgeAt = (degrees) => (x, y) => {
  const angle = degrees * Math.PI / 180;
  return 0.45 + 0.35 * Math.tanh((x - 47.3) * Math.cos(angle) + (y - 48.6) * Math.sin(angle));
};

Deno.test("regroup swaps the middle two of every four rows and columns, and undoes itself", async () => {
  const from = randomQuad(44, 132, "RGGB");
  const once = await through("regroup", from);
  const expected = grid(from, (x, y) => from.at(twin.swapped(x), twin.swapped(y)));
  assert.deepEqual(grid(from, once.at), expected);
  assert.deepEqual(grid(from, (await through("regroup", once)).at), grid(from, from.at));
});

Deno.test("quad light, regrouped, is each photosite's own light through its block's filter", async () => {
  const frame = { width: 40, height: 140 };
  const scene = pictureScene(frame, randomIntegers(1, 40 * 140 * 3, 0, 255));
  const filters = range(4).map((site) => ({
    response: [0.1 * site, 0.3, 0.4 - 0.1 * site],
    vignetting: site * 1e-5,
    scale: 1 + (site - 1) / 200,
  }));
  const distortion = { focalLengthPx: 100, terms: [-0.05, 0, 0] };
  const lit = async (job) => {
    const light = mosaicOf(32, 132);
    await pool.run("illuminate", {
      scene,
      frame,
      distortion,
      light,
      origin: { x: 4, y: 8 },
      ...job,
    });
    return light;
  };
  const quad = await through("regroup", await lit({ filters, isQuad: true }));
  const plain = await Promise.all(filters.map((one) => lit({ filters: filters.map(() => one) })));
  const expected = grid(quad, (x, y) => plain[(y & 2) + (x >> 1 & 1)].at(x, y));
  assert.deepEqual(grid(quad, quad.at), expected);
});

Deno.test("remosaic is within 0.51 codes of its twin, in every order and at every edge", async () => {
  for (const [at, [width, height]] of [[4, 4], [20, 12], [8, 136], [68, 8]].entries()) {
    const from = randomQuad(width, height, ORDERS[at]);
    const expected = grid(from, (x, y) => twin.remosaic(from, x, y));
    assertAllNear(grid(from, (await through("remosaic", from)).at), expected, 0.51);
  }
});

Deno.test("remosaic keeps a flat colour exactly", async () => {
  const size = { width: 28, height: 20 };
  for (const order of ORDERS) {
    for (const colour of [[0.8, 0.1, 0.32], [0, 1, 0], [0, 0, 0]]) {
      const result = await through("remosaic", sampled(() => colour, 2, order, size));
      assert.deepEqual(grid(size, result.at), grid(size, sampled(() => colour, 1, order, size).at));
    }
  }
});

Deno.test("remosaic has under half the plain swap's error against a regular sensor", async () => {
  const scenes = {
    rings: (x, y) => 0.4 + 0.3 * Math.cos(((x - 48) ** 2 + (y - 48) ** 2) / 130),
    disc: (x, y) => {
      const share = 0.5 + 0.5 * Math.tanh(Math.hypot(x - 48, y - 48) - 30);
      return [0.7 - 0.6 * share, 0.5 - 0.3 * share, 0.1 + 0.3 * share];
    },
  };
  for (const [name, scene] of Object.entries(scenes)) {
    const [ideal, quad] = [await developed(sampled(scene, 1)), sampled(scene, 2)];
    const errorOf = async (job) =>
      rmsError(await developed(await through(job, quad)), ideal, [0, 1, 2]);
    const [real, swap] = figure(name, [await errorOf("remosaic"), await errorOf("regroup")]);
    assert.ok(real < swap / 2, `${name}: ${real} against ${swap}`);
  }
});

Deno.test("remosaic leaves grey edges within 1 code of grey if upright or level, and 4 if slanted", async () => {
  for (const [degrees, bound] of [[0, 1], [90, 1], [10, 4], [30, 4], [45, 4], [120, 4]]) {
    const result = await developed(await through("remosaic", sampled(edgeAt(degrees), 2)));
    const chroma = [1, 2].flatMap((plane) => inside(result, plane, 4));
    const fringe = figure(
      `fringe at ${degrees}`,
      Math.max(...chroma.map((c) => Math.abs(c - 128))),
    );
    assert.ok(fringe <= bound, `${fringe} codes at ${degrees} degrees`);
  }
});

Deno.test("remosaic gives the same samples on any number of threads", async () => {
  const from = randomQuad(36, 400, "GRBG");
  const threaded = await onThreads(3, from, (pool, to) => pool.run("remosaic", { from, to }));
  assert.deepEqual(threaded, grid(from, (await through("remosaic", from)).at));
});
