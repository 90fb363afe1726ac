import assert from "node:assert/strict";
import { Camera, CameraProvider, Metadata } from "../../mod.ts";
import { openCheckedCamera, smallDevice } from "../support/cameras.ts";

const FRONT = { ...smallDevice("default"), camera: "1" };

const regions = (count) => new Array(count).fill([0, 0, 90, 90, 5]).flat();

/** Each key, with what is asked of the fixed-focus camera and what it uses. */
const STAND_INS = [
  ["control.afMode", "AUTO", "OFF"],
  ["control.afMode", "CONTINUOUS_PICTURE", "OFF"],
  ["control.aeMode", "ON_ALWAYS_FLASH", "ON"],
  ["control.sceneMode", "HIGH_SPEED_VIDEO", "DISABLED"],
  ["control.aeTargetFpsRange", [29, 31], [30, 30]],
  ["control.awbRegions", regions(5), regions(4)],
  ["jpeg.thumbnailSize", [322, 241], [320, 240]],
  ["lens.opticalStabilizationMode", "ON", "OFF"],
  ["sensor.testPatternMode", "CUSTOM1", "OFF"],
];

Deno.test("an unlisted choice is captured with a listed one, which the result reports", async () => {
  await using camera = await openCheckedCamera(FRONT);
  for (const [key, asked, used] of STAND_INS) {
    const { result } = await camera.shoot({ [key]: asked });
    assert.deepEqual(result.get(`android.${key}`), used, key);
    assert.throws(() => camera.session.device.checkSettings(Metadata.fromJSON({ [key]: asked })), {
      status: "ILLEGAL_ARGUMENT",
    });
  }
});

Deno.test("a focus trigger in a mode that a fixed lens lacks starts nothing", async () => {
  await using camera = await openCheckedCamera(FRONT);
  const results = await camera.preview(3, { "control.afMode": "AUTO" }, {
    "control.afTrigger": "START",
  });
  for (const result of results) assert.equal(result.get("android.control.afState"), "INACTIVE");
});

Deno.test("Camera tells a person who asks for a mode that the camera lacks", async () => {
  await using provider = await CameraProvider.create(smallDevice("default"));
  await using camera = await Camera.open({ provider, camera: "1" });
  await assert.rejects(
    camera.takePhoto({ controls: { metadata: { "android.control.afMode": "AUTO" } } }),
    /AUTO is not available on this camera; it has OFF/,
  );
});
