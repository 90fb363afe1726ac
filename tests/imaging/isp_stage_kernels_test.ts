import assert from "node:assert/strict";
import { BAYER_ORDERS } from "../../hal/camera_traits.ts";
import { planeOf } from "../../imaging/jobs/bayer_rows.ts";
import { demosaicRows } from "../../imaging/jobs/demosaic_rows.ts";
import { Workspace } from "../../imaging/jobs/workspace.ts";
import { filterTable, tapsOf, weightsOffsetOf } from "../../imaging/scale_filter.ts";
import { flatShading, widenShading } from "../../imaging/shading.ts";
import { figure } from "../support/isp_frames.ts";
import { grid, heap, kernels, mosaicOf, put, read, room } from "../support/kernels.ts";
import { assertAllNear, mean, randomIntegers, range } from "../support/numbers.ts";
import { clamp, reflect, resample, rgbBytes } from "../twins/isp.ts";
import * as detail from "../twins/isp_detail.ts";
import { bicubic, bilinear, distorted } from "../twins/isp_geometry.ts";
import * as noise from "../twins/isp_noise.ts";

const N = 256;
const { centredOn } = detail;

/** Random rows of N values with margins. `row(y)` is the address of column 0. */
function planeIn(Type, seed, rows, min, max) {
  const stride = N + 64, values = randomIntegers(seed, rows * stride, min, max);
  const address = put(Type, values);
  return {
    stride: stride * Type.BYTES_PER_ELEMENT,
    row: (y) => address + (y * stride + 32) * Type.BYTES_PER_ELEMENT,
    at: (x, y) => values[y * stride + 32 + x],
  };
}

/** Runs `write` on fresh room, and holds what it leaves there to `expected`. */
function assertWrites(name, Type, write, expected, bound) {
  const out = room(expected.length * 4 + 256);
  write(out);
  const actual = read(Type, out, expected.length);
  figure(name, Math.max(...actual.map((value, at) => Math.abs(value - expected[at]))));
  assertAllNear(actual, expected, bound, name);
}

/** Plane after plane, from the values at each index. */
function planar(length, valuesAt) {
  const all = range(length).map(valuesAt);
  return all[0].flatMap((_, plane) => all.map((values) => values[plane]));
}

Deno.test("repairSites and repairOutliers are within 0.5 codes of their twins", () => {
  const codes = randomIntegers(1, N * 7, 40_000, 42_000);
  randomIntegers(2, 40, 0, N - 1).forEach((x, at) => codes[3 * N + x] = at * 1638);
  const raw = mosaicOf(N, 7, (x, y) => codes[y * N + x]);
  const around = (x) => (dx, dy) => raw.at(x + dx < 0 || x + dx >= N ? x - dx : x + dx, 3 + dy);
  const frame = [room(98), raw.address, raw.rowStride, N, 7, 3];
  [detail.medianRepair, detail.edgeRepair].forEach((repair, followsEdges) =>
    assertWrites(
      "repairSites",
      Uint16Array,
      (out) => kernels.repairSites(out, ...frame, put(Int32Array, range(N)), N, followsEdges),
      range(N).map((x) => repair(around(x))),
      0.5,
    )
  );
  const model = { floor: 1000, black: 4096, shot: 8, read: 900 };
  const expected = range(N).map((x) =>
    detail.isOutlier(around(x), model) ? detail.edgeRepair(around(x)) : raw.at(x, 3)
  );
  assert.ok(expected.filter((code, x) => code !== raw.at(x, 3)).length > 10);
  assertWrites(
    "repairOutliers",
    Uint16Array,
    (out) => kernels.repairOutliers(out, ...frame, 0, N, ...Object.values(model)),
    expected,
    0.5,
  );
});

Deno.test("alignRowLinear is within 1.2 of 4095 of its twin, and alignRowCubic within 2", () => {
  const { row, at } = planeIn(Int16Array, 3, 4, -512, 4095);
  const motion = [0.3 * 2 ** 15, -2.5 * 2 ** 20, 0.171875 * 2 ** 20, N];
  const expected = (interpolate) =>
    range(N).map((x) => clamp(interpolate(at, x - 2.5 + (x >> 3) * 0.171875, 1.3), -512, 4095));
  assertWrites(
    "alignRowLinear",
    Int16Array,
    (out) => kernels.alignRowLinear(out, row(1), row(2), ...motion),
    expected(bilinear),
    1.2,
  );
  assertWrites(
    "alignRowCubic",
    Int16Array,
    (out) => kernels.alignRowCubic(out, ...range(4).map(row), ...motion),
    expected(bicubic),
    2,
  );
});

