import assert from "node:assert/strict";
import { readDng } from "../../../imaging/files/dng/dng_reader.ts";
import { HalError } from "../../../mod.ts";
import { dngCamera } from "../../../sensors/dng/dng_sensor.ts";
import { scratchFolder } from "../../support/environment.ts";
import { randomIntegers, range } from "../../support/numbers.ts";
import { buildDng, gainMap, opcodeList } from "./dng_builder.ts";

const EVERY_TAG = {
  width: 20,
  height: 18,
  hasThumbnail: true,
  main: {
    ColorMatrix1: [0.9, -0.2, -0.1, -0.4, 1.2, 0.2, -0.1, 0.2, 0.6],
    CalibrationIlluminant1: 21,
    AnalogBalance: [1, 1, 1],
    AsShotNeutral: [0.5, 1, 0.7],
    AsShotWhiteXY: [0.35, 0.36],
    ForwardMatrix1: [0.7, 0.2, 0.06, 0.3, 0.8, -0.1, 0, -0.2, 1.03],
    BaselineExposure: 0.5,
    Orientation: 6,
    ExifIFD: { ExposureTime: 0.02, ISO: 200, FNumber: 2, FocalLength: 5 },
  },
  raw: {
    ActiveArea: [2, 2, 18, 20],
    DefaultCropOrigin: [0, 0],
    DefaultCropSize: [18, 16],
    LinearizationTable: range(16),
    BlackLevelRepeatDim: [2, 2],
    BlackLevel: [1, 2, 3, 4],
    BlackLevelDeltaV: range(16).map((y) => y % 3),
    WhiteLevel: 4000,
    NoiseProfile: [1e-4, 1e-6],
    OpcodeList2: opcodeList(gainMap([[1, 2], [2, 3]])),
  },
};
const FILES = [
  { ...EVERY_TAG, rowsPerStrip: 5 },
  { ...EVERY_TAG, tile: [16, 16], isLittleEndian: false, jpeg: { components: 2, restartRows: 4 } },
  { width: 16, height: 16, bits: 16 },
  { width: 16, height: 16, bits: 8, isBigTiff: true },
  { width: 16, height: 16, bits: 8, jpeg: { predictor: 6, components: 4, scanEach: true } },
].map((options) => buildDng(options).bytes);
const AWKWARD = [0, 1, 2, 8, 255, 14_000, 0x7fff, 0xffff, 2 ** 24, 2 ** 31, 2 ** 32 - 1];

/** Changes a few bytes anywhere, or writes awkward numbers near the start, where the tags are. */
function mutated(seed) {
  const bytes = FILES[seed % FILES.length].slice();
  const view = new DataView(bytes.buffer);
  const [count, ...draws] = randomIntegers(seed, 13, 0, 2 ** 24);
  for (const n of range(1 + count % 4)) {
    const [kind, place, value] = draws.slice(3 * n);
    const [at, awkward] = [place % 200 * 2, AWKWARD[value % AWKWARD.length]];
    if (kind % 3 === 0) view.setUint32(at, awkward, bytes[0] === 0x49);
    else bytes[kind % 3 === 1 ? at : place % bytes.length] = value;
  }
  return bytes;
}

function assertIsRefusal(error, what) {
  const isClear = error instanceof HalError && error.status === "ILLEGAL_ARGUMENT" &&
    /\bits? \w|\d is (over|under)/.test(error.message);
  assert.ok(isClear, `${what}: ${error.stack}`);
}

/** Counts the elements of the arrays that hold pixels and coded data, which all decoding loops fill. */
function allocationMeter() {
  const originals = { Uint8Array, Uint16Array };
  const meter = { elements: 0, [Symbol.dispose]: () => void Object.assign(globalThis, originals) };
  for (const [name, original] of Object.entries(originals)) {
    globalThis[name] = new Proxy(original, {
      construct(target, args) {
        if (typeof args[0] === "number") meter.elements += args[0];
        return new target(...args);
      },
    });
  }
  return meter;
}

