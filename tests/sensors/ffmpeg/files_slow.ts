// Files and filter graphs as cameras, through the real ffmpeg.

import assert from "node:assert/strict";
import { Camera, CameraProvider, outputSizes } from "../../../mod.ts";
import {
  camhal,
  programPath,
  ROOT,
  runProgram,
  scratchFolder,
  testWith,
} from "../../support/environment.ts";
import {
  assertColour,
  centreColour,
  millisecondsOf,
  NEEDS_FFMPEG,
  ORANGE,
  orange,
  watch,
} from "./pictures.ts";

/** Five frames at 10 a second, each 40 levels of grey above the last. */
const STEPS = "color=s=64x48:r=10:d=0.5,format=gbrp,geq=r=40+40*N:g=40+40*N:b=40+40*N";
const stepOf = (frame) => Math.round(centreColour(frame)[1] / 40) - 1;

async function encode(folder, graph, outputs) {
  const args = `-v error -f lavfi -i ${graph} ${outputs}`.split(" ");
  const { code, stderr } = await runProgram("ffmpeg", args, { cwd: folder.path() });
  assert.equal(code, 0, stderr);
}

testWith(NEEDS_FFMPEG, "a filter graph is an EXTERNAL camera with only what it has", async () => {
  await using provider = await CameraProvider.create({
    sensor: `ffmpeg:lavfi:${orange("400x600")},showinfo`,
  });
  const characteristics = provider.getCameraCharacteristics("0");
  for (
    const [key, value] of Object.entries({
      "info.supportedHardwareLevel": "EXTERNAL",
      "lens.facing": "EXTERNAL",
      "request.availableCapabilities": ["BACKWARD_COMPATIBLE"],
      "control.aeAvailableModes": ["ON"],
      "control.afAvailableModes": ["OFF"],
      "control.aeAvailableTargetFpsRanges": [25, 25],
      "sensor.info.exposureTimeRange": undefined,
    })
  ) assert.deepEqual(characteristics.get(`android.${key}`), value, key);
  assert.deepEqual(
    outputSizes(characteristics).filter(({ format }) => format === "BLOB").map(({ width }) =>
      width
    ),
    [400, 352, 320, 176],
  );
  await using camera = await Camera.open({ provider });
  assert.throws(() => camera.set({ iso: 400 }), { status: "ILLEGAL_ARGUMENT" });
  const photo = await camera.takePhoto();
  assert.deepEqual([photo.width, photo.height], [400, 600]);
  assert.equal(photo.metadata.get("android.sensor.exposureTime"), undefined);
  for await (const frame of camera.frames({ count: 1, size: { width: 176, height: 144 } })) {
    assertColour(centreColour(frame), ORANGE);
  }
});

testWith(
  NEEDS_FFMPEG,
  "a video's path plays from its first frame at its own rate, and loops",
  async () => {
    using folder = scratchFolder();
    const names = ["a.mp4", "a.ts", "a.y4m", "a.h264"];
    await encode(folder, STEPS, names.map((name) => `-pix_fmt yuv420p -g 2 ${name}`).join(" "));
    await Promise.all(names.map(async (name) => {
      await using camera = await Camera.open({ sensor: folder.path(name) });
      const startMs = performance.now();
      const { seen, error } = await watch(camera, (one) => [stepOf(one), millisecondsOf(one)], 17);
      assert.ifError(error);
      assert.ok(performance.now() - startMs >= 1550, `${name} raced`);
      assert.equal(seen[0][0], 0, name);
      assert.equal(new Set(seen.slice(5).map(([step]) => step)).size, 5, `${name} skips in a loop`);
      if (!["a.mp4", "a.y4m"].includes(name)) return;
      // A busy machine may miss frames, but each has the time of its place in the loop.
      const places = seen.map(([, ms]) => Math.round((ms - seen[0][1]) / 100));
      assert.deepEqual(seen.map(([step]) => step), places.map((place) => place % 5), name);
    }));
  },
);