Deno.test("the edge-aware demosaic's kernels are within 6 of 16380 of their twin on noise, and 14 on the extremes", () => {
  const [width, height, columns] = [48, 20, { x: -16, width: 96 }];
  const inputs = [
    randomIntegers(4, width * height, 0, 4095),
    randomIntegers(5, width * height, 0, 1).map((bit) => bit * 4095),
  ];
  BAYER_ORDERS.forEach((bayerOrder, index) => {
    const mosaic = mosaicOf(width, height, (x, y) => inputs[index & 1][y * width + x]);
    const write = demosaicRows({
      raw: { ...mosaic, bayerOrder, blackLevels: [0, 0, 0, 0], whiteLevel: 4095 },
      columns,
      gains: new Array(4).fill(1 / 4095),
      shading: put(Float32Array, widenShading(flatShading(), width, bayerOrder)),
      shadingRows: 2,
      demosaic: "HIGH_QUALITY",
      colourNoise: 0.05,
    }, new Workspace({ scratch: room(1e5), kernels, heap: heap.memory.buffer }));
    const twin = detail.directionalDemosaic(
      (x, y) => mosaic.at(reflect(x, width), reflect(y, height)),
      bayerOrder,
      0.05 * 4095,
    );
    const [plane, out] = [planeOf(columns), room(4096)];
    const errors = range(height).flatMap((y) => {
      write(out, y);
      const rgb = read(Int16Array, out, 3 * plane);
      return range(width).flatMap((x) =>
        twin(x, y).map((value, colour) =>
          Math.abs(rgb[colour * plane + (x & 1) * plane / 2 + (x - columns.x >> 1)] - 4 * value)
        )
      );
    });
    assert.ok(figure("demosaic", Math.max(...errors)) <= [6, 14][index & 1]);
  });
});

Deno.test("smoothRow is within 1.5 of 16380 of its twin, and matchRow within 2", () => {
  for (const [min, max, sigma] of [[900, 1100, 40], [-4096, 16380, 4000]]) {
    const { row, at } = planeIn(Int16Array, 6, 5, min, max);
    const sigmas = planeIn(Int16Array, 7, 1, sigma / 2, sigma);
    assertWrites(
      "smoothRow",
      Int16Array,
      (out) =>
        kernels.smoothRow(
          out,
          row(1),
          row(2),
          row(3),
          -2,
          2,
          sigmas.row(0),
          2 * 4096,
          32768 / 8,
          N,
        ),
      range(N).map((x) =>
        noise.smooth(centredOn(at, x, 2), Math.min(2 * sigmas.at(x, 0), 4095), 1 / 8)
      ),
      1.5,
    );
    assertWrites(
      "matchRow",
      Int16Array,
      (out) => {
        const channel = 2 * N + 32;
        const gaps = range(4).map((y) => {
          const gap = room(4 * channel);
          kernels.gapRow(gap, channel, row(y) - 16, row(y + 1) - 16, -2, 2, 4, N + 16);
          return gap + 16;
        });
        kernels.matchRow(
          out,
          ...range(3, 1).map(row),
          ...gaps,
          channel,
          -2,
          2,
          sigmas.row(0),
          6 * 4096,
          N,
        );
      },
      range(N).map((x) => noise.match(centredOn(at, x, 2), Math.min(6 * sigmas.at(x, 0), 14_000))),
      2,
    );
  }
});

Deno.test("splitRow is within 0.75 of 16380 of its twin, and mergeRow within 2.5", () => {
  const rgb = randomIntegers(8, 3 * N, -9000, 25_000);
  assertWrites(
    "splitRow",
    Int16Array,
    (out) => {
      new Int16Array(heap.memory.buffer, out).set(rgb);
      kernels.splitRow(out, 2 * N, N);
    },
    planar(N, (x) => noise.split(range(3).map((colour) => rgb[colour * N + x]))),
    0.75,
  );

  const [colours, lumas] = [
    randomIntegers(9, 6 * N, -3000, 3000),
    randomIntegers(10, N, -500, 16380),
  ];
  const guide = [...randomIntegers(11, 3 * N, -3000, 3000), ...randomIntegers(12, 2 * N, 0, 4095)];
  for (const easing of [0, 2]) {
    const out = room(12 * N);
    kernels.mergeRow(
      out,
      ...[colours, lumas, guide].map((values) => put(Int16Array, values)),
      2 * N,
      easing,
      N,
    );
    const pair = (values, first, second, x) => [values[first * N + x], values[second * N + x]];
    assertAllNear(
      range(3).flatMap((colour) => read(Int16Array, out + colour * 4 * N, N)),
      planar(
        N,
        (x) =>
          noise.merge(
            pair(colours, 0, 4, x),
            lumas[x],
            pair(guide, 1, 2, x),
            pair(guide, 3, 4, x),
            2 ** -easing,
          ),
      ),
      2.5,
    );
  }
});

