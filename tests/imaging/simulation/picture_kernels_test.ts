import assert from "node:assert/strict";
import { canEnlarge } from "../../../imaging/simulation/enlarge.ts";
import { LINEAR_OF_CODE } from "../../../imaging/simulation/heap_picture.ts";
import {
  kernels,
  mosaicOf,
  onThreads,
  pictureScene,
  pool,
  put,
  read,
  room,
} from "../../support/kernels.ts";
import { assertAllNear, grid, mean, randomIntegers, range } from "../../support/numbers.ts";
import * as twin from "../twins/sensor.ts";

const FILTERS = [
  { response: [0.5, 0.25, 0.05], vignetting: 2e-6, scale: 1.001 },
  { response: [0.1, 0.7, 0.2], vignetting: 1e-6, scale: 1 },
  { response: [0.1, 0.7, 0.2], vignetting: 1e-6, scale: 1 },
  { response: [0.03, 0.2, 0.6], vignetting: 0, scale: 0.999 },
];

Deno.test("sampleRow is within 0.001 of its twin: enlarged, reduced and in perspective", () => {
  const size = { width: 61, height: 47 }, codes = randomIntegers(1, 61 * 47 * 3, 0, 255);
  const [picture, table, row] = [
    put(Uint8Array, codes),
    put(Float32Array, LINEAR_OF_CODE),
    room(12 * 16),
  ];
  for (
    const matrix of [
      [0.3, 0, 9, 0, 0.3, 7, 0, 0, 1],
      [3.1, 0.4, 8, -0.4, 3.1, 14, 0, 0, 1],
      [0.5, 0.1, 9, 0.2, 2.5, 8, -0.03, 0.01, 1],
    ]
  ) {
    for (const y of range(8)) {
      kernels.sampleRow(row, 12, y, put(Float32Array, matrix), picture, 61, 47, 3, table, 0);
      const expected = range(12).flatMap((x) =>
        range(3).map((channel) =>
          twin.sample(
            (u, v) => LINEAR_OF_CODE[codes[(v * 61 + u) * 3 + channel]],
            size,
            matrix,
            x,
            y,
          )
        )
      );
      assertAllNear(
        read(Float32Array, row, 48).filter((_, at) => at % 4 < 3),
        expected,
        0.001,
        `${matrix}`,
      );
    }
  }
});

Deno.test("yuvToRgb is within 0.6 codes of its twin, for each range, matrix and chroma size", async () => {
  const [width, height] = [21, 5];
  for (const [across, down] of [[0, 0], [1, 0], [1, 1]]) {
    for (const [lumaWeights, isFullRange] of [[[0.299, 0.114], true], [[0.2126, 0.0722], false]]) {
      const [columns, rows] = [width + across >> across, height + down >> down];
      const bytes = randomIntegers(2, width * height + 2 * columns * rows, 0, 255);
      const from = {
        address: put(Uint8Array, bytes),
        width,
        height,
        chromaShifts: [across, down],
        lumaWeights,
        isFullRange,
      };
      const to = room(width * height * 4);
      await pool.run("yuvToRgb", { from, to });
      const expected = grid(from, (x, y) => {
        const chroma = width * height + (y >> down) * columns + (x >> across);
        const yuv = [y * width + x, chroma, chroma + columns * rows].map((at) => bytes[at]);
        return twin.rgbOfYuv(yuv, lumaWeights, isFullRange);
      });
      assertAllNear(
        read(Uint8Array, to, width * height * 4).filter((_, at) => at % 4 < 3),
        expected.flat(),
        0.6,
      );
    }
  }
});

function enlargement(step) {
  const frame = { width: 520, height: 132 };
  const size = { width: Math.ceil(520 * step), height: Math.ceil(132 * step) + 6 };
  const codes = grid(
    size,
    (x, y) =>
      [0.9, 0.5, 0.7].map((rate, at) =>
        128 + 110 * Math.sin(x * rate * 0.6 + at) * Math.cos(y * (1.3 - rate) * 0.7)
      ),
  ).flat();
  const scene = pictureScene(size, codes, [step, 0, 0, 0, step, 3, 0, 0, 1]);
  const distortion = { focalLengthPx: 400, terms: [-0.02, 0.01, 0] };
  return {
    frame,
    scene,
    job: { picture: scene.picture, toPicture: scene.toPicture, distortion, filters: FILTERS },
  };
}

Deno.test("the quick enlargement is the general one's to 0.3% on average, and 3% at worst", async () => {
  for (const step of [0.1, 0.4, 0.64, 0.75]) {
    const { frame, scene, job } = enlargement(step);
    const [quick, general] = [0, 1].map(() => mosaicOf(frame.width, frame.height));
    assert.ok(canEnlarge({ ...job, light: quick }));
    await pool.run("enlarge", { ...job, light: quick });
    await pool.run("illuminate", { ...job, scene, frame, light: general, origin: { x: 0, y: 0 } });
    // At the frame's rim, only the quick way sees the part of the picture that lies outside.
    const inner = { width: frame.width - 4, height: frame.height - 4 };
    const errors = grid(
      inner,
      (x, y) => Math.abs(quick.at(x + 2, y + 2) - general.at(x + 2, y + 2)) / 32767,
    );
    const [average, worst] = [mean(errors), errors.reduce((a, b) => Math.max(a, b))];
    assert.ok(average < 0.003 && worst < 0.03, `at ${step}: ${average}, ${worst}`);
  }
});

Deno.test("the quick enlargement is the same on any number of threads", async () => {
  const { frame, job } = enlargement(0.6);
  const on = (threads) =>
    onThreads(threads, frame, (pool, light) => pool.run("enlarge", { ...job, light }));
  assert.deepEqual(await on(7), await on(1));
});

Deno.test("a ramp is within 2 of 32767 of its twin, and past its end owes nothing to what lay under it", async () => {
  const [under, over] = [3, 4].map((seed) => randomIntegers(seed, 40 * 6, 0, 32_767));
  const shareAt = (x, y) => Math.min(1, Math.max(0, 0.07 * x + 0.1 * y - 0.5));
  const light = mosaicOf(40, 6, (x, y) => shareAt(x, y) === 1 ? 0x8123 : under[y * 40 + x]);
  await pool.run("ramp", {
    light,
    over: mosaicOf(40, 6, (x, y) => over[y * 40 + x]),
    ramp: [0.07, 0.1, -0.5],
  });
  const expected = grid(
    light,
    (x, y) => twin.blend(under[y * 40 + x], over[y * 40 + x], 32767 * shareAt(x, y)),
  );
  assertAllNear(grid(light, light.at), expected, 2);
});

Deno.test("a premultiplied blend is within 2 of 32767 of its twin", async () => {
  const [light, colour, mask] = [3, 4, 5].map((seed) => {
    const values = randomIntegers(seed, 22 * 6, 0, 32_767);
    return mosaicOf(22, 6, (x, y) => values[y * 22 + x]);
  });
  const over = mosaicOf(22, 6, (x, y) => Math.round(colour.at(x, y) * mask.at(x, y) / 32767));
  const expected = grid(
    light,
    (x, y) => twin.blend(light.at(x, y), colour.at(x, y), mask.at(x, y)),
  );
  await pool.run("blend", { light, over, mask, isPremultiplied: true });
  assertAllNear(grid(light, light.at), expected, 2);
});
