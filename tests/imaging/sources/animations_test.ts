import assert from "node:assert/strict";
import sharp from "../../../deps/sharp.ts";
import { memorySource } from "../../../imaging/sources/byte_source.ts";
import { readSource } from "../../../imaging/sources/read_source.ts";
import { animationVideo } from "../../../imaging/sources/video/animation.ts";
import { readGif } from "../../../imaging/sources/video/gif.ts";
import { scratchFolder } from "../../support/environment.ts";
import { pngOf } from "../../support/images.ts";
import { assertAllNear, range } from "../../support/numbers.ts";
import { assertRefused, bytesOf, cameraTimes, colourAt, readScene, watch } from "./playing.ts";

const SIDE = 16;

/** A square that moves over a ground whose lower half is clear. */
function animate(format, delay, options = {}) {
  const data = Uint8Array.from(
    range(delay.length * SIDE * SIDE).flatMap((at) => {
      const [x, y, frame] = [at % SIDE, (at >> 4) % SIDE, at >> 8];
      if (x >> 2 === frame && y >= 6 && y < 10) return [200, 40 * frame, 0, 255];
      return y < 8 ? [0, 0, 255, 255] : [0, 0, 0, 0];
    }),
  );
  const raw = { width: SIDE, height: SIDE * delay.length, channels: 4, pageHeight: SIDE };
  return sharp(data, { raw }).toFormat(format, { delay, ...options }).toBuffer();
}

/** A row of 4 pixels. Each frame sets one to black, red or green, for a tenth of a second. */
function dottedGif(frames) {
  const palette = [0, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 0];
  const dots = frames.flatMap(({ x, colour, disposal = 1 }) => [
    [0x21, 0xf9, 4, disposal << 2, 10, 0, 0, 0],
    [0x2c, x, 0, 0, 0, 1, 0, 1, 0, 0],
    // In 3-bit codes: clear, the colour, and the end.
    [2, 2, 4 | colour << 3 | 0x40, 1, 0],
  ]);
  return bytesOf("GIF89a", [4, 0, 1, 0, 0x81, 0, 0], palette, ...dots, ";");
}

const LETTERS = { "0,0,0": "k", "255,0,0": "r", "0,255,0": "g", "255,255,255": "." };
const spell = (image) => range(4).map((x) => LETTERS[colourAt(image, x)]).join("");

for (
  const [format, options] of [["gif"], ["webp", { lossless: true }], ["webp", { minSize: true }]]
) {
  const name = `${format} ${Object.keys(options ?? {})}`.trim();
  Deno.test(`a ${name} shows the pictures that sharp makes of it, each for its own delay`, async () => {
    const bytes = await animate(format, [50, 200, 20, 30], options);
    const times = [0, 0.049, 0.05, 0.249, 0.25, 0.27, 0.3, 3600.26, 3600.4];
    const pages = [0, 0, 1, 1, 2, 3, 0, 2, 1];
    const seen = await watch(
      await readScene(bytes),
      times,
      (image) => range(SIDE * SIDE).flatMap((at) => colourAt(image, at)),
    );
    for (const [at, page] of pages.entries()) {
      const wanted = await sharp(bytes, { page }).flatten({ background: "white" }).raw().toBuffer();
      assertAllNear(seen[at], [...wanted], 1, `at ${times[at]} s`);
    }
    await assertRefused(readScene(bytes.subarray(0, -20)), /cut short in frame \d/);
    await assertRefused(readSource("background", bytes), /with 4 frames, and a background is/);
  });
}

Deno.test("a delay of 10 ms or less is 100 ms, as in a browser", async () => {
  const video = await readScene(await animate("gif", [0, 10, 20]));
  const squareOf = (image) => range(4).findIndex((at) => colourAt(image, 4 * at, 6)[0] > 100);
  assert.deepEqual(await watch(video, [0.09, 0.1, 0.19, 0.2, 0.22], squareOf), [0, 1, 1, 2, 0]);
});

Deno.test("a GIF's frame is kept, cleared or undone, as it asks", async () => {
  const video = await readScene(dottedGif([
    { x: 0, colour: 0 },
    { x: 0, colour: 1, disposal: 3 },
    { x: 1, colour: 2 },
    { x: 1, colour: 1, disposal: 2 },
    { x: 3, colour: 1 },
    { x: 9, colour: 1 },
  ]));
  assert.deepEqual(
    await watch(video, cameraTimes(7, { fps: 10 }), spell),
    ["k...", "r...", "kg..", "kr..", "k..r", "k..r", "k..."],
  );
  assert.deepEqual(await watch(video, [0.4, 0.8], spell), ["k..r", "kg.."]);
});

Deno.test("a long GIF decodes each frame once, and a later jump starts from close by", async () => {
  const dots = range(100).map((at) => ({ x: at % 4, colour: at % 3 }));
  const source = memorySource(dottedGif(dots));
  const gif = await readGif(source);
  let decoded = 0;
  const fileOf = (...parts) => (decoded++, gif.fileOf(...parts));
  const video = await animationVideo({ ...gif, fileOf }, source);
  await using playback = video.play();
  for (const seconds of cameraTimes(100, { fps: 10 })) await playback.imageAt(seconds);
  assert.ok(decoded <= 102, `${decoded}`);
  assert.equal(spell(await playback.imageAt(3606.5)), "rggk");
  assert.ok(decoded <= 106, `${decoded}`);
});

Deno.test("a folder plays its pictures in natural order, each at its own size", async () => {
  using folder = scratchFolder();
  for (const [name, red] of [["f10.png", 3], ["F2.PNG", 2], ["f1.png", 1], [".f0.png", 9]]) {
    folder.write(name, await pngOf(red, 2, () => [red, 0, 0]));
  }
  folder.write("notes.txt", "");
  Deno.mkdirSync(folder.path("more.png"));
  const video = await readScene(folder.path());
  assert.deepEqual([video.width, video.height], [1, 2]);
  const seen = await watch(video, cameraTimes(4), ({ bytes, width }) => [bytes[0], width]);
  assert.deepEqual(seen, [[1, 1], [2, 2], [3, 3], [1, 1]]);
  folder.write("F2.PNG", "\x89");
  await assertRefused(watch(video, [0.04]), /: F2\.PNG: it is not a JPEG/);
  await assertRefused(readSource("background", folder.path()), /it is a folder, and a background/);
  await assertRefused(readScene(folder.path("more.png")), /a folder with no JPEG/);
  folder.write("more.png/a.DNG", "");
  await assertRefused(readScene(folder.path("more.png")), /--sensor/);
});
