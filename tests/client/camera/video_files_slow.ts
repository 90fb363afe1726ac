import assert from "node:assert/strict";
import { join } from "node:path";
import { imageOfFrame, KEEN, TINY, withCamera } from "../../support/easy_camera.ts";
import { camhal, ROOT, runProgram, scratchFolder, testWith } from "../../support/environment.ts";
import { decode } from "../../support/images.ts";
import { difference } from "../../support/measures.ts";
import { assertNear } from "../../support/numbers.ts";

const NEEDS_FFMPEG = { programs: ["ffmpeg", "ffprobe"] };

async function probe(path) {
  const entries =
    "stream=codec_name,width,color_range,color_space,r_frame_rate,nb_read_frames:format=duration";
  const args = ["-v", "error", "-count_frames", "-show_entries", entries, "-of", "json", path];
  const { stdout, stderr } = await runProgram("ffprobe", args);
  assert.equal(stderr, "");
  const { streams: [stream], format } = JSON.parse(stdout);
  return { ...stream, seconds: Number(format.duration) };
}

testWith(
  NEEDS_FFMPEG,
  "each container has the rate, the length and the colours that were recorded",
  () =>
    withCamera({ ...KEEN, controls: { fps: 25 } }, async (camera) => {
      using folder = scratchFolder();
      await camera.hold();
      const [frame] = await Array.fromAsync(camera.frames({ count: 1 }));
      for (const [name, codec] of [["-a: b.MP4", "h264"], ["a.mkv", "h264"], ["a.webm", "vp9"]]) {
        await camera.record(folder.path(name), { seconds: 0.4 });
        assert.deepEqual(await probe(folder.path(name)), {
          codec_name: codec,
          width: 320,
          color_range: "tv",
          color_space: "bt709",
          r_frame_rate: "25/1",
          nb_read_frames: "10",
          seconds: 0.4,
        });
        const toPng = [
          "-sws_flags",
          "accurate_rnd+full_chroma_int",
          "-frames:v",
          "1",
          "-y",
          folder.path("a.png"),
        ];
        await runProgram("ffmpeg", ["-i", folder.path(name), ...toPng]);
        assertNear(difference(await decode(folder.path("a.png")), imageOfFrame(frame)), 0, 4);
      }
    }),
);

testWith(
  NEEDS_FFMPEG,
  "a lost camera leaves a whole video, and a recording of nothing leaves the old file",
  () =>
    withCamera(TINY, async (camera) => {
      using folder = scratchFolder();
      const path = folder.write("a.mp4", "old");
      await assert.rejects(
        camera.record(path, { signal: AbortSignal.abort(new Error("no")) }),
        /no/,
      );
      assert.deepEqual([folder.list(), Deno.readTextFileSync(path)], [["a.mp4"], "old"]);
      const onProgress = ({ frames }) => frames === 2 && camera.injectFault({ kind: "disconnect" });
      await assert.rejects(camera.record(path, { onProgress }), /unplugged/);
      assert.ok((await probe(path)).nb_read_frames >= 2);
    }),
);

testWith(
  { programs: [...NEEDS_FFMPEG.programs, "flock"] },
  "Ctrl-C at a terminal leaves a whole MP4, from the command and from a program with no handler",
  async () => {
    using folder = scratchFolder();
    const program = `import { Camera } from ${JSON.stringify(join(ROOT, "mod.ts"))};
      const camera = await Camera.open({ camera: "1", size: { width: 320, height: 240 } });
      await camera.record("a.mp4");`;
    const command = "record -o a.mp4 --camera 1 --size 320x240 --seconds inf".split(" ");
    // The lock is free again once ffmpeg, which may outlive the program, has ended.
    const ffmpeg = (await runProgram("sh", ["-c", "command -v ffmpeg"])).stdout.trim();
    Deno.chmodSync(folder.write("ffmpeg", `#!/bin/sh\nexec flock lock ${ffmpeg} "$@"\n`), 0o755);
    for (
      const script of [[join(ROOT, "cli/main.ts"), ...command], [folder.write("p.js", program)]]
    ) {
      const watcher = Deno.watchFs(folder.path());
      const child = new Deno.Command(Deno.execPath(), {
        args: ["run", "-A", "--config", join(ROOT, "deno.json"), ...script],
        cwd: folder.path(),
        env: { PATH: `${folder.path()}:${Deno.env.get("PATH")}` },
        stdout: "null",
        detached: true,
      }).spawn();
      for await (const { paths } of watcher) if (paths.includes(folder.path("a.mp4"))) break;
      // A terminal signals the whole process group.
      Deno.kill(-child.pid, "SIGINT");
      await child.status;
      await runProgram("flock", [folder.path("lock"), "true"]);
      assert.ok((await probe(folder.path("a.mp4"))).nb_read_frames >= 1);
      Deno.removeSync(folder.path("a.mp4"));
    }
  },
);

testWith(
  NEEDS_FFMPEG,
  "no draft lies about while 3A settles, YUV4MPEG2 is in place from its first frame, and time waits for ffmpeg",
  () =>
    withCamera({ ...TINY, controls: { focusMetres: 1 } }, async (camera) => {
      using folder = scratchFolder();
      const { clock } = camera.provider;
      const lists = [];
      const look = () => lists.push(folder.list());
      clock.schedule(50e6, look);
      await camera.record(folder.path("a.y4m"), { seconds: 0.01, onProgress: look });
      clock.schedule(50e6, look);
      let lastFrameNs;
      const onProgress = () => lastFrameNs = clock.now();
      await camera.record(folder.path("b.mp4"), { seconds: 0.01, onProgress });
      assert.equal(clock.now(), lastFrameNs);
      assert.deepEqual(lists, [[], ["a.y4m"], ["a.y4m"]]);
    }),
);

Deno.test("an ffmpeg that is missing, or fails, is named, and nothing is written", async () => {
  using folder = scratchFolder();
  const record = () =>
    camhal("record -o a.mp4 --camera 1 --size 320x240 --seconds 1".split(" "), {
      cwd: folder.path(),
      env: { PATH: folder.path() },
    });
  const missing = await record();
  assert.equal(missing.code, 2);
  assert.match(missing.stderr, /needs ffmpeg, which is not on PATH/);
  Deno.chmodSync(folder.write("ffmpeg", "#!/bin/sh\necho No encoder >&2; exit 1\n"), 0o755);
  const failed = await record();
  assert.deepEqual([failed.code, failed.stderr], [
    1,
    "camhal: Cannot write a.mp4: ffmpeg failed: No encoder\n",
  ]);
  assert.deepEqual(folder.list(), ["ffmpeg"]);
});
