// Network cameras that the test serves on loopback, through the real ffmpeg.

import assert from "node:assert/strict";
import { join } from "node:path";
import { Camera, CameraProvider } from "../../../mod.ts";
import { camhal, ROOT, runProgram, scratchFolder, testWith } from "../../support/environment.ts";
import {
  ffmpegOutput,
  httpFile,
  mjpegCamera,
  PASSWORD,
  rtspCamera,
  silentServer,
  USER,
} from "./loopback_streams.ts";
import { assertColour, centreColour, NEEDS_FFMPEG, ORANGE, orange, watch } from "./pictures.ts";

const TOKEN = "t0ken";
const SECRETS = new RegExp(
  [USER, PASSWORD, TOKEN, "wr0ng", btoa(`${USER}:`).slice(0, 8)].join("|"),
);
const rateOf = (provider) =>
  provider.getCameraCharacteristics("0").get("android.control.aeAvailableTargetFpsRanges")[1];

/** Fails unless ffmpeg lets go of all of its connections. */
async function assertHangsUp(server) {
  const late = Promise.withResolvers();
  const timer = setTimeout(() => late.reject(new Error("ffmpeg is still connected")), 2500);
  await Promise.race([Promise.all(server.hangUps), late.promise]).finally(() =>
    clearTimeout(timer)
  );
}

testWith(
  NEEDS_FFMPEG,
  "an RTSP camera streams on one connection, and a stall is a disconnect",
  async () => {
    await using server = await rtspCamera(orange());
    await using provider = await CameraProvider.create({
      sensor: new URL(server.url(PASSWORD, `/live?token=${TOKEN}`)),
      sensorTimeoutMs: 2000,
    });
    const statuses = [];
    provider.setCallback({ cameraDeviceStatusChange: (_, status) => statuses.push(status) });
    assert.equal(provider.getCameraName("0"), `rtsp://***@${server.host}/live?***`);
    assert.equal(rateOf(provider), 25);
    await using camera = await Camera.open({ provider });
    let count = 0;
    const { seen, error } = await watch(camera, (frame) => {
      server.isStalled = ++count >= 10;
      return centreColour(frame);
    });
    assert.ok(seen.length >= 10);
    for (const colour of seen) assertColour(colour, ORANGE);
    assert.equal(error.status, "CAMERA_DISCONNECTED");
    assert.match(error.message, /no frame for 2000 ms/);
    assert.doesNotMatch(Deno.inspect(error), SECRETS);
    assert.deepEqual(statuses, ["PRESENT", "NOT_PRESENT"]);
    assert.equal(server.connections, 1);
    assert.ok(server.requests.some((request) => request.includes(TOKEN)));
    await assertHangsUp(server);
  },
);

testWith(
  NEEDS_FFMPEG,
  "MJPEG over HTTP has its rate measured, and its end is a disconnect",
  async () => {
    await using server = await mjpegCamera(orange(), 10);
    await using provider = await CameraProvider.create({ sensor: `ffmpeg:${server.url()}` });
    // ffmpeg calls it 25. A frame that is 0.3 s late would make it 8 or 13.
    assert.ok(Math.abs(rateOf(provider) - 10) <= 3, `${rateOf(provider)}`);
    await using camera = await Camera.open({ provider });
    const { seen, error } = await watch(camera, (frame) => (server.end(), centreColour(frame)));
    assertColour(seen[0], ORANGE);
    assert.equal(error.status, "CAMERA_DISCONNECTED");
    assert.match(error.message, /was lost: it ended/);
    assert.doesNotMatch(Deno.inspect(error), SECRETS);
  },
);

testWith(
  NEEDS_FFMPEG,
  "a video that comes over HTTP all at once plays at its own rate",
  async () => {
    await using server = await httpFile(
      await ffmpegOutput(`-f lavfi -i ${orange()}:d=2 -f mpegts`),
    );
    const startMs = performance.now();
    await using camera = await Camera.open({ sensor: server.url() });
    const { seen, error } = await watch(camera, centreColour);
    assertColour(seen[0], ORANGE);
    assert.equal(error.status, "CAMERA_DISCONNECTED");
    assert.ok(performance.now() - startMs > 1800);
  },
);

