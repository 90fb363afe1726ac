import assert from "node:assert/strict";
import { transform } from "../../../imaging/colour/matrix.ts";
import { greyThrough, shoulderFor } from "../../../imaging/colour/shoulder.ts";
import { linearToSrgb } from "../../../imaging/colour/spaces.ts";
import { readDng } from "../../../imaging/files/dng/dng_reader.ts";
import { Camera, packedSamples } from "../../../mod.ts";
import { buildDng } from "../../imaging/files/dng_builder.ts";
import { openCamera, openCheckedCamera, raw, SMALL, yuv } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { colourOf, decode, imageOf } from "../../support/images.ts";
import { assertAllNear, assertNear, range } from "../../support/numbers.ts";

const DAYLIGHT = [0.78, -0.18, -0.09, -0.42, 1.27, 0.16, -0.08, 0.25, 0.5];
const TUNGSTEN = [0.9, -0.27, -0.08, -0.39, 1.24, 0.2, -0.05, 0.19, 0.58];
const TWO_LIGHTS = {
  CalibrationIlluminant1: 21,
  ColorMatrix1: DAYLIGHT,
  CalibrationIlluminant2: 17,
  ColorMatrix2: TUNGSTEN,
};
/** Linear sRGB to XYZ under D50, as ICC profiles have it. */
const SRGB_TO_D50 = [0.4361, 0.3851, 0.1431, 0.2225, 0.7169, 0.0606, 0.0139, 0.0971, 0.7142];

/** An RGGB file of one colour, as shares of white. */
const flat = ([red, green, blue], main) =>
  buildDng({
    samples: range(48 * 32).map((at) =>
      Math.round(4095 * [red, green, green, blue][Math.floor(at / 48) % 2 * 2 + at % 2])
    ),
    main,
  }).bytes;

async function photosOf(sensor, ...formats) {
  await using camera = await Camera.open({ sensor });
  const photos = [];
  for (const format of formats) photos.push((await camera.takePhoto({ format })).bytes);
  return photos;
}

Deno.test("AsShotWhiteXY becomes the neutral, through the matrix for its own temperature", () => {
  const neutralOf = (main) => readDng(buildDng({ main }).bytes).header.neutral;
  // D50 is 5003 K, which is 0.235 of the way from D65 to A in mireds.
  const between = DAYLIGHT.map((term, at) => term + 0.235 * (TUNGSTEN[at] - term));
  for (
    const [x, y, matrix] of [
      [0.3127, 0.329, DAYLIGHT],
      [0.4476, 0.4074, TUNGSTEN],
      [0.3457, 0.3585, between],
    ]
  ) {
    const expected = transform(matrix, [x / y, 1, (1 - x - y) / y]);
    assertAllNear(neutralOf({ ...TWO_LIGHTS, AsShotWhiteXY: [x, y] }), expected, 1e-3);
  }
  assertAllNear(neutralOf({ AsShotWhiteXY: [0.3127, 0.329] }), [1, 1, 1], 1e-3);
  assert.deepEqual(neutralOf({ AsShotWhiteXY: [0.3, 0.3], AsShotNeutral: [2, 1, 3] }), [2, 1, 3]);
  assert.equal(neutralOf({ ...TWO_LIGHTS, AsShotWhiteXY: [0, 0] }), undefined);
});

Deno.test("ForwardMatrix gives the colours, and a DNG saved from a replay has the same ones", async () => {
  using folder = scratchFolder();
  const wanted = [0.4, 0.15, 0.05];
  const AsShotNeutral = transform(TUNGSTEN, [1.0985, 1, 0.3558]).map((level) => level / 1.1);
  const base = { ...TWO_LIGHTS, AsShotNeutral, BaselineExposure: 0 };
  const lit = (colour, neutral) => colour.map((level, at) => level * neutral[at]);
  const sensed = lit(wanted, AsShotNeutral).map((level) => level / Math.max(...AsShotNeutral));
  const shown = async (name, bytes) => {
    const [png, dng] = await photosOf(folder.write(name, bytes), "png", "dng");
    const [again] = await photosOf(folder.write(`saved ${name}`, dng), "png");
    const [colour, replayed] = [colourOf(await decode(png)), colourOf(await decode(again))];
    assertAllNear(replayed, colour, 1, `${name} saved and replayed`);
    return colour;
  };
  const expected = wanted.map((level) => 255 * linearToSrgb(level));

  // The light is tungsten, so the daylight matrix must have no say. Scale must have none either.
  const forward = {
    ForwardMatrix1: [0.7, 0.2, 0.06, 0.3, 0.8, -0.1, 0, -0.2, 1.03],
    ForwardMatrix2: SRGB_TO_D50.map((term) => term * 1.2),
  };
  assertAllNear(await shown("a.dng", flat(sensed, { ...base, ...forward })), expected, 2);

  const unit = [0.9, 0.1, 0, 0, 1, 0, 0, -0.1, 1.2];
  const neutral = transform(unit, AsShotNeutral);
  const calibrated = flat(
    transform(unit, lit(wanted, AsShotNeutral)).map((level) => level / Math.max(...neutral)),
    {
      ...base,
      AsShotNeutral: neutral,
      CameraCalibration1: unit,
      CameraCalibration2: unit,
      ForwardMatrix1: SRGB_TO_D50,
    },
  );
  assertAllNear(await shown("b.dng", calibrated), expected, 2);

  const zeros = { ForwardMatrix1: Array(9).fill(0), ColorMatrix2: undefined };
  const without = await shown("c.dng", flat(sensed, { ...base, ...zeros }));
  assert.ok(Math.hypot(...without.map((level, at) => level - expected[at])) > 15, `${without}`);
});

