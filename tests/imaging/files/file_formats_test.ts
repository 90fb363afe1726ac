import assert from "node:assert/strict";
import sharp from "../../../deps/sharp.ts";
import { writeTiff } from "../../../imaging/files/tiff/tiff_writer.ts";
import { readSource } from "../../../imaging/sources/read_source.ts";
import { dngCamera } from "../../../sensors/dng/dng_sensor.ts";
import { runProgram, scratchFolder, sharedPath, testWith } from "../../support/environment.ts";
import { pngOf } from "../../support/images.ts";
import { assertAllNear } from "../../support/numbers.ts";
import { buildDng } from "./dng_builder.ts";

const PNG = await pngOf(64, 48, (x, y) => [4 * x, 5 * y, x * y % 256]);
const readScene = (path) => readSource("scene", path);
const bytesOf = (text) => Uint8Array.from(text, (letter) => letter.charCodeAt(0));
const box = (type, body) => `\0\0\0${String.fromCharCode(8 + body.length)}${type}${body}`;
const HEIC = bytesOf(box("ftyp", "heic\0\0\0\0mif1heic") + box("mdat", "x".repeat(100)));

const tiff = (fields, data = new Uint8Array(16 * 16 * 3 * 8)) =>
  writeTiff({
    ImageWidth: 16,
    ImageLength: 16,
    BitsPerSample: [8, 8, 8],
    SamplesPerPixel: 3,
    PhotometricInterpretation: 2,
    StripOffsets: { data },
    StripByteCounts: data.length,
    ...fields,
  });

async function refusalsOf(path) {
  const messageOf = (reading) =>
    reading.then(() => "read", ({ status, message }) => {
      assert.equal(status, "ILLEGAL_ARGUMENT", message);
      return message.slice(message.indexOf(path) + path.length + 2);
    });
  return { scene: await messageOf(readScene(path)), sensor: await messageOf(dngCamera(path)) };
}

async function assertNamed(path, name, advice) {
  const { scene, sensor } = await refusalsOf(path);
  assert.match(scene, new RegExp(`^it is an? [^.]*${name}.*${advice}`));
  assert.match(sensor, new RegExp(`^it is not a DNG but an? [^.]*${name}.*${advice}`));
}

Deno.test("a DNG as the scene points to --sensor, and a picture as the sensor to --scene", async () => {
  using folder = scratchFolder();
  for (const options of [{}, { hasThumbnail: true }, { isBigTiff: true }]) {
    assert.deepEqual(await refusalsOf(folder.write("a.tif", buildDng(options).bytes)), {
      scene: "it is a DNG file, which a scene cannot be. Give it as the sensor (--sensor)",
      sensor: "read",
    });
  }
  for (const name of ["JPEG", "PNG", "WebP", "TIFF", "GIF", "AVIF"]) {
    const bytes = await sharp(PNG).toFormat(name.toLowerCase(), { effort: 1 }).toBuffer();
    const whole = await refusalsOf(folder.write("a.dng", bytes));
    assert.equal(whole.scene, "read");
    assert.match(whole.sensor, new RegExp(`but an? ${name} file. Give it as the scene \\(--scene`));
    const cut = await refusalsOf(folder.write("a.dng", bytes.subarray(0, bytes.length * 0.7)));
    assert.match(cut.scene, /^it is damaged/, name);
  }
});

Deno.test("a sound DNG that is not replayed is named, with what to do, whichever way it is given", async () => {
  using folder = scratchFolder();
  for (
    const [raw, name] of [
      [{ PhotometricInterpretation: 34892, SamplesPerPixel: 3 }, "LinearRaw"],
      [{ Compression: 34892 }, "lossy JPEG"],
      [{ Compression: 52546 }, "JPEG XL"],
      [{ BitsPerSample: 16, SampleFormat: 3 }, "16-bit floating point"],
      [{ CFARepeatPatternDim: [6, 6], CFAPattern: Array(36).fill(1) }, "X-Trans"],
    ]
  ) {
    const path = folder.write("a.dng", buildDng({ raw, hasThumbnail: true }).bytes);
    for (const message of Object.values(await refusalsOf(path))) {
      assert.match(message, new RegExp(`${name}.*Export a JPEG or PNG from a RAW converter`));
    }
  }
});

Deno.test("a maker's own RAW is named, and its thumbnail is not taken for the picture", async () => {
  using folder = scratchFolder();
  const nested = (Make) =>
    buildDng({ hasThumbnail: true, main: { DNGVersion: undefined, Make } }).bytes;
  for (
    const [bytes, name] of [
      [nested("NIKON CORPORATION"), "NEF"],
      [nested("SONY"), "ARW"],
      [nested("Hasselblad"), "camera's RAW"],
      [bytesOf("II*\0\x10\0\0\0CR\x02\0"), "CR2"],
      [bytesOf(box("ftyp", "crx \0\0\0\x01crx isom")), "CR3"],
      [bytesOf("FUJIFILMCCD-RAW 0201"), "RAF"],
      [bytesOf("IIRO\x08\0\0\0"), "ORF"],
      [bytesOf("IIU\0\x18\0\0\0"), "RW2"],
    ]
  ) await assertNamed(folder.write("a", bytes), name, "Convert it to DNG");
});

