import assert from "node:assert/strict";
import sharp from "../../../deps/sharp.ts";
import { CameraProvider, findTag, outputSizes } from "../../../mod.ts";
import { changesOf, takeStill, valuesOf, yuv } from "../../support/cameras.ts";
import { runProgram, sharedPath, testWith } from "../../support/environment.ts";
import { decode } from "../../support/images.ts";
import { difference, pictureOf } from "../../support/measures.ts";
import { BRIGHTNESS, ID, NEEDS, pluggedIn, SMALL_STREAM } from "./plugged_webcam.ts";
import { MJPEG_FRAMES } from "./stand_in_nodes.ts";

testWith(
  NEEDS,
  "a C922 is listed beside the simulated cameras, with what it reports and no more",
  async () => {
    using folder = pluggedIn();
    await using provider = await CameraProvider.create({ standIn: folder.standIn });
    assert.deepEqual(provider.getCameraIdList(), ["0", "1", ID]);
    assert.equal(provider.getCameraName(ID), "C922 Pro Stream Webcam");
    const characteristics = provider.getCameraCharacteristics(ID);
    for (
      const [key, value] of Object.entries({
        "info.supportedHardwareLevel": "EXTERNAL",
        "sync.maxLatency": "UNKNOWN",
        "sensor.info.exposureTimeRange": [300_000n, 204_700_000n],
        "sensor.info.colorFilterArrangement": undefined,
        "lens.info.availableApertures": undefined,
        "control.aeAvailableAntibandingModes": ["60HZ", "OFF", "50HZ"],
      })
    ) assert.deepEqual(characteristics.get(`android.${key}`), value, key);
    const rateAt = (width, height) =>
      Math.round(
        1e9 /
          outputSizes(characteristics).find((size) =>
            size.width === width && size.height === height
          ).minFrameDurationNs,
      );
    assert.deepEqual([rateAt(1280, 720), rateAt(1920, 1080), rateAt(2304, 1536)], [60, 30, 2]);
  },
);

testWith(NEEDS, "the wire format follows from size and frame rate together", async () => {
  using folder = pluggedIn();
  folder.write("grey.yuyv", new Uint8Array(1280 * 720 * 2).fill(128));
  await using camera = await folder.open({ streams: [yuv(640, 480)] });
  const sentAt = async (fps) =>
    (await camera.shoot({ "control.aeTargetFpsRange": [fps, fps] })).result.get(
      "camhal.v4l2.wireFormat",
    );
  assert.equal(await sentAt(30), "YUYV 640x480@30");
  await camera.session.configure([yuv(1280, 720, 1)]);
  assert.deepEqual([await sentAt(30), await sentAt(60), await sentAt(10)], [
    "MJPG 1280x720@30",
    "MJPG 1280x720@60",
    "YUYV 1280x720@10",
  ]);
});

testWith(
  NEEDS,
  "MJPEG frames with no Huffman table or with stray bytes are decoded, scaled and cropped",
  async () => {
    for (const [size, file] of Object.entries(MJPEG_FRAMES)) {
      using folder = pluggedIn();
      const [width, height] = size.split("x").map(Number);
      await using camera = await folder.open({ streams: [yuv(width, height), yuv(320, 240, 1)] });
      const expected = await sharp(sharedPath(file), { failOn: "none" }).png().toBuffer();
      const capture = await camera.shoot();
      assert.ok(difference(pictureOf(capture), await decode(expected)) < 1.5, size);
      assert.ok(
        difference(
          pictureOf({ buffers: new Map([[0, capture.buffers.get(1)]]) }),
          await decode(expected, 320, 240),
        ) < 3,
        size,
      );
    }
  },
);

testWith(
  { ...NEEDS, programs: ["exiftool"] },
  "a still from a webcam goes through its 3A states, and has valid EXIF",
  async () => {
    using folder = pluggedIn();
    await using provider = await CameraProvider.create({ standIn: folder.standIn });
    const { bytes, previews } = await takeStill(provider, {
      camera: ID,
      size: { width: 640, height: 480 },
    });
    const results = previews.map(({ metadata }) => metadata);
    assert.deepEqual(changesOf(results, "android.control.aeState"), [
      "SEARCHING",
      "CONVERGED",
      "PRECAPTURE",
      "CONVERGED",
    ]);
    assert.deepEqual(changesOf(results, "android.control.afState"), [
      "INACTIVE",
      "PASSIVE_SCAN",
      "PASSIVE_FOCUSED",
      "FOCUSED_LOCKED",
    ]);
    const { stdout } = await runProgram("exiftool", [
      "-s3",
      "-validate",
      "-ExposureTime",
      "-Model",
      folder.write("a.jpg", bytes),
    ]);
    assert.deepEqual(stdout.trim().split("\n"), ["OK", "1/40", "C922 Pro Stream Webcam"]);
  },
);

