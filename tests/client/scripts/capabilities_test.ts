import assert from "node:assert/strict";
import { checkTrace, runScript } from "../../../mod.ts";
import { jpeg, raw, yuv } from "../../support/cameras.ts";
import { readTrace, scratchFolder } from "../../support/environment.ts";

const run = (folder, script) =>
  runScript(folder.write("script.json", script), { out: folder.path("out") });
const resultsIn = (trace) => trace.filter(({ partialResult }) => partialResult === 2);

Deno.test("a script folds the device, and sets and saves a physical camera", async () => {
  using folder = scratchFolder();
  const manual = { "control.aeMode": "OFF" };
  await run(folder, {
    profile: "foldable",
    camera: 1,
    streams: [yuv(), { ...raw(2000, 1500, 1), physicalCameraId: 3 }],
    steps: [
      {
        capture: {
          settings: manual,
          physicalSettings: { 3: { "sensor.sensitivity": 400 } },
          save: "last",
        },
      },
      { deviceState: ["FOLDED"] },
      { capture: { streams: [0] } },
    ],
  });
  const trace = readTrace(folder.path("out/trace.jsonl"));
  assert.deepEqual(checkTrace(trace), []);
  const [first, second] = resultsIn(trace);
  assert.equal(first.physicalCameraMetadata[0].metadata["android.sensor.sensitivity"], 400);
  assert.deepEqual(
    [first, second].map(({ result }) => result["android.logicalMultiCamera.activePhysicalId"]),
    ["2", "3"],
  );
  assert.deepEqual(folder.list("out"), ["f0_s0.yuv", "f0_s1.dng", "f0_s1.raw", "trace.jsonl"]);
});

Deno.test("a script sends a still offline, and saves P010 and APP segments", async () => {
  using folder = scratchFolder();
  await run(folder, {
    profile: "flagship",
    streams: [jpeg(1280, 720)],
    steps: [
      { capture: { save: "last" } },
      { offline: [0] },
      {
        configure: [
          { ...yuv(), format: "P010", dynamicRangeProfile: "HLG10", useCase: "VIDEO_RECORD" },
          { ...jpeg(640, 480, 1), dataSpace: "JPEG_APP_SEGMENTS" },
        ],
      },
      { capture: { save: "last" } },
    ],
  });
  const trace = readTrace(folder.path("out/trace.jsonl"));
  assert.deepEqual(checkTrace(trace), []);
  assert.deepEqual(trace.find(({ event }) => event === "offline").offlineRequests, [{
    frameNumber: 0,
    pendingStreams: [0],
  }]);
  assert.deepEqual(folder.list("out"), ["f0_s0.jpg", "f1_s0.yuv16", "f1_s1.app1", "trace.jsonl"]);
  assert.equal(Deno.statSync(folder.path("out/f1_s0.yuv16")).size, 640 * 480 * 3);
});

Deno.test("a script's mistake with a further capability is found before anything runs", async () => {
  using folder = scratchFolder();
  const physical = { ...yuv(), physicalCameraId: "3" };
  for (
    const [profile, streams, steps, message] of [
      ["default", [yuv()], [{ offline: [0] }], /has no OFFLINE_PROCESSING/],
      ["flagship", [yuv()], [{ offline: [0] }, { capture: {} }], /add a configure step/],
      ["flagship", [raw(4016, 3016)], [{ offline: [0] }], /stream 0 cannot go offline/],
      ["foldable", [yuv()], [{ deviceState: ["SHUT"] }], /unknown device state "SHUT"/],
      [
        "multi-camera",
        [physical],
        [{ capture: { physicalSettings: { 4: {} } } }],
        /none of the request's streams/,
      ],
      ["multi-camera", [physical], [{
        capture: { physicalSettings: { 3: { "jpeg.quality": 5 } } },
      }], /cannot be set for one physical camera/],
      [
        "ultra-high-resolution",
        [yuv(8000, 6000)],
        [{ capture: {} }],
        /needs android.sensor.pixelMode MAXIMUM_RESOLUTION/,
      ],
    ]
  ) {
    await assert.rejects(run(folder, { profile, streams, steps }), {
      status: "ILLEGAL_ARGUMENT",
      message,
    });
    assert.deepEqual(folder.list(), ["script.json"]);
  }
});