Deno.test("the colour guide's kernels match their twins: binRow exactly, the rest within 0.02 to 2", () => {
  const rows = range(4).map((y) => randomIntegers(13 + y, 6 * N, -16_000, 16_000));
  assertWrites(
    "binRow",
    Float32Array,
    (out) => kernels.binRow(out, ...rows.map((row) => put(Int16Array, row)), 2 * N, N / 2),
    planar(
      N / 2,
      (x) =>
        range(3).map((plane) =>
          mean(
            rows.flatMap((row) =>
              [0, 1, N, N + 1].map((site) => row[plane * 2 * N + 2 * x + site])
            ),
          )
        ),
    ),
    0,
  );

  const blocks = range(3).map((y) =>
    randomIntegers(17 + y, 3 * N + 2, -200, 200).map((value, at) =>
      at > N && at <= 2 * N ? value + 300 : value / 2
    )
  );
  const [above, row, below] = blocks.map((values) => put(Float32Array, values) + 4);
  const blockAt = (x, y) => range(3).map((plane) => blocks[y][1 + plane * N + x]);
  const [gains, model] = [[2, 1, 1.5], { shot: 4, read: 900 }];
  const variancesAt = (x) =>
    noise.variances(blockAt(x, 1), gains.map((gain) => gain * 1.25), model);
  const shades = [1, 2].map((shade) => put(Float32Array, new Array(N).fill(shade)));
  assertWrites(
    "varianceRow",
    Float32Array,
    (out) =>
      kernels.varianceRow(out, row, 4 * N, ...shades, 0.25, model.shot, model.read, ...gains, N),
    planar(N, variancesAt),
    0.02,
  );
  const variances = put(Float32Array, planar(N, variancesAt));
  assertWrites(
    "guideRow",
    Float32Array,
    (out) => kernels.guideRow(out, above, row, below, variances, 4 * N, 4, 20, N),
    planar(N, (x) => noise.guide(centredOn(blockAt, x, 1), variancesAt(x), 20)),
    0.02,
  );
  assertWrites(
    "summariseRow",
    Int16Array,
    (out) => kernels.summariseRow(out, row, variances, 4 * N, 3, N),
    planar(N, (x) => noise.summary(blockAt(x, 1), variancesAt(x), 3)),
    0.51,
  );

  const shares = planeIn(Int16Array, 20, 4, -32768, 32767);
  assertWrites(
    "spreadRow",
    Int16Array,
    (out) => kernels.spreadRow(out, shares.row(1), shares.row(2), N),
    range(2 * N).map((x) => bilinear(shares.at, x / 2 - 0.25, 1.25)),
    2,
  );
});

Deno.test("sharpenRowFast is within 1.5 of 255 of its twin, and sharpenRowFine within 0.53", () => {
  const thresholds = range(16, 1),
    tableOf = (perCode) => put(Uint8Array, thresholds.map((code) => code * perCode));
  for (const [min, max] of [[0, 255], [90, 130]]) {
    const { row, at } = planeIn(Uint8Array, 21, 5, min, max);
    const expected = (sharpen) => range(N).map((x) => sharpen(centredOn(at, x, 2), thresholds));
    assertWrites(
      "sharpenRowFast",
      Uint8Array,
      (out) => kernels.sharpenRowFast(out, row(1), row(2), row(3), tableOf(1), N),
      expected(detail.sharpenFast),
      1.5,
    );
    assertWrites(
      "sharpenRowFine",
      Uint8Array,
      (out) => kernels.sharpenRowFine(out, ...range(5).map(row), tableOf(4), N),
      expected(detail.sharpenFine),
      0.53,
    );
  }
});

const PATH_LENGTH = 160;

/** A path in the far corner of a 4000x3000 frame, and where in 64 rows of N its pixels belong. */
function cornerPath(terms) {
  const [lens, path] = [{ focalLengthPx: 3200, terms }, room(5 * N)];
  const centre = distorted(lens, 1800, 1480).map((place, axis) =>
    [8, 30][axis] - Math.round(place)
  );
  kernels.tracePath(path, N, 1800, 1480, 3200, ...terms, ...centre, N, 64, PATH_LENGTH, 1, 1);
  const placeOf = (x) => distorted(lens, 1800 + x, 1480).map((place, axis) => centre[axis] + place);
  return { path, placeOf };
}

