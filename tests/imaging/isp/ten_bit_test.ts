import assert from "node:assert/strict";
import { packedSamples, toRgb } from "../../../client/pixels.ts";
import { imageLayout } from "../../../hal/buffers/formats.ts";
import { GraphicBuffer } from "../../../hal/buffers/graphic_buffer.ts";
import { heapImageOf } from "../../../imaging/isp/heap_image.ts";
import { Isp } from "../../../imaging/isp/isp.ts";
import { figure, PLAIN, rawOf } from "../../support/isp_frames.ts";
import { heap, pool } from "../../support/kernels.ts";
import {
  assertAllNear,
  assertNear,
  mean,
  randomIntegers,
  range,
  variance,
} from "../../support/numbers.ts";
import { SPACES, ycbcrCodes } from "../twins/ten_bit_colour.ts";

const SMALL = { width: 16, height: 8 };
const GAINS = [2, 1, 1, 1.6];
const GUARD = 0xa5;

/** The buffer, and its planes as codes. Fails on a stray write or a low bit. */
async function developed(raw, settings, dataSpace, options = {}) {
  const { format = "YCBCR_P010", quarterTurns = 0, roll } = options;
  const { crop = { x: 0, y: 0, width: raw.width, height: raw.height }, size = crop } = options;
  const [width, height] = quarterTurns % 2 ? [size.height, size.width] : [size.width, size.height];
  const layout = imageLayout(format, { width, height });
  const buffer = new GraphicBuffer(heap, { format, width, height }, layout);
  buffer.dataSpace = dataSpace;
  buffer.bytes.fill(GUARD);
  using isp = new Isp(pool);
  await isp.develop(
    raw,
    { crop, roll, quarterTurns },
    { ...PLAIN, ...settings },
    heapImageOf(buffer),
  );
  let codes = [...packedSamples(buffer)];
  if (format === "YCBCR_P010") {
    codes = Array.from(new Uint16Array(packedSamples(buffer).buffer), (word) => word / 64);
    assert.ok(codes.every(Number.isInteger), "a low bit is set");
    const { rowStride } = layout.planes[0];
    assert.ok(buffer.bytes.every((byte, at) => at % rowStride < 2 * width || byte === GUARD));
  }
  const area = width * height;
  return {
    buffer,
    luma: codes.slice(0, area),
    cb: codes.slice(area, area * 1.25),
    cr: codes.slice(area * 1.25),
  };
}

async function flatCodes(light, settings, dataSpace) {
  const raw = rawOf(SMALL, () => light, { gains: settings.gains });
  const { luma, cb, cr } = await developed(raw, settings, dataSpace);
  return [luma, cb, cr].map(mean);
}

/** The step that the stages before the matrix round a level to, so that only the later ones show. */
function keptOf(level) {
  const root = Math.round(4096 * Math.sqrt((level + 0.001) / 1.001));
  return (Math.round(Math.round(root * 16396 / 4096) * root / 4096) - 16) / 16380;
}

Deno.test("P010 colours are within 0.6 in 1023 of their twin, in standard and HLG data spaces", async () => {
  for (const [dataSpace, space] of Object.entries(SPACES)) {
    const boost = space.isHlg ? 1 / 0.26496 : 1;
    for (const seed of range(12, 1)) {
      const light = randomIntegers(seed, 3, 0, 15359 >> seed % 6).map((code) => code / 15359);
      const expected = ycbcrCodes(light.map((level) => keptOf(level) * boost), space);
      assertAllNear(await flatCodes(light, { boost }, dataSpace), expected, 0.6, dataSpace);
    }
  }
});

Deno.test("HLG puts a standard picture's white at 75% and 18% grey at 38%, whatever the boost", async () => {
  for (const boost of [1, 2, 3.8, 8]) {
    for (const [light, signal] of [[1, 0.75], [0.18, 0.378]]) {
      const [luma] = await flatCodes(light / boost, { boost, gains: GAINS }, "BT2020_ITU_HLG");
      assertNear((luma - 64) / 876, signal, 0.002, `signal at a boost of ${boost}`);
    }
  }
});

Deno.test("HLG keeps highlights up to the sensor's clip, and they stay neutral beyond it", async () => {
  for (const boost of [0.5, 1, 2, 3.8, 6]) {
    for (const light of [0.5, 0.97, 1.3, 5]) {
      const expected = ycbcrCodes(range(3).fill(Math.min(light, 1) * boost), SPACES.BT2020_HLG);
      assertAllNear(await flatCodes(light, { boost, gains: GAINS }, "BT2020_HLG"), expected, 1);
    }
  }
});

