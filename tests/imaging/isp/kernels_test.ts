import assert from "node:assert/strict";
import { BAYER_ORDERS } from "../../../hal/characteristics/camera_traits.ts";
import { toneTable } from "../../../imaging/colour/tone_curve.ts";
import { chromaTerms, JFIF, lumaTerms } from "../../../imaging/colour/yuv_encoding.ts";
import {
  filterTable,
  tapsOf,
  weightsOffsetOf,
} from "../../../imaging/isp/geometry/scale_filter.ts";
import { matrixTable } from "../../../imaging/isp/development_plan.ts";
import { processed } from "../../support/isp_frames.ts";
import { kernels, mosaicOf, put, read, room } from "../../support/kernels.ts";
import {
  assertAllNear,
  assertNear,
  grid,
  mean,
  randomIntegers,
  range,
} from "../../support/numbers.ts";
import * as twin from "../twins/isp.ts";

const N = 256;
const MATRIX = [1.7, -0.55, -0.15, -0.25, 1.6, -0.35, 0.05, -0.6, 1.55];
const SRGB = { kind: "SRGB" };

Deno.test("lineariseRow is within 0.51 of 4095 of its twin", () => {
  const codes = randomIntegers(1, 2 * N, 0, 16383);
  const shading = randomIntegers(2, 4 * N, 100, 300).map((value) => Math.fround(value / 100));
  const [out, blacks, gains] = [room(4 * N), [2056, 2000], [1 / 13_000, 2.5 / 13_000]];
  const [raw, table] = [put(Uint16Array, codes), put(Float32Array, shading)];
  kernels.lineariseRow(
    out,
    out + 2 * N,
    raw,
    N,
    ...blacks,
    ...gains,
    table,
    4 * N,
    8 * N,
    0.25,
    0.05,
  );
  const expected = range(2 * N).map((at) => {
    const odd = Number(at >= N);
    const shade = 0.75 * shading[at] + 0.25 * shading[at + 2 * N];
    return 4096 * twin.linearise(codes[at % N * 2 + odd], blacks[odd], gains[odd], shade, 0.05);
  });
  assertAllNear(read(Int16Array, out, 2 * N), expected, 0.51);
});

Deno.test("demosaicRow is within 2.5 of 16380 of its twin, on noise and on the extremes", () => {
  const plane = 2 * N + 64;
  const inputs = [
    randomIntegers(3, 5 * plane, 0, 4095),
    randomIntegers(4, 5 * plane, 0, 1).map((bit) => bit ? 4095 : 0),
  ];
  for (const sites of inputs) {
    for (const order of ["RGGB", "GRBG"]) {
      const [rows, out] = [put(Int16Array, sites) + 16, room(6 * plane)];
      const sampleAt = (x, y) => {
        const isGreen = order[(y & 1) * 2 + (x & 1)] === "G";
        return sites[8 + y * plane + (isGreen ? 0 : plane / 2) + (x >> 1)];
      };
      const outs = range(3).map((channel) => out + channel * 2 * plane);
      kernels.demosaicRow(
        ...outs,
        ...range(5).map((y) => rows + y * 2 * plane),
        plane,
        order[0] === "G",
        N,
        0,
        0,
        0.05,
      );
      outs.forEach((address, channel) => {
        const actual = read(Int16Array, address, plane);
        assertAllNear(
          range(2 * N).map((x) => actual[(x & 1) * plane / 2 + (x >> 1)]),
          range(2 * N).map((x) =>
            16380 * twin.lightOf(twin.demosaic(sampleAt, order, x, 2)[channel] / 4096, 0.05)
          ),
          2.5,
        );
      });
    }
  }
});

Deno.test("matrixRow is within 2.5 of 8190 of its twin", () => {
  const values = randomIntegers(5, 3 * N, -3000, 22_000);
  const rgb = put(Int16Array, values);
  kernels.matrixRow(rgb, 2 * N, put(Int16Array, matrixTable(MATRIX)), N);
  const expected = range(3 * N).map((at) =>
    8190 *
    twin.applyMatrix(
      MATRIX,
      range(3).map((channel) => values[channel * N + at % N] / 16380),
    )[Math.floor(at / N)]
  );
  assertAllNear(read(Int16Array, rgb, 3 * N), expected, 2.5);
});

Deno.test("toneRow is within 0.5 of 255 of the sRGB curve", () => {
  const values = range(8192).map((value) => Math.min(value, 8190));
  const row = put(Uint16Array, values);
  kernels.toneRow(row, put(Uint8Array, toneTable(SRGB)), 8192);
  assertAllNear(
    read(Uint16Array, row, 8192),
    values.map((value) => 255 * twin.srgbCurve(value / 8190)),
    0.5,
  );
});

