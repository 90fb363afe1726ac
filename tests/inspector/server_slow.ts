import assert from "node:assert/strict";
import { request } from "node:http";
import sharp from "../../deps/sharp.ts";
import { MAX_PICTURE_BYTES } from "../../inspector/protocol.ts";
import { buildDng } from "../imaging/files/dng_builder.ts";
import { c922, C922_LISTING, MJPEG_FRAMES, standInFolder } from "../sensors/v4l2/stand_in_nodes.ts";
import { SMALL } from "../support/cameras.ts";
import { camhal, scratchFolder, testWith } from "../support/environment.ts";
import { openInspector, spawnInspector } from "./inspectors.ts";

const hasIncident = (name) => (frame) => frame.incidents.some((one) => one.name === name);

/** `fetch` will not send a Host of the test's choosing. */
const statusWith = (url, headers) =>
  new Promise((resolve, reject) =>
    request(
      url,
      { headers, agent: false },
      (reply) => reply.resume().on("end", () => resolve(reply.statusCode)),
    )
      .on("error", reject).end()
  );

/** Sets each control that is offered to each of its choices or ends, and then takes a still. */
async function tryEveryControl(inspector) {
  const { live } = await inspector.until((update) =>
    update.frames.some((f) => f.hasPicture) && update
  );
  for (const { key, choices, min, max, kind } of live.controls) {
    for (const value of choices ?? (kind === "switch" ? [true, false] : [max, min])) {
      const { status, text } = await inspector.send({ type: "set", key, value });
      assert.equal(status, 200, text);
    }
  }
  assert.equal((await inspector.send({ type: "tap", x: 1, y: 0 })).status, 200);
  const still = await inspector.call("/still", { method: "POST" });
  assert.equal(still.status, 200, still.text);
  assert.equal((await sharp(still.bytes).metadata()).format, "jpeg");
  return { ...live, labels: live.controls.map(({ label }) => label) };
}

Deno.test("the simulated camera takes every control that the page offers", async () => {
  await using inspector = await openInspector();
  const { labels, scene } = await tryEveryControl(inspector);
  assert.ok(["Exposure", "Focus", "Zoom", "AE lock"].every((label) => labels.includes(label)));
  assert.equal(scene.lux, 500);
});

Deno.test("a DNG camera has no scene and no focus", async () => {
  using folder = scratchFolder();
  const sensor = folder.write("raw.dng", buildDng({ width: 640, height: 480 }).bytes);
  await using inspector = await openInspector({ sensor });
  const { labels, scene, canFocus } = await tryEveryControl(inspector);
  assert.deepEqual([scene, canFocus, labels.includes("Focus")], [undefined, false, false]);
  assert.equal((await inspector.send({ type: "scene", change: { lux: 1 } })).status, 400);
});

testWith(
  { shared: [C922_LISTING, ...Object.values(MJPEG_FRAMES)] },
  "a webcam beside the simulated cameras has its own few controls, and comes back after a disconnect",
  async () => {
    using folder = standInFolder();
    const [video] = c922(folder.write("grey.yuyv", new Uint8Array(640 * 480 * 2).fill(128)));
    // The stand-in has frames for two sizes. The third is too slow to be chosen.
    const kept = { YUYV: ["640x480", "2304x1536"], MJPG: ["1280x720"] };
    const formats = video.formats.map(({ fourcc, sizes }) => ({
      fourcc,
      sizes: sizes.filter(({ width, height }) => kept[fourcc].includes(`${width}x${height}`)),
    }));
    folder.plug("video0", { ...video, formats });
    await using inspector = await openInspector({
      standIn: folder.standIn,
      camera: "usb-5101000.usb-1",
    });
    const { labels, scene } = await tryEveryControl(inspector);
    assert.deepEqual([scene, labels.includes("AE mode"), labels.includes("Edge")], [
      undefined,
      true,
      false,
    ]);
    await inspector.send({ type: "fault", kind: "disconnect" });
    const lost = await inspector.untilFrame(hasIncident("ERROR_DEVICE"));
    await inspector.untilFrame(({ index, hasPicture }) => index > lost.index && hasPicture);
  },
);

Deno.test("a manual exposure turns AE off, keeps its gain, and lasts through a fatal fault", async () => {
  await using inspector = await openInspector({ ...SMALL, scene: { lux: 50 } });
  const settled = await inspector.untilFrame(({ charts }) => charts.ae?.state === "on.CONVERGED");
  await inspector.send({ type: "set", key: "android.sensor.exposureTime", value: 5e6 });
  await inspector.send({ type: "fault", kind: "device" });
  const { live } = await inspector.until((update) => update.live.failure && update);
  assert.equal(live.device.state, "failed");
  const { charts, readings } = await inspector.untilFrame((frame) =>
    frame.index > frame.frameNumber && frame.hasPicture
  );
  assert.equal(charts.ae.state, "off.INACTIVE");
  assert.ok(Math.abs(readings.exposureMs - 5) < 0.1);
  assert.ok(Math.abs(readings.iso / settled.readings.iso - 1) < 0.1);
});

