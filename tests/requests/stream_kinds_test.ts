import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import sharp from "../../deps/sharp.ts";
import {
  BufferUsage,
  CameraProvider,
  deriveCharacteristics,
  packedSamples,
  readJpegBlob,
} from "../../mod.ts";
import { useCases } from "../../sensors/profiles/features.ts";
import { PATCHES } from "../../sensors/simulated/chart/targets.ts";
import {
  jpeg,
  MID_GREY,
  openCamera,
  openCheckedCamera,
  SMALL,
  smallDevice,
  smallProfile,
  yuv,
} from "../support/cameras.ts";
import { CENTRE, channelOf, decode, imageOf, insidePatch, over } from "../support/images.ts";
import { difference, falls, level, pictureOf, reported } from "../support/measures.ts";
import { assertAllNear, assertNear, mean, range, variance } from "../support/numbers.ts";

const DEVICE = smallDevice("flagship");
const HLG = { id: 1, format: "YCBCR_P010", width: 640, height: 480, dynamicRangeProfile: "HLG10" };
const SEGMENTS = {
  id: 1,
  format: "BLOB",
  dataSpace: "JPEG_APP_SEGMENTS",
  width: 65_545,
  height: 1,
};

function lumaOf(buffer, patch) {
  const words = new Uint16Array(packedSamples(buffer).buffer);
  return over(buffer, patch, (x, y) => words[y * buffer.width + x] / 64);
}

Deno.test("HLG puts grey at 38%, in ten bits, beside an ordinary stream that is as bright as ever", async () => {
  await using camera = await openCheckedCamera({
    ...DEVICE,
    streams: [yuv(), HLG],
    scene: { source: "grey" },
  });
  await camera.preview(12);
  const capture = await camera.shoot();
  const tenBit = capture.buffers.get(1);
  assert.equal(tenBit.dataSpace, "BT2020_ITU_HLG");
  assertNear(level()(capture), 118, 4);
  const codes = lumaOf(tenBit, CENTRE);
  assertNear((mean(codes) - 64) / 876, 0.38, 0.015);
  assert.ok(codes.every(Number.isInteger), "the low six bits are zero");
  assert.equal(new Set(codes.map((code) => code % 4)).size, 4);
  assert.equal(capture.result.get("android.control.postRawSensitivityBoost"), 377);
});

Deno.test("HLG keeps apart highlights that the sRGB curve clips", async () => {
  const streams = [yuv(), { ...HLG, format: "IMPLEMENTATION_DEFINED" }];
  await using camera = await openCheckedCamera({ ...DEVICE, streams });
  const own = { "control.aeExposureCompensation": 9, "tonemap.mode": "PRESET_CURVE" };
  await camera.preview(14, own);
  const capture = await camera.shoot(own);
  const [white, lightGrey] = [PATCHES[18], PATCHES[19]].map(insidePatch);
  assertAllNear([white, lightGrey].map((patch) => level(1, patch)(capture)), [255, 255], 1);
  const [top, next] = [white, lightGrey].map((patch) =>
    mean(lumaOf(capture.buffers.get(1), patch))
  );
  assert.ok(top > next + 40 && next > 64 + 0.75 * 876, `${top} and ${next}`);
});

Deno.test("a stream is refused what its camera or its format does not have", async () => {
  await using plain = await CameraProvider.create(SMALL);
  await using camera = await openCamera(DEVICE);
  for (const stream of [HLG, SEGMENTS, { ...yuv(), useCase: "PREVIEW" }]) {
    assert.equal(plain.isStreamCombinationSupported("0", { streams: [stream] }), false);
    assert.equal(camera.provider.isStreamCombinationSupported("0", { streams: [stream] }), true);
  }
  for (
    const [streams, message] of [
      [[{ ...HLG, format: "YCBCR_420_888" }], /HLG10 is for an output in YCBCR_P010/],
      [[{ ...HLG, dataSpace: "V0_BT709" }], /use BT2020_ITU_HLG, BT2020_HLG/],
      [[{ ...HLG, dynamicRangeProfile: "HDR10" }], /unknown dynamic range profile/],
      [[{ ...SEGMENTS, width: 1000 }], /APP segments are 65545x1/],
      [[SEGMENTS, jpeg(640, 480, 2)], /do not run together/],
    ]
  ) await assert.rejects(camera.session.configure(streams), message);
});

Deno.test("HEIC gets its picture as YUV, and EXIF with an unturned thumbnail as an APP1 segment", async () => {
  const picture = {
    ...yuv(),
    format: "IMPLEMENTATION_DEFINED",
    dataSpace: "HEIF",
    usage: BufferUsage.IMAGE_ENCODER,
  };
  await using camera = await openCheckedCamera({ ...DEVICE, streams: [picture, SEGMENTS] });
  const capture = await camera.shoot({ ...MID_GREY, "jpeg.orientation": 90 }, "MANUAL");
  const { bytes } = capture.buffers.get(1);
  assert.deepEqual([bytes.length, ...bytes.subarray(-8, -6)], [65_545, 0x00, 0x01]);
  const segment = Buffer.from(readJpegBlob(bytes));
  assert.deepEqual([segment.readUInt16BE(0), segment.readUInt16BE(2)], [
    0xffe1,
    segment.length - 2,
  ]);
  const main = await sharp(pictureOf(capture).rgb, {
    raw: { width: 640, height: 480, channels: 3 },
  }).jpeg().toBuffer();
  const joined = Buffer.concat([main.subarray(0, 2), segment, main.subarray(2)]);
  assert.equal((await sharp(joined).metadata()).orientation, 6);
  const thumbnail = segment.subarray(segment.indexOf("ffd8ff", 0, "hex"));
  assert.equal((await sharp(thumbnail).metadata()).width, 320);
  assert.ok(difference(await decode(thumbnail, 80, 60), await decode(main, 80, 60)) < 4);
});

