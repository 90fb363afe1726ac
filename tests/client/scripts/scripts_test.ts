import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { runScript } from "../../../mod.ts";
import { jpeg, raw, SMALL, yuv } from "../../support/cameras.ts";
import { exists, readTrace, scratchFolder } from "../../support/environment.ts";
import { assertReproducible, contentsOf } from "./reproducible_runs.ts";

const run = (folder, script, options = {}, name = "script.json") =>
  runScript(folder.write(name, script), { ...SMALL, out: folder.path("out"), ...options });
const eventsIn = (folder, kind) =>
  readTrace(folder.path("out/trace.jsonl")).filter(({ event }) => event === kind);

Deno.test("the same script and seed give identical files and trace with 1 worker, 2 and 3", () =>
  assertReproducible({ ...SMALL, preview: [352, 288], array: [640, 480] }));

Deno.test("a run writes the documented trace and file names", async () => {
  using folder = scratchFolder();
  const { frames, errors } = await run(folder, {
    streams: [yuv(352, 288, 0), jpeg(320, 240, 1), raw(640, 480, 12)],
    steps: [{ capture: { count: 3, settings: { "control.afTrigger": "start" }, save: "last" } }, {
      capture: { streams: [0] },
    }],
  });
  assert.deepEqual([frames, errors], [4, 0]);
  const sizes = Object.entries(contentsOf(folder, "out")).map(([name, bytes]) =>
    /yuv|raw/.test(name) ? [name, bytes.length] : name
  );
  assert.deepEqual(sizes, [["f2_s0.yuv", 352 * 288 * 1.5], "f2_s1.jpg", "f2_s12.dng", [
    "f2_s12.raw",
    640 * 480 * 2,
  ], "trace.jsonl"]);
  const trace = readTrace(folder.path("out/trace.jsonl"));
  assert.deepEqual([
    trace[0].event,
    trace[0].camera,
    trace[0].characteristics["android.lens.facing"],
  ], ["open", "0", "BACK"]);
  assert.deepEqual(trace[1].streams[0], { ...yuv(352, 288), maxBuffers: 3 });
  assert.deepEqual(trace.at(-1), { event: "close" });
  assert.deepEqual(eventsIn(folder, "shutter")[0], {
    event: "shutter",
    frameNumber: 0,
    timestamp: 1e9,
  });
  assert.deepEqual(
    eventsIn(folder, "request").map(({ settings }) =>
      settings && settings["android.control.afTrigger"]
    ),
    ["START", "IDLE", null, null],
  );
});

Deno.test("until stops early on a match, and fails the run with its trace kept if none comes", async () => {
  using folder = scratchFolder();
  const waitingFor = (state) => ({
    streams: [yuv()],
    steps: [{ capture: { count: 40, until: { "control.aeState": state } } }],
  });
  assert.ok((await run(folder, waitingFor("CONVERGED"))).frames < 12);
  await assert.rejects(run(folder, waitingFor("LOCKED")), {
    status: "INTERNAL_ERROR",
    message: /no result in 40 frames had .*LOCKED.*the last had .*CONVERGED/,
  });
  assert.equal(eventsIn(folder, "shutter").length, 40);
});

Deno.test("YAML, comments, trailing commas, CRLF, a byte-order mark and UTF-16 all give the same run", async () => {
  using folder = scratchFolder();
  const json =
    '{ // é\r\n"streams": [{ "id": 0, "format": "BLOB", "width": 320, "height": 240 },],\r\n' +
    '/* one */ "steps": [{ "capture": { "save": "all", "settings": { "control.aeMode": "OFF" } } }] }';
  const yaml =
    "streams:\n  - { id: 0, format: BLOB, width: 320, height: 240 }\nsteps:\n  - capture:\n" +
    "      save: all\n      settings:\n        control.aeMode: OFF\n";
  const utf16 = (text) => Buffer.from(text, "utf16le");
  await run(folder, json);
  const expected = contentsOf(folder, "out");
  const forms = {
    "a.jsonc": `\ufeff${json}`,
    "b.json": utf16(`\ufeff${json}`),
    "c.txt": utf16(json).swap16(),
    "d.yaml": yaml,
    "e": utf16(yaml),
  };
  for (const [name, contents] of Object.entries(forms)) {
    await run(folder, contents, { out: folder.path(`out-${name}`) }, name);
    assert.deepEqual(contentsOf(folder, `out-${name}`), expected, name);
  }
});

