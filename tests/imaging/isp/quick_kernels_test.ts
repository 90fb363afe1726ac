import assert from "node:assert/strict";
import { toneAt } from "../../../imaging/colour/tone_curve.ts";
import { chromaTerms, encodingOf, JFIF, lumaTerms } from "../../../imaging/colour/yuv_encoding.ts";
import { fixedLevelsOf } from "../../../imaging/isp/bayer/fixed_levels.ts";
import { fitLines, linesFor } from "../../../imaging/isp/colour/fitted_curve.ts";
import { matrixTable } from "../../../imaging/isp/development_plan.ts";
import { shadingAt, shadingShares, shareRowLength } from "../../../imaging/raw/shading.ts";
import { LAYOUTS, processed, rawOf } from "../../support/isp_frames.ts";
import { assertWithin } from "../../support/kernel_rows.ts";
import { kernels, mosaicOf, pool, put, read, room } from "../../support/kernels.ts";
import { assertAllNear, grid, mean, randomIntegers, range } from "../../support/numbers.ts";
import * as twin from "../twins/isp.ts";

const N = 256;
const MATRIX = [1.7, -0.55, -0.15, -0.25, 1.6, -0.35, 0.05, -0.6, 1.55];
const SRGB = { kind: "SRGB" };

/** Y of two rows, Cb and Cr. `rgbAt` gives what the matrix does, with white at 8190. */
function fittedColour(width, rgbAt, curve = SRGB, encoding = JFIF) {
  const quads = width / 2;
  const [upper, lower] = [0, 1].map((y) =>
    put(
      Int16Array,
      range(3).flatMap((channel) =>
        range(width).map((at) => rgbAt(2 * (at % quads) + Number(at >= quads), y)[channel])
      ),
    )
  );
  const [luma, cb, cr] = [room(2 * width), room(quads), room(quads)];
  const terms = [...lumaTerms(encoding), ...chromaTerms(encoding)];
  kernels.fittedColourRows(
    luma,
    width,
    cb,
    cr,
    upper,
    lower,
    2 * width,
    quads,
    put(Uint8Array, fitLines(curve)),
    ...terms,
    upper,
  );
  return [
    read(Uint8Array, luma, 2 * width),
    read(Uint8Array, cb, quads),
    read(Uint8Array, cr, quads),
  ];
}

Deno.test("fittedColourRows gives every grey within 0.85 of 255 of its curve, in order and with no colour", () => {
  const values = [-32768, -9000, ...range(8300, -50), 20_000, 32767];
  for (const curve of [SRGB, { kind: "REC709" }, { kind: "gamma", gamma: 1 }]) {
    const [luma, ...chromas] = fittedColour(
      values.length,
      (x) => new Array(3).fill(values[x]),
      curve,
    );
    const codes = luma.slice(0, values.length);
    assertWithin(
      "fitted greys",
      codes,
      values.map((value) => 255 * toneAt(curve, twin.clamp(value / 8190, 0, 1))),
      0.85,
    );
    assert.deepEqual([...new Set(codes)], range(256));
    assert.ok(chromas.flat().every((code) => code === 128));
  }
});

Deno.test("fittedColourRows is within 1.5 of 255 of its twin on any colour, and keeps to a limited range", () => {
  const values = randomIntegers(1, 6 * N, -20, 95).map((root) => root * Math.abs(root));
  const rgbAt = (x, y) => values.slice(3 * (y * N + x), 3 * (y * N + x + 1));
  const yuvAt = (x, y) =>
    twin.ycbcrBytes(
      rgbAt(x, y).map((value) => 255 * twin.srgbCurve(twin.clamp(value / 8190, 0, 1))),
    );
  const quadsOf = (plane) =>
    range(N / 2).map((x) =>
      mean(range(4).map((site) => yuvAt(2 * x + (site & 1), site >> 1)[plane]))
    );
  const expected = [
    grid({ width: N, height: 2 }, (x, y) => yuvAt(x, y)[0]),
    quadsOf(1),
    quadsOf(2),
  ];
  assertWithin("fittedColourRows", fittedColour(N, rgbAt).flat(), expected.flat(), 1.5);
  const [luma] = fittedColour(16, (x) => new Array(3).fill(x * 8190), SRGB, encodingOf("V0_BT709"));
  assert.deepEqual(luma.slice(0, 3), [16, 235, 235]);
});

Deno.test("curves that lines cannot follow, or that differ by channel, are left to the tables", () => {
  const points = (...list) => ({ kind: "points", points: list });
  for (
    const curve of [
      { kind: "gamma", gamma: 3 },
      points(0, 1, 1, 0),
      points(0, 0.1, 1, 1),
      points(0, 0, 1, 0.9),
      points(0, 0, 0.6, 1, 1, 1),
      points(0, 0, 1, 0),
    ]
  ) {
    assert.equal(fitLines(curve), undefined, JSON.stringify(curve));
  }
  assert.equal(linesFor([SRGB, SRGB, { kind: "REC709" }]), undefined);
});

