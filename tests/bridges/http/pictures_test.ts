import assert from "node:assert/strict";
import { smallDevice } from "../../support/cameras.ts";
import { colourOf, decode } from "../../support/images.ts";
import { pixelsOf } from "../../support/subjects.ts";
import { openServer, TINY } from "./servers.ts";

/** Only its top left quarter is white. */
const CORNER = pixelsOf(2 * 8, 2 * 8, (x, y) => x < 8 && y < 8 ? 255 : 30);

async function assertUpright(jpeg, size) {
  const image = await decode(jpeg);
  const [corner, ...others] = [[0.2, 0.2], [0.7, 0.2], [0.2, 0.7], [0.7, 0.7]]
    .map((place) => colourOf(image, [...place, 0.1, 0.1])[1]);
  assert.deepEqual([image.width, image.height], size);
  assert.ok(corner > Math.max(...others) + 50, `${corner} against ${others}`);
}

Deno.test("a snapshot is upright however the phone is held, and closes its camera", async () => {
  await using server = await openServer({ ...TINY, scene: CORNER });
  for (const [turn, size] of [[180, [320, 240]], [270, [240, 320]]]) {
    await server.call("/scene", { body: { turn } });
    const { bytes, headers } = await server.call("/snapshot.jpg");
    assert.equal(headers["content-type"], "image/jpeg");
    await assertUpright(bytes, size);
    assert.deepEqual(server.handset.openCameras, []);
  }
});

Deno.test("a stream runs beside a page's track, and stays upright when the page turns the phone", async () => {
  await using server = await openServer({ ...TINY, scene: CORNER });
  {
    using stream = await server.watch();
    await assertUpright(await stream.next(), [320, 240]);
    await using page = await server.connect();
    await page.open({}, true);
    let jpeg;
    while ((await decode(jpeg = await stream.next())).width === 320) {
      await assertUpright(jpeg, [320, 240]);
    }
    await assertUpright(jpeg, [240, 320]);
    assert.equal((await page.call("next")).value.width, 240);
  }
  await server.untilIdle();
});

Deno.test("a busy camera gets 409, and one that is unplugged ends its stream and gets 404", async () => {
  await using server = await openServer(smallDevice("wide-lens"));
  using stream = await server.watch("?size=320x240");
  const busy = await server.call("/stream.mjpg?camera=2");
  assert.equal(busy.status, 409, busy.text);
  await server.call("/fault", { body: { kind: "disconnect" } });
  while (await stream.next());
  assert.equal((await server.call("/snapshot.jpg")).status, 404);
  await server.untilIdle();
});
