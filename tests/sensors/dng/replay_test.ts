import assert from "node:assert/strict";
import { dngFile, shotOf } from "../../../client/files/image_files.ts";
import { Heap } from "../../../hal/buffers/heap.ts";
import { CameraProvider, packedSamples, toDng } from "../../../mod.ts";
import { dngCamera } from "../../../sensors/dng/dng_sensor.ts";
import { buildDng, gainMap, opcodeList } from "../../imaging/files/dng_builder.ts";
import {
  MID_GREY,
  openCamera,
  openCheckedCamera,
  raw,
  SMALL,
  takeStill,
  valuesOf,
  yuv,
} from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { colourOf, decode, imageOf } from "../../support/images.ts";
import {
  assertAllNear,
  assertNear,
  grid,
  mean,
  randomIntegers,
  range,
  variance,
} from "../../support/numbers.ts";
import { lumaOf } from "../../support/subjects.ts";

const RAW_ONLY = { profiles: undefined, streams: [raw(48, 32)] };

/** A DNG does not record lateral colour, distortion or hot pixels, so neither camera corrects them. */
const RECORDED_ONLY = {
  "android.colorCorrection.aberrationMode": "OFF",
  "android.distortionCorrection.mode": "OFF",
  "android.hotPixel.mode": "OFF",
  "android.statistics.lensShadingMapMode": "ON",
};

const samplesOf = (
  { buffers },
) => [...new Uint16Array(packedSamples(buffers.get(0)).slice().buffer)];

function writeDng(folder, name, options) {
  const { bytes, samples } = buildDng(options);
  folder.write(name, bytes);
  return samples;
}

Deno.test("a folder plays in natural order and loops, each frame with its own file's values", async () => {
  using folder = scratchFolder();
  const files = ["a2.dng", "A03.DNG", "a10.dng", "b1.dng"].map((name, n) =>
    writeDng(folder, name, {
      seed: n,
      jpeg: n % 2 ? { components: 2 } : undefined,
      main: { ExifIFD: { ExposureTime: (n + 1) / 1000, ISO: 100 * (4 - n) } },
      raw: { NoiseProfile: [(n + 1) / 1024, 1e-6] },
    })
  );
  for (const name of ["notes.txt", "._a2.dng"]) folder.write(name, "not a frame");
  Deno.mkdirSync(folder.path("inner.dng"));
  for (const workers of [1, 2]) {
    await using camera = await openCheckedCamera({ ...RAW_ONLY, sensor: folder.path(), workers });
    const captures = await camera.burst(Array(10).fill({}));
    captures.forEach((capture, frame) => {
      const [n, { result }] = [frame % 4, capture];
      assert.deepEqual(samplesOf(capture), files[n]);
      assert.equal(result.get("sensor.exposureTime"), BigInt(n + 1) * 1_000_000n);
      assert.equal(result.get("sensor.sensitivity"), 100 * (4 - n));
      assert.equal(result.get("sensor.noiseProfile")[0], (n + 1) / 1024);
    });
    const capabilities = camera.characteristics.get("request.availableCapabilities");
    assert.ok(!capabilities.includes("MANUAL_SENSOR"));
  }
});

Deno.test("a file that does not belong in a folder is refused by name before the camera exists", async () => {
  const cases = [
    [buildDng({ width: 64 }).bytes, /f3\.dng: its size is 64x32, but f1\.dng has 48x32/],
    [buildDng({ order: "BGGR" }).bytes, /f3\.dng: its Bayer order is BGGR, but f1\.dng has RGGB/],
    [buildDng({ bits: 10 }).bytes, /f3\.dng: its white level is 1023, but f1\.dng has 4095/],
    [buildDng({ jpeg: {} }).bytes.subarray(0, 900), /f3\.dng: it is cut short/],
  ];
  using folder = scratchFolder();
  const create = () => CameraProvider.create({ sensor: folder.path() });
  await assert.rejects(create, { status: "ILLEGAL_ARGUMENT", message: /holds no \.dng file/ });
  for (const name of ["f1.dng", "f2.dng"]) writeDng(folder, name);
  for (const [bytes, message] of cases) {
    folder.write("f3.dng", bytes);
    await assert.rejects(create, { status: "ILLEGAL_ARGUMENT", message });
  }
});

