import assert from "node:assert/strict";
import { CameraProvider, outputSizes } from "../../../mod.ts";
import { LoopbackOutput } from "../../../sensors/v4l2/loopback_output.ts";
import { yuv } from "../../support/cameras.ts";
import { camhal, exists } from "../../support/environment.ts";
import { pictureOf } from "../../support/measures.ts";
import { systemCalls } from "./stand_in_kernel.ts";
import { CAPTURES, standInFolder } from "./stand_in_nodes.ts";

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

const TINY = { width: 4, height: 2, fps: 25 };
const FULL_RANGE = Uint8Array.of(0, 255, 128, 64, 0, 0, 0, 0, 0, 128, 255, 128);
const outputOn = (folder, name = "video0") => new LoopbackOutput(systemCalls(), folder.path(name));

Deno.test("a producer sets the format and rate once, and writes limited-range I420", async () => {
  using folder = loopback({ isExclusive: true });
  using output = outputOn(folder);
  await output.requireFree();
  for (let count = 0; count < 2; count++) output.write(FULL_RANGE, TINY);
  assert.deepEqual(folder.logOf("video0"), ["format YU12 4 2", "rate 25", "on"]);
  const limited = [16, 235, 126, 71, 16, 16, 16, 16, 16, 128, 240, 128];
  assert.deepEqual([...Deno.readFileSync(folder.path("video0.frames"))], [...limited, ...limited]);
});

Deno.test("a node that is missing, a camera, fed by another or held at another size is not written", async () => {
  using folder = loopback();
  folder.plug("video1", { name: "C922", bus: "usb-1", capabilities: CAPTURES });
  assert.throws(() => outputOn(folder, "video1"), /it is C922, and only a v4l2loopback node/);
  assert.throws(() => outputOn(folder, "video2"), /no such node; make one with `sudo modprobe/);
  folder.produce(160, 120, { isFed: true });
  using second = outputOn(folder);
  await assert.rejects(second.requireFree(), { status: "CAMERA_IN_USE" });
  // A reader keeps the format of a producer that has gone.
  folder.produce(160, 120);
  using next = outputOn(folder);
  await next.requireFree();
  assert.throws(() => next.write(FULL_RANGE, TINY), /4x2 YU12 .* held at 160x120 YUYV/);
  assert.ok(!exists(folder.path("video0.frames")));
});

Deno.test("record makes no file in place of a missing node, and refuses the virtual clock", async () => {
  const node = "/dev/video4096";
  for (const [flags, message] of [[[], /no such node/], [["--clock", "virtual"], /real clock/]]) {
    const { code, stderr } = await camhal(["record", "-o", node, ...flags]);
    assert.match(stderr, message);
    assert.deepEqual([code, exists(node)], [2, false]);
  }
});
