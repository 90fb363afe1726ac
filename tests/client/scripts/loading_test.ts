import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { CapturedStreams } from "../../../client/scripts/captured_streams.ts";
import { parseDocument } from "../../../client/scripts/document.ts";
import { KeptFrames } from "../../../client/scripts/kept_frames.ts";
import { planSteps } from "../../../client/scripts/plan.ts";
import { readScript } from "../../../client/scripts/schema.ts";
import { runScript } from "../../../mod.ts";
import { openCamera, SMALL, yuv } from "../../support/cameras.ts";
import { exists, readTrace, scratchFolder } from "../../support/environment.ts";
import { pngOf } from "../../support/images.ts";

const STREAMS = [yuv(), yuv(640, 480, 1), { ...yuv(640, 480, 2), streamType: "INPUT" }];
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const yamlValue = async (text) => (await parseDocument(text, "a.yaml")).value;
const refusal = (message) => ({ status: "ILLEGAL_ARGUMENT", message });

Deno.test("planning a sound script looks for no place, and keeps only each step's own settings", async () => {
  await using camera = await openCamera();
  const steps = times(100, (index) => [
    { configure: STREAMS },
    { scene: { lux: index } },
    { quirks: { releaseFenceMs: 1 } },
    { fault: { kind: "fence" } },
    { capture: { streams: [index % 2], settings: { "jpeg.quality": index + 1 } } },
    { reprocess: { frame: 2 * index } },
  ]).flat();
  const placeOf = (path) => assert.fail(`the place of ${path} was looked for`);
  const script = await readScript({ value: { streams: STREAMS, steps }, placeOf });
  const loaded = { path: "a.json", places: { placeOf }, script };
  const plan = await planSteps(loaded, camera.session.device, camera.provider, true);
  assert.deepEqual(
    plan.filter(({ kind }) => kind === "capture").map(({ settings }) => settings.toJSON()),
    times(100, (index) => ({ "android.jpeg.quality": index + 1 })),
  );
  assert.deepEqual(
    plan.filter(({ kind }) => kind === "reprocess").map(({ stream }) => stream),
    times(100, (index) => index % 2),
  );
});

Deno.test("a reprocess step's stream is the last that its frame may have had", () => {
  const captured = new CapturedStreams();
  const [a, b, small] = [yuv(640, 480, 0), yuv(640, 480, 1), yuv(320, 240, 2)];
  captured.add(0, 9, [a]);
  captured.add(1, 10, [b]);
  captured.add(2, 11, [small]);
  captured.add(13, 13, [b]);
  const sources = (id) => [0, 5, 10, 11, 12, 13, 14].map((at) => captured.sourceFor(a, at, id));
  const none = undefined;
  assert.deepEqual(sources(), [0, 1, 1, none, none, 1, none]);
  assert.deepEqual(sources(0), [0, 0, none, none, none, none, none]);
});

Deno.test("a frame is kept for reprocessing only until the last step that wants it is over", async () => {
  const steps = [{ stream: 0, frame: 0 }, { stream: 0, frame: 0 }, { stream: 0 }];
  const disposed = [];
  const afterPromises = async () => {
    for (let turn = 0; turn < 10; turn++) await null;
    return [...disposed];
  };
  using kept = new KeptFrames(steps);
  for (const frameNumber of [0, 1, 2]) {
    const capture = Promise.resolve({ [Symbol.dispose]: () => disposed.push(frameNumber) });
    kept.add({ pending: { frameNumber, capture }, streamIds: [0], saved: Promise.resolve() });
  }
  assert.deepEqual(steps.map((step) => kept.sourceFor(step).frameNumber), [0, 0, 2]);
  const last = Promise.withResolvers();
  kept.finish(steps[0], { capture: Promise.resolve() });
  kept.finish(steps[1], { capture: last.promise });
  assert.deepEqual(await afterPromises(), [1]);
  last.resolve();
  assert.deepEqual(await afterPromises(), [1, 0]);
});

Deno.test("a signal ends a long load before its last step is read, and nothing is written", async () => {
  using folder = scratchFolder();
  const flushes = times(600, () => ({ flush: true }));
  const endingIn = (last) => JSON.stringify({ streams: STREAMS, steps: [...flushes, last] });
  const padding = " ".repeat(300_000);
  for (
    const [name, text, abortsOn] of [
      ["parsing.json", `[${padding}]`],
      ["parsing.yaml", `[${padding}]`],
      ["shape.json", endingIn({ flash: true })],
      ["planning.json", endingIn({ capture: { streams: [7] } }), "inspect"],
    ]
  ) {
    const controller = new AbortController();
    const abort = () => controller.abort(new Error("enough"));
    if (!abortsOn) abort();
    const options = { ...SMALL, out: folder.path("out"), signal: controller.signal };
    await assert.rejects(
      runScript(folder.write(name, text), { ...options, inspect: abort }),
      /^Error: enough$/,
    );
  }
  assert.ok(!exists(folder.path("out")));
});

Deno.test("a script may nest 100 deep, and deeper is refused at its place", async () => {
  const brackets = (depth) => "[".repeat(depth) + "]".repeat(depth);
  const dashes = (depth) => `${"- ".repeat(depth)}1`;
  const aliases = (depth) =>
    `- &a0 1\n${times(depth - 1, (at) => `- &a${at + 1} [*a${at}]\n`).join("")}`;
  for (
    const [name, nested, place] of [
      ["a.json", brackets, "1:101"],
      ["a.yaml", brackets, "1:101"],
      ["a.yaml", dashes, "1:201"],
      ["a.yaml", aliases, "101:10"],
    ]
  ) {
    await parseDocument(nested(100), name);
    const message = `${name}:${place}: lists and objects are nested over the limit of 100 deep`;
    await assert.rejects(parseDocument(nested(101), name), refusal(message));
    await assert.rejects(parseDocument(nested(20_000), name), refusal(/:\d+: .*limit of 100 deep/));
  }
});