Deno.test("a later file's black level is moved to the first file's", async () => {
  using folder = scratchFolder();
  const light = randomIntegers(1, 48 * 32, 0, 3000);
  const [first] = [64, 70].map((BlackLevel, n) =>
    writeDng(folder, `${n}.dng`, {
      samples: light.map((level) => level + BlackLevel),
      raw: { BlackLevel },
    })
  );
  await using camera = await openCamera({ ...RAW_ONLY, sensor: folder.path() });
  assert.deepEqual((await camera.burst([{}, {}])).map(samplesOf), [first, first]);
});

Deno.test("a long sequence holds one frame of the heap, and reads each file when it is due", async () => {
  using folder = scratchFolder();
  for (const n of range(50)) writeDng(folder, `${n}.dng`, { seed: n });
  const pool = { heap: new Heap(), run: () => Promise.resolve() };
  using sensor = (await dngCamera(folder.path())).open({ pool, seed: 1 });
  for (const frameNumber of range(100)) await sensor.capture({ frameNumber });
  assert.ok(pool.heap.bytesInUse < 2 * 48 * 32 * 2, `${pool.heap.bytesInUse} bytes`);
  writeDng(folder, "7.dng", { width: 64 });
  await assert.rejects(sensor.capture({ frameNumber: 107 }), /7\.dng: its size is 64x32/);
});

Deno.test("a file that goes missing fails its own frame, and the next one plays", async () => {
  using folder = scratchFolder();
  const files = range(3).map((n) => writeDng(folder, `${n}.dng`, { seed: n }));
  await using camera = await openCheckedCamera({ ...RAW_ONLY, sensor: folder.path() });
  Deno.removeSync(folder.path("1.dng"));
  const captures = await camera.burst([{}, {}, {}]);
  const errors = camera.events.filter(({ event }) => event === "error");
  assert.deepEqual(errors.map(({ frameNumber }) => frameNumber), [1, 1]);
  assert.match(errors[0].reason, /1\.dng: no such file/);
  assert.deepEqual(samplesOf(captures[2]), files[2]);
});

Deno.test("AE settles on a bracket, and keeps its steps", async () => {
  using folder = scratchFolder();
  [1, 4, 16].forEach((ms, n) =>
    writeDng(folder, `${n}.dng`, {
      width: 176,
      height: 144,
      samples: Array(176 * 144).fill(80 * ms),
      main: { ExposureTime: ms / 1000 },
    })
  );
  await using camera = await openCamera({ sensor: folder.path(), streams: [yuv(176, 144)] });
  await camera.preview(30);
  const captures = await camera.burst([{}, {}, {}]);
  const states = valuesOf(captures.map(({ result }) => result), "control.aeState");
  assert.deepEqual(states, Array(3).fill("CONVERGED"));
  const [dark, middle, bright] = captures.map(({ buffers }) =>
    colourOf(imageOf(buffers.get(0)))[1]
  );
  assert.ok(dark < middle - 40 && middle < bright - 40, `${[dark, middle, bright]}`);
});

Deno.test("a gain map evens out a vignette unless shading is off, and is reported at its own size", async () => {
  using folder = scratchFolder();
  const size = { bottom: 144, right: 176 };
  const maps = range(4).map((site) =>
    gainMap([[1, 2, 3], [1, 2, 3]], { ...size, top: site >> 1, left: site & 1 })
  );
  writeDng(folder, "a.dng", {
    width: 176,
    height: 144,
    samples: range(176 * 144).map((at) => Math.round(700 / (1 + 2 * (at % 176) / 175))),
    raw: { OpcodeList2: opcodeList(...maps) },
  });
  await using camera = await openCamera({ sensor: folder.path("a.dng"), streams: [yuv(176, 144)] });
  assert.deepEqual(camera.characteristics.get("lens.info.shadingMapSize"), [3, 2]);
  const [on, off] = await camera.burst(
    ["FAST", "OFF"].map((mode) => ({
      "shading.mode": mode,
      "statistics.lensShadingMapMode": "ON",
    })),
  );
  const falloffOf = ({ buffers }) => {
    const [left, right] = [0.05, 0.85].map((x) =>
      colourOf(imageOf(buffers.get(0)), [x, 0, 0.1, 1])
    );
    return left[1] - right[1];
  };
  assertNear(falloffOf(on), 0, 1);
  assert.ok(falloffOf(off) > 25);
  const mapOf = ({ result }) => result.get("statistics.lensShadingMap");
  assert.deepEqual(mapOf(on), [1, 2, 3, 1, 2, 3].flatMap((gain) => Array(4).fill(gain)));
  assert.deepEqual(mapOf(off), Array(24).fill(1));
});

