import assert from "node:assert/strict";
import { join } from "node:path";
import { MAX_FEEDS, MjpegStreams } from "../../../bridges/http/mjpeg_streams.ts";
import jsQR from "../../../deps/jsqr.ts";
import sharp from "../../../deps/sharp.ts";
import { SMALL } from "../../support/cameras.ts";
import { camhal, ROOT, runProgram, testWith } from "../../support/environment.ts";
import { colourOf, decode, WHOLE } from "../../support/images.ts";
import { openServer, qrPicture, TINY } from "./servers.ts";

Deno.test("the first snapshot of a small, near code is exposed and in focus", async () => {
  const scene = { source: await qrPicture("near"), width: 0.025, distance: 0.12 };
  await using server = await openServer({ ...SMALL, scene });
  for (const lux of [50_000, 20]) {
    await server.call("/scene", { body: { lux } });
    const { bytes } = await server.call("/snapshot.jpg");
    const [, level] = colourOf(await decode(bytes), WHOLE);
    assert.ok(level > 80 && level < 160, `${level} at ${lux} lux`);
    const rgba = new Uint8ClampedArray(await sharp(bytes).ensureAlpha().raw().toBuffer());
    assert.equal(jsQR(rgba, 640, 480)?.data, "near");
  }
});

Deno.test("on the virtual clock a stream is no faster than the camera's rate", async () => {
  await using server = await openServer();
  const startMs = performance.now();
  using stream = await server.watch();
  for (let parts = 0; parts < 61; parts++) await stream.next();
  assert.ok(performance.now() - startMs > 59 * 1000 / 30);
});

Deno.test("a viewer that takes nothing is sent no more, and the others go on", async () => {
  await using server = await openServer();
  const [streams, left] = [new MjpegStreams(server.handset), new AbortController()];
  const query = { camera: "0", size: { width: 320, height: 240 }, quality: 50 };
  let [stalled, taken] = [0, 0];
  const viewers = [() => stalled++, (_, done) => ++taken < 20 ? done() : left.abort()];
  await Promise.all(
    viewers.map((write) => streams.show(query, { headersSent: true, write }, left.signal)),
  );
  assert.deepEqual([stalled, taken], [1, 20]);
  await server.untilIdle();
});

Deno.test("a size or a stream too many is refused, and the others go on", async () => {
  await using server = await openServer(SMALL);
  using streams = new DisposableStack();
  const [{ sizes }] = await server.json("/cameras");
  const first = streams.use(await server.watch(`?size=${sizes[0]}`));
  for (const size of sizes.slice(1, 3)) streams.use(await server.watch(`?size=${size}`));
  assert.equal((await server.call(`/stream.mjpg?size=${sizes[3]}`)).status, 409);
  for (let quality = 3; quality < MAX_FEEDS; quality++) {
    streams.use(await server.watch(`?size=${sizes[2]}&quality=${quality}`));
  }
  assert.equal((await server.call("/stream.mjpg?quality=99")).status, 503);
  assert.ok(await first.next());
});

Deno.test("a client that leaves before its picture comes frees the camera", async () => {
  await using server = await openServer({ ...TINY, clock: "real" });
  const stream = await server.watch();
  await server.call("/fault", { body: { kind: "stall" } });
  const signal = AbortSignal.timeout(300);
  await Promise.allSettled(
    ["snapshot.jpg", "stream.mjpg?quality=9"].map((path) => fetch(server.url + path, { signal })),
  );
  stream[Symbol.dispose]();
  await server.untilIdle();
});

testWith(
  { programs: ["ffmpeg"] },
  "ffmpeg reads the command's stream, and Ctrl-C ends it cleanly",
  async () => {
    const child = new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", "--quiet", join(ROOT, "cli/main.ts"), "serve", "--camera", "1"],
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    const reader = child.stdout.getReader();
    let watched;
    try {
      const url = new TextDecoder().decode((await reader.read()).value).trim();
      assert.match(url, /^http:\/\/127\.0\.0\.1:\d+\/$/);
      const stream = `${url}stream.mjpg?size=640x480`;
      const { stdout, stderr } = await runProgram(
        "ffmpeg",
        ["-v", "error", "-i", stream, "-frames:v", "10", "-f", "framecrc", "-"],
      );
      assert.equal(stderr, "");
      assert.match(stdout, /dimensions 0: 640x480/);
      assert.equal(new Set(stdout.match(/0x\w{8}$/gm)).size, 10);
      watched = (await fetch(stream)).bytes().catch(() => {});
    } finally {
      reader.releaseLock();
      child.kill("SIGINT");
    }
    const [{ code, stderr }] = await Promise.all([child.output(), watched]);
    assert.deepEqual([code, stderr.length], [0, 0]);
  },
);

Deno.test("the command refuses a bad origin, camera or port", async () => {
  await using server = await openServer();
  for (
    const [args, message] of [
      [["--allow-origin", "localhost:3000"], /such as http:\/\/localhost:3000/],
      [["--camera", "7"], /no camera "7"/],
      [["--port", new URL(server.url).port], /in use/],
    ]
  ) {
    const { code, stdout, stderr } = await camhal(["serve", ...args]);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, message);
  }
});
