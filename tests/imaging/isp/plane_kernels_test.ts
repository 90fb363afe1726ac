import assert from "node:assert/strict";
import {
  filterTable,
  tapsOf,
  weightsOffsetOf,
} from "../../../imaging/isp/geometry/scale_filter.ts";
import { MAX_ROLL } from "../../../imaging/isp/geometry/source_region.ts";
import { assertWrites, N, planar, planeIn } from "../../support/kernel_rows.ts";
import { kernels, put, read, room } from "../../support/kernels.ts";
import { grid, mean, range } from "../../support/numbers.ts";
import { clamp, resample, rgbBytes } from "../twins/isp.ts";
import * as detail from "../twins/isp_detail.ts";
import { bicubic, bilinear, distorted, rolled } from "../twins/isp_geometry.ts";

const { centredOn } = detail;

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
function cornerPath(terms, roll = 0) {
  const [lens, path] = [{ focalLengthPx: 3200, terms }, room(5 * N)];
  const sourceOf = (x) => distorted(lens, ...rolled(roll, 1800 + x, 1480));
  const centre = sourceOf(0).map((place, axis) => [8, 30][axis] - Math.round(place));
  const pitchAndTurn = [1, 1, Math.cos(roll), Math.sin(roll)];
  kernels.tracePath(
    path,
    N,
    1800,
    1480,
    3200,
    ...terms,
    ...centre,
    N,
    64,
    PATH_LENGTH,
    ...pitchAndTurn,
  );
  const placeOf = (x) => sourceOf(x).map((place, axis) => centre[axis] + place);
  return { path, placeOf };
}

Deno.test("with tracePath, warpRowCubic is within 4 of 255 of its twin", () => {
  const random = planeIn(Uint8Array, 22, 64, 0, 255);
  for (
    const [name, source, interpolate, terms, bound, roll] of [
      ["warpRowCubic", random, bicubic, [-0.164, 0.01, 0.005], 4],
      ["warpRowCubic", random, bicubic, [0.164, 0, 0], 4],
      ["warpRowCubic", random, bicubic, [-0.04, 0, 0], 4, -MAX_ROLL],
      ["warpRowCubic", random, bicubic, [0, 0, 0], 4, MAX_ROLL],
    ]
  ) {
    const { path, placeOf } = cornerPath(terms, roll);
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
      1,
      0,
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

Deno.test("tenBitSharpenRowFast and tenBitSharpenRowFine are within 4 of 16,383 of their twins", () => {
  const thresholds = range(16).fill(3);
  const tableOf = (perCode) => put(Uint8Array, thresholds.map((code) => code * perCode));
  for (const [min, max] of [[0, 15_900], [6000, 8000]]) {
    const { row, at } = planeIn(Uint16Array, 31, 5, min, max);
    const codeAt = (x, y) => at(x, y) / WORDS_PER_BYTE;
    for (
      const [name, rows, perCode, sharpen] of [
        ["tenBitSharpenRowFast", range(3, 1), 1, detail.sharpenFast],
        ["tenBitSharpenRowFine", range(5), 4, detail.sharpenFine],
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

Deno.test("tenBitWarpRowCubic is within 16 of 16,383 of its twin on a wave, and tenBitWarpRowLinear within 64", () => {
  const waveAt = (x, y) => Math.round(8192 + 3200 * (Math.sin(x / 3) + Math.sin(y / 3)));
  const source = put(Uint16Array, grid({ width: N, height: 64 }, waveAt));
  for (
    const [name, interpolate, terms, bound, roll] of [
      ["tenBitWarpRowCubic", bicubic, [-0.164, 0.01, 0.005], 16],
      ["tenBitWarpRowCubic", bicubic, [0.164, 0, 0], 16],
      ["tenBitWarpRowCubic", bicubic, [-0.04, 0, 0], 16, -MAX_ROLL],
      ["tenBitWarpRowCubic", bicubic, [0, 0, 0], 16, MAX_ROLL],
      ["tenBitWarpRowLinear", bilinear, [-0.025, 0, 0], 64],
    ]
  ) {
    const { path, placeOf } = cornerPath(terms, roll);
    assertWrites(
      name,
      Uint16Array,
      (out) => kernels[name](out, path, N, source, 2 * N, 0, 63, PATH_LENGTH, 0),
      range(PATH_LENGTH).map((x) => interpolate(waveAt, ...placeOf(x))),
      bound,
    );
  }
});

Deno.test("tenBitResampleDown with tenBitResampleAcross is within 4 of 16,383 of its twin", () => {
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
  kernels.tenBitResampleDown(line, row(0), stride, ofRows, tapsOf(down), N);
  const columnAt = (x) => resample((y) => at(x, y), down, 0);
  assertWrites(
    "tenBitResample",
    Uint16Array,
    (out) => kernels.tenBitResampleAcross(out, line, firsts, ofColumns, tapsOf(across), 100),
    range(100).map((x) => clamp(resample(columnAt, across, x), 0, MAX_WORD)),
    4,
  );
});