Deno.test("a still stream gets the best processing, and one that is also a preview never waits for it", async () => {
  const streams = ["PREVIEW", "STILL_CAPTURE", "PREVIEW_VIDEO_STILL"].map((useCase, id) => ({
    ...yuv(640, 480, id),
    useCase,
  }));
  await using camera = await openCheckedCamera({ ...DEVICE, streams, scene: { source: "grey" } });
  const noisy = { "sensor.sensitivity": 3200, "sensor.exposureTime": 760_000 };
  const [fast, best] = await camera.burst(
    ["FAST", "HIGH_QUALITY"].map((mode) => ({ ...noisy, "noiseReduction.mode": mode })),
    "MANUAL",
  );
  const noisesOf = ({ buffers }) =>
    streams.map(({ id }) =>
      Math.sqrt(variance(channelOf(imageOf(buffers.get(id)), 1, [0.3, 0.3, 0.4, 0.4])))
    );
  const [[preview, still, mixed], [bestPreview, , bestMixed]] = [fast, best].map(noisesOf);
  assert.ok(
    still < 0.8 * preview && bestPreview < 0.8 * preview,
    `${[preview, still, bestPreview]}`,
  );
  assertAllNear([mixed, bestMixed], [preview, preview], 0.1 * preview);
});

Deno.test("a use case picks the sensor's readout: unbinned for stills, and the coarsest for a call", async () => {
  const profiles = [
    smallProfile({
      array: { width: 960, height: 720 },
      highSpeed: { width: 320, height: 240, frameRates: [120] },
    }),
  ]
    .map((profile) => ({ ...profile, characteristics: useCases(profile.characteristics) }));
  const streams = ["STILL_CAPTURE", "VIDEO_RECORD", "VIDEO_CALL"].map((useCase, id) => ({
    ...yuv(320, 240, id),
    useCase,
  }));
  await using camera = await openCheckedCamera({ profiles, streams });
  const captures = [];
  for (const { id } of streams) captures.push(...await camera.burst([MID_GREY], "MANUAL", [id]));
  falls(reported("android.sensor.rollingShutterSkew"), 1.9)(captures);
  falls(({ result }) => result.get("android.sensor.noiseProfile")[0], 2)(captures);
});

Deno.test("video stabilisation steadies the recording alone, unless it is asked for the preview too", async () => {
  const streams = ["PREVIEW", "VIDEO_RECORD"].map((useCase, id) => ({
    ...yuv(320, 240, id),
    useCase,
  }));
  await using camera = await openCheckedCamera({
    ...DEVICE,
    streams,
    scene: { motion: 0.6, lux: 5000 },
  });
  const shakeWith = async (mode) => {
    const own = {
      ...MID_GREY,
      "sensor.exposureTime": 2e6,
      "control.videoStabilizationMode": mode,
    };
    const captures = await camera.burst(range(8).map(() => own), "MANUAL");
    return streams.map(({ id }) => {
      const pictures = captures.map(({ buffers }) => imageOf(buffers.get(id)));
      return mean(
        pictures.slice(1).map((picture, at) =>
          difference(picture, pictures[at], [0.1, 0.1, 0.6, 0.4])
        ),
      );
    });
  };
  const [preview, recording] = await shakeWith("ON");
  assert.ok(recording < preview / 2, `${recording} beside ${preview}`);
  for (const shake of await shakeWith("PREVIEW_STABILIZATION")) assert.ok(shake < preview / 2);
});

for (const name of ["flagship", "ultra-high-resolution", "multi-camera"]) {
  Deno.test(`${name} takes each stream combination that the framework would promise for it`, async () => {
    await using provider = await CameraProvider.create({ profile: name });
    for (const id of provider.getCameraIdList()) {
      const lists = Object.entries(deriveCharacteristics(provider.getCameraCharacteristics(id)))
        .filter(([key]) => key.includes("mandatory"));
      assert.ok(lists.length >= (name === "multi-camera" ? 3 : 4));
      for (const { description, streams } of lists.flatMap(([, list]) => list)) {
        assert.ok(provider.isStreamCombinationSupported(id, { streams }), description);
      }
    }
  });
}

Deno.test("a colour effect acts on HLG too", async () => {
  await using camera = await openCheckedCamera({
    ...DEVICE,
    streams: [HLG],
    scene: { source: "grey" },
  });
  await camera.preview(12);
  const captures = await camera.burst([{}, { "control.effectMode": "NEGATIVE" }]);
  const [plain, negative] = captures.map(({ buffers }) => mean(lumaOf(buffers.get(1), CENTRE)));
  assertNear(plain + negative, 64 + 940, 4);
});