Deno.test("a smooth ramp uses every 10-bit code above the shadows, scaled or not", async () => {
  const size = { width: 8192, height: 4 };
  const raw = rawOf(size, (x) => (x / 8100) ** 2);
  // Below these, a step of the 12-bit linear stages is more than a code.
  for (const [dataSpace, boost, first] of [["V0_JFIF", 1, 170], ["BT2020_HLG", 3.8, 384]]) {
    for (const options of [{}, { size: { width: 4096, height: 2 } }]) {
      const used = new Set(
        (await developed(raw, { boost, edge: "FAST" }, dataSpace, options)).luma,
      );
      const missing = figure(`${dataSpace} lacks`, range(1024).filter((code) => !used.has(code)));
      assert.deepEqual(missing.filter((code) => code >= first), []);
    }
  }
});

Deno.test("with a sensor's least noise, a ramp uses the shadows' codes too", async () => {
  const noise = { shot: 2e-5, read: 2e-7 };
  const raw = rawOf({ width: 4096, height: 16 }, (x) => (x / 4050) ** 2, { noise });
  for (const [dataSpace, boost] of [["V0_JFIF", 1], ["BT2020_HLG", 3.8]]) {
    const used = new Set((await developed(raw, { boost }, dataSpace)).luma);
    assert.deepEqual(range(1024).filter((code) => !used.has(code)), [], dataSpace);
  }
});

Deno.test("P010 is the 8-bit picture within 2 codes through any crop, lens and turn, and 3 if sharpened", async () => {
  const raw = rawOf(
    { width: 172, height: 132 },
    (
      x,
      y,
    ) => [
      0.4 + 0.3 * Math.sin(x / 4),
      0.4 + 0.3 * Math.sin((x + y) / 5),
      0.4 + 0.3 * Math.cos(y / 3),
    ],
  );
  const lens = (quality, term) => ({
    distortion: { quality, focalLengthPx: 140, terms: [term, 0, 0] },
  });
  const crop = { x: 10.5, y: 7.25, width: 120, height: 90 };
  const cases = [
    [{}, {}],
    [lens("FAST", 0.03), {}],
    [lens("HIGH_QUALITY", 0.2), {}],
    [lens("FAST", 0.03), { crop, roll: 0.08, size: { width: 128, height: 96 } }],
    [{ edge: "FAST", ...lens("FAST", -0.03) }, { crop, size: { width: 74, height: 54 } }],
    [{ edge: "HIGH_QUALITY" }, { crop, size: { width: 202, height: 150 } }],
  ];
  for (const [settings, view] of cases) {
    for (const quarterTurns of range(4)) {
      const [tenBit, bytes] = await Promise.all(
        ["YCBCR_P010", "YCBCR_420_888"].map((format) =>
          developed(raw, settings, "V0_BT709", { ...view, quarterTurns, format })
        ),
      );
      for (const plane of ["luma", "cb", "cr"]) {
        const errors = tenBit[plane].map((code, at) => code / 4 - bytes[plane][at]);
        assertAllNear(errors, errors.map(() => 0), settings.edge ? 3 : 2, JSON.stringify(settings));
        assertNear(mean(errors), 0, 0.3, "mean error");
      }
    }
  }
});

Deno.test("noise reduction and edge enhancement act on HLG", async () => {
  const [size, noise] = [{ width: 64, height: 64 }, { shot: 2e-4, read: 1e-6 }];
  const lumaOf = async (raw, settings) =>
    (await developed(raw, { boost: 3.8, ...settings }, "BT2020_ITU_HLG")).luma;
  const [grey, bars] = [
    rawOf(size, () => 0.05, { noise }),
    rawOf(size, (x) => 0.1 + 0.05 * Math.sin(x)),
  ];
  const [noisy, soft] = [variance(await lumaOf(grey, { noise })), variance(await lumaOf(bars, {}))];
  for (const mode of ["FAST", "HIGH_QUALITY"]) {
    assert.ok(variance(await lumaOf(grey, { noise, noiseReduction: mode })) < noisy / 2);
    assert.ok(variance(await lumaOf(grey, { noise, edge: mode })) < noisy * 1.25);
    assert.ok(variance(await lumaOf(bars, { edge: mode })) > soft * 1.1);
  }
});

Deno.test("toRgb shows P010 in any data space as the 8-bit picture, within 2 codes", async () => {
  for (const light of [[0.05, 0.1, 0.02], [0.2, 0.03, 0.1], 0.047, 0.6, 0]) {
    const [raw, settings] = [rawOf(SMALL, () => light), { boost: 3.8 }];
    const { buffer } = await developed(raw, settings, "V0_JFIF", { format: "YCBCR_420_888" });
    for (const dataSpace of Object.keys(SPACES)) {
      assertAllNear(
        toRgb((await developed(raw, settings, dataSpace)).buffer),
        [...toRgb(buffer)],
        2,
      );
    }
  }
});
