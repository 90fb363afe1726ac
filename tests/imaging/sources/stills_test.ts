import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { writeTiff } from "../../../imaging/files/tiff/tiff_writer.ts";
import { recycle } from "../../../imaging/sources/pixels.ts";
import { scratchFolder, testWith } from "../../support/environment.ts";
import { pngOf } from "../../support/images.ts";
import { range } from "../../support/numbers.ts";
import { assertRefused, bytesOf, colourAt, ffmpeg, readScene } from "./playing.ts";

const floatBytes = (values) => new Uint8Array(Float32Array.from(values).buffer);
const row = (data) => ({ data, width: data.length / 4, height: 1 });
const coloursOf = (image) => range(image.width * image.height).map((at) => colourAt(image, at));

Deno.test("a picture is the same from a path, a URL, bytes, a buffer and a Blob", async () => {
  using folder = scratchFolder();
  const png = Uint8Array.from(await pngOf(2, 1, (x) => [10 + x, 20, 30]));
  const path = folder.write("a b", png);
  for (const input of [path, pathToFileURL(path), png, png.buffer, new Blob([png])]) {
    assert.deepEqual(coloursOf(await readScene(input)), [[10, 20, 30], [11, 20, 30]]);
  }
});

Deno.test("what is given in memory can be changed as soon as the call returns", async () => {
  const png = await pngOf(1, 1, () => [1, 2, 3]);
  const [bytes, floats] = [Uint8ClampedArray.of(1, 2, 3, 255), Float32Array.of(1, 2, 3, 1)];
  const readings = [png, row(bytes), row(floats)].map(readScene);
  for (const data of [png, bytes, floats]) data.fill(0);
  for (const reading of readings) assert.deepEqual(colourAt(await reading), [1, 2, 3]);
});

Deno.test("a transparent pixel lies over white paper, wherever it is", async () => {
  for (const at of range(19)) {
    const data = new Uint8Array(19 * 4).fill(255);
    data.set([0, 100, 255, 51], at * 4);
    assert.deepEqual(colourAt(await readScene(row(data)), at), [204, 224, 255]);
  }
});

Deno.test("pixels take the memory of a recycled picture, and of no other", async () => {
  const read = (red) => readScene(row(Uint8Array.of(red, 0, 0, 255)));
  const [kept, dropped] = [await read(1), await read(2)];
  recycle(dropped);
  recycle(dropped);
  const later = [await read(3), await read(4)];
  assert.equal(later[0].bytes.buffer, dropped.bytes.buffer);
  assert.deepEqual([kept, ...later].map(({ bytes }) => bytes[0]), [1, 3, 4]);
});

Deno.test("what is not a source is refused with what is wrong", async () => {
  const data = new Uint8Array(12);
  for (
    const [input, message] of [
      [{ data, width: 2, height: 2 }, /2x2 in RGBA is 16 values, but data has 12/],
      [{ data, width: 1.5, height: 2 }, /width is a whole number from 1 to 8192, not 1.5/],
      [{ data, width: 3 }, /height is a whole number/],
      [{ data: [0, 0, 0, 0], width: 1, height: 1 }, /data is a Uint8Array/],
      [new Uint16Array(4), /not a Uint16Array/],
      [null, /not null/],
      [new Uint8Array(), /from bytes: it is not a JPEG/],
      [bytesOf("\x1aE\xdf\xa3"), /Matroska.*Save it to a file/],
      [bytesOf("PF\n8192 8192\n-1\n"), /8192x8192, over the limit/],
      [bytesOf("PF\n2 2\n-1\nabcd"), /cut short/],
      [bytesOf("#?RADIANCE\n"), /gives no size/],
      [bytesOf("#?RADIANCE\n\n-Y 2 +X 1\nabcd"), /cut short/],
      [bytesOf("#?RADIANCE\n\n-Y 1 +X 8\n", [2, 2, 0, 8, 137, 1]), /does not fit its row/],
    ]
  ) await assertRefused(readScene(input), message);
});