testWith(
  NEEDS_FFMPEG,
  "a refusal, a silent server and an absent one say why, and show no secret",
  async () => {
    await using rtsp = await rtspCamera(orange());
    await using http = await httpFile(new Uint8Array());
    await using silent = await silentServer();
    const refused = (server, password, status, why, sensorTimeoutMs) =>
      assert.rejects(
        CameraProvider.create({ sensor: server.url(password, `/a?key=${TOKEN}`), sensorTimeoutMs }),
        (error) => {
          assert.match(error.message, why);
          assert.doesNotMatch(Deno.inspect(error), SECRETS);
          return error.status === status;
        },
      );
    await refused(rtsp, "wr0ng", "ILLEGAL_ARGUMENT", /401 No \*\*\*/);
    await refused(http, "wr0ng", "ILLEGAL_ARGUMENT", /401/);
    await refused(silent, PASSWORD, "CAMERA_DISCONNECTED", /no frame for 900 ms/, 300);
    await assertHangsUp(silent);
    await silent[Symbol.asyncDispose]();
    await refused(silent, PASSWORD, "CAMERA_DISCONNECTED", /Connection refused/);
  },
);

testWith(
  NEEDS_FFMPEG,
  "closing a provider ends an ffmpeg that no camera was opened on",
  async () => {
    await using server = await rtspCamera(orange());
    await (await CameraProvider.create({ sensor: server.url() })).close();
    await assertHangsUp(server);
  },
);

testWith(
  NEEDS_FFMPEG,
  "no secret is in a script's trace and photo, or in what a command prints",
  async () => {
    await using server = await rtspCamera(orange());
    using folder = scratchFolder();
    const sensor = server.url(PASSWORD, `/live?token=${TOKEN}`);
    const script = folder.write("a.json", {
      sensor,
      streams: [{ id: 0, format: "BLOB", width: 64, height: 48 }],
      steps: [{ capture: { streams: [0], save: "all" } }],
    });
    const outcomes = [
      await camhal(["run", script, "--out", folder.path("out")]),
      await camhal(["info", "--sensor", sensor]),
      await camhal(["list", `--sensr=${sensor}`]),
    ];
    assert.deepEqual(outcomes.map(({ code }) => code), [0, 0, 2], outcomes[0].stderr);
    assert.equal(folder.list("out").length, 2);
    const written = folder.list("out").map((name) =>
      Deno.readTextFileSync(folder.path(`out/${name}`))
    );
    assert.doesNotMatch(JSON.stringify([outcomes, written]), SECRETS);
    assert.equal((await camhal(["check", folder.path("out/trace.jsonl")])).code, 0);
  },
);

testWith(
  NEEDS_FFMPEG,
  "ffmpeg ends when camhal is killed while the stream is stalled",
  async () => {
    await using server = await rtspCamera(orange());
    using folder = scratchFolder();
    // It speaks once frames have stopped, so ffmpeg has no write left to fail on.
    const program = folder.write(
      "watch.js",
      `import { Camera } from "${join(ROOT, "mod.ts")}";
    const camera = await Camera.open({ sensor: "${server.url()}", sensorTimeoutMs: 60_000 });
    let timer;
    for await (const _ of camera.frames()) {
      if (!timer) console.log("streaming");
      clearTimeout(timer);
      timer = setTimeout(() => console.log("stalled"), 700);
    }`,
    );
    const child = new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", "-q", program],
      stdout: "piped",
      signal: AbortSignal.timeout(60_000),
    }).spawn();
    for await (const said of child.stdout.pipeThrough(new TextDecoderStream())) {
      server.isStalled = true;
      if (said.includes("stalled")) child.kill("SIGKILL");
    }
    assert.equal((await child.status).signal, "SIGKILL");
    await assertHangsUp(server);
  },
);

testWith(
  NEEDS_FFMPEG,
  "with leave to run only ffmpeg, a stream plays and the risk is named",
  async () => {
    await using server = await rtspCamera(orange());
    const { code, stdout, stderr } = await runProgram(Deno.execPath(), [
      ...["run", "-q", "--no-prompt", "--allow-read", "--allow-env", "--allow-run=ffmpeg"],
      ...[join(ROOT, "cli/main.ts"), "list", "--sensor", server.url()],
    ]);
    assert.equal(code, 0, stderr);
    assert.match(stdout, /EXTERNAL +64x48/);
    assert.match(stderr, /--allow-run=ffmpeg,\/bin\/sh/);
    await assertHangsUp(server);
  },
);
