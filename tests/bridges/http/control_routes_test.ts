import assert from "node:assert/strict";
import { MAX_JSON_BYTES, MAX_PICTURE_BYTES } from "../../../bridges/http/control_routes.ts";
import { scratchFolder } from "../../support/environment.ts";
import { APP, openServer, qrPicture } from "./servers.ts";

Deno.test("the scene is changed by JSON or by a picture's bytes", async () => {
  await using server = await openServer();
  const scene = await server.json("/scene", { body: '{ "lux": 2, "distance": 1e999 }' });
  assert.deepEqual([scene.source, scene.lux, scene.distance], ["chart", 2, Infinity]);
  const body = await qrPicture("one");
  assert.equal((await server.json("/scene", { body, method: "PUT" })).source, undefined);
  await server.call("/background", { body });
  assert.equal((await server.json("/scene")).background, undefined);
});

Deno.test("a program may name a file, and a page neither names nor learns of one", async () => {
  using folder = scratchFolder();
  await using server = await openServer();
  const [path, headers] = [folder.write("qr.png", await qrPicture("one")), { origin: APP }];
  for (const body of [{ source: path }, { background: path }, { source: [path] }]) {
    assert.equal((await server.call("/scene", { headers, body })).status, 403);
  }
  for (const body of [JSON.stringify(path), path, { Source: path }, { data: path }]) {
    assert.equal((await server.call("/scene", { headers, body })).status, 400);
  }
  assert.equal((await server.json("/scene", { body: { source: path } })).source, path);
  assert.equal((await server.json("/scene", { headers })).source, undefined);
  assert.equal((await server.json("/scene", { headers, body: { source: "grey" } })).source, "grey");
});

Deno.test("a test sees open tracks, ends them by permission or a fault, and plugs back in", async () => {
  await using server = await openServer();
  await using page = await server.connect();
  await page.open();
  assert.deepEqual((await server.json("/tracks")).map(({ origin }) => origin), [APP]);
  assert.equal((await server.json("/cameras"))[0].isOpen, true);
  const body = { state: "denied" };
  assert.deepEqual(await server.json("/permission", { body }), body);
  assert.deepEqual(await server.json("/tracks"), []);
  assert.equal((await page.open()).refusal.name, "NotAllowedError");
  await server.call("/permission", { body: { state: "granted" } });
  await server.call("/fault", { body: { kind: "disconnect" } });
  assert.equal((await page.open()).refusal.name, "NotFoundError");
  for (const _ of [1, 2]) assert.equal((await server.call("/plug", { body: "" })).status, 200);
  assert.equal((await page.open()).refusal, undefined);
});

Deno.test("bad input gets its status and one sentence", async () => {
  await using server = await openServer();
  const tooLarge = { body: "", headers: { "content-length": MAX_PICTURE_BYTES + 1 } };
  for (
    const [path, init, status, sentence] of [
      ["/nothing", {}, 404, /nothing at \/nothing/],
      ["/fault", {}, 405, /takes POST, PUT, not GET/],
      ["/scene", { body: "{" }, 400, /JSON object/],
      ["/scene", { body: "" }, 400, /JSON object/],
      ["/scene", { body: { lux: -1 } }, 400, /lux takes a number/],
      ["/scene", { body: { source: "x".repeat(MAX_JSON_BYTES) } }, 413, /limit/],
      ["/scene", tooLarge, 413, /limit/],
      ["/permission", { body: { state: "maybe" } }, 400, /granted, denied, prompt/],
      ["/fault", { body: { kind: "device" } }, 400, /no camera is open/],
      ["/fault", { body: { kind: "disconnect", camera: "7" } }, 404, /no camera "7"/],
      ["/snapshot.jpg?camera=7", {}, 404, /the cameras are 0/],
      ["/stream.mjpg?size=5x5", {}, 400, /320x240/],
      ["/stream.mjpg?quality=101", {}, 400, /1 to 100/],
    ]
  ) {
    const reply = await server.call(path, init);
    assert.equal(reply.status, status, path);
    assert.match(reply.headers["content-type"], /^text\/plain/);
    assert.match(reply.text, sentence);
  }
});