Deno.test("a picture that sharp cannot decode is named, not called damaged or shown black", async () => {
  using folder = scratchFolder();
  const jpeg = Uint8Array.from(await sharp(PNG).jpeg().toBuffer());
  const frame = jpeg.findIndex((byte, at) => byte === 0xff && jpeg[at + 1] === 0xc0);
  const grey = { SamplesPerPixel: 1, PhotometricInterpretation: 1 };
  for (
    const [bytes, name] of [
      [HEIC, "HEIC"],
      [bytesOf("\xff\n\xfa\x1f"), "JPEG XL"],
      [bytesOf("8BPS\0\x01"), "PSD"],
      [bytesOf("%PDF-1.4\n"), "PDF"],
      [jpeg.with(frame + 1, 0xc1).with(frame + 4, 12), "12-bit JPEG"],
      [tiff({ Compression: 50000 }), "Zstandard"],
      [tiff({ BitsPerSample: [12, 12, 12] }), "12-bit samples"],
      [tiff({ BitsPerSample: [32, 32, 32] }), "32-bit samples"],
      [tiff({ ...grey, BitsPerSample: 64, SampleFormat: 3 }), "64-bit floating point"],
    ]
  ) await assertNamed(folder.write("a", bytes), name, "Convert it to an 8-bit PNG");
  const svg = folder.write("a", '<svg xmlns="http://www.w3.org/2000/svg"/>');
  await assert.rejects(readScene(svg), /SVG file with no size/);
});

testWith({ programs: ["ffmpeg"] }, "ffmpeg's other pictures and its videos are named", async () => {
  using folder = scratchFolder();
  const pictures = { bmp: "BMP", ico: "ICO", jp2: "JPEG 2000", ppm: "PPM" };
  const names = { ...pictures, pgm: "PGM", tga: "TGA", jls: "JPEG-LS" };
  const videos = { mp4: "MP4", mkv: "Matroska", avi: "AVI" };
  const scenes = { ...videos, exr: "EXR", pfm: "PFM", hdr: "HDR" };
  folder.write("a.hdr", "#?RADIANCE\n\n-Y 1 +X 1\nabcd");
  const outputs = [
    ...[...Object.keys(names), "exr", "pfm"].map((ending) => folder.path(`a.${ending}`)),
    ...Object.keys(videos).flatMap((ending) => ["-c:v", "mpeg4", folder.path(`a.${ending}`)]),
  ];
  await runProgram("ffmpeg", ["-i", folder.write("a.png", PNG), ...outputs]);
  for (const [ending, name] of Object.entries(names)) {
    await assertNamed(folder.path(`a.${ending}`), name, "PNG");
  }
  for (const [ending, name] of Object.entries(scenes)) {
    const advice = new RegExp(`not a DNG but an? [^.]*${name}.* Give it as the scene`);
    await assert.rejects(dngCamera(folder.path(`a.${ending}`)), advice);
  }
});

Deno.test("a TIFF in 8-bit Lab is read", async () => {
  using folder = scratchFolder();
  const lab = Uint8Array.from({ length: 16 * 16 * 3 }, (_, at) => at % 3 ? 0 : 128);
  const picture = await readScene(
    folder.write("a", tiff({ PhotometricInterpretation: 8 }, lab)),
  );
  assertAllNear([...picture.bytes.subarray(0, 3)], [119, 119, 119], 1);
});

Deno.test("a cut or damaged file is called that, even in a format that is not read", async () => {
  using folder = scratchFolder();
  for (const bytes of [HEIC.subarray(0, 80), buildDng().bytes.subarray(0, 900)]) {
    for (const message of Object.values(await refusalsOf(folder.write("a", bytes)))) {
      assert.match(message, /cut short/);
    }
  }
  const garbled = tiff({ Compression: 8 }, new Uint8Array(100).fill(255));
  await assert.rejects(readScene(folder.write("a", garbled)), /it is damaged/);
});

const REAL = ["canon550d_magiclantern_rggb_14packed", "lg_g4_linearraw_lossy_NOT_BAYER"]
  .map((name) => `samples/dng/${name}.dng`);

testWith({ shared: REAL }, "real DNGs as the scene say where they belong", async () => {
  await assert.rejects(readScene(sharedPath(REAL[0])), /Give it as the sensor \(--sensor\)/);
  await assert.rejects(readScene(sharedPath(REAL[1])), /LinearRaw.*RAW converter/);
});