Deno.test("a mistake anywhere in a script is reported with its place, before anything is written", async () => {
  using folder = scratchFolder();
  const ending = (step) =>
    `{\n"streams": [${
      JSON.stringify(yuv())
    }],\n"steps": [{ "capture": { "save": "all" } },\n${step}\n]}`;
  const mistakes = [
    ["", /it is empty/],
    ["[]", /:1:1: expected an object/],
    ['{ "steps": [] }', /"streams" is missing/],
    ['{ "stream": [], "steps": [] }', /:1:3: unknown field "stream"; did you mean streams\?/],
    [Uint8Array.of(0x7b, 0x0a, 0x2f, 0x2f, 0xe9, 0x0a, 0x7d), /line 2 is not UTF-8/],
    [ending("{ oops }"), /script\.json:4:3: invalid symbol/],
    [ending('{ "capture": {}, "flush": true }'), /:4:1: a step does exactly one thing/],
    [ending('{ "capture": { "count": 1, "count": 2 } }'), /:4:28: "count" is given twice/],
    [ending('{ "capture": { "count": 0 } }'), /:4:16: expected a whole number from 1, not 0/],
    [ending('{ "capture": { "template": "STILL" } }'), /did you mean STILL_CAPTURE/],
    [ending('{ "capture": { "streams": [3] } }'), /:4:16: stream 3 is not configured/],
    [
      ending('{ "capture": { "settings": {\n"jpeg.qualty": 1 } } }'),
      /:5:1: unknown key .* android\.jpeg\.quality/,
    ],
    [ending('{ "capture": { "settings": { "control.aeState": "LOCKED" } } }'), /cannot be set/],
    [
      ending('{ "capture": { "settings": { "control.afMode": "EDOF" } } }'),
      /:4:16: .*EDOF is not available/,
    ],
    [
      ending('{ "capture": { "until": { "lens.facing": "BACK" } } }'),
      /never in this camera's results/,
    ],
    [ending('{ "scene": { "lux": -1 } }'), /:4:1: .*lux takes a number from 0/],
    [
      ending('{ "scene": { "source": "gone.png" } }'),
      /:4:1: Cannot read scene .*gone\.png: no such file/,
    ],
    [
      ending(`{ "configure": [${JSON.stringify(yuv(100, 100, 1))}] }`),
      /:4:1: .*the nearest is 176x144/,
    ],
  ];
  for (const [script, message] of mistakes) {
    await assert.rejects(run(folder, script), { status: "ILLEGAL_ARGUMENT", message });
    assert.ok(!exists(folder.path("out")));
  }
  await assert.rejects(
    run(
      folder,
      "streams:\n  - id: 0\n    format: JPG\n    width: 1\n    height: 1\nsteps: []",
      {},
      "a.yml",
    ),
    /a\.yml:3:13: unknown format "JPG"/,
  );
});

Deno.test("faults in a script are data for the trace, unless the device is lost", async () => {
  using folder = scratchFolder();
  const faulting = (...faults) => ({
    quirks: { releaseFenceMs: 20, chroma: "YV12" },
    streams: [yuv(320, 240, 0), yuv(320, 240, 1)],
    steps: faults.flatMap((fault) => [{ fault }, { capture: { save: "all" } }]),
  });
  const kinds = [
    { kind: "request" },
    { kind: "result" },
    { kind: "buffer", stream: 1 },
    { kind: "stall" },
    { kind: "fence", ms: 300 },
    { kind: "fence", stream: 1 },
  ];
  await run(folder, faulting(...kinds));
  assert.deepEqual(
    eventsIn(folder, "error").map(({ frameNumber, errorCode }) =>
      `${frameNumber} ${errorCode.slice(6)}`
    ),
    ["0 REQUEST", "1 RESULT", "2 BUFFER", "3 RESULT", "3 BUFFER", "3 BUFFER", "5 BUFFER"],
  );
  assert.deepEqual(
    folder.list("out").join(" ").replaceAll(".yuv", ""),
    "f1_s0 f1_s1 f2_s0 f4_s0 f4_s1 f5_s0 trace.jsonl",
  );
  for (const faults of [[{ kind: "device" }], [{ kind: "disconnect" }, ...kinds]]) {
    await assert.rejects(run(folder, faulting(...faults)), {
      errno: "ENODEV",
      message: /a fault was injected/,
    });
    assert.deepEqual(
      [eventsIn(folder, "error").at(-1).errorCode, eventsIn(folder, "close").length],
      ["ERROR_DEVICE", 1],
    );
  }
  await assert.rejects(
    run(folder, faulting({ kind: "buffer", stream: 2 })),
    /:1:\d+: stream 2 is not configured/,
  );
});

const INPUT = { ...yuv(640, 480, 9), streamType: "INPUT" };

