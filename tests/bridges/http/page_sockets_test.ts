import assert from "node:assert/strict";
import { APP, openServer } from "./servers.ts";

Deno.test("a socket is a page: it gets frames, has its header's origin, and frees the camera", async () => {
  await using server = await openServer();
  {
    await using page = await server.connect();
    assert.equal((await page.call("hello", { origin: "http://app.test" })).value, "granted");
    await page.open();
    const { value: { type, width, height }, bytes } = await page.call("next");
    assert.deepEqual([type, bytes.length], ["frame", width * height * 1.5]);
    assert.equal((await server.json("/tracks"))[0].origin, APP);
  }
  await server.untilIdle();
});
