import assert from "node:assert/strict";
import { toDng } from "../../mod.ts";
import { MID_GREY, openCheckedCamera, raw, yuv } from "../support/cameras.ts";

Deno.test("repeat gives each frame's request in order, lets others between, and ends with nothing in flight", async () => {
  await using camera = await openCheckedCamera({ streams: [yuv(320, 240)] });
  const { session } = camera, seen = [];
  const requestFor = (count) =>
    count < 6 ? { settings: camera.settings({ "control.zoomRatio": 1 + count }) } : undefined;
  for await (using frame of session.repeat(requestFor)) {
    seen.push(frame.result.get("control.zoomRatio"));
    if (seen.length === 1) (await session.capture(camera.settings()))[Symbol.dispose]();
  }
  assert.deepEqual(seen, [1, 2, 3, 4, 5, 6]);

  for await (using later of session.repeat({ settings: camera.settings() })) {
    if (later.frameNumber === 9) break;
  }
  const sent = camera.events.length;
  await session.idle();
  assert.equal(camera.events.length, sent);
  await assert.rejects(session.repeat().next(), /a request is an object/);
  await assert.rejects(session.repeat({ settings: camera.settings(), streamIds: [5] }).next(), /5/);
});

Deno.test("toDng refuses what is not RAW, and options that are not a frame's", async () => {
  await using camera = await openCheckedCamera({ streams: [yuv(320, 240), raw(640, 480, 1)] });
  const { buffers, result } = await camera.shoot(MID_GREY, "MANUAL"), { characteristics } = camera;
  assert.ok(toDng(buffers.get(1), { characteristics, result }).length > 640 * 480 * 2);
  assert.throws(() => toDng(buffers.get(0), { characteristics, result }), /DNG of YCBCR_420_888/);
  assert.throws(() => toDng(buffers.get(1), { characteristics }), /result is a Metadata/);
  assert.throws(() => toDng(buffers.get(1)), /options is an object/);
});