Deno.test("lumaRow is within 1 of 255 of its twin, and chromaRow within 0.53", () => {
  const rows = [6, 7].map((seed) =>
    randomIntegers(seed, 6 * N, -60, 315).map((value) => twin.clamp(value, 0, 255))
  );
  const [upper, lower] = rows.map((row) => put(Uint16Array, row));
  const [luma, cb, cr] = [room(2 * N), room(N), room(N)];
  kernels.lumaRow(luma, upper, 4 * N, N, ...lumaTerms(JFIF));
  kernels.chromaRow(cb, cr, upper, lower, 4 * N, N, ...chromaTerms(JFIF));
  const rgbAt = (x, y) =>
    range(3).map((channel) => rows[y][channel * 2 * N + (x & 1) * N + (x >> 1)]);
  const quadAt = (quad) =>
    range(3).map((channel) =>
      mean(range(4).map((site) => rgbAt(2 * quad + (site & 1), site >> 1)[channel]))
    );
  assertAllNear(
    read(Uint8Array, luma, 2 * N),
    range(2 * N).map((x) => twin.ycbcrBytes(rgbAt(x, 0))[0]),
    1,
  );
  assertAllNear(
    read(Uint8Array, cb, N),
    range(N).map((quad) => twin.ycbcrBytes(quadAt(quad))[1]),
    0.53,
  );
  assertAllNear(
    read(Uint8Array, cr, N),
    range(N).map((quad) => twin.ycbcrBytes(quadAt(quad))[2]),
    0.53,
  );
});

Deno.test("rgbRow is within 0.53 of 255 of its twin", () => {
  const [luma, cb, cr] = [8, 9, 10].map((seed) => randomIntegers(seed, N, 0, 255));
  const out = room(3 * N);
  kernels.rgbRow(out, ...[luma, cb, cr].map((plane) => put(Uint8Array, plane)), N);
  const expected = range(N).flatMap((x) => twin.rgbBytes(luma[x], cb[x >> 1], cr[x >> 1]));
  assertAllNear(read(Uint8Array, out, 3 * N), expected, 0.53);
});

Deno.test("resampleDown and resampleAcross are within 0.6 of 255 of their twin, shrinking and enlarging", () => {
  const source = randomIntegers(11, 96 * 96, 0, 255);
  const pixels = put(Uint8Array, [...source, ...new Array(96 * 96).fill(0)]);
  for (const [start, length, outputs] of [[0, 96, 92], [3.5, 90, 14], [40.25, 11, 50]]) {
    const [across, down] = [8, 2].map((tapMultiple) => ({
      start,
      length,
      outputs,
      sourceLength: 96,
      lobes: 3,
      tapMultiple,
    }));
    const [columns, rows] = [across, down].map((axis) => put(Uint8Array, filterTable(axis)));
    const [line, out] = [room(1024), room(128)];
    read(Int32Array, rows, outputs).forEach((first, y) => {
      const weights = rows + weightsOffsetOf(down) + y * tapsOf(down) * 2;
      kernels.resampleDown(line, pixels + first * 96, 96, weights, tapsOf(down), 96);
      kernels.resampleAcross(
        out,
        line,
        columns,
        columns + weightsOffsetOf(across),
        tapsOf(across),
        outputs,
      );
      const exact = range(96).map((x) => twin.resample((row) => source[row * 96 + x], down, y));
      const expected = range(outputs).map((x) =>
        twin.clamp(twin.resample((at) => exact[at], across, x), 0, 255)
      );
      assertAllNear(read(Uint8Array, out, outputs), expected, 0.6);
    });
  }
});

Deno.test("copyRow and interleaveRow are exact, and write nothing past their count", () => {
  const [a, b] = [12, 13].map((seed) => randomIntegers(seed, 80, 1, 255));
  for (const count of [0, 1, 15, 16, 33, 77]) {
    const [copied, zipped] = [0, 1].map(() => put(Uint8Array, new Array(200).fill(0)));
    kernels.copyRow(copied, put(Uint8Array, a), count);
    kernels.interleaveRow(zipped, put(Uint8Array, a), put(Uint8Array, b), count);
    assert.deepEqual(read(Uint8Array, copied, 200), range(200).map((at) => at < count ? a[at] : 0));
    assert.deepEqual(
      read(Uint8Array, zipped, 200),
      range(200).map((at) => at < 2 * count ? [a, b][at & 1][at >> 1] : 0),
    );
  }
});

Deno.test("measureZone is within one part in 100,000 of its twin", () => {
  const codes = randomIntegers(14, 64 * 40, 0, 65_535);
  const raw = mosaicOf(64, 40, (x, y) => codes[y * 64 + x]);
  const quads = grid({ width: 20, height: 5 }, (x, y) => [2 * x, 6 * y]);
  for (const greenIsFirst of [true, false]) {
    const sums = room(24);
    kernels.measureZone(
      sums,
      raw.address,
      raw.rowStride,
      5,
      5,
      6 * raw.rowStride,
      2,
      greenIsFirst,
      60_000,
    );
    const expected = twin.zoneSums(raw.at, quads, { gap: 2, greenIsFirst, clipLevel: 60_000 });
    assertAllNear(read(Float32Array, sums, 6).map((sum, at) => sum / expected[at]), [
      1,
      1,
      1,
      1,
      1,
      1,
    ], 1e-5);
  }
});

const SETTINGS = { matrix: MATRIX };

