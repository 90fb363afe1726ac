import assert from "node:assert/strict";
import { SceneSteps } from "../../../client/scripts/scene_steps.ts";
import { runScript } from "../../../mod.ts";
import { jpeg, openCamera, SMALL } from "../../support/cameras.ts";
import { exists, scratchFolder } from "../../support/environment.ts";
import { BLUE, flatVideo, RED } from "../../support/flat_video.ts";
import { colourOf, decode, pngOf } from "../../support/images.ts";

const RGBA = { id: 0, format: "RGBA_8888", width: 320, height: 240 };
const SETTINGS = { "control.awbMode": "DAYLIGHT" };
const shots = (count = 1) => ({ capture: { count, save: "all", settings: SETTINGS } });

async function sources() {
  const folder = scratchFolder();
  const [red, blue] = await Promise.all(
    [[200, 0, 0], [0, 0, 200]].map((rgb) => pngOf(8, 6, () => rgb)),
  );
  Deno.mkdirSync(folder.path("frames"));
  for (const name of ["red.png", "frames/2.png"]) folder.write(name, red);
  for (const name of ["blue.png", "frames/1.png"]) folder.write(name, blue);
  folder.write("clip.y4m", flatVideo([RED, BLUE, BLUE]));
  return folder;
}

const run = (folder, script, options) =>
  runScript(folder.write("script.json", { streams: [jpeg(320, 240)], ...script }), {
    ...SMALL,
    out: folder.path("out"),
    ...options,
  });

/** For each saved frame, the strongest channel in its middle and in its corner. */
async function coloursOf({ savedPaths }) {
  const images = await Promise.all(savedPaths.toSorted().map((path) => decode(path)));
  const strongest = (rgb) => "rgb"[rgb.indexOf(Math.max(...rgb))];
  return images.map((image) =>
    strongest(colourOf(image)) + strongest(colourOf(image, [0, 0, 0.1, 0.1]))
  );
}

Deno.test("a script's width, pose, background and motion give the pixels that a program's do", async () => {
  using folder = await sources();
  const scene = {
    width: 0.4,
    pose: { x: 0.1, y: -0.1, yaw: 30, pitch: 20, roll: 10 },
    motion: { shake: 0.1, pan: 5, roll: 90, approach: 2 },
  };
  await run(folder, {
    streams: [RGBA],
    steps: [{ scene: { ...scene, background: "red.png" } }, shots(2)],
  });
  await using camera = await openCamera({ ...SMALL, streams: [RGBA] });
  await camera.provider.setScene({ ...scene, background: folder.path("red.png") });
  const [, { buffers }] = await camera.burst([SETTINGS, SETTINGS]);
  const saved = Deno.readFileSync(folder.path("out/f1_s0.rgba"));
  assert.ok(saved.every((byte, at) => byte === buffers.get(0).bytes[at]));
});

Deno.test("a source alone is a scene, a video starts again when named, and null fills the view", async () => {
  using folder = await sources();
  const summary = await run(folder, {
    scene: "red.png",
    steps: [
      shots(),
      { scene: { width: 0.5, background: "blue.png" } },
      shots(),
      { scene: { width: null } },
      { scene: "clip.y4m" },
      shots(2),
      { scene: "clip.y4m" },
      shots(),
      { scene: "frames" },
      shots(2),
    ],
  });
  assert.deepEqual(await coloursOf(summary), ["rr", "rb", "rr", "bb", "rr", "bb", "rr"]);
});

Deno.test("a source given to runScript takes the place of the script's source alone", async () => {
  using folder = await sources();
  const script = {
    scene: { source: "gone.png", width: 0.5, background: "blue.png" },
    steps: [shots()],
  };
  const pixels = { data: Uint8Array.of(200, 0, 0, 255), width: 1, height: 1 };
  for (const scene of [folder.path("red.png"), pixels]) {
    assert.deepEqual(await coloursOf(await run(folder, script, { scene })), ["rb"]);
  }
});

Deno.test("a mistake in a scene step is placed, before anything is written", async () => {
  using folder = await sources();
  folder.write("cut.y4m", flatVideo([RED, BLUE]).subarray(0, -9));
  Deno.mkdirSync(folder.path("empty"));
  const mistakes = [
    ["", /expected a scene's name or a picture's path/],
    [{ width: "2 cm" }, /expected a number of metres, or null/],
    [{ pose: { yew: 1 } }, /did you mean yaw/],
    [{ pose: { yaw: 100 } }, /yaw takes a number from -90 to 90/],
    [{ background: "clip.y4m" }, /a background is a still picture/],
    ["cut.y4m", /cut\.y4m: .*cut short/],
    ["empty", /Cannot read scene .*empty/],
  ];
  for (const [scene, cause] of mistakes) {
    await assert.rejects(run(folder, { steps: [{ scene: "clip.y4m" }, shots(), { scene }] }), {
      status: "ILLEGAL_ARGUMENT",
      message: new RegExp(`script\\.json:1:\\d+: .*${cause.source}`),
    });
  }
  assert.ok(!exists(folder.path("out")));
});

Deno.test("a file is read once to check it, and a still that is in place is not set again", async () => {
  using folder = await sources();
  const [red, blue, clip] = ["red.png", "blue.png", "clip.y4m"].map(folder.path);
  const changes = [red, red, clip, clip, red].map((source) => ({ source, background: blue }));
  const steps = new SceneSteps();
  const planned = [];
  for (const change of changes) planned.push(await steps.check(change));
  assert.deepEqual(planned.map(({ source }) => source), [red, undefined, clip, clip, red]);
  assert.deepEqual(planned.flatMap(({ background }) => background ?? []), [blue]);
  for (const path of [red, blue, clip]) Deno.removeSync(path);
  for (const change of changes) await steps.check(change);
});