Deno.test("YAML may use an anchor any number of times, while it stands for under 16 MiB", async () => {
  const steps = await yamlValue(
    `- &a { count: 1 }\n${"- *a\n- { <<: *a, save: all }\n".repeat(500)}`,
  );
  assert.deepEqual(steps.slice(-2), [{ count: 1 }, { count: 1, save: "all" }]);
  const doubling = `- &a0 x\n${times(40, (at) => `- &a${at + 1} [*a${at}, *a${at}]\n`).join("")}`;
  await assert.rejects(
    yamlValue(doubling),
    refusal(/^a.yaml:23:\d+: its aliases take it over .* 16 MiB/),
  );
});

Deno.test("YAML reads as people and other programs write it", async () => {
  for (
    const [text, a] of [
      ["a: [\n  1,\n  2,\n]", [1, 2]],
      ["a:\n  - b: {\n      c: 1\n    }", [{ b: { c: 1 } }]],
      ["a: !!python/tuple [1, 2]", [1, 2]],
      ["a: [.inf, 1e999, 1e3, 0x10, OFF, 2001-01-01]", [
        Infinity,
        Infinity,
        1000,
        16,
        "OFF",
        "2001-01-01",
      ]],
      ["%YAML 1.1\n---\na: [yes, 1_000, 1e3]\n...\n", [true, 1000, 1000]],
    ]
  ) assert.deepEqual(await yamlValue(text), { a }, text);
});

Deno.test("a mistake in YAML has its place and its cause", async () => {
  for (
    const [text, message] of [
      ["a: 1\na: 2", "2:1: this key is given twice"],
      ["a: *b", '1:4: no anchor "b" comes before this alias'],
      ["a: &b [*b]", '1:8: the alias "b" is inside its own anchor'],
      ["a: 1\n---\nb: 2", "3:1: a second document follows the first"],
      [
        "a: [1\nb: 2",
        "2:1: a bracket or quote is still open; close it, or indent this line with more spaces",
      ],
    ]
  ) await assert.rejects(yamlValue(text), refusal(`a.yaml:${message}`));
  const { placeOf } = await parseDocument('a: &a { b: "x" }\nc:\n  - [0]\n  - *a\nd:\n', "a.yaml");
  assert.deepEqual(
    [["a", "b"], ["c", 0, 0], ["c", 1, "b"], ["d"], ["e"]].map(placeOf),
    ["1:12", "3:6", "4:5", "5:1", "1:1"].map((place) => `a.yaml:${place}`),
  );
});

Deno.test("what JSON has no word for is quoted in the message", async () => {
  for (const [word, cause] of [["NaN", '"NaN"'], ["Infinity", '"Infinity"; write 1e999']]) {
    const message = `a.json:1:2: invalid symbol ${cause}`;
    await assert.rejects(parseDocument(`[${word}]`, "a.json"), refusal(message));
  }
});

Deno.test("a script that makes no request still ends at a signal", async () => {
  using folder = scratchFolder();
  const script = folder.write("a.json", { streams: [yuv()], steps: [{ flush: true }] });
  const options = {
    ...SMALL,
    out: folder.path("out"),
    signal: AbortSignal.abort(new Error("enough")),
  };
  await assert.rejects(runScript(script, options), /enough/);
});

Deno.test("a script, its folder of results and the files that it names may be file URLs", async () => {
  using folder = scratchFolder();
  const source = pathToFileURL(folder.write("a b.png", await pngOf(8, 8, () => [9, 9, 9]))).href;
  const script = folder.write("a b.json", {
    scene: { source },
    streams: [yuv()],
    steps: [{ capture: {} }],
  });
  const out = pathToFileURL(folder.path("o ut"));
  const { frames, tracePath } = await runScript(pathToFileURL(script), { ...SMALL, out });
  assert.deepEqual([frames, tracePath], [1, folder.path("o ut/trace.jsonl")]);
});

Deno.test("a script's built-in scene and profile may be in any letter case", async () => {
  using folder = scratchFolder();
  const script = folder.write("a.json", {
    profile: "Flagship",
    scene: { source: "GREY" },
    streams: [yuv()],
    steps: [{ scene: { source: " Chart " } }],
  });
  const { tracePath } = await runScript(script, { out: folder.path("out") });
  const [{ characteristics }] = readTrace(tracePath);
  assert.ok(
    characteristics["android.request.availableCapabilities"].includes("DYNAMIC_RANGE_TEN_BIT"),
  );
});

Deno.test("a file beside a script wins over a built-in name in another letter case", async () => {
  using folder = scratchFolder();
  folder.write("Grey", "no picture");
  const script = folder.write("a.json", { scene: { source: "Grey" }, streams: [yuv()], steps: [] });
  await assert.rejects(
    runScript(script, { ...SMALL, out: folder.path("out") }),
    ({ message }) => message.includes(folder.path("Grey")),
  );
});

Deno.test("runScript says what it takes when it is given something else", async () => {
  for (
    const [args, message] of [
      [[{ steps: [] }, { out: "out" }], /script is a path or a file URL, not {"steps":\[\]}/],
      [["a.json"], /second argument is an object such as { out: "results" }, not undefined/],
      [["a.json", "out"], /second argument is an object .* not "out"/],
      [["a.json", { output: "out" }], /^out, the folder for the results, is a path/],
      [["a.json", { out: "out", onProgress: true }], /onProgress is a function, not true/],
      [["a.json", { out: "out", signal: new AbortController() }], /such as controller.signal/],
    ]
  ) await assert.rejects(runScript(...args), refusal(message));
});
