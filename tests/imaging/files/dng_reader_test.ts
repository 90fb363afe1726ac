import assert from "node:assert/strict";
import { readDng } from "../../../imaging/files/dng/dng_reader.ts";
import { shadingAt } from "../../../imaging/raw/shading.ts";
import { assertAllNear, assertNear, range } from "../../support/numbers.ts";
import { buildDng, gainMap, opcode, opcodeList } from "./dng_builder.ts";

const read = (options) => readDng(buildDng(options).bytes);
const pixels = (width, height, valueAt) =>
  range(width * height).map((at) => valueAt(at % width, Math.floor(at / width)));
const shadingOf = (...opcodes) =>
  read({ raw: { OpcodeList2: opcodeList(...opcodes) } }).header.shading;

function assertRoundTrip(options) {
  const { bytes, samples } = buildDng(options);
  assert.deepEqual([...readDng(bytes).decode()], samples, JSON.stringify(options));
}

Deno.test("8 to 16 bits are read in either byte order, from strips or tiles, packed or compressed", () => {
  for (const bits of range(9, 8)) {
    for (const isLittleEndian of [true, false]) {
      for (const layout of [{}, { rowsPerStrip: 7 }, { tile: [16, 16], hasThumbnail: true }]) {
        for (const jpeg of [undefined, { components: 2 }]) {
          assertRoundTrip({ width: 22, height: 18, bits, isLittleEndian, jpeg, ...layout });
        }
      }
    }
  }
});

Deno.test("a BigTIFF is read in either byte order", () => {
  for (const isLittleEndian of [true, false]) {
    for (const layout of [{}, { tile: [16, 16], hasThumbnail: true }]) {
      assertRoundTrip({ isBigTiff: true, isLittleEndian, ...layout });
    }
  }
});

Deno.test("a tile is read however its JPEG folds it into rows and components", () => {
  for (const components of range(4, 1)) {
    for (const rowsJoined of [0.5, 1, 2]) {
      const jpeg = { components, rowsJoined, predictor: 6, restartRows: 3 };
      assertRoundTrip({ width: 60, height: 20, tile: [48, 16], jpeg });
    }
  }
});

Deno.test("the Bayer order and black pattern start at the active area, which is cut to quads", () => {
  for (const order of ["RGGB", "GRBG", "GBRG", "BGGR"]) {
    const raw = {
      ActiveArea: [3, 5, 30, 46],
      BlackLevelRepeatDim: [2, 2],
      BlackLevel: [1, 2, 3, 4],
    };
    const { bytes, samples } = buildDng({ order, raw, tile: [16, 16] });
    const { header, decode } = readDng(bytes);
    assert.deepEqual(
      [header.bayerOrder, header.width, header.height, header.blackLevels],
      [order, 40, 26, [1, 2, 3, 4]],
    );
    assert.deepEqual([...decode()], pixels(40, 26, (x, y) => samples[(y + 3) * 48 + x + 5]));
  }
});

Deno.test("optional tags may be missing", () => {
  const names = ["NewSubfileType", "Compression", "SamplesPerPixel", "RowsPerStrip"]
    .concat("StripByteCounts", "CFARepeatPatternDim", "UniqueCameraModel");
  const raw = Object.fromEntries(names.map((name) => [name, undefined]));
  assertRoundTrip({ raw });
  const { blackLevels, whiteLevel, colour, shading, noise } = read({ raw }).header;
  assert.deepEqual([blackLevels, whiteLevel, colour], [[0, 0, 0, 0], 4095, []]);
  assert.deepEqual([shading, noise], [undefined, undefined]);
});

Deno.test("a linearization table is applied, and its last entry serves all higher codes", () => {
  const raw = { LinearizationTable: range(200).map((code) => code ** 2) };
  const { bytes, samples } = buildDng({ bits: 8, raw });
  const { header, decode } = readDng(bytes);
  assert.deepEqual([...decode()], samples.map((code) => Math.min(code, 199) ** 2));
  assert.equal(header.whiteLevel, 199 ** 2);
});

