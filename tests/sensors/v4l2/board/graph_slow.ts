import assert from "node:assert/strict";
import { join } from "node:path";
import { cameraOptionsOf } from "../../../../cli/options.ts";
import { V4L2 } from "../../../../ffi/videodev2.ts";
import { Camera, CameraProvider, outputSizes } from "../../../../mod.ts";
import { yuv } from "../../../support/cameras.ts";
import { ROOT, runProgram, testWith } from "../../../support/environment.ts";
import { colourOf } from "../../../support/images.ts";
import { pictureOf } from "../../../support/measures.ts";
import { assertAllNear } from "../../../support/numbers.ts";
import { standInBoard } from "./boards.ts";
import { otherGraphsOfPi4, PI4_LISTING } from "./stand_in_graphs.ts";

const BINNED = { streams: [yuv(160, 120)] };

async function wireFormatOf(camera) {
  return (await camera.shoot()).result.get("camhal.v4l2.wireFormat").split("@")[0];
}

async function listed({ standIn }) {
  await using provider = await CameraProvider.create({ standIn });
  return provider.getCameraIdList().slice(2).map((id) => [id, provider.getCameraName(id)]);
}

Deno.test("the sensor's mode is the smallest with the whole view that covers the streams", async () => {
  using board = standInBoard("imx219");
  await using camera = await board.open(BINNED);
  assert.ok(outputSizes(camera.characteristics).every(({ width }) => width !== 240));
  assert.equal(await wireFormatOf(camera), "pBAA 160x120");
  await camera.session.configure([yuv(176, 144, 1)]);
  assert.equal(await wireFormatOf(camera), "pBAA 320x240");
});

Deno.test("flips are set for the sensor's rotation, whatever they were, and are put back", async () => {
  for (
    const [sensor, flip, order, orientation] of [
      ["imx219", 0, "BGGR", 0],
      ["ov5647", 1, "GBRG", 0],
      ["sideways", 1, "RGGB", 270],
    ]
  ) {
    const values = {
      [V4L2.CID_HFLIP]: flip,
      [V4L2.CID_VFLIP]: 0,
      [V4L2.CID_EXPOSURE]: 123,
      [V4L2.CID_VBLANK]: 3000,
      [V4L2.CID_ANALOGUE_GAIN]: 40,
    };
    using board = standInBoard(sensor, { sensorState: { mode: 1, values } });
    {
      await using camera = await board.open(BINNED);
      const { characteristics } = camera;
      assert.equal(characteristics.get("android.sensor.info.colorFilterArrangement"), order);
      assert.equal(characteristics.get("android.sensor.orientation"), orientation);
      await camera.preview(5);
    }
    const { mode, values: after } = board.state().sensorState;
    assert.deepEqual([mode, after], [1, values]);
  }
});

testWith(
  { shared: [PI4_LISTING] },
  "a Pi 4 lists its sensor and its webcam, and no ISP, from one thread",
  async () => {
    using board = standInBoard("imx219", { more: otherGraphsOfPi4() });
    assert.equal(
      [...Deno.readDirSync(board.path())].filter(({ name }) => /^video/.test(name)).length,
      18,
    );
    assert.deepEqual(await listed(board), [
      ["platform:fe801000.csi", "imx219 10-0010"],
      ["usb-0000:01:00.0-1.1", "uvcvideo"],
    ]);
    assert.equal(board.linesOf("threads.log").length, 1);
    await assert.rejects(
      board.open({ sensor: board.path("video14") }),
      /output of an image processor/,
    );
  },
);

Deno.test("a command on a simulated camera looks at no node, and a Camera's provider lists them all", async () => {
  using board = standInBoard("imx219");
  const { standIn } = board;
  await using _forScript = await CameraProvider.createFor("1", { standIn });
  await using _forCommand = await Camera.open({ ...cameraOptionsOf({}), standIn });
  assert.deepEqual(board.linesOf("threads.log"), []);
  await using camera = await Camera.open({ standIn, camera: "1", onNotice() {} });
  assert.deepEqual(camera.provider.getCameraIdList(), ["0", "1", "platform:fe801000.csi"]);
  await using real = await Camera.open({
    standIn: board.standIn,
    camera: "platform:fe801000.csi",
    onNotice() {},
  });
  assert.equal(real.name, "imx219 10-0010");
});

