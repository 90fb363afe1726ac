import assert from "node:assert/strict";
import {
  Camera,
  CameraProvider,
  checkCharacteristics,
  outputSizes,
  packedSamples,
  readProfiles,
  TraceChecker,
} from "../../../mod.ts";
import { PATCHES } from "../../../sensors/simulated/chart/targets.ts";
import { openCheckedCamera, yuv } from "../../support/cameras.ts";
import { camhal, sharedPath, testWith } from "../../support/environment.ts";
import { channelsOfHex, colourOf, decode, imageOf, insidePatch } from "../../support/images.ts";
import { assertAllNear } from "../../support/numbers.ts";

const [MEDIATEK, REDMI] = ["mediatek_hal3.6_full", "redmi_k30_idle"].map((name) =>
  `samples/dumpsys/${name}.txt`
);
const emulated = (name) => `samples/characteristics/emu_camera_${name}.json`;
const CAMERA_COUNTS = {
  [MEDIATEK]: 1,
  [REDMI]: 10,
  [emulated("back")]: 1,
  [emulated("front")]: 3,
  [emulated("external")]: 1,
};
const quietly = (file) => ({ profile: sharedPath(file), onNotice() {} });

for (const [file, count] of Object.entries(CAMERA_COUNTS)) {
  testWith(
    { shared: [file] },
    `each camera of ${file} takes its largest photo within the contract`,
    async () => {
      await using provider = await CameraProvider.create(quietly(file));
      assert.equal(provider.getCameraIdList().length, count);
      for (const id of provider.getCameraIdList()) {
        const [checker, violations] = [new TraceChecker(), []];
        await using camera = await Camera.open({
          provider,
          camera: id,
          size: { width: 640, height: 480 },
          trace: (event) => violations.push(...checker.record(event)),
        });
        const photo = await camera.takePhoto();
        const areas = outputSizes(camera.characteristics).filter(({ format }) => format === "BLOB")
          .map(({ width, height }) => width * height);
        assert.equal(photo.width * photo.height, Math.max(...areas));
        assert.deepEqual(violations, []);
        // The chart is cropped to other shapes, and a monochrome camera has no colours.
        if (
          Math.abs(photo.width / photo.height - 4 / 3) > 0.01 ||
          !camera.characteristics.has("android.sensor.colorTransform1")
        ) continue;
        const picture = await decode(photo.bytes, 400, 300);
        for (const patch of [PATCHES[1], PATCHES[8], PATCHES[20]]) {
          assertAllNear(
            colourOf(picture, insidePatch(patch)),
            channelsOfHex(patch.colour),
            14,
            `camera ${id}`,
          );
        }
      }
    },
  );
}

testWith({ shared: [emulated("depth")] }, "a camera with depth alone gives depth", async () => {
  const streams = [{ id: 0, format: "Y16", dataSpace: "DEPTH", width: 240, height: 180 }];
  await using camera = await openCheckedCamera({
    ...quietly(emulated("depth")),
    profiles: undefined,
    streams,
  });
  assert.equal(
    new Uint16Array(packedSamples((await camera.shoot()).buffers.get(0)).buffer)[240 * 170],
    1000,
  );
});

testWith(
  { shared: [REDMI] },
  "the phone rules: its sizes, its fixed lens, its conflicts and its vendor tags",
  async () => {
    const notices = [];
    await using provider = await CameraProvider.create({
      profile: sharedPath(REDMI),
      onNotice: (notice) => notices.push(notice),
    });
    assert.equal(notices.length, 1);
    assert.match(notices[0], /control.sceneMode NIGHT_PORTRAIT/);
    assert.ok(
      provider.getCameraCharacteristics("0").get("control.availableSceneModes").includes("HDR"),
    );
    await using front = await Camera.open({ provider, camera: "1" });
    await assert.rejects(
      front.takePhoto({ size: { width: 4000, height: 3000 } }),
      /not a BLOB size/,
    );
    assert.equal(await front.focusAt({ x: 1, y: 1 }), "fixed");
    await assert.rejects(Camera.open({ provider, camera: "7" }), /shares hardware with camera 1/);
    const vendorKeys = (characteristics) =>
      Object.keys(characteristics.toJSON()).filter((key) => !key.startsWith("android."));
    const [, written] = await readProfiles(sharedPath(REDMI));
    assert.ok(vendorKeys(written.characteristics).length > 10);
    assert.deepEqual(vendorKeys(front.characteristics), vendorKeys(written.characteristics));
    assert.deepEqual(checkCharacteristics(front.characteristics), []);
  },
);

testWith(
  { shared: [MEDIATEK, REDMI] },
  "list shows a phone, and check-profile names what a real one gets wrong",
  async () => {
    assert.equal(
      JSON.parse((await camhal(["list", "--json", "--profile", sharedPath(REDMI)])).stdout).length,
      10,
    );
    const { code, stdout } = await camhal(["check-profile", sharedPath(MEDIATEK)]);
    assert.equal(code, 1);
    assert.match(stdout, /camera 0: RAW needs an output in RAW16/);
  },
);

testWith(
  { shared: [REDMI] },
  "a phone's logical camera streams from its monochrome physical camera too",
  async () => {
    const streams = [yuv(), { ...yuv(640, 480, 1), physicalCameraId: "4" }];
    await using camera = await openCheckedCamera({
      ...quietly(REDMI),
      profiles: undefined,
      camera: "6",
      streams,
    });
    await camera.preview(8);
    const { result, buffers } = await camera.shoot();
    assert.equal(result.get("android.logicalMultiCamera.activePhysicalId"), "0");
    const [colour, grey] = [0, 1].map((id) =>
      colourOf(imageOf(buffers.get(id)), insidePatch(PATCHES[14]))
    );
    assert.ok(
      colour[0] > colour[2] + 60 && grey[0] === grey[2] && grey[0] > 40,
      `${colour} and ${grey}`,
    );
  },
);

testWith(
  { shared: [emulated("front")] },
  "the emulator's front camera keeps its further capabilities, with its own limits",
  async () => {
    const hlg = { ...yuv(640, 480, 1), format: "YCBCR_P010", dynamicRangeProfile: "HLG10" };
    await using camera = await openCheckedCamera({
      ...quietly(emulated("front")),
      profiles: undefined,
      streams: [yuv(), { ...hlg, format: "IMPLEMENTATION_DEFINED" }],
    });
    const capabilities = camera.characteristics.get("android.request.availableCapabilities");
    for (
      const name of [
        "LOGICAL_MULTI_CAMERA",
        "ULTRA_HIGH_RESOLUTION_SENSOR",
        "DYNAMIC_RANGE_TEN_BIT",
        "STREAM_USE_CASE",
      ]
    ) {
      assert.ok(capabilities.includes(name), name);
    }
    await assert.rejects(camera.shoot(), /does not give HLG10 and STANDARD streams in one request/);
    const [blurred, zoomed] = await camera.burst(
      [{ "control.extendedSceneMode": "BOKEH_STILL_CAPTURE" }, { "control.zoomRatio": 3 }],
      "PREVIEW",
      [0],
    );
    assert.equal(blurred.result.get("android.control.zoomRatio"), 2);
    assert.equal(zoomed.result.get("android.logicalMultiCamera.activePhysicalId"), "2");
  },
);
