import assert from "node:assert/strict";
import { readSource } from "../../../imaging/sources/read_source.ts";
import { scratchFolder } from "../../support/environment.ts";
import { assertAllNear, range } from "../../support/numbers.ts";
import { assertRefused, bytesOf, cameraTimes, colourAt, readScene, watch } from "./playing.ts";

const y4m = (header, frames, lineOf = () => "FRAME\n") =>
  bytesOf(`YUV4MPEG2 ${header}\n`, ...frames.flatMap((frame, at) => [lineOf(at), frame]));
const numbered = (count, rate = "30:1", lineOf) =>
  y4m(`W2 H2 F${rate}`, range(count).map((at) => [at, 0, 0, 0, 128, 128]), lineOf);
const words = (values) => new Uint8Array(Uint16Array.from(values).buffer);

async function onlyFrame(header, samples) {
  const [image] = await watch(await readScene(y4m(header, [samples])), [0], (image) => image);
  return image;
}

Deno.test("a camera gets each frame in turn, also at other rates and after an hour", async () => {
  using folder = scratchFolder();
  const video = await readScene(folder.write("a", numbered(7)));
  assert.deepEqual(await watch(video, cameraTimes(9)), [0, 1, 2, 3, 4, 5, 6, 0, 1]);
  assert.deepEqual(await watch(video, cameraTimes(6, { fps: 15 })), [0, 2, 4, 6, 1, 3]);
  assert.deepEqual(await watch(video, cameraTimes(5, { fps: 60 })), [0, 0, 1, 1, 2]);
  assert.deepEqual(await watch(video, [0.032, ...cameraTimes(3, { from: 140_000 })]), [0, 0, 1, 2]);
  const film = await readScene(numbered(50, "24000:1001"));
  assert.deepEqual(await watch(film, [1, 1.001]), [23, 24]);
});

Deno.test("a frame is one object while it shows, and two buffers serve for all", async () => {
  const video = await readScene(numbered(7));
  const images = await watch(video, cameraTimes(20, { fps: 60 }), (image) => image);
  assert.equal(new Set(images).size, 10);
  assert.equal(new Set(images.map(({ bytes }) => bytes.buffer)).size, 2);
});

Deno.test("frames may have parameters of any length", async () => {
  const video = await readScene(numbered(5, "30:1", (at) => `FRAME${" Xa".repeat(at % 3)}\n`));
  assert.deepEqual(await watch(video, [0, 0.1, 0.14, 0.2]), [0, 3, 4, 1]);
});

Deno.test("every chroma layout gives the same colour, at an odd size", async () => {
  const chromaCounts = { 420: 6, "420mpeg2": 6, "420paldv": 6, 422: 9, 440: 10, 444: 15, 411: 6 };
  for (const [tag, count] of Object.entries(chromaCounts)) {
    const samples = [...Array(15).fill(81), ...Array(count).fill(90), ...Array(count).fill(240)];
    const image = await onlyFrame(`W5 H3 C${tag}`, samples);
    assertAllNear(colourAt(image, 4, 2), [255, 0, 0], 1.5, tag);
  }
  assertAllNear(colourAt(await onlyFrame("W1 H1 Cmono", [235])), [255, 255, 255], 1e-9);
  const clear = await onlyFrame("W1 H1 C444alpha", [81, 90, 240, 0]);
  assertAllNear(colourAt(clear), [255, 255, 255], 1e-9);
});

Deno.test("deep samples keep their black, white and neutral in either range", async () => {
  for (const bits of [10, 12, 16]) {
    const [step, max] = [2 ** (bits - 8), 2 ** bits - 1];
    const limited = words([16, 235, 128, 240].map((code) => code * step));
    const full = words([0, max, 128 * step, max]);
    const header = `W2 H1 C422p${bits}`;
    assert.deepEqual([...(await onlyFrame(header, limited)).bytes], [16, 235, 128, 240]);
    const { bytes } = await onlyFrame(`${header} XCOLORRANGE=FULL`, full);
    assert.deepEqual([...bytes], [0, 255, 128, 255]);
  }
});

Deno.test("high definition is BT.709, unless it is in full range as camhal's recordings are", async () => {
  for (
    const [width, range, red] of [[1278, "LIMITED", 0.299], [1280, "LIMITED", 0.2126], [
      1280,
      "FULL",
      0.299,
    ]]
  ) {
    const header = `W${width} H2 C420jpeg XCOLORRANGE=${range}`;
    const { lumaWeights, isFullRange } = await onlyFrame(header, new Uint8Array(width * 3));
    assert.deepEqual([lumaWeights[0], isFullRange], [red, range === "FULL"]);
  }
});

Deno.test("pixels that are not square are stretched until they are", async () => {
  for (const [header, size] of [["W2 H1 A2:1", [4, 1]], ["W1 H2 A1:2", [1, 4]]]) {
    const { width, height, bytes } = await onlyFrame(`${header} Cmono`, [0, 200]);
    assert.deepEqual([[width, height], [...bytes.subarray(0, 4)]], [size, [0, 50, 150, 200]]);
  }
});

Deno.test("a cut or damaged file names the cause, when it is read or when it shows", async () => {
  const whole = numbered(4);
  for (
    const [bytes, message] of [
      [whole.subarray(0, -1), /cut short in frame 3/],
      [whole.subarray(0, -9), /cut short in frame 3/],
      [whole.subarray(0, 12), /cut short in its header/],
      [numbered(0), /has no frames/],
      [y4m("W2", []), /header has no H/],
      [y4m("W2 H2 Fast", []), /header has "Fast"/],
      [y4m("W0 H2", []), /its size is 0x2/],
      [y4m("W9000 H2", []), /over the limit of 8192/],
      [y4m("W2 H2 Crgb", []), /colour space is "rgb"/],
      [y4m("W2 H2", [range(7), range(7)]), /frame 1 does not start with FRAME/],
    ]
  ) await assertRefused(readScene(bytes), message);
  await assertRefused(readSource("background", whole), /Y4M file, and a background is a still/);

  using folder = scratchFolder();
  const path = folder.write("a.y4m", numbered(4, "30:1", (at) => at === 2 ? "??????" : "FRAME\n"));
  const video = await readScene(path);
  assert.deepEqual(await watch(video, [0, 0.04, 0.1]), [0, 1, 3]);
  await assertRefused(watch(video, [0.07]), /scene .*a\.y4m: it is damaged: frame 2/);
  Deno.truncateSync(path, 40);
  await assertRefused(watch(video, [0.1]), /cut short/);
  Deno.removeSync(path);
  await assertRefused(watch(video, [0]), /no such file/);
});
