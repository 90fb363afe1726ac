import assert from "node:assert/strict";
import { join } from "node:path";
import { withCamera } from "../support/easy_camera.ts";
import {
  camhal,
  readTrace,
  ROOT,
  runProgram,
  scratchFolder,
  testWith,
} from "../support/environment.ts";

const COMMAND = ["run", "-A", "--quiet", join(ROOT, "cli/main.ts")];
const SMALL = ["--camera", "1", "--size", "320x240"];
const FRAME_BYTES = 6 + 320 * 240 * 1.5;

const framesIn = (bytes) => (bytes.length - bytes.indexOf(10) - 1) / FRAME_BYTES;

testWith(
  { programs: ["ffprobe"] },
  "ffprobe reads what record pipes, with its size, rate, range and length",
  async () => {
    const record = [
      Deno.execPath(),
      ...COMMAND,
      "record",
      "-o",
      "-",
      ...SMALL,
      "--fps",
      "24",
      "--seconds",
      "0.5",
    ];
    const probe =
      "ffprobe -v error -count_frames -show_entries stream=width,height,pix_fmt,color_range,r_frame_rate,nb_read_frames -of csv=p=0 -";
    const { stdout, stderr } = await runProgram("sh", ["-c", `"$@" | ${probe}`, "sh", ...record]);
    assert.equal(stdout.trim(), "320,240,yuv420p,pc,24/1,12");
    assert.equal(stderr.trim(), "Wrote 12 frames at 24 a second");
  },
);

Deno.test("a recording keeps time over a lost frame, and keeps what it has when the camera goes", () =>
  withCamera({}, async (camera) => {
    using folder = scratchFolder();
    const faultAt = (kind) => ({ frames }) => frames === 2 && camera.injectFault({ kind });
    assert.deepEqual(
      await camera.record(folder.path("a.y4m"), { seconds: 1, onProgress: faultAt("buffer") }),
      { frames: 30, fps: 30, repeated: 1 },
    );
    await assert.rejects(
      camera.record(folder.path("b.y4m"), { onProgress: faultAt("disconnect") }),
      /unplugged/,
    );
    const [whole, cut] = ["a.y4m", "b.y4m"].map((name) =>
      framesIn(Deno.readFileSync(folder.path(name)))
    );
    assert.ok(whole === 30 && Number.isInteger(cut) && cut >= 2);
  }));

/** Sends Ctrl-C once the command has begun to write into the folder. */
async function interrupted(folder, args) {
  const watcher = Deno.watchFs(folder.path());
  const child = new Deno.Command(Deno.execPath(), {
    args: [...COMMAND, ...args],
    cwd: folder.path(),
    stdout: "null",
    stderr: "null",
  }).spawn();
  for await (const { kind } of watcher) if (kind === "modify") break;
  child.kill("SIGINT");
  return (await child.status).code;
}

Deno.test("Ctrl-C leaves a whole video, or a whole trace", async () => {
  using video = scratchFolder();
  assert.equal(
    await interrupted(video, ["record", "-o", "a.y4m", ...SMALL, "--seconds", "inf"]),
    0,
  );
  assert.deepEqual(video.list(), ["a.y4m"]);
  assert.ok(Number.isInteger(framesIn(Deno.readFileSync(video.path("a.y4m")))));

  using run = scratchFolder();
  run.write("s.json", {
    camera: 1,
    streams: [{ id: 0, format: "Y8", width: 320, height: 240 }],
    steps: [{ capture: { count: 1e6 } }],
  });
  assert.equal(await interrupted(run, ["run", "s.json", "--out", "."]), 1);
  assert.deepEqual(run.list(), ["s.json", "trace.jsonl"]);
  assert.equal(readTrace(run.path("trace.jsonl")).at(-1).event, "close");
});

Deno.test("record refuses a name or a rate that it cannot give, and help has examples", async () => {
  using folder = scratchFolder();
  for (
    const [args, message] of [[["-o", "a.avi"], /must end in \.mp4, .* or \.y4m; .* ffmpeg/], [[
      "-o",
      "a.y4m",
      "--fps",
      "100",
    ], /has [\d.]+ to 60, not 100/]]
  ) {
    const { code, stderr } = await camhal(["record", ...args], { cwd: folder.path() });
    assert.equal(code, 2);
    assert.match(stderr, message);
  }
  assert.deepEqual(folder.list(), []);
  assert.match((await camhal(["record", "--help"])).stdout, /Examples:\n +camhal record/);
});

Deno.test("slow frames are repeated to keep time, and recordings that overlap leave a plain preview", () =>
  withCamera({}, async (camera) => {
    const onProgress = () => camera.set({ exposureSeconds: 0.2 });
    const [slowed] = await Promise.all([
      camera.record(new WritableStream(), { seconds: 1, onProgress }),
      camera.record(new WritableStream(), { seconds: 2 }),
    ]);
    assert.ok(slowed.frames === 30 && slowed.repeated > 10);
    assert.equal((await camera.settle()).get("android.control.captureIntent"), "PREVIEW");
  }));

Deno.test("a recording whose reader has stopped can still be aborted", () =>
  withCamera({}, async (camera) => {
    const controller = new AbortController();
    const blocked = new WritableStream({
      write: () => new Promise(() => controller.abort(new Error("enough"))),
    });
    await assert.rejects(camera.record(blocked, { signal: controller.signal }), /enough/);
  }));
