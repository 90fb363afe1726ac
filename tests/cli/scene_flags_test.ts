// The commands run in this process, on a small camera, since starting one costs more than its frames.

import assert from "node:assert/strict";
import { addCaptureCommand } from "../../cli/capture.ts";
import { addRecordCommand } from "../../cli/record.ts";
import { addRunCommand } from "../../cli/run.ts";
import { Command } from "../../deps/commander.ts";
import { jpeg, smallProfile } from "../support/cameras.ts";
import { scratchFolder } from "../support/environment.ts";
import { BLUE, flatVideo, RED } from "../support/flat_video.ts";
import { colourOf, decode, pngOf } from "../support/images.ts";
import { assertAllNear, assertNear, mean } from "../support/numbers.ts";

/** The focal length, in pixels of a picture 320 wide. */
const FOCAL = 320 * 4.4 / 5.6;
let folder;

Deno.test.beforeAll(async () => {
  folder = scratchFolder();
  folder.write("small.json", smallProfile().characteristics.toJSON());
  Deno.mkdirSync(folder.path("frames"));
  for (const [name, rgb] of [["red", [200, 0, 0]], ["blue", [0, 0, 200]]]) {
    folder.write(`frames/${name}.png`, await pngOf(8, 4, () => rgb));
  }
  folder.write("clip.y4m", flatVideo([RED, BLUE]));
});
Deno.test.afterAll(() => folder[Symbol.dispose]());

/** `@` stands for the scratch folder. */
async function camhal(line) {
  const program = new Command().exitOverride().configureOutput({ outputError() {} });
  for (const add of [addCaptureCommand, addRecordCommand, addRunCommand]) add(program);
  const args = `${line} --profile @small.json`.split(" ")
    .map((word) => word.startsWith("@") ? folder.path(word.slice(1)) : word);
  const { log } = console;
  using stack = new DisposableStack();
  stack.defer(() => console.log = log);
  console.log = () => {};
  await program.parseAsync(args, { from: "user" });
}

/** Two frames, a thirtieth of a second apart. */
async function framesWith(flags, scene) {
  const settings = {
    "control.mode": "OFF",
    "sensor.exposureTime": 2e6,
    "sensor.sensitivity": 800,
    "sensor.frameDuration": 33_333_333,
  };
  const steps = [{ capture: { count: 2, save: "all", settings } }];
  folder.write("script.json", { scene, streams: [jpeg(320, 240)], steps });
  await camhal(`run @script.json --out @out ${flags}`);
  return await Promise.all([0, 1].map((frame) => decode(folder.path(`out/f${frame}_s0.jpg`))));
}

const isRed = ([red, green, blue]) => red > 1.6 * Math.max(green, blue) + 10;

/** The red part's centre from the picture's, and its extent. */
function redBox({ width, height, rgb }) {
  const [xs, ys] = [[], []];
  for (let at = 0; at < width * height; at++) {
    if (!isRed(rgb.subarray(at * 3, at * 3 + 3))) continue;
    xs.push(at % width + 0.5 - width / 2);
    ys.push(Math.floor(at / width) + 0.5 - height / 2);
  }
  return { x: mean(xs), y: mean(ys), width: new Set(xs).size, height: new Set(ys).size };
}

const CARD = "--scene @frames/red.png --subject-width 0.4";

Deno.test("--subject-width, --distance and --pose place the subject as a pinhole would", async () => {
  const boxOf = async (flags) => Object.values(redBox((await framesWith(`${CARD} ${flags}`))[0]));
  const pixels = (...shares) => shares.map((share) => share * FOCAL);
  assertAllNear(await boxOf("--distance 2 --pose x=0.2,y=-0.4"), pixels(0.1, -0.2, 0.2, 0.1), 2);
  const turned = await boxOf("--distance 2 --pose roll=90 --pose pitch=60");
  assertAllNear(turned.slice(2), pixels(0.11, 0.1), 2);
});

Deno.test("--roll turns the picture, and --approach enlarges the subject", async () => {
  const rolled = (await framesWith(`${CARD} --pose x=0.3 --roll 300`)).map(redBox);
  const [before, after] = rolled.map(({ x, y }) => Math.atan2(y, x) * 180 / Math.PI);
  assertNear(after - before, -10, 1);
  const [far, near] = (await framesWith(`${CARD} --approach 6`)).map(redBox);
  assertNear(0.4 * FOCAL / far.width - 0.4 * FOCAL / near.width, 0.2, 0.02);
});

Deno.test("--scene takes a video, a folder and backlit", async () => {
  const redness = async (source) =>
    (await framesWith(`--scene ${source}`)).map((image) => isRed(colourOf(image)));
  assert.deepEqual(await redness("@clip.y4m"), [true, false]);
  assert.deepEqual(await redness("@frames"), [false, true]);
  assert.deepEqual(await framesWith("--scene backlit"), await framesWith("--seed 1", "backlit"));
});

Deno.test("flags overrule a script's fields one by one, and fill undoes its width", async () => {
  const scene = { source: "frames/red.png", width: 0.4 };
  const [behind] = await framesWith("--scene grey --background @frames/red.png", scene);
  assert.deepEqual([isRed(colourOf(behind)), redBox(behind).width], [false, 320]);
  const [whole] = await framesWith("--subject-width fill --fit contain", scene);
  assertAllNear(Object.values(redBox(whole)), [0, 0, 320, 160], 4);
});

Deno.test("capture takes the same flags", async () => {
  await camhal(`capture -o @photo.png --size 320x240 ${CARD} --pose x=0.2`);
  const box = Object.values(redBox(await decode(folder.path("photo.png"))));
  assertAllNear(box, [0.2 * FOCAL, 0, 0.4 * FOCAL, 0.2 * FOCAL], 2);
});

Deno.test("a bad scene flag is refused with what it takes", async () => {
  const mistakes = {
    "capture -o @a.jpg --subject-width 2cm": /a number of metres, such as 0.02, or fill/,
    "capture -o @a.jpg --subject-width 0": /width, in metres, takes a number from/,
    [`capture -o @a.jpg ${CARD} --pose 0.1,0.2`]: /Write a pose as x=0.1,yaw=30/,
    [`capture -o @a.jpg ${CARD} --pose yew=3`]: /did you mean yaw/,
    [`capture -o @a.jpg ${CARD} --background @clip.y4m`]: /a background is a still picture/,
    "capture -o @a.jpg --pose yaw=3": /--pose needs --subject-width/,
    "record -o @a.y4m --background chart": /--background needs --subject-width/,
    "record -o @a.y4m --roll 1000": /roll takes a number from -720 to 720/,
  };
  for (const [line, message] of Object.entries(mistakes)) {
    await assert.rejects(camhal(line), message);
  }
});