testWith(NEEDS_FFMPEG, "after ffmpeg: a file plays once, and its end is a disconnect", async () => {
  using folder = scratchFolder();
  await encode(folder, STEPS, "-pix_fmt yuv420p a.mkv");
  await using provider = await CameraProvider.create({ sensor: `ffmpeg:${folder.path("a.mkv")}` });
  for (const _ of ["first", "again"]) {
    await using camera = await Camera.open({ provider });
    const { seen, error } = await watch(camera, stepOf);
    assert.equal(seen[0], 0);
    assert.equal(error.status, "CAMERA_DISCONNECTED");
    assert.match(error.message, /a\.mkv was lost: it ended/);
    assert.deepEqual(provider.getCameraIdList(), []);
    provider.setDeviceStatus("0", "PRESENT");
  }
});

testWith(
  NEEDS_FFMPEG,
  "colours and shape hold for each matrix, range and pixel format",
  async () => {
    const yuv = (matrix, range) =>
      `scale=out_color_matrix=${matrix}:out_range=${range},format=yuv420p`;
    using folder = scratchFolder();
    for (
      const [filters, size, tags = ""] of [
        [yuv("bt709", "tv"), "64x48", " -colorspace bt709"],
        [yuv("bt709", "pc"), "64x48", " -colorspace bt709 -color_range pc"],
        [yuv("bt2020", "tv"), "64x48", " -colorspace bt2020nc"],
        [`scale=1280:16,setsar=1,${yuv("bt709", "tv")}`, "1280x16"],
        ["scale=1280:16,setsar=1,format=rgb24", "1280x16"],
        ["scale=65:49,setsar=1,format=yuv444p10", "64x48"],
        ["setsar=2", "128x48"],
      ]
    ) {
      await encode(
        folder,
        `${orange()}:d=0.2,format=rgb24,${filters}`,
        `-y -c:v ffv1${tags} a.mkv`,
      );
      await using camera = await Camera.open({ sensor: folder.path("a.mkv") });
      for await (const frame of camera.frames({ count: 1 })) {
        assert.equal(`${frame.width}x${frame.height}`, size);
        assertColour(centreColour(frame), ORANGE, filters);
      }
    }
  },
);

testWith(NEEDS_FFMPEG, "what ffmpeg cannot read is bad input, with its reason", async () => {
  using folder = scratchFolder();
  for (
    const [sensor, why] of Object.entries({
      "ffmpeg:lavfi:nonesuch": /No such filter/,
      "ffmpeg:lavfi:sine": /holds no video/,
      "ffmpeg:nonesuch:a": /Unknown input format/,
      "ffmpeg:lavfi:color=s=8200x2": /over the limit of 8192/,
      [folder.write("cut.mp4", "\0\0\0\x10ftypisom\0\0\0\0")]: /moov atom not found/,
    })
  ) {
    await assert.rejects(CameraProvider.create({ sensor }), {
      status: "ILLEGAL_ARGUMENT",
      message: why,
    });
  }
  const { code, stderr } = await camhal(["list", "--sensor", "ffmpeg:lavfi:testsrc"], {
    env: { PATH: folder.path() },
  });
  assert.deepEqual([code, /needs ffmpeg, which is not on PATH/.test(stderr)], [2, true]);
});

testWith(NEEDS_FFMPEG, "a camera that is left open and idle lets the program end", async () => {
  using folder = scratchFolder();
  const program = folder.write(
    "idle.js",
    `import { Camera } from "${ROOT}/mod.ts";
    const camera = await Camera.open({ sensor: "ffmpeg:lavfi:${orange()}" });
    for await (const frame of camera.frames({ count: 2 })) console.log(frame.width);`,
  );
  const args = ["run", `--allow-read=${ROOT}`, "--allow-run=ffmpeg", "--no-prompt", "-q", program];
  const outcome = await runProgram(Deno.execPath(), args, { signal: AbortSignal.timeout(30_000) });
  assert.deepEqual(outcome, { code: 0, stdout: "64\n64\n", stderr: "" });
});

testWith(NEEDS_FFMPEG, "an ffmpeg from before 5.1 is given the option that it knows", async () => {
  using folder = scratchFolder();
  const script = `#!/bin/sh
    case "$*" in *-fps_mode*) echo "[error] Unrecognized option 'fps_mode'." >&2; exit 1;; esac
    exec ${programPath("ffmpeg")} "$@"`;
  Deno.chmodSync(folder.write("ffmpeg", script), 0o755);
  const { stdout } = await camhal(["list", "--sensor", `ffmpeg:lavfi:${orange()}`], {
    env: { PATH: folder.path() },
  });
  assert.match(stdout, /EXTERNAL +64x48/);
});