Deno.test("with tracePath, warpRowCubic is within 4 of 255 of its twin", () => {
  const random = planeIn(Uint8Array, 22, 64, 0, 255);
  for (
    const [name, source, interpolate, terms, bound] of [
      ["warpRowCubic", random, bicubic, [-0.164, 0.01, 0.005], 4],
      ["warpRowCubic", random, bicubic, [0.164, 0, 0], 4],
    ]
  ) {
    const { path, placeOf } = cornerPath(terms);
    assertWrites(
      name,
      Uint8Array,
      (out) => kernels[name](out, path, N, source.row(0), source.stride, 0, 63, PATH_LENGTH, 0),
      range(PATH_LENGTH).map((x) => clamp(interpolate(source.at, ...placeOf(x)), 0, 255)),
      bound,
    );
  }
});

Deno.test("with tracePath, warpTilesLinear and warpTilesCubic are within 2 of 255 of their twins on a wave", () => {
  const waveAt = (x, y) => Math.round(128 + 50 * (Math.sin(x / 3) + Math.sin(y / 3)));
  const source = put(Uint8Array, grid({ width: N, height: 64 }, waveAt));
  const lens = { focalLengthPx: 3200, terms: [-0.025, 0, 0] };
  const centre = distorted(lens, 1800, 1480).map((place, axis) =>
    [8, 30][axis] - Math.round(place)
  );
  for (
    const [name, interpolate, rows, pitch] of [
      ["warpTilesLinear", bilinear, 8, 1],
      ["warpTilesCubic", bicubic, 8, 1],
      ["warpTilesCubic", bicubic, 4, 1.06],
      ["warpTilesCubic", bicubic, 4, 0.95],
    ]
  ) {
    const path = room(5 * N);
    kernels.tracePath(
      path,
      N,
      1800,
      1480,
      3200,
      ...lens.terms,
      ...centre,
      N,
      64,
      PATH_LENGTH,
      pitch,
      pitch,
    );
    const placeOf = (x, y) =>
      distorted(lens, 1800 + x * pitch, 1480 + (y - (rows - 1) / 2) * pitch).map((place, axis) =>
        centre[axis] + place
      );
    assertWrites(
      name,
      Uint8Array,
      (out) =>
        kernels[name](out, PATH_LENGTH, path, N, source, N, 0, 63, PATH_LENGTH, 1 - rows, rows),
      grid({ width: PATH_LENGTH, height: rows }, (x, y) => interpolate(waveAt, ...placeOf(x, y))),
      2,
    );
  }
});

Deno.test("rgbaRow is within 0.53 of 255 of its twin", () => {
  const { row, at } = planeIn(Uint8Array, 23, 3, 0, 255);
  assertWrites(
    "rgbaRow",
    Uint8Array,
    (out) => kernels.rgbaRow(out, ...range(3).map(row), N),
    range(N).flatMap((x) => [...rgbBytes(at(x, 0), at(x >> 1, 1), at(x >> 1, 2)), 255]),
    0.53,
  );
});

Deno.test("the kernels that only move, widen or look up bytes are exact", () => {
  const { row, at, stride } = planeIn(Uint8Array, 24, 16, 0, 255);
  const [bytes, wide] = [
    range(N).map((x) => at(x, 0)),
    planar(N / 2, (x) => [64 * at(2 * x, 0), 64 * at(2 * x + 1, 0)]),
  ];
  assertWrites("widenRow", Int16Array, (out) => kernels.widenRow(out, N, row(0), N), wide, 0);
  assertWrites(
    "narrowRow",
    Uint8Array,
    (out) => kernels.narrowRow(out, put(Int16Array, wide.map((value) => value - 32)), N, N),
    bytes,
    0,
  );
  assertWrites(
    "reverseRow",
    Uint8Array,
    (out) => kernels.reverseRow(out, row(0), 37),
    bytes.slice(0, 37).reverse(),
    0,
  );
  for (const step of [2, 3]) {
    assertWrites(
      "gatherRow",
      Uint8Array,
      (out) => kernels.gatherRow(out, row(0), step, 37),
      range(37).map((x) => bytes[x * step]),
      0,
    );
  }
  assertWrites(
    "transposeRows",
    Uint8Array,
    (out) => kernels.transposeRows(out, 16, row(0), stride, 24, 16),
    grid({ width: 16, height: 24 }, (x, y) => at(y, x)),
    0,
  );
  for (const columns of [2, 4]) {
    const levelAt = (x) =>
      mean(grid({ width: columns, height: 2 }, (u, v) => at(x * columns + u, v))) >> 4;
    assertWrites(
      "sigmaRow",
      Int16Array,
      (out) => kernels.sigmaRow(out, row(0), row(1), row(2), columns === 4, 64),
      range(64).map((x) => 16 * at(levelAt(x), 2)),
      0,
    );
  }
  kernels.padRow(row(0), 5);
  assert.deepEqual(
    read(Uint8Array, row(0) - 32, 69),
    range(69, -32).map((x) => bytes[clamp(x, 0, 4)]),
  );
  const sites = put(Int16Array, [0, 0, 10, 12, 0, 0, 0, 0, 11, 13, 0, 0]);
  for (const first of [-4, 4]) kernels.mirrorSites(sites + 4, sites + 16, first, first + 4, 4);
  assert.deepEqual(read(Int16Array, sites, 12), [12, 12, 10, 12, 12, 10, 13, 11, 11, 13, 11, 11]);
});