Deno.test("floats keep what is over 1, and lose what is negative, infinite or no number", async () => {
  const image = await readScene(
    row(Float32Array.of(NaN, -1, Infinity, 1, 0.25, 8, -Infinity, 1, 4, 0, 1, 0.5)),
  );
  assert.deepEqual(coloursOf(image), [[0, 0, 65504], [0.25, 8, 0], [2.5, 0.5, 1]]);
  assert.equal(image.peak, 65504);
  assert.equal((await readScene(row(Float32Array.of(0.5, 0, 0, 1)))).peak, 1);
});

Deno.test("a floating-point TIFF is linear, in grey, in colour and with alpha", async () => {
  for (
    const [samples, colour] of [
      [[40], [40, 40, 40]],
      [[0.25, 5, 1000], [0.25, 5, 1000]],
      [[0, 5, 1000, 0.5], [0.5, 3, 500.5]],
    ]
  ) {
    const data = floatBytes(samples);
    const image = await readScene(writeTiff({
      ImageWidth: 1,
      ImageLength: 1,
      BitsPerSample: samples.map(() => 32),
      SampleFormat: samples.map(() => 3),
      SamplesPerPixel: samples.length,
      PhotometricInterpretation: samples.length > 1 ? 2 : 1,
      StripOffsets: { data },
      StripByteCounts: data.length,
    }));
    assert.deepEqual(colourAt(image), colour);
  }
});

const PFM = bytesOf("PF\n1 2\n-1.0\n", floatBytes([0.25, 5, 1000, 1, 2, 3]));

Deno.test("a PFM is read from the bottom up, in either byte order", async () => {
  assert.deepEqual(coloursOf(await readScene(PFM)), [[1, 2, 3], [0.25, 5, 1000]]);
  const grey = await readScene(bytesOf("Pf\r\n1 1\r\n1\r\n", floatBytes([9]).reverse()));
  assert.deepEqual(colourAt(grey), [9, 9, 9]);
});

Deno.test("a Radiance picture is read with runs of either kind, and any way up", async () => {
  const read = (size, ...data) => readScene(bytesOf(`#?RADIANCE\nA=b\n\n${size}\n`, ...data));
  const runs = [[2, 2, 0, 8], [136, 128], [2, 64, 32, 134, 16], [136, 0], [135, 129, 1, 139]];
  const [first, second, , , , , seventh, last] = coloursOf(await read("-Y 1 +X 8", ...runs));
  assert.deepEqual([first, second], [[1, 0.5, 0], [1, 0.25, 0]]);
  assert.deepEqual([seventh, last], [[1, 0.125, 0], [1024, 128, 0]]);
  const repeated = await read("-Y 1 +X 3", [7, 8, 9, 136, 1, 1, 1, 2]);
  assert.deepEqual(coloursOf(repeated), Array(3).fill([7, 8, 9]));
  for (
    const [size, reds] of [
      ["-Y 2 +X 2", [1, 2, 3, 4]],
      ["+Y 2 +X 2", [3, 4, 1, 2]],
      ["-Y 2 -X 2", [2, 1, 4, 3]],
      ["+X 2 +Y 2", [2, 4, 1, 3]],
    ]
  ) {
    const image = await read(size, ...range(4, 1).map((red) => [red, 0, 0, 136]));
    assert.deepEqual(coloursOf(image).map(([red]) => red), reds, size);
  }
});

testWith({ programs: ["ffmpeg"] }, "an OpenEXR keeps its values over 1", async () => {
  using folder = scratchFolder();
  const planes = folder.write("gbr", floatBytes([5, 2, 1000, 3, 0.25, 1]));
  const [half, whole] = [folder.path("half.exr"), folder.path("whole.exr")];
  await ffmpeg("-f rawvideo -pix_fmt gbrpf32le -s 1x2 -i", planes, "-format", "half", half, whole);
  for (const input of [half, Deno.readFileSync(whole)]) {
    assert.deepEqual(coloursOf(await readScene(input)), [[0.25, 5, 1000], [1, 2, 3]]);
  }
  await assertRefused(readScene(Deno.readFileSync(whole).subarray(0, 100)), /damaged/);
});
