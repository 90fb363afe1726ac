import assert from "node:assert/strict";
import { CameraProvider, outputSizes } from "../../../mod.ts";
import { yuv } from "../../support/cameras.ts";
import { pictureOf } from "../../support/measures.ts";
import { standInFolder } from "./stand_in_nodes.ts";

const ID = "platform:v4l2loopback-000";
const IDLE = { driver: "v4l2 loopback", name: "OBS Virtual Camera", bus: ID, maxBuffers: 8 };
const STREAM = { streams: [yuv(160, 120)] };

/** `produce` gives the node a producer of grey frames, or with no size takes it away. */
function loopback(node = {}) {
  const folder = standInFolder();
  folder.plug("video0", { ...IDLE, ...node });
  Deno.mkdirSync(folder.path("sys/video0"), { recursive: true });
  function produce(width, height, { fps = 30, ...changes } = {}) {
    const frame = width && folder.write("grey", new Uint8Array(width * height * 2).fill(128));
    const formats = width
      ? [{ fourcc: "YUYV", sizes: [{ width, height, frame, rates: [fps] }] }]
      : [];
    folder.write("video0.json", { ...IDLE, ...node, formats, ...changes });
    folder.write("sys/video0/format", width ? `YUYV:${width}x${height}@${fps}\n` : "");
  }
  produce();
  return { ...folder, produce };
}

for (const isExclusive of [false, true]) {
  Deno.test(`a loopback is a camera for as long as it has a producer, with exclusive_caps=${Number(isExclusive)}`, async () => {
    using folder = loopback({ isExclusive });
    await assert.rejects(folder.open(STREAM), /nothing is sending to; start its producer first/);
    await using provider = await CameraProvider.create({ standIn: folder.standIn });
    const statuses = [];
    provider.setCallback({
      cameraDeviceStatusChange: (id, status) => id === ID && statuses.push(status),
    });
    async function widthAfter(...producer) {
      folder.produce(...producer);
      await provider.rescan();
      if (!provider.getCameraIdList().includes(ID)) return undefined;
      return Math.max(
        ...outputSizes(provider.getCameraCharacteristics(ID)).map(({ width }) => width),
      );
    }
    assert.equal(await widthAfter(), undefined);
    assert.equal(await widthAfter(160, 120), 160);
    assert.equal(await widthAfter(160, 120, { fps: 15 }), 160);
    assert.equal(await widthAfter(320, 240), 320);
    assert.equal(await widthAfter(), undefined);
    assert.deepEqual(statuses, ["PRESENT", "NOT_PRESENT", "PRESENT", "NOT_PRESENT"]);
  });
}

Deno.test("reading a loopback leaves its ring and rate alone, and outlasts another reader's visit", async () => {
  using folder = loopback();
  folder.produce(160, 120, { otherReaderAt: 3 });
  await using camera = await folder.open(STREAM);
  for (const capture of await camera.burst(new Array(6).fill({}))) {
    assert.deepEqual(capture.errors, []);
    assert.ok(pictureOf(capture).rgb.every((value) => value === 130));
  }
  assert.deepEqual(folder.logOf("video0").filter((line) => /^(ring|rate)/.test(line)), ["ring 8"]);
});