/** Gives a reader for each plane. */
async function develop(raw, crop, size, settings) {
  return range(3).map((await processed(raw, settings, { crop, size })).at);
}

for (const order of BAYER_ORDERS) {
  Deno.test(`the whole ISP on ${order} is within 2.5 of 255 of its twin, edges and crops included`, async () => {
    const [size, blackLevels, gains] = [{ width: 70, height: 38 }, [60, 62, 64, 66], [
      1.9,
      1,
      1.05,
      1.4,
    ]];
    const codes = randomIntegers(15, 70 * 38, 100, 480);
    const raw = {
      ...mosaicOf(70, 38, (x, y) => codes[y * 70 + x]),
      bayerOrder: order,
      blackLevels,
      whiteLevel: 1023,
    };
    const shading = {
      columns: 2,
      rows: 2,
      gains: [1, 1.1, 1.2, 1.3].flatMap((gain) => range(4).map((channel) => gain + channel / 20)),
    };
    const sampleAt = (column, row) => {
      const [x, y] = [twin.reflect(column, 70), twin.reflect(row, 38)];
      const site = (y & 1) * 2 + (x & 1);
      const channel = { R: 0, G: 1 + (y & 1), B: 3 }[order[site]];
      const shade = 1 + 0.1 * x / 69 + 0.2 * y / 37 + channel / 20;
      return twin.linearise(
        raw.at(x, y),
        blackLevels[site],
        gains[channel] / (1023 - blackLevels[site]),
        shade,
        0.001,
      );
    };
    const yuvAt = (x, y) =>
      twin.ycbcrBytes(
        twin.applyMatrix(
          MATRIX,
          twin.demosaic(sampleAt, order, x, y).map((root) => twin.lightOf(root, 0.001)),
        ).map((value) => 255 * twin.srgbCurve(value)),
      );
    for (const crop of [{ x: 0, y: 0, ...size }, { x: 6, y: 4, width: 34, height: 20 }]) {
      const [luma, ...chromas] = await develop(raw, crop, crop, { ...SETTINGS, gains, shading });
      assertAllNear(
        grid(crop, luma),
        grid(crop, (x, y) => yuvAt(crop.x + x, crop.y + y)[0]),
        2.5,
        "luma",
      );
      const half = { width: crop.width / 2, height: crop.height / 2 };
      chromas.forEach((chroma, index) => {
        const quadAt = (x, y) =>
          mean(
            range(4).map((site) =>
              yuvAt(crop.x + 2 * x + (site & 1), crop.y + 2 * y + (site >> 1))[index + 1]
            ),
          );
        assertAllNear(grid(half, chroma), grid(half, quadAt), 2.5, "chroma");
      });
    }
  });
}

const greyRaw = (width, height, valueAt) => ({
  ...mosaicOf(width, height, valueAt),
  bayerOrder: "RGGB",
  blackLevels: [0, 0, 0, 0],
  whiteLevel: 1023,
});
const LINEAR = { ...SETTINGS, curves: new Array(3).fill({ kind: "gamma", gamma: 1 }) };

Deno.test("shrinking removes stripes too fine for the output, and keeps those that fit", async () => {
  const swingOf = async (period, isUpright) => {
    const raw = greyRaw(
      600,
      600,
      (x, y) => 512 + 400 * Math.sin((isUpright ? x : y) * 2 * Math.PI / period),
    );
    const [luma] = await develop(raw, { x: 0, y: 0, width: 600, height: 600 }, {
      width: 96,
      height: 96,
    }, LINEAR);
    const values = grid({ width: 80, height: 80 }, (x, y) => luma(x + 8, y + 8));
    return Math.max(...values) - Math.min(...values);
  };
  for (const isUpright of [true, false]) {
    assert.ok(await swingOf(7, isUpright) <= 3);
    assertNear(await swingOf(47, isUpright), 200, 6);
  }
});

Deno.test("any crop of a ramp lands where it should at any output size", async () => {
  const raw = greyRaw(320, 240, (x, y) => 100 + 2 * x + y);
  for (let seed = 1; seed <= 60; seed++) {
    const [across, down, zoom, left, top] = randomIntegers(seed, 5, 1, 100);
    const size = { width: 2 * across + 6, height: 2 * down + 6 };
    const scale = Math.min(320 / size.width, 240 / size.height) * Math.min(1, 0.12 + zoom / 90);
    const [width, height] = [size.width * scale, size.height * scale];
    const crop = { x: (320 - width) * left / 100, y: (240 - height) * top / 100, width, height };
    const [luma, cb] = await develop(raw, crop, size, LINEAR);
    const rampAt = (x, y) =>
      (100 + 2 * (crop.x + (x + 0.5) * scale - 0.5) + crop.y + (y + 0.5) * scale - 0.5) / 1023 *
      255;
    assertAllNear(grid(size, luma), grid(size, rampAt), 1.5, `luma of seed ${seed}`);
    assertAllNear(
      grid({ width: size.width / 2, height: size.height / 2 }, cb),
      new Array(size.width * size.height / 4).fill(128),
      1,
    );
  }
});