testWith(
  NEEDS,
  "manual exposure, gain, focus and white balance reach the camera, and are reported as read back",
  async () => {
    using folder = pluggedIn();
    {
      await using camera = await folder.open(SMALL_STREAM);
      const [auto] = (await camera.preview(8)).slice(-1);
      assert.equal(auto.get("android.sensor.exposureTime"), 25_000_000n);
      const results = await camera.preview(8, {
        "control.aeMode": "OFF",
        "sensor.exposureTime": 12_345_678,
        "sensor.sensitivity": 450,
        "control.afMode": "OFF",
        "lens.focusDistance": 4.07,
        "control.awbMode": "INCANDESCENT",
        "control.aeAntibandingMode": "50HZ",
        "camhal.v4l2.controls": [BRIGHTNESS, 999],
      });
      const last = results.at(-1);
      assert.deepEqual(
        [
          "android.sensor.exposureTime",
          "android.sensor.sensitivity",
          "android.lens.focusDistance",
          "camhal.v4l2.controls",
        ].map((key) => last.get(key)),
        [12_300_000n, 451, 4, [BRIGHTNESS, 255]],
      );
      assert.deepEqual(valuesOf([results[0], last], "android.sync.frameNumber"), [
        "CONVERGING",
        15n,
      ]);
      for (
        const line of [
          "auto_exposure 1",
          "exposure_time_absolute 123",
          "gain 128",
          "focus_absolute 100",
          "white_balance_temperature 2700",
          "power_line_frequency 1",
        ]
      ) {
        assert.ok(folder.logOf("video0").includes(line), line);
      }
      assert.equal(auto.get("android.control.aeAntibandingMode"), "60HZ");
      await camera.preview(1);
      const advertised = camera.characteristics.get("android.request.availableResultKeys").map((
        id,
      ) => findTag(id).name);
      assert.deepEqual(
        last.keys().filter((key) => key.startsWith("android.")).sort(),
        advertised.filter((key) => !/gps|face(?!Detect)/.test(key)).sort(),
      );
    }
    const left = Object.fromEntries(folder.logOf("video0").map((line) => line.split(" ")));
    for (const { name, value } of folder.video.controls.filter(({ name }) => name in left)) {
      assert
        .equal(Number(left[name]), value, `${name} is put back`);
    }
  },
);

testWith(
  NEEDS,
  "a lock turns the camera's own routine off, and what the camera lacks is refused",
  async () => {
    using folder = pluggedIn();
    await using camera = await folder.open(SMALL_STREAM);
    await camera.preview(3);
    const [locked] = await camera.preview(1, { "control.aeLock": true, "control.awbLock": true });
    assert.deepEqual(["ae", "awb"].map((name) => locked.get(`android.control.${name}State`)), [
      "LOCKED",
      "LOCKED",
    ]);
    assert.deepEqual(folder.logOf("video0").slice(-2), [
      "auto_exposure 1",
      "white_balance_automatic 0",
    ]);
    const { result: unlisted } = await camera.shoot({ "control.awbMode": "TWILIGHT" });
    assert.equal(unlisted.get("android.control.awbMode"), "AUTO");
    await assert.rejects(
      camera.shoot({ "camhal.v4l2.controls": [5, 1] }),
      /an id from camhal.v4l2.availableControls/,
    );
  },
);

testWith(
  NEEDS,
  "interrupted calls and dropped, short and damaged frames cost no request, and show in the timestamps",
  async () => {
    using folder = pluggedIn({
      mishaps: { 2: "EINTR", 3: "EAGAIN", 4: "dropped", 7: "short", 9: "error" },
    });
    await using camera = await folder.open(SMALL_STREAM);
    const captures = await camera.burst(new Array(12).fill({}));
    assert.ok(
      captures.every((capture) =>
        capture.errors.length === 0 && pictureOf(capture).rgb.every((value) => value === 130)
      ),
    );
    const sequences = captures.map(({ result }) =>
      Number(result.get("android.sensor.timestamp") - 5_000_000_000n) / 33_333_000
    );
    assert.ok(sequences.every(Number.isInteger) && sequences.at(-1) > 9);
    assert.deepEqual(
      sequences.filter((sequence) => [4, 7, 9].includes(sequence)),
      [],
    );
  },
);

testWith(
  NEEDS,
  "a camera that is unplugged fails its requests, and comes back with its id under another number",
  async () => {
    using folder = pluggedIn();
    await using camera = await folder.open({
      ...SMALL_STREAM,
      sensor: undefined,
      profiles: undefined,
      camera: ID,
    });
    const statuses = [];
    camera.provider.setCallback({
      cameraDeviceStatusChange: (id, status) => statuses.push(`${id} ${status}`),
    });
    await camera.preview(2);
    folder.unplug("video0");
    await assert.rejects(camera.preview(20), { status: "CAMERA_DISCONNECTED" });
    folder.plug("video4", folder.video);
    await camera.provider.rescan();
    assert.equal(
      (await takeStill(camera.provider, { camera: ID, size: { width: 160, height: 120 } })).width,
      160,
    );
    folder.unplug("video4");
    await camera.provider.rescan();
    assert.deepEqual(
      statuses,
      ["PRESENT", "NOT_PRESENT", "PRESENT", "NOT_PRESENT"].map((status) => `${ID} ${status}`),
    );
  },
);

testWith(NEEDS, "a program and the scan may both find that a camera is back", async () => {
  for (const isScanning of [false, true]) {
    using folder = pluggedIn();
    await using provider = await CameraProvider.create({ standIn: folder.standIn });
    provider.setDeviceStatus(ID, "NOT_PRESENT");
    const scan = isScanning && provider.rescan();
    // The scan starts, and waits for the node's answer.
    await Promise.resolve();
    provider.setDeviceStatus(ID, "PRESENT");
    await scan;
    await provider.rescan();
    assert.ok(provider.getCameraIdList().includes(ID));
    provider.setDeviceStatus(ID, "NOT_PRESENT");
    provider.setDeviceStatus(ID, "PRESENT");
    folder.unplug("video0");
    await provider.rescan();
    assert.ok(!provider.getCameraIdList().includes(ID));
  }
});