/** A byte's code is 64 words, and a 10-bit one 16. */
const WORDS_PER_BYTE = 64;
const MAX_WORD = 16383;

Deno.test("deepSharpenRowFast and deepSharpenRowFine are within 4 of 16,383 of their twins", () => {
  const thresholds = range(16).fill(3);
  const tableOf = (perCode) => put(Uint8Array, thresholds.map((code) => code * perCode));
  for (const [min, max] of [[0, 15_900], [6000, 8000]]) {
    const { row, at } = planeIn(Uint16Array, 31, 5, min, max);
    const codeAt = (x, y) => at(x, y) / WORDS_PER_BYTE;
    for (
      const [name, rows, perCode, sharpen] of [
        ["deepSharpenRowFast", range(3, 1), 1, detail.sharpenFast],
        ["deepSharpenRowFine", range(5), 4, detail.sharpenFine],
      ]
    ) {
      assertWrites(
        name,
        Uint16Array,
        (out) => kernels[name](out, ...rows.map(row), tableOf(perCode), N),
        range(N).map((x) => WORDS_PER_BYTE * sharpen(centredOn(codeAt, x, 2), thresholds)),
        4,
      );
    }
  }
});

Deno.test("deepWarpRowCubic is within 16 of 16,383 of its twin on a wave, and deepWarpRowLinear within 64", () => {
  const waveAt = (x, y) => Math.round(8192 + 3200 * (Math.sin(x / 3) + Math.sin(y / 3)));
  const source = put(Uint16Array, grid({ width: N, height: 64 }, waveAt));
  for (
    const [name, interpolate, terms, bound] of [
      ["deepWarpRowCubic", bicubic, [-0.164, 0.01, 0.005], 16],
      ["deepWarpRowCubic", bicubic, [0.164, 0, 0], 16],
      ["deepWarpRowLinear", bilinear, [-0.025, 0, 0], 64],
    ]
  ) {
    const { path, placeOf } = cornerPath(terms);
    assertWrites(
      name,
      Uint16Array,
      (out) => kernels[name](out, path, N, source, 2 * N, 0, 63, PATH_LENGTH, 0),
      range(PATH_LENGTH).map((x) => interpolate(waveAt, ...placeOf(x))),
      bound,
    );
  }
});

Deno.test("deepResampleDown with deepResampleAcross is within 4 of 16,383 of its twin", () => {
  const { row, at, stride } = planeIn(Uint16Array, 32, 32, 0, MAX_WORD);
  const across = {
    start: 3.3,
    length: 240,
    sourceLength: N,
    outputs: 100,
    lobes: 3,
    tapMultiple: 8,
  };
  const down = { start: 0.4, length: 1.7, sourceLength: 16, outputs: 1, lobes: 3, tapMultiple: 2 };
  const [[firsts, ofColumns], [, ofRows]] = [across, down].map((axis) => {
    const table = put(Uint8Array, filterTable(axis));
    return [table, table + weightsOffsetOf(axis)];
  });
  const line = room(4 * N);
  kernels.deepResampleDown(line, row(0), stride, ofRows, tapsOf(down), N);
  const columnAt = (x) => resample((y) => at(x, y), down, 0);
  assertWrites(
    "deepResample",
    Uint16Array,
    (out) => kernels.deepResampleAcross(out, line, firsts, ofColumns, tapsOf(across), 100),
    range(100).map((x) => clamp(resample(columnAt, across, x), 0, MAX_WORD)),
    4,
  );
});
