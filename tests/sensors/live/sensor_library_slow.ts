import assert from "node:assert/strict";
import { join } from "node:path";
import { processHeap } from "../../../hal/buffers/heap.ts";
import { CameraProvider } from "../../../mod.ts";
import { exampleLibrary, NEEDS_CC } from "../../support/c_programs.ts";
import { openCheckedCamera, raw, takeStill, yuv } from "../../support/cameras.ts";
import { assertColourBars } from "../../support/colour_bars.ts";
import { camhal, ROOT, runProgram, scratchFolder, testWith } from "../../support/environment.ts";
import { decode, rawSite } from "../../support/images.ts";
import { mean, randomIntegers, range } from "../../support/numbers.ts";

const FRAME_NS = 50_000_000;
const READ = "  (void)timeout_ms;";
const [TIMES, GAINS] = [randomIntegers(1, 20, 1, 10), randomIntegers(2, 20, 1, 4)];
const BRACKET = TIMES.map((ms, at) => ({
  "sensor.exposureTime": ms * 1e6 + 7,
  "sensor.sensitivity": GAINS[at] * 100,
  "sensor.frameDuration": FRAME_NS,
}));

/** Gives the timestamps, having checked that each frame's pixels and result are its request's. */
async function shootBracket(sensor) {
  await using camera = await openCheckedCamera({ sensor, streams: [raw(1280, 960)] });
  const captures = await camera.burst(BRACKET, "MANUAL");
  assert.deepEqual(
    captures.map(({ buffers, result }) => [
      mean(rawSite(buffers.get(0), 0, [0, 0, 0.1, 0.1])) - 64,
      ...["sensor.exposureTime", "sensor.sensitivity", "sync.frameNumber"].map((key) =>
        Number(result.get(`android.${key}`))
      ),
    ]),
    range(20).map((at) => [20 * TIMES[at] * GAINS[at], TIMES[at] * 1e6, GAINS[at] * 100, at]),
  );
  return captures.map(({ result }) => Number(result.get("android.sensor.timestamp")));
}

testWith(
  NEEDS_CC,
  "exposure delayed by 2 frames and gain by 1 land on the frame that asked for them",
  async () => {
    using folder = scratchFolder();
    const timestamps = await shootBracket(await exampleLibrary(folder));
    assert.ok(timestamps.slice(1).every((time, at) => (time - timestamps[at]) % FRAME_NS === 0));
  },
);

testWith(
  NEEDS_CC,
  "they still land when frames are damaged, or the delays are the other way round",
  async () => {
    using folder = scratchFolder();
    await shootBracket(
      await exampleLibrary(folder, [[
        "  }\n  return CAMHAL_OK;\n}\n\nvoid camhal_stop",
        "  }\n  return frame->sequence % 7 == 5 ? CAMHAL_DAMAGED : CAMHAL_OK;\n}\n\nvoid camhal_stop",
      ]]),
    );
    await shootBracket(
      await exampleLibrary(folder, [[".max = 1600, .delay = 1", ".max = 1600, .delay = 4"]]),
    );
  },
);

testWith(NEEDS_CC, "3A exposes a library's frames, and the still has its colour bars", async () => {
  using folder = scratchFolder();
  await using provider = await CameraProvider.create({ sensor: await exampleLibrary(folder) });
  assert.equal(provider.getCameraName("0"), "Example sensor");
  const before = processHeap().bytesInUse;
  const { bytes, result } = await takeStill(provider, {
    settings: { "android.control.aeExposureCompensation": 12 },
  });
  assert.equal(result.get("android.control.aeState"), "CONVERGED");
  assertColourBars(await decode(bytes));
  assert.equal(processHeap().bytesInUse, before);
});

testWith(
  NEEDS_CC,
  "a library that is missing, incomplete, of another version or wrongly described is refused with the remedy",
  async () => {
    using folder = scratchFolder();
    for (
      const [sensor, message] of [
        [folder.path("absent.so"), /absent.so: .*No such file/],
        [folder.write("text.so", "not a library"), /Cannot load sensor .*text.so: file too short/],
        [
          await exampleLibrary(folder, [["void camhal_stop", "void halt"]]),
          /does not export camhal_stop; define every function/,
        ],
        [
          await exampleLibrary(folder, [["return CAMHAL_ABI_VERSION", "return 7"]]),
          /version 7 .* takes 1; rebuild it/,
        ],
        [
          await exampleLibrary(folder, [["{ 640, 480,", "{ 641, 480,"]]),
          /each mode needs even sides/,
        ],
        [
          await exampleLibrary(folder, [[".mode_count = 2", ".mode_count = 99"]]),
          /mode_count must be from 1 to 8/,
        ],
      ]
    ) {
      await assert.rejects(CameraProvider.create({ sensor }), {
        status: "ILLEGAL_ARGUMENT",
        message,
      });
    }
  },
);

testWith(
  NEEDS_CC,
  "a busy library cannot be opened, and one that goes away disconnects its camera",
  async () => {
    using folder = scratchFolder();
    const busy = await exampleLibrary(folder, [[
      "return *sensor ? CAMHAL_OK : CAMHAL_FAILED",
      "return CAMHAL_BUSY",
    ]]);
    await assert.rejects(openCheckedCamera({ sensor: busy }), { status: "CAMERA_IN_USE" });
    const sensor = await exampleLibrary(folder, [[
      READ,
      `${READ}\n  if (sensor->sequence > 8) return CAMHAL_DISCONNECTED;`,
    ]]);
    await using camera = await openCheckedCamera({ sensor, streams: [yuv()] });
    await assert.rejects(camera.preview(40), { status: "CAMERA_DISCONNECTED" });
    assert.deepEqual(camera.provider.getCameraIdList(), []);
  },
);

testWith(
  NEEDS_CC,
  "a library that stops answering fails the camera with the remedy, and the program still ends",
  async () => {
    using folder = scratchFolder();
    const sensor = await exampleLibrary(folder, [[
      READ,
      `${READ}\n  while (sensor->sequence > 8) pause();`,
    ]]);
    const { code, stderr } = await camhal([
      "capture",
      "--sensor",
      sensor,
      "--sensor-timeout",
      "1000",
      "-o",
      folder.path("a.jpg"),
    ]);
    assert.equal(code, 1);
    assert.match(stderr, /stopped answering for 1000 ms; reconnect it/);
  },
);

Deno.test("without the FFI permission a real sensor says which flag to add, and the simulated cameras still work", async () => {
  using folder = scratchFolder();
  const run = (...args) =>
    runProgram(Deno.execPath(), [
      "run",
      "-A",
      "--deny-ffi",
      "--quiet",
      join(ROOT, "cli/main.ts"),
      ...args,
    ]);
  for (const sensor of ["./libfoo.so", "/dev/null"]) {
    assert.match((await run("list", "--sensor", sensor)).stderr, /run Deno with --allow-ffi/);
  }
  assert.equal((await run("capture", "--camera", "1", "-o", folder.path("a.dng"))).code, 0);
});
