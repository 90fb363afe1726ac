import assert from "node:assert/strict";
import { regrouped } from "../../../imaging/raw/raw_image.ts";
import { discShares } from "../../../imaging/simulation/blur_disc.ts";
import { packDrawing } from "../../../imaging/simulation/drawing.ts";
import { LINEAR_OF_CODE } from "../../../imaging/simulation/heap_picture.ts";
import { kernels, mosaicOf, pictureScene, pool, put, read, room } from "../../support/kernels.ts";
import {
  assertAllNear,
  assertNear,
  correlation,
  grid,
  mean,
  randomIntegers,
  range,
  variance,
} from "../../support/numbers.ts";
import * as twin from "../twins/sensor.ts";

Deno.test("paintRow is within 0.02 of its supersampled twin", () => {
  const size = { width: 24, height: 16 };
  const colours = [[1, 0.2, 0, 1], [0, 0.5, 1, 0.3]];
  const shapes = [
    {
      outlines: [[[-3, -3], [30, -3], [30, 20], [-3, 20]]],
      fill: { from: [2, 1], to: [20, 12], colours },
    },
    {
      outlines: [[[1.3, 2.2], [22.6, 4.9], [9.1, 14.7]], [[8, 5], [9.5, 10.25], [14, 6]]],
      fill: [0.1, 0.9, 0.4, 0.8],
    },
    {
      outlines: [[[15.5, 8], [23, 8.5], [19, 15]]],
      fill: { isRadial: true, from: [19, 10], to: [19, 14], colours },
    },
  ];
  const packed = packDrawing({ ...size, shapes }, size);
  const [row, cover] = [room(24 * 16), room(26 * 4)];
  for (const y of range(16)) {
    kernels.paintRow(
      row,
      cover,
      put(Float32Array, packed.shapes),
      3,
      put(Float32Array, packed.edges),
      y,
      24,
    );
    const painted = read(Float32Array, row, 24 * 4).filter((_, at) => at % 4 < 3);
    assertAllNear(
      painted,
      range(24).flatMap((x) => twin.paint(shapes, x, y)),
      0.02,
      `row ${y} value`,
    );
  }
});

Deno.test("mosaicRow is within 0.52 of 32767 of its twin", async () => {
  const size = { width: 38, height: 70 };
  const codes = randomIntegers(1, 38 * 70 * 3, 0, 255);
  const filters = [
    { response: [0.3, 0.15, 0.05], vignetting: 2e-4, scale: 1.01 },
    { response: [0.1, 0.7, 0.2], vignetting: 1e-4, scale: 1 },
    { response: [0.1, 0.7, 0.2], vignetting: 1e-4, scale: 1 },
    { response: [0.03, 0.2, 0.5], vignetting: 0, scale: 0.99 },
  ];
  const lens = { frame: size, filters, distortion: { focalLengthPx: 50, terms: [-0.05, 0, 0] } };
  const light = mosaicOf(38, 70);
  const scene = pictureScene(size, codes);
  await pool.run("illuminate", { ...lens, scene, light, origin: { x: 0, y: 0 } });
  const rgbAt = (x, y) =>
    range(3).map((channel) => LINEAR_OF_CODE[codes[(y * 38 + x) * 3 + channel]]);
  assertAllNear(
    grid(size, light.at),
    grid(size, (x, y) => 32767 * twin.mosaic(rgbAt, lens, x, y)),
    0.52,
  );
});

Deno.test("blendRow is within 2 of 32767 of its twin", async () => {
  const [light, over, mask] = [3, 4, 5].map((seed) => {
    const values = randomIntegers(seed, 22 * 6, 0, 32_767);
    return mosaicOf(22, 6, (x, y) => values[y * 22 + x]);
  });
  const expected = grid(light, (x, y) => twin.blend(light.at(x, y), over.at(x, y), mask.at(x, y)));
  await pool.run("blend", { light, over, mask });
  assertAllNear(grid(light, light.at), expected, 2);
});

Deno.test("a sweep with vignetteRow is within 0.3% of its twin's integral over time", async () => {
  const from = mosaicOf(
    96,
    20,
    (x, y) => Math.round(16_000 + 8000 * Math.sin(x * Math.PI / 24 + (x & 1) + y)),
  );
  const to = mosaicOf(96, 20);
  const motion = { quads: 9, exposedShare: 0.6, vignetting: [1e-4, 5e-5, 5e-5, 0] };
  await pool.run("sweep", { from, to, path: [[0, 0], [18, 0]], ...motion });
  assertAllNear(grid(to, to.at), grid(to, (x, y) => twin.sweep(from.at, from, motion, x, y)), 98);
});