Deno.test("each fault that the camera survives, and a flush, is on the timeline", async () => {
  await using inspector = await openInspector({ ...SMALL, clock: "virtual" });
  for (const [kind, name] of [["request", "ERROR_REQUEST"], ["result", "ERROR_RESULT"]]) {
    await inspector.send({ type: "fault", kind });
    const { incidents } = await inspector.untilFrame(hasIncident(name));
    assert.deepEqual(incidents.map(({ name }) => name), [`${kind} fault`, name]);
  }
  await inspector.send({ type: "fault", kind: "stall" });
  await inspector.untilFrame(({ intervalMs }) => intervalMs > 300);
  await inspector.send({ type: "flush" });
  const flushed = await inspector.untilFrame(hasIncident("flush"));
  await inspector.untilFrame(({ index, hasPicture }) => index > flushed.index && hasPicture);
});

Deno.test("the camera runs on while a browser reads nothing", async () => {
  await using inspector = await openInspector();
  const { hostname, port, host } = new URL(inspector.url);
  const { index } = await inspector.untilFrame(({ hasPicture }) => hasPicture);
  using stalled = await Deno.connect({ hostname, port: Number(port) });
  const ask = `GET /frames/${index}.jpg HTTP/1.1\r\nHost: ${host}\r\n\r\n`;
  await stalled.write(new TextEncoder().encode(ask.repeat(300)));
  const later = await inspector.untilFrame((frame) => frame.index > index + 30);
  assert.ok(later.hasShutter);
});

Deno.test("other hosts, other origins, bad commands and bad pictures are refused", async () => {
  await using inspector = await openInspector();
  const { url, call, send } = inspector;
  assert.equal(new URL(url).hostname, "127.0.0.1");
  assert.equal(await statusWith(url, { host: "localhost:9", origin: "http://localhost:9" }), 200);
  assert.equal(await statusWith(url, { host: "localhost.example" }), 403);
  assert.equal(await statusWith(url, { origin: "http://127.0.0.1:9" }), 403);
  assert.equal(await statusWith(url, { origin: "null" }), 403);
  assert.match((await call("/")).headers.get("content-security-policy"), /default-src 'self'/);
  for (const path of ["/stately", "/stately/feed", "/frames/99999", "/server.ts"]) {
    assert.equal((await call(path)).status, 404, path);
  }
  for (
    const command of [
      null,
      { type: "tap", x: 2, y: 0 },
      { type: "scene", change: { source: "picture.png" } },
      { type: "scene", change: { background: "picture.png" } },
      { type: "scene", change: { source: "." } },
      { type: "scene", change: { pose: { yaw: 91 } } },
      { type: "scene", change: { width: 0 } },
      { type: "scene", change: { lux: -1 } },
      { type: "set", key: "android.control.aeMode", value: "SOMETIMES" },
      { type: "set", key: "android.jpeg.quality", value: 1 },
    ]
  ) assert.equal((await send(command)).status, 400, JSON.stringify(command));
  const post = (path, body) => call(path, { method: "POST", body });
  assert.equal((await post("/command", "{")).status, 400);
  assert.equal((await post("/command", new Blob([" ".repeat(5000)]).stream())).status, 413);
  assert.match((await post("/picture", "not a picture")).text, /scene upload/);
  const length = String(MAX_PICTURE_BYTES + 1);
  using socket = await Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(url).port) });
  const head = `POST /picture HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${length}\r\n\r\n`;
  await socket.write(new TextEncoder().encode(head));
  const reply = new Uint8Array(12);
  await socket.read(reply);
  assert.equal(new TextDecoder().decode(reply), "HTTP/1.1 413");
  assert.equal((await inspector.json("/update")).live.failure, undefined);
});

Deno.test("a trace with fields of the wrong types opens, with its broken rules", async () => {
  using folder = scratchFolder();
  const events = [
    { event: "request", frameNumber: 0, settings: 7, outputBuffers: {} },
    { event: "request", frameNumber: "one" },
    { event: "shutter", frameNumber: 0, timestamp: {} },
    {
      event: "result",
      frameNumber: 0,
      result: { "android.control.aeState": "ODD", "android.sensor.sensitivity": [] },
    },
    { event: "error", frameNumber: 5, errorCode: {} },
  ];
  const trace = folder.write("odd.jsonl", events.map((event) => JSON.stringify(event)).join("\n"));
  await using inspector = await openInspector({ trace });
  const { frames, live } = await inspector.json("/update");
  assert.deepEqual([frames.length, live], [1, undefined]);
  assert.ok(frames[0].incidents.some(({ kind }) => kind === "violation"));
  assert.equal((await inspector.send({ type: "pause" })).status, 409);
});

Deno.test("the command prints its address, holds its port, and ends cleanly on Ctrl-C", async () => {
  await using inspector = await spawnInspector(["--camera", "1", "--workers", "1"]);
  assert.match((await (await fetch(`${inspector.url}update`)).json()).title, /^Camera 1/);
  const { port } = new URL(inspector.url);
  const second = await camhal(["inspect", "--camera", "1", "--port", port]);
  assert.deepEqual([second.code, second.stderr], [
    2,
    `camhal: Cannot listen on port ${port}: it is in use\n`,
  ]);
  assert.deepEqual(await inspector.interrupt(), { code: 0, stderr: "" });
});

Deno.test("the command refuses bad input in one line", async () => {
  for (
    const args of [["missing.jsonl"], ["--port", "x"], ["--camera", "9"], ["--stately", "t.jsonl"]]
  ) {
    const { code, stdout, stderr } = await camhal(["inspect", ...args]);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, /^camhal: .*\n$/);
  }
});