Deno.test("a Pi 5 and an rkisp1 each list one camera, and their other nodes name it", async () => {
  for (const [receiver, side] of [["cfe", "video2"], ["cfe", "video4"], ["rkisp1", "video1"]]) {
    using board = standInBoard("imx708", { receiver });
    assert.deepEqual((await listed(board)).map(([, name]) => name), ["imx708"]);
    await assert.rejects(
      board.open({ sensor: board.path(side) }),
      /is a side output of sensor imx708; use .*video0$/,
    );
  }
});

Deno.test("an ISP between sensor and node is set to pass the frames on, and one that cannot is named", async () => {
  using board = standInBoard("imx219", { receiver: "rkisp1" });
  await using camera = await board.open(BINNED);
  await camera.preview(40);
  assertAllNear(colourOf(pictureOf(await camera.shoot())), [118, 118, 118], 12);

  using other = standInBoard("imx219", { receiver: "ispWithNoBypass" });
  await using blocked = await Camera.open(other.options);
  await assert.rejects(
    blocked.takePhoto(),
    /rkisp1_isp was set to \d+x\d+ with bus code 0x3007, and gave \d+x\d+ with bus code 0x2008/,
  );
});

Deno.test("a sensor that sends YUV is set up too, and is a camera with its own ISP", async () => {
  using board = standInBoard("finished", { receiver: "cfe" });
  await using camera = await board.open(BINNED);
  assert.equal(camera.characteristics.get("android.info.supportedHardwareLevel"), "EXTERNAL");
  assert.equal(await wireFormatOf(camera), "YUYV 320x240");
});

Deno.test("a sensor whose format cannot be set is used as it is", async () => {
  using board = standInBoard("imx219", { isReadOnly: true, sensorState: { mode: 2 } });
  await using camera = await board.open(BINNED);
  assert.equal(await wireFormatOf(camera), "pBAA 160x120");
});

Deno.test("a sensor that another program has is listed untouched, and is in use", async () => {
  for (const use of [{ isBusy: true }, { receiver: "cfe", sensorState: { isStreaming: true } }]) {
    using board = standInBoard("imx219", use);
    await using provider = await CameraProvider.create(board.options);
    const order = provider.getCameraCharacteristics("0").get(
      "android.sensor.info.colorFilterArrangement",
    );
    assert.equal(order, "BGGR");
    await assert.rejects(Camera.open({ provider }), { status: "CAMERA_IN_USE" });
    assert.deepEqual(board.linesOf("changes.log"), []);
  }
});

Deno.test("a receiver whose sensor is not found says why", async () => {
  for (
    const [setUp, reason] of [
      [{ receiver: "noSensor" }, /none was found: .*media0 has none; check the cable/],
      [{ forbidden: ["media0"] }, /none was found: Cannot open .*media0: permission denied/],
      [{ forbidden: ["v4l-subdev0"] }, /Cannot open .*v4l-subdev0: permission denied/],
    ]
  ) {
    using board = standInBoard("imx219", setUp);
    await assert.rejects(board.open(), reason);
  }
});

Deno.test("without leave to list /dev, a board's node asks for --allow-all", async () => {
  using board = standInBoard("imx219");
  const program = board.write(
    "program.js",
    `import { Camera } from ${JSON.stringify(join(ROOT, "mod.ts"))};
    await Camera.open(${
      JSON.stringify(board.options)
    }).catch(({ message }) => console.log(message));`,
  );
  const readable = [ROOT, program, board.path("board.json"), board.path("chart")];
  const flags = ["--no-prompt", "--allow-ffi", "--allow-write", `--allow-read=${readable}`];
  const { stdout, stderr } = await runProgram(Deno.execPath(), ["run", ...flags, program]);
  assert.match(
    stdout + stderr,
    /sensor on the board, and none was found: .*run Deno with --allow-all/,
  );
});
