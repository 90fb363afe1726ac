import assert from "node:assert/strict";
import {
  MAX_CALL_BYTES,
  MAX_OPEN_CALLS,
  MAX_OPEN_PHOTOS,
} from "../../../bridges/http/page_sockets.ts";
import { openServer } from "./servers.ts";

Deno.test("what is not a call closes that socket alone, and frees its camera", async () => {
  await using server = await openServer();
  await using other = await server.connect();
  const call = (name, given) => JSON.stringify({ id: 9, name, given });
  for (
    const [messages, code] of [
      [["{"], 1008],
      [["null"], 1008],
      [[new Uint8Array(4)], 1008],
      [[call("stop", { track: {} })], 1008],
      [[call("open", { track: 1, constraints: {} })], 1008],
      [["x".repeat(MAX_CALL_BYTES + 1)], 1009],
      [Array(2 * MAX_OPEN_CALLS).fill(call("next", {})), 1008],
    ]
  ) {
    await using page = await server.connect();
    await page.open();
    for (const message of messages) page.socket.send(message);
    assert.equal((await page.closed).code, code);
    await server.untilIdle();
  }
  assert.equal((await other.call("devices")).value.length, 1);
});

Deno.test("a call that makes no sense is refused, and photos that nobody collects are bounded", async () => {
  await using server = await openServer();
  await using page = await server.connect();
  for (const name of ["constructor", "apply", "takePhoto"]) {
    assert.ok((await page.call(name)).refusal, name);
  }
  assert.ok((await page.open(null)).refusal);
  await page.call("open", { track: 99, constraints: {}, isPortrait: false });
  const photos = Array.from(
    { length: MAX_OPEN_PHOTOS + 1 },
    (_, ticket) => page.call("takePhoto", { track: 99, ticket, settings: {} }),
  );
  assert.match((await photos.at(-1)).refusal.message, /At most 16 photos/);
});