Deno.test("lineariseFixedRow, squared, is within 2 of 4095 of its twin, and is not used where 16 bits fall short", () => {
  const mapOf = (gains) => ({ columns: 3, rows: 2, gains });
  const shaded = mapOf(randomIntegers(2, 24, 100, 250).map((gain) => gain / 100));
  for (
    const [whiteLevel, map] of [[1023, shaded], [4095, shaded], [
      1023,
      mapOf(new Array(24).fill(1)),
    ]]
  ) {
    const blackLevels = [0.0625, 0.0635, 0, 0].map((share) =>
      Math.round(share * whiteLevel * 4) / 4
    );
    const gains = [2.9, 1, 1, 1].map((gain, site) => gain / (whiteLevel - blackLevels[site]));
    const { scale, blacks, extras, isShaded } = fixedLevelsOf(
      { whiteLevel, blackLevels },
      gains.map((gain) => gain / 1.05),
      map,
    );
    const codes = [
      0,
      0,
      65_535,
      65_535,
      ...randomIntegers(3, 2 * N - 4, 0, 100).map((root) =>
        Math.round(root * root / 1e4 * whiteLevel)
      ),
    ];
    const [out, shares] = [room(4 * N), put(Int16Array, shadingShares(map, 2 * N, "RGGB"))];
    kernels.lineariseFixedRow(
      out,
      out + 2 * N,
      put(Uint16Array, codes),
      N,
      scale,
      blacks[0],
      blacks[1],
      extras[0],
      extras[1],
      isShaded ? shares : 0,
      4 * shareRowLength(2 * N),
      8192,
      0.05,
    );
    const expected = range(2 * N).map((at) => {
      const site = Number(at >= N), x = at % N * 2 + site;
      return 4096 *
        twin.linearise(
            codes[x],
            blackLevels[site],
            gains[site],
            shadingAt(map, x / (2 * N - 1), 0.25, site),
            0.05,
          ) ** 2;
    });
    assertWithin(
      "lineariseFixedRow",
      read(Int16Array, out, 2 * N).map((root) => root ** 2 / 4096),
      expected,
      2,
    );
  }
  const fixedFor = (whiteLevel, gain) =>
    fixedLevelsOf(
      { whiteLevel, blackLevels: [0, 0, 0, 0] },
      new Array(4).fill(gain / whiteLevel),
      shaded,
    );
  assert.equal(fixedFor(16_383, 1), undefined);
  assert.equal(fixedFor(1023, 8), undefined);
});

Deno.test("demosaicRow with a sequel is the two kernels in turn: splitRow exactly, the matrix within 4 of 8190", () => {
  const plane = 2 * N + 64, matrix = put(Int16Array, matrixTable(MATRIX));
  const sites = put(Int16Array, randomIntegers(4, 5 * plane, 0, 4095)) + 16;
  const made = (sequel, then) => {
    const out = room(6 * plane);
    const planesAt = (first, count) => range(count).map((at) => first + at * 2 * plane);
    kernels.demosaicRow(...planesAt(out, 3), ...planesAt(sites, 5), plane, 1, N, ...sequel, 0.05);
    then?.(out);
    return range(6).flatMap((at) => read(Int16Array, out + at * plane, N));
  };
  assert.deepEqual(made([1, 0]), made([0, 0], (out) => kernels.splitRow(out, 2 * plane, plane)));
  const clamped = made([0, 0], (out) => kernels.matrixRow(out, 2 * plane, matrix, plane));
  for (
    const loose of [
      made([0, matrix]),
      made([0, 0], (out) => kernels.looseMatrixRow(out, 2 * plane, matrix, plane)),
    ]
  ) {
    assertWithin("loose matrix", loose.map((value) => twin.clamp(value, 0, 8190)), clamped, 4);
  }
});

Deno.test("halving RAW puts each site where a binned sensor has it, within 0.5 codes", async () => {
  const levelAt = (x, y, site) => 500 * site + 17 * x + 23 * y;
  const siteOf = (x, y) => (y & 1) * 2 + (x & 1);
  const [from, to] = [mosaicOf(76, 52, (x, y) => levelAt(x, y, siteOf(x, y))), mosaicOf(38, 26)];
  await pool.run("halve", { from, to });
  assertAllNear(
    grid(to, to.at),
    grid(to, (x, y) => levelAt(2 * x + 0.5, 2 * y + 0.5, siteOf(x, y))),
    0.5,
  );
});

Deno.test("rows that are made straight in the target are those that would have been copied there", async () => {
  const raw = rawOf({ width: 64, height: 20 }, (x, y) => [x / 64, y / 20, (x ^ y) % 5 / 5]);
  for (const edge of ["OFF", "FAST", "HIGH_QUALITY"]) {
    const copied = (await processed(raw, { edge }, { quarterTurns: 2 })).samples().map((plane) =>
      plane.reverse()
    );
    for (const layout of LAYOUTS.slice(0, 5)) {
      const result = await processed(raw, { edge }, { layout, gap: 3 });
      result.assertGuarded();
      result.samples().forEach((plane, index) => assert.deepEqual(plane, copied[index], layout));
    }
  }
});