Deno.test("our DNG, gain map and all, replays to nearly the same picture under 3A", async () => {
  using folder = scratchFolder();
  const still = async (options, format, own) => {
    await using provider = await CameraProvider.create(options);
    return await takeStill(provider, { format, settings: own });
  };
  const dng = await still(SMALL, "dng", RECORDED_ONLY);
  const original = await still(SMALL, "png", RECORDED_ONLY);
  const sensor = folder.write("a.dng", dng.bytes);
  const replayed = await still({ sensor }, "png", {
    "android.statistics.lensShadingMapMode": "ON",
  });
  const unshaded = await still({ sensor }, "png", { "android.shading.mode": "OFF" });
  const [ours, theirs] = [replayed, dng].map(({ result }) =>
    result.get("statistics.lensShadingMap")
  );
  assertAllNear(ours, theirs, 1e-6);
  const { rgb } = await decode(original.bytes);
  const errorOf = async ({ bytes }) =>
    mean([...(await decode(bytes)).rgb].map((level, at) => Math.abs(level - rgb[at])));
  // Of 255. The two cameras run their own 3A, so their gains differ a little.
  assertNear(await errorOf(replayed), 0, 1.5, "mean error");
  assert.ok(await errorOf(unshaded) > 8);
});

Deno.test("with colour and gain held, our DNG replays to the same pixels", async () => {
  using folder = scratchFolder();
  const held = {
    "android.control.aeMode": "OFF",
    "android.control.awbMode": "OFF",
    "android.colorCorrection.mode": "TRANSFORM_MATRIX",
    "android.colorCorrection.gains": [2, 1, 1, 1.5],
    "android.colorCorrection.transform": [1.5, -0.25, -0.25, -0.25, 1.5, -0.25, 0, -0.5, 1.5],
  };
  await using camera = await openCamera({ ...SMALL, streams: [yuv(), raw(640, 480, 1)] });
  const { buffers, result } = await camera.shoot({ ...MID_GREY, ...RECORDED_ONLY, ...held });
  const shot = shotOf(
    { name: "test", characteristics: camera.characteristics },
    result,
    new Date(0),
  );
  const sensor = folder.write("a.dng", dngFile(buffers.get(1), shot));
  await using replay = await openCamera({ sensor });
  const { rgb } = imageOf((await replay.shoot(held)).buffers.get(0));
  assertAllNear(rgb, imageOf(buffers.get(0)).rgb, 0);
});

Deno.test("a file with no noise profile gets one from its own samples, and its noise is reduced", async () => {
  using folder = scratchFolder();
  const size = { width: 320, height: 240 };
  await using source = await openCamera({
    ...SMALL,
    scene: { source: "grey", lux: 20 },
    streams: [raw()],
  });
  const { buffers, result } = await source.shoot(
    { ...MID_GREY, "sensor.sensitivity": 3000 },
    "MANUAL",
  );
  const unmodelled = result.with({ "android.sensor.noiseProfile": undefined });
  folder.write(
    "noisy.dng",
    toDng(buffers.get(0), { characteristics: source.characteristics, result: unmodelled }),
  );
  await using replay = await openCamera({ profiles: undefined, sensor: folder.path("noisy.dng") });
  const [noisy, clean] = await replay.burst(
    ["OFF", "HIGH_QUALITY"].map((mode) => ({ "noiseReduction.mode": mode })),
  );
  const varianceAt = (metadata) =>
    metadata.get("sensor.noiseProfile")[0] * 0.15 + metadata.get("sensor.noiseProfile")[1];
  assertNear(varianceAt(clean.result) / varianceAt(result), 1, 0.25);
  const [before, after] = [noisy, clean].map(({ buffers }) =>
    variance(grid(size, (x, y) => lumaOf(buffers.get(0))(160 + x / 4 | 0, 120 + y)))
  );
  assert.ok(after < before / 10);
});