Deno.test("a reprocess step sends back the frame that it names, or else the last", async () => {
  using folder = scratchFolder();
  await run(folder, {
    streams: [yuv(), yuv(640, 480, 1), INPUT],
    steps: [
      {
        capture: {
          streams: [0],
          count: 12,
          save: "all",
          settings: { "edge.mode": "OFF", "noiseReduction.mode": "OFF" },
        },
      },
      { reprocess: { frame: 2, save: "last" } },
      { reprocess: { stream: 0, streams: [1], save: "last" } },
      { reprocess: { settings: { "edge.mode": "HIGH_QUALITY" }, save: "last" } },
    ],
  });
  const files = contentsOf(folder, "out");
  const sourceOf = (name) => [2, 11].find((frame) => files[`f${frame}_s0.yuv`].equals(files[name]));
  assert.deepEqual(["f12_s1.yuv", "f13_s1.yuv", "f14_s1.yuv"].map(sourceOf), [2, 11, undefined]);
  const shutters = Object.fromEntries(
    eventsIn(folder, "shutter").map(({ frameNumber, timestamp }) => [frameNumber, timestamp]),
  );
  assert.deepEqual([shutters[12], shutters[13]], [shutters[2], shutters[11]]);
});

Deno.test("a reprocess step that cannot work is refused before anything runs", async () => {
  using folder = scratchFolder();
  const streams = [yuv(), jpeg(640, 480, 1), raw(640, 480, 2), INPUT];
  for (
    const [script, why] of [
      [{ streams: [yuv()], reprocess: {} }, /no stream is configured with streamType INPUT/],
      [{ streams, reprocess: { frame: 3 } }, /frame 3 has no 640x480 YCBCR_420_888 buffer/],
      [{ streams, reprocess: { stream: 1 } }, /no earlier frame has a .* buffer of stream 1/],
      [
        { streams, reprocess: { streams: [2] } },
        /reprocessed into streams of YCBCR_420_888 or BLOB/,
      ],
      [
        { streams, reprocess: { settings: { "sensor.sensitivity": 100 } } },
        /no effect on reprocessing/,
      ],
    ]
  ) {
    await assert.rejects(
      run(folder, {
        streams: script.streams,
        steps: [{ capture: { count: 3 } }, { reprocess: script.reprocess }],
      }),
      why,
    );
  }
  assert.ok(!exists(folder.path("out")));
});

Deno.test("every format is saved without padding, under its own extension", async () => {
  using folder = scratchFolder();
  const stream = (format, id, width = 640, height = 480) => ({ id, format, width, height });
  const streams = [
    ...["NV21", "Y8", "RGBA_8888", "RAW10", "DEPTH16"].map((format, id) => stream(format, id)),
    stream("DEPTH_POINT_CLOUD", 5, 4800, 1),
  ];
  await run(folder, {
    streams,
    scene: { motion: { shake: 0.2, pan: 1 }, flicker: 60 },
    steps: [{ capture: { save: "all" } }],
  });
  const { "trace.jsonl": _trace, "f0_s3.dng": dng, ...files } = contentsOf(folder, "out");
  assert.ok(dng.length > 640 * 480 * 2);
  assert.deepEqual(
    Object.fromEntries(
      Object.entries(files).map(([name, { length }]) => [name, length / (640 * 480)]),
    ),
    {
      "f0_s0.yuv": 1.5,
      "f0_s1.y8": 1,
      "f0_s2.rgba": 4,
      "f0_s3.raw": 2,
      "f0_s4.depth16": 2,
      "f0_s5.xyzc": 0.25,
    },
  );
});

Deno.test("at high speed a capture step goes in batches, and still sends its count", async () => {
  using folder = scratchFolder();
  const { frames } = await run(folder, {
    operationMode: "CONSTRAINED_HIGH_SPEED_MODE",
    streams: [yuv(1280, 720)],
    steps: [{
      capture: { count: 10, save: "last", settings: { "control.aeTargetFpsRange": [120, 120] } },
    }],
  }, { profiles: undefined });
  assert.equal(frames, 10);
  assert.deepEqual(folder.list("out"), ["f9_s0.yuv", "trace.jsonl"]);
  assert.deepEqual(
    readTrace(folder.path("out/trace.jsonl")).slice(2, 6).map(({ event }) => event),
    new Array(4).fill("request"),
  );
});

Deno.test("a run that cannot write a buffer, or is aborted, fails and leaves its trace alone", async () => {
  using folder = scratchFolder();
  const script = { streams: [yuv()], steps: [{ capture: { count: 2, save: "all" } }] };
  await assert.rejects(
    run(folder, script, { signal: AbortSignal.abort(new Error("enough")) }),
    /enough/,
  );
  assert.deepEqual(folder.list("out"), ["trace.jsonl"]);
  Deno.mkdirSync(folder.path("out/f1_s0.yuv"));
  await assert.rejects(run(folder, script), {
    status: "INTERNAL_ERROR",
    message: /f1_s0.yuv: it is a folder/,
  });
  assert.equal(eventsIn(folder, "shutter").length, 2);
});
