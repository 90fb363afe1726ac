// A webcam that is busy or faulty, and the state that it is left in.

import assert from "node:assert/strict";
import { Camera, CameraProvider } from "../../../mod.ts";
import { changesOf, yuv } from "../../support/cameras.ts";
import { sharedPath, testWith } from "../../support/environment.ts";
import { difference, pictureOf } from "../../support/measures.ts";
import { BRIGHTNESS, ID, NEEDS, pluggedIn, SMALL_STREAM } from "./plugged_webcam.ts";
import { c922, MJPEG_FRAMES } from "./stand_in_nodes.ts";

testWith(NEEDS, "a busy, forbidden, absent or wrong node says what to do", async () => {
  for (
    const [changes, options, error] of [
      [{ isBusy: true }, {}, { status: "CAMERA_IN_USE", message: /in use by .*close that first/ }],
      [{ isForbidden: true }, {}, /permission denied; add your user/],
      [{}, { name: "video1" }, /not a camera's video node/],
      [{ capabilities: 0x0420_8001 }, {}, /not a camera's video node/],
      [{}, { name: "video7" }, /video7 is not plugged in/],
      [{}, { wireFormat: "NV12" }, /no wire format NV12 that camhal reads; use YUYV, MJPG/],
    ]
  ) {
    using folder = pluggedIn(changes);
    await assert.rejects(
      folder.open({
        sensor: folder.path(options.name ?? "video0"),
        wireFormat: options.wireFormat,
      }),
      error,
    );
  }
});

testWith(NEEDS, "an MJPEG frame that is cut short is passed over", async () => {
  using folder = pluggedIn({ mishaps: { 2: "short", 3: "short", 4: "short" } });
  await using camera = await folder.open({ streams: [yuv(1280, 720)] });
  const [first, ...rest] = (await camera.burst(new Array(4).fill({}))).map(pictureOf);
  assert.ok(rest.every((picture) => difference(picture, first) === 0));
});

testWith(
  NEEDS,
  "a webcam's bracket has only frames whose exposure has had time to land",
  async () => {
    using folder = pluggedIn();
    await using camera = await Camera.open({
      sensor: folder.path("video0"),
      standIn: folder.standIn,
      size: { width: 160, height: 120 },
    });
    const frames = await camera.bracket([-1, 1], { size: { width: 160, height: 120 } });
    assert.deepEqual(frames.map(({ exposureSeconds }) => exposureSeconds), [0.0125, 0.05]);
    assert.ok(
      frames.every(({ metadata, frameNumber }) =>
        metadata.get("android.sync.frameNumber") === BigInt(frameNumber)
      ),
    );
  },
);

/** The C922, with more said of the controls that are named. */
function withControls(changes) {
  const controls = c922()[0].controls.map((control) => ({ ...control, ...changes[control.name] }));
  return pluggedIn({ controls });
}

const always = (error) => new Array(500).fill(error);

testWith(NEEDS, "a control that fails when it is asked about costs only itself", async () => {
  const all = c922()[0].controls.map(({ name }) => name);
  assert.equal(all.length, 17);
  // The first, two in a row, the last of a class with the first of the next, and the last.
  const broken = [0, 4, 5, all.indexOf("auto_exposure") - 1, all.indexOf("auto_exposure"), 16]
    .map((at) => all[at]);
  using folder = withControls({
    ...Object.fromEntries(
      broken.map((name, at) => [name, { queryErrors: always(at % 2 ? "EIO" : "EPIPE") }]),
    ),
    focus_absolute: { queryErrors: ["EIO"] },
  });
  await using camera = await folder.open(SMALL_STREAM);
  assert.deepEqual(
    camera.characteristics.get("camhal.v4l2.controlNames").split(";"),
    all.filter((name) => !broken.includes(name)),
  );
});

const MANUAL = { "control.aeMode": "OFF", "sensor.exposureTime": 10_000_000 };
const hasLanded = (result) => result.get("android.sync.frameNumber") !== "CONVERGING";

testWith(
  NEEDS,
  "a write that is refused is tried again, and no result says that it landed until it has",
  async () => {
    for (
      const changes of [
        { exposure_time_absolute: { writeErrors: new Array(4).fill("EBUSY") } },
        { exposure_time_absolute: { writeErrors: ["EIO", "EPIPE", "EIO", "EPIPE"] } },
        // The exposure is refused too, for as long as its switch is.
        { auto_exposure: { writeErrors: new Array(7).fill("EBUSY") } },
      ]
    ) {
      using folder = withControls(changes);
      await using camera = await folder.open(SMALL_STREAM);
      const results = await camera.preview(44, MANUAL);
      const exposures = (some) => changesOf(some, "android.sensor.exposureTime");
      assert.deepEqual(exposures(results), [25_000_000n, 10_000_000n]);
      assert.deepEqual(exposures(results.filter(hasLanded)), [10_000_000n]);
    }
  },
);

testWith(
  NEEDS,
  "a control that stays busy never counts as landed, and one that is broken is given up",
  async () => {
    for (const [error, isGivenUp] of [["EBUSY", false], ["EIO", true]]) {
      using folder = withControls({ brightness: { writeErrors: always(error) } });
      await using camera = await folder.open(SMALL_STREAM);
      const last = (await camera.preview(30, { "camhal.v4l2.controls": [BRIGHTNESS, 9] })).at(-1);
      assert.deepEqual(last.get("camhal.v4l2.controls"), [BRIGHTNESS, 128]);
      assert.equal(hasLanded(last), isGivenUp);
    }
  },
);

testWith(NEEDS, "a control that is busy at close is still put back", async () => {
  using folder = withControls({ brightness: { writeErrors: [null, "EBUSY", "EBUSY"] } });
  {
    await using camera = await folder.open(SMALL_STREAM);
    await camera.shoot({ "camhal.v4l2.controls": [BRIGHTNESS, 9] });
  }
  assert.deepEqual(folder.logOf("video0").filter((line) => line.startsWith("brightness")), [
    "brightness 9",
    "brightness 128",
  ]);
});

testWith(
  NEEDS,
  "on a crowded bus a webcam falls back to MJPEG, then to a lower rate, and then says so",
  async () => {
    const sizes = [{ width: 960, height: 720, rates: [30, 15] }];
    const formats = [
      { fourcc: "YUYV", sizes },
      { fourcc: "MJPG", sizes, frame: sharedPath(MJPEG_FRAMES["960x720"]) },
    ];
    const request = { "control.aeTargetFpsRange": [30, 30] };
    for (const [busRoom, fps] of [[30e6, 30], [8e6, 15]]) {
      using folder = pluggedIn({ formats, busRoom });
      await using camera = await folder.open({ streams: [yuv(960, 720)] });
      for (const { result } of await camera.burst([request, request, request])) {
        assert.equal(result.get("camhal.v4l2.wireFormat"), `MJPG 960x720@${fps}`);
        assert.equal(Math.round(1e9 / Number(result.get("android.sensor.frameDuration"))), fps);
      }
      assert.equal(folder.logOf("video0").filter((line) => line === "on").length, 1);
    }
    using folder = pluggedIn({ formats, busRoom: 1e6 });
    await using camera = await folder.open({ streams: [yuv(960, 720)] });
    assert.match((await camera.shoot(request)).errors[0].reason, /too little USB bandwidth/);
  },
);

testWith(NEEDS, "a lost camera that does not answer one scan is found by a later one", async () => {
  using folder = pluggedIn();
  await using provider = await CameraProvider.create({ standIn: folder.standIn });
  folder.write("video0.json", {});
  provider.setDeviceStatus(ID, "NOT_PRESENT");
  await provider.rescan();
  assert.ok(!provider.getCameraIdList().includes(ID));
  folder.write("video0.json", folder.video);
  await provider.rescan();
  assert.ok(provider.getCameraIdList().includes(ID));
});