Deno.test("a mutated file is read or refused, with memory in proportion to its length", () => {
  using meter = allocationMeter();
  const outcomes = { read: 0, refused: 0 };
  for (const seed of range(20_000)) {
    const bytes = mutated(seed);
    meter.elements = 0;
    try {
      const { header, decode } = readDng(bytes);
      assert.equal(decode().length, header.width * header.height);
      assert.ok(meter.elements >= header.width * header.height);
      outcomes.read++;
    } catch (error) {
      assertIsRefusal(error, `seed ${seed}`);
      outcomes.refused++;
    }
    // At most 8 samples a byte, once for the image and once for a tile, then the coded data.
    assert.ok(meter.elements <= 24 * bytes.length, `seed ${seed} took ${meter.elements}`);
  }
  assert.ok(outcomes.read > 2000 && outcomes.refused > 2000, JSON.stringify(outcomes));
});

Deno.test("a mutated file makes a camera, or is refused by name", async () => {
  using folder = scratchFolder();
  for (const seed of range(1000)) {
    await dngCamera(folder.write("a.dng", mutated(seed))).then(
      ({ shading }) => assert.ok(shading.gains.every(Number.isFinite)),
      (error) => {
        assertIsRefusal(error, `seed ${seed}`);
        assert.match(error.message, /^Cannot read sensor .*a\.dng: /);
      },
    );
  }
});

Deno.test("a file cut at any length is refused from its header alone", () => {
  for (const bytes of FILES.slice(0, 2)) {
    for (const length of range(bytes.length - 8, 8)) {
      assert.throws(() => readDng(bytes.subarray(0, length)), {
        status: "ILLEGAL_ARGUMENT",
        message: /cut short/,
      });
    }
  }
});

Deno.test("directories that loop are refused, whether chained or nested", () => {
  const chained = buildDng().bytes;
  chained[10 + chained[8] * 12] = 8;
  const nested = buildDng({ hasThumbnail: true, raw: { SubIFDs: 8 } }).bytes;
  for (const bytes of [chained, nested]) {
    assert.throws(() => readDng(bytes), { status: "ILLEGAL_ARGUMENT", message: /form a loop/ });
  }
});

Deno.test("a header past a limit, or that lies, is refused before any samples are allocated", () => {
  const huge = { ImageWidth: 14_000, ImageLength: 14_000, RowsPerStrip: 14_000 };
  const oneStripReused = { RowsPerStrip: 1, ImageLength: 900, StripOffsets: Array(900).fill(8) };
  const cases = [
    [{ ImageWidth: 20_000, ImageLength: 20_000 }, /over the limit of 210 megapixels/],
    [{ ImageWidth: 40_000 }, /32768 a side/],
    [huge, /cut short/],
    [{ ...huge, Compression: 7 }, /2304 bytes cannot hold 14000x14000/],
    [oneStripReused, /add up to more than the file/],
    [{ TileWidth: 60_000, TileLength: 60_000 }, /tiles cover 60000x60000, over the limit/],
    [{ RowsPerStrip: 4 }, /lists 1 of 8 strips/],
    [{ SubIFDs: range(70).map(() => ({ ImageWidth: 1 })) }, /over 64 directories/],
    [{ ActiveArea: [0, 0, 40, 48] }, /ActiveArea is not inside/],
    [{ BitsPerSample: 32 }, /8 to 16 bits/],
    [{ Compression: 52546 }, /JPEG XL/],
    [{ RowInterleaveFactor: 2 }, /RowInterleaveFactor is 2/],
    [{ CFARepeatPatternDim: [1, 4] }, /is not Bayer/],
    [{ BlackLevel: 5000 }, /levels make no sense/],
    [{ BlackLevel: [1, 2], BlackLevelRepeatDim: [2, 2] }, /do not fill a pattern of 2x2/],
    [{ BlackLevelDeltaH: [1, 2] }, /BlackLevelDeltaH has 2 of 48/],
    [{ OpcodeList2: [255, 255, 255, 255] }, /OpcodeList2 is cut short/],
    [{ OpcodeList2: opcodeList(gainMap([[1, NaN], [1, 1]])) }, /a gain of NaN/],
    [{ OpcodeList2: opcodeList(...Array(17).fill(gainMap([[1]]))) }, /over 16 GainMap/],
  ];
  for (const [raw, message] of cases) {
    const { bytes } = buildDng({ raw });
    using meter = allocationMeter();
    assert.throws(() => readDng(bytes), { status: "ILLEGAL_ARGUMENT", message });
    assert.equal(meter.elements, 0);
  }
});
