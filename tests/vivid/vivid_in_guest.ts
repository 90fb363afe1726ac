// Run by boot.ts against the kernel's vivid driver: one single-planar camera and one multi-planar, among
// their output, metadata and other nodes. The checker holds every session to the contract.

import assert from "node:assert/strict";
import { CameraProvider, readJpegBlob } from "../../mod.ts";
import { jpeg, openCheckedCamera, raw, yuv } from "../support/cameras.ts";
import { assertColourBars } from "../support/colour_bars.ts";
import { decode, rawSite } from "../support/images.ts";
import { level, pictureOf } from "../support/measures.ts";
import { mean } from "../support/numbers.ts";
import { guestTest } from "./time_limit.ts";

const [SINGLE, MULTI] = ["platform:vivid-000", "platform:vivid-001"];
const [WIDTH, HEIGHT] = [320, 180];
const BASE = {
  profiles: undefined,
  workers: 1,
  camera: SINGLE,
  streams: [yuv(WIDTH, HEIGHT)],
};
const UNBALANCED = {
  "control.awbMode": "OFF",
  "colorCorrection.mode": "TRANSFORM_MATRIX",
  "colorCorrection.gains": [1, 1, 1, 1],
  "colorCorrection.transform": [1, 0, 0, 0, 1, 0, 0, 0, 1],
  "control.aeMode": "OFF",
};

/** The setting that gives a value to the driver's control of that name. */
function control({ characteristics }, name, value) {
  const index = characteristics.get("camhal.v4l2.controlNames").split(";").indexOf(name);
  assert.ok(index >= 0, name);
  return {
    "camhal.v4l2.controls": [
      characteristics.get("camhal.v4l2.availableControls")[5 * index],
      value,
    ],
  };
}

const isMapped = (library) => Deno.readTextFileSync("/proc/self/maps").includes(library);

const PATHS = { [SINGLE]: "/dev/video0", [MULTI]: "/dev/video3" };

guestTest(
  "vivid's two cameras are listed beside the simulated ones, and its other nodes are not",
  async () => {
    await using provider = await CameraProvider.create();
    assert.deepEqual(provider.getCameraIdList(), ["0", "1", SINGLE, MULTI]);
    assert.equal(provider.getCameraName(SINGLE), "vivid");
    for (const [id, path] of Object.entries(PATHS)) {
      assert.equal(provider.getCameraCharacteristics(id).get("camhal.v4l2.device"), path);
    }
    assert.ok(
      [...Deno.readDirSync("/dev")].filter(({ name }) => name.startsWith("video")).length > 4,
    );
  },
);

/** By its path, which is quicker than listing every node, and with the text over its bars turned off. */
async function open({ camera = SINGLE, ...options } = {}) {
  const opened = await openCheckedCamera({
    ...BASE,
    camera: "0",
    sensor: PATHS[camera],
    ...options,
  });
  await opened.preview(1, control(opened, "OSD Text Mode", 2));
  return opened;
}

for (
  const [camera, wireFormat] of [[SINGLE, "YUYV"], [SINGLE, "NV12"], [MULTI, "NM12"], [
    MULTI,
    "YM12",
  ]]
) {
  guestTest(`${wireFormat} streams the colour bars, with the kernel's timestamps`, async () => {
    await using session = await open({ camera, wireFormat });
    const captures = await session.burst(new Array(5).fill({}));
    const uptimeNs = 1e9 * parseFloat(Deno.readTextFileSync("/proc/uptime"));
    assert.equal(captures[0].result.get("camhal.v4l2.wireFormat").slice(0, 4), wireFormat);
    assert.ok(
      captures.every(({ result }) =>
        Math.abs(uptimeNs - Number(result.get("android.sensor.timestamp"))) < 20e9
      ),
    );
    assertColourBars(pictureOf(captures.at(-1)));
    assert.ok(isMapped("libv4l2.so"));
  });
}

guestTest("Bayer streams through camhal's ISP, to a JPEG with the colour bars", async () => {
  await using camera = await open({ wireFormat: "BA10", streams: [jpeg(WIDTH, HEIGHT)] });
  assert.equal(camera.characteristics.get("android.info.supportedHardwareLevel"), "LIMITED");
  const [auto, plain] = await camera.burst([{}, UNBALANCED]);
  assert.equal(auto.result.get("android.control.aeMode"), "ON");
  assertColourBars(await decode(readJpegBlob(plain.buffers.get(0).bytes)));
  await camera.session.configure([
    raw(...camera.characteristics.get("android.sensor.info.pixelArraySize"), 1),
  ]);
  const buffer = (await camera.shoot()).buffers.get(1);
  assert.deepEqual(
    [0, 1, 2, 3].map((site) => mean(rawSite(buffer, site, [0.67, 0.6, 0.02, 0.02])) > 500),
    [false, true, false, false],
  );
});

guestTest(
  "the JPEG has the colour bars, and a control changes the picture and is read back",
  async () => {
    await using camera = await open({ streams: [yuv(WIDTH, HEIGHT), jpeg(WIDTH, HEIGHT, 1)] });
    const before = await camera.shoot({}, "STILL_CAPTURE");
    assertColourBars(await decode(readJpegBlob(before.buffers.get(1).bytes)));
    const brighter = control(camera, "Brightness", 9999);
    await camera.preview(6, brighter);
    const after = await camera.shoot(brighter);
    assert.equal(after.result.get("camhal.v4l2.controls")[1], 255);
    assert.equal(after.result.get("android.sync.frameNumber"), BigInt(after.frameNumber));
    assert.ok(level()(after) > level()(before) + 50);
  },
);

guestTest("buffers that the driver marks as damaged, or drops, cost no request", async () => {
  await using camera = await open();
  const damage = (value) => control(camera, "Inject V4L2_BUF_FLAG_ERROR", value);
  const drop = control(camera, "Percentage of Dropped Buffers", 40);
  const captures = await camera.burst([
    {},
    damage(1),
    {},
    {},
    damage(1),
    ...new Array(12).fill(drop),
  ]);
  assert.deepEqual(captures.flatMap(({ errors }) => errors), []);
  for (const capture of captures) assertColourBars(pictureOf(capture));
});

guestTest("a camera that another has open is busy, until that one closes", async () => {
  {
    await using _first = await open();
    await assert.rejects(open(), { status: "CAMERA_IN_USE" });
  }
  await using again = await open();
  assertColourBars(pictureOf(await again.shoot()));
});

guestTest(
  "a disconnect fails the requests in flight and the device, and the camera comes back",
  async () => {
    await using camera = await openCheckedCamera(BASE);
    const statuses = [];
    camera.provider.setCallback({
      cameraDeviceStatusChange: (id, status) => id === SINGLE && statuses.push(status),
    });
    await camera.preview(2);
    await assert.rejects(camera.preview(30, control(camera, "Disconnect", 1)), {
      status: "CAMERA_DISCONNECTED",
    });
    await camera.session.close();
    assert.match(camera.session.deviceError.reason, /not plugged in/);
    await camera.provider.rescan();
    assert.deepEqual(statuses, ["PRESENT", "NOT_PRESENT", "PRESENT"]);
  },
);
