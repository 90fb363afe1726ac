import assert from "node:assert/strict";
import sharp from "../../../deps/sharp.ts";
import { readJpegBlob } from "../../../mod.ts";
import {
  jpeg,
  MID_GREY,
  openCamera,
  raw,
  SMALL,
  smallProfile,
  yuv,
} from "../../support/cameras.ts";
import { decode, imageOf } from "../../support/images.ts";
import { difference, pictureOf } from "../../support/measures.ts";
import { assertAllNear, assertNear } from "../../support/numbers.ts";

const PROFILES = { profiles: [smallProfile({ sizes: [{ width: 320, height: 240 }] })] };

const redrawn = async ({ rgb, width, height }, change) =>
  decode(await change(sharp(rgb, { raw: { width, height, channels: 3 } })).png().toBuffer());

Deno.test("each stream rotation turns that stream counterclockwise, in YUV and JPEG", async () => {
  for (const degrees of [90, 180, 270]) {
    const [width, height] = degrees === 180 ? [640, 480] : [480, 640];
    const rotation = `ROTATION_${degrees}`;
    const streams = [yuv(), { ...yuv(width, height, 1), rotation }, {
      ...jpeg(width, height, 2),
      rotation,
    }];
    await using camera = await openCamera({ ...SMALL, streams });
    const capture = await camera.shoot(MID_GREY, "MANUAL");
    const expected = await redrawn(pictureOf(capture), (image) => image.rotate(-degrees));
    assert.ok(difference(imageOf(capture.buffers.get(1)), expected) < 0.5, rotation);
    assert.ok(
      difference(await decode(readJpegBlob(capture.buffers.get(2).bytes)), expected) < 3,
      rotation,
    );
  }
});

Deno.test("a stream on its side with a listed size shows the middle of the view, with square pixels", async () => {
  await using camera = await openCamera({
    ...PROFILES,
    streams: [yuv(), { ...yuv(320, 240, 1), rotation: "ROTATION_90" }],
  });
  const capture = await camera.shoot(MID_GREY, "MANUAL");
  const middle = await redrawn(
    pictureOf(capture),
    (image) => image.extract({ left: 140, top: 0, width: 360, height: 480 }).resize(240, 320),
  );
  assert.ok(
    difference(
      imageOf(capture.buffers.get(1)),
      await redrawn(middle, (image) => image.rotate(-90)),
    ) < 4,
  );
});

Deno.test("RAW cannot be turned", async () => {
  await assert.rejects(
    openCamera({ ...SMALL, streams: [{ ...raw(), rotation: "ROTATION_180" }] }),
    /ROTATION_180 cannot be applied to RAW/,
  );
});

Deno.test("rotateAndCrop turns the middle of the crop region clockwise", async () => {
  await using camera = await openCamera();
  const [plain, ...turned] = await camera.burst(
    ["NONE", "90", "270"].map((mode) => ({ ...MID_GREY, "scaler.rotateAndCrop": mode })),
    "MANUAL",
  );
  const middle = await redrawn(
    pictureOf(plain),
    (image) => image.extract({ left: 140, top: 0, width: 360, height: 480 }),
  );
  for (const [at, degrees] of [90, 270].entries()) {
    const shrunk = await redrawn(pictureOf(turned[at]), (image) => image.resize(480, 360));
    assertNear(difference(shrunk, await redrawn(middle, (image) => image.rotate(degrees))), 0, 4);
  }
});

Deno.test("a zoom ratio shows what the same crop does, and keeps the crop region whole", async () => {
  await using camera = await openCamera();
  const [zoomed, cropped, both, boxed] = await camera.burst(
    [
      { "control.zoomRatio": 2 },
      { "scaler.cropRegion": [160, 120, 320, 240] },
      { "control.zoomRatio": 2, "scaler.cropRegion": [0, 0, 320, 240] },
      { "control.zoomRatio": 100, "scaler.cropRegion": [0, 60, 640, 360] },
    ].map((own) => ({ ...MID_GREY, ...own })),
    "MANUAL",
  );
  for (const other of [cropped, both]) {
    assert.ok(difference(pictureOf(zoomed), pictureOf(other)) < 2);
  }
  assert.deepEqual(
    [zoomed, both, boxed].map((
      { result },
    ) => [result.get("android.control.zoomRatio"), ...result.get("android.scaler.cropRegion")]),
    [[2, 0, 0, 640, 480], [2, 0, 0, 640, 480], [8, 0, 60, 640, 360]],
  );
});

Deno.test("video stabilisation reports the crop that it used", async () => {
  await using camera = await openCamera({ ...SMALL, scene: { motion: 1 } });
  const results = await camera.preview(12, { "control.videoStabilizationMode": "ON" });
  const crops = results.map((result) => result.get("android.scaler.cropRegion"));
  for (const [x, y, ...size] of crops) {
    assert.deepEqual(size, [544, 408]);
    assertAllNear([x, y], [48, 36], 36);
  }
  assert.ok(new Set(crops.map(String)).size > 6);
});