Deno.test("any black pattern, with row and column deltas, leaves the same light above black", () => {
  const light = (x, y) => 100 + x + 7 * y;
  const deltas = {
    BlackLevelDeltaH: range(48).map((x) => x % 5 - 1),
    BlackLevelDeltaV: range(32).map((y) => y - 8),
  };
  for (const [rows, columns] of [[1, 1], [1, 2], [2, 1], [2, 2], [4, 4], [3, 2], [2, 6]]) {
    for (const own of [{}, deltas]) {
      const BlackLevel = range(rows * columns).map((n) => 60 + n * n % 23);
      const black = (x, y) =>
        BlackLevel[y % rows * columns + x % columns] + (own.BlackLevelDeltaH?.[x] ?? 0) +
        (own.BlackLevelDeltaV?.[y] ?? 0);
      const samples = pixels(48, 32, (x, y) => x === y ? 4095 : light(x, y) + black(x, y));
      const raw = { BlackLevelRepeatDim: [rows, columns], BlackLevel, ...own };
      const { header: { blackLevels }, decode } = read({ samples, raw });
      const expected = (x, y) => x === y ? 4095 : light(x, y) + blackLevels[y % 2 * 2 + x % 2];
      assert.deepEqual([...decode()], pixels(48, 32, expected), `${rows}x${columns}`);
    }
  }
});

Deno.test("each light's matrix is AnalogBalance x CameraCalibration x ColorMatrix", () => {
  const main = {
    AnalogBalance: [2, 1, 0.5],
    CalibrationIlluminant1: 17,
    ColorMatrix1: [1, 0, 0, 0, 1, 0.5, 0, 0, 1],
    CameraCalibration1: [1, 0.1, 0, 0, 1, 0, 0, 0, 1],
    CalibrationIlluminant2: 23,
    ColorMatrix2: [0.5, 0, 0, 0, 1, 0, 0, 0, 1],
    CameraCalibration2: [1, 0, 0, 0, 1, 0, 0, 0, 1.2],
  };
  const [first, second] = read({ main, hasThumbnail: true }).header.colour;
  assert.deepEqual([first.illuminant, second.illuminant], ["STANDARD_A", "D50"]);
  assertAllNear(first.matrix, [2, 0.2, 0.1, 0, 1, 0.5, 0, 0, 0.5], 1e-9);
  assertAllNear(second.matrix, [1, 0, 0, 0, 1, 0, 0, 0, 0.6], 1e-9);
  const foreign = read({ main: { ...main, CameraCalibrationSignature: "another" } }).header;
  assertAllNear(foreign.colour[0].matrix, [2, 0, 0, 0, 1, 0.5, 0, 0, 0.5], 1e-9);
});

Deno.test("a noise profile is one pair for all colours, or green's of three", () => {
  const noiseOf = (options) => read({ hasThumbnail: true, ...options }).header.noise;
  assert.deepEqual(noiseOf({ raw: { NoiseProfile: [2e-4, 3e-6] } }), { shot: 2e-4, read: 3e-6 });
  assert.deepEqual(
    noiseOf({ main: { NoiseProfile: [1e-4, 1e-6, 4e-4, 5e-6, 9e-4, 9e-6] } }),
    { shot: 4e-4, read: 5e-6 },
  );
});

Deno.test("Android's four gain maps become the four channels, in every Bayer order", () => {
  const sitesOfChannels = { RGGB: "0123", GRBG: "1032", GBRG: "2031", BGGR: "3120" };
  const gainAt = (point, channel) => 1 + point / 8 + channel;
  for (const [order, sites] of Object.entries(sitesOfChannels)) {
    const maps = [...sites].map((site, channel) =>
      gainMap(
        range(3).map((row) => range(5, row * 5).map((point) => gainAt(point, channel))),
        { top: site >> 1, left: site & 1 },
      )
    );
    const raw = { OpcodeList2: opcodeList(opcode(4, range(8)), ...maps) };
    assert.deepEqual(read({ order, raw, hasThumbnail: true }).header.shading, {
      columns: 5,
      rows: 3,
      gains: range(60).map((at) => gainAt(at >> 2, at & 3)),
    });
  }
});

Deno.test("gain maps on other grids are resampled and multiplied, and partial ones passed over", () => {
  const inset = gainMap([[1, 3]], { pitch: 1, spacing: [1, 0.5], origin: [0, 0.25] });
  const red = gainMap([[2]], { spacing: [1, 1] });
  const shading = shadingOf(inset, red);
  for (const [across, gain] of [[0, 1], [0.2, 1], [0.5, 2], [0.625, 2.5], [1, 3]]) {
    assertNear(shadingAt(shading, across, 0.3, 3), gain, 1e-5);
    assertNear(shadingAt(shading, across, 0.3, 0), 2 * gain, 1e-5);
  }
  assert.equal(shadingOf(gainMap([[2, 2], [2, 2]], { right: 24 })), undefined);
});