Deno.test("each file is as bright as its BaselineExposure, and all compensation counts from there", async () => {
  using folder = scratchFolder();
  const baselines = [-1, 0, 1.5];
  baselines.forEach((BaselineExposure, n) =>
    folder.write(`${n}.dng`, flat([0.02, 0.02, 0.02], { BaselineExposure }))
  );
  await using camera = await openCheckedCamera({ sensor: folder.path(), streams: [yuv(48, 32)] });
  for (const steps of [0, 3, ...camera.characteristics.get("control.aeCompensationRange")]) {
    const captures = await camera.burst(Array(3).fill({ "control.aeExposureCompensation": steps }));
    captures.forEach(({ buffers, result }, n) => {
      const gain = 2 ** (baselines[n] + steps / 6);
      assertNear(result.get("control.postRawSensitivityBoost"), 100 * gain, 0.5);
      assertNear(
        colourOf(imageOf(buffers.get(0)))[1],
        255 * linearToSrgb(greyThrough(shoulderFor([1], gain) ?? { clip: 1 }, 0.02 * gain)),
        2,
      );
    });
  }
  const manual = await camera.shoot({
    "control.aeMode": "OFF",
    "control.postRawSensitivityBoost": 700,
  });
  assert.equal(manual.result.get("control.postRawSensitivityBoost"), 700);
});

Deno.test("with no BaselineExposure AE brightens a dark file only, and compensation works either way", async () => {
  using folder = scratchFolder();
  for (const [level, boost] of [[0.045, 400], [0.8, 100], [0.002, 3200]]) {
    const sensor = folder.write("a.dng", flat([level, level, level]));
    await using camera = await openCamera({ sensor, streams: [yuv(48, 32)] });
    for (const stops of [0, -2, 1, 4]) {
      const results = await camera.preview(12, { "control.aeExposureCompensation": 6 * stops });
      const used = results.at(-1).get("control.postRawSensitivityBoost");
      assertNear(Math.log2(used / boost), stops, 0.1, `stops at level ${level}`);
      assert.equal(results.at(-1).get("control.aeState"), "CONVERGED");
    }
  }
});

Deno.test("a folder is turned and cropped as its first file is, with a notice if others differ", async () => {
  using folder = scratchFolder();
  const black = (levels) => ({ BlackLevelRepeatDim: [2, 2], BlackLevel: levels });
  const file = (main, levels) =>
    buildDng({
      samples: range(48 * 32).map((at) => at + levels[Math.floor(at / 48) % 2 * 2 + at % 2]),
      main,
      raw: black(levels),
    }).bytes;
  const first = file({ Orientation: 6, DefaultCropOrigin: [1, 0] }, [10, 20, 30, 40]);
  folder.write("1.dng", first);
  folder.write("2.dng", file({ Orientation: 3 }, [15, 12, 50, 33]));
  const notices = [];
  await using camera = await openCamera({
    sensor: folder.path(),
    streams: [raw(32, 46)],
    onNotice: (notice) => notices.push(notice),
  });
  for (const { buffers } of await camera.burst([{}, {}])) {
    const samples = new Uint16Array(packedSamples(buffers.get(0)).slice().buffer);
    assert.deepEqual(samples, readDng(first).decode());
  }
  assert.equal(notices.length, 1);
  assert.match(notices[0], /as 1\.dng is, though Orientation or DefaultCrop differs in 2\.dng$/);
});

Deno.test("our DNG with jpeg.orientation replays whole and upright, and is saved so", async () => {
  using folder = scratchFolder();
  await using camera = await Camera.open(SMALL);
  const controls = { metadata: { "android.jpeg.orientation": 90 } };
  const { bytes } = await camera.takePhoto({ format: "dng", controls });
  const stored = readDng(bytes).header.stored;
  const sensor = folder.write("a.dng", bytes);
  const [png, dng] = await photosOf(sensor, "png", "dng");
  const { width, height } = await decode(png);
  assert.deepEqual([width, height], [stored.height, stored.width]);
  const [before, after] = [readDng(bytes), readDng(dng)];
  assert.deepEqual(after.decode(), before.decode());
  for (const field of ["width", "bayerOrder", "blackLevels", "shading"]) {
    assert.deepEqual(after.header[field], before.header[field], field);
  }
  await using replay = await Camera.open({ sensor });
  for await (const frame of replay.frames({ count: 1 })) {
    assertNear(frame.width / frame.height, width / height, 0.01, "a frame's shape");
  }
});