Deno.test("blurRow is within 5 of 32767 of its twin", async () => {
  const values = randomIntegers(2, 54 * 70, 0, 32_767);
  const [from, to] = [mosaicOf(54, 70, (x, y) => values[y * 54 + x]), mosaicOf(54, 70)];
  for (const shares of [0.6, 5, 30].map(discShares)) {
    await pool.run("defocus", { from, to, shares, gain: 1 });
    assertAllNear(
      grid(to, to.at),
      grid(to, (x, y) => twin.defocus(from.at, from, shares, x, y)),
      5,
    );
  }
});

Deno.test("a ramp on a quad Bayer sensor is still that ramp after any blur", async () => {
  const rampAt = (x, y) => 1000 + 200 * regrouped(x) + 100 * regrouped(y);
  const [from, to] = [mosaicOf(96, 96, rampAt), mosaicOf(96, 96)];
  for (const shares of [0.6, 3, 12, 30].map(discShares)) {
    await pool.run("defocus", { from, to, shares, gain: 1, isQuad: true });
    const middleOf = (at) => grid({ width: 16, height: 16 }, (x, y) => at(40 + x, 40 + y));
    assertAllNear(middleOf(to.at), middleOf(rampAt), 6);
  }
});

Deno.test("a blur disc's taps are not negative, sum to one, and have the disc's spread", () => {
  for (const diameter of range(400, 1).map((step) => step / 5)) {
    const shares = discShares(diameter);
    assert.ok(shares.every((share) => share >= 0), `diameter ${diameter}`);
    assertNear(mean(shares) * shares.length, 1, 1e-9);
    const spread = shares.reduce((sum, share, tap) => sum + share * (2 * tap) ** 2, 0);
    assertNear(spread / (diameter ** 2 / 16), 1, 0.04, `spread at ${diameter}`);
  }
});

const LEVELS = { bayerOrder: "RGGB", blackLevels: [60, 62, 64, 66], whiteLevel: 1023 };

async function exposed(light, job) {
  const raw = { ...mosaicOf(light.width, light.height), ...LEVELS };
  await pool.run("expose", {
    light,
    raw,
    seed: 1,
    frameNumber: 0,
    shotVariance: 0,
    readVariance: 0,
    ...job,
  });
  return raw;
}

Deno.test("exposeRow without noise is within 0.501 codes of its twin, and clips at white", async () => {
  const values = randomIntegers(3, 64 * 8, 0, 32_767);
  const light = mosaicOf(64, 8, (x, y) => values[y * 64 + x]);
  const job = { gain: 0.04, shotVariance: 0, readVariance: 0 };
  const expectedAt = (x, y) =>
    Math.min(1023, twin.expose(light.at(x, y), job, 60 + (y & 1) * 4 + (x & 1) * 2).mean);
  assertAllNear(grid(light, (await exposed(light, job)).at), grid(light, expectedAt), 0.501);
});

Deno.test("exposeRow's noise has its twin's mean within 0.2 codes and variance within 2%", async () => {
  const job = { gain: 0.02, shotVariance: 0.8, readVariance: 9 };
  for (const level of [0, 2000, 30_000]) {
    const raw = await exposed(mosaicOf(1024, 512, () => level), job);
    const codes = grid({ width: 512, height: 256 }, (x, y) => raw.at(2 * x, 2 * y));
    const expected = twin.expose(level, job, 60);
    assertNear(mean(codes), expected.mean, 0.2);
    assertNear(variance(codes) / (expected.variance + 1 / 12), 1, 0.02);
  }
});

Deno.test("noise is unrelated between neighbours, frames and seeds, and repeats for the same ones", async () => {
  const light = mosaicOf(544, 264, () => 10_000);
  const noise = async (job, dx = 0, dy = 0) => {
    const raw = await exposed(light, { gain: 0.04, readVariance: 2500, ...job });
    return grid({ width: 512, height: 256 }, (x, y) => raw.at(x + dx, y + dy));
  };
  const first = await noise({});
  assert.deepEqual(await noise({}), first);
  const others = [[{ frameNumber: 1 }], [{ seed: 2 }], [{}, 1], [{}, 4], [{}, 8], [{}, 16], [
    {},
    0,
    1,
  ], [{}, 0, 2]];
  for (const other of others) {
    assertNear(correlation(first, await noise(...other)), 0, 0.012, JSON.stringify(other));
  }
});
