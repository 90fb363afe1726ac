import assert from "node:assert/strict";
import { loadSharp } from "../../../imaging/files/codecs.ts";
import { findTag, packedSamples } from "../../../mod.ts";
import { MID_GREY, openCamera, smallDevice, smallProfile, yuv } from "../../support/cameras.ts";
import { imageOfFrame, levelOf, PREVIEW_SIZE, withCamera } from "../../support/easy_camera.ts";
import { decode } from "../../support/images.ts";
import { difference } from "../../support/measures.ts";
import { assertNear } from "../../support/numbers.ts";

/** Rows of `width` samples, each back to front. */
const flipped = (samples, width, bytes) =>
  samples.map((_, at) => {
    const [sample, x] = [Math.floor(at / bytes), Math.floor(at / bytes) % width];
    return samples[(sample + width - 1 - 2 * x) * bytes + at % bytes];
  });

const flippedImage = (image) => ({ ...image, rgb: flipped(image.rgb, image.width, 3) });

Deno.test("a mirrored stream is exactly the plain one back to front, in each layout and turn", async () => {
  const streams = [
    [yuv(320, 240), 1],
    [{ ...yuv(240, 320), rotation: "ROTATION_90" }, 1],
    [{ ...yuv(176, 144), rotation: "ROTATION_180", format: "YV12" }, 1],
    [{ ...yuv(320, 240), format: "YCBCR_P010" }, 2],
    [{ ...yuv(320, 240), format: "RGBA_8888" }, 4],
  ];
  for (const [stream, bytes] of streams) {
    const samplesWith = async (mode) => {
      await using camera = await openCamera({ ...smallDevice("flagship"), streams: [stream] });
      const own = { ...MID_GREY, "camhal.control.mirrorMode": mode };
      const buffer = (await camera.shoot(own, "MANUAL")).buffers.get(0);
      const samples = packedSamples(buffer);
      let offset = 0;
      return buffer.planes.map((
        { width, height },
      ) => [samples.slice(offset, offset += width * height * bytes), width]);
    };
    const [plain, mirrored] = [await samplesWith("OFF"), await samplesWith("ON")];
    assert.deepEqual(
      mirrored.map(([samples]) => samples),
      plain.map(([samples, width]) => flipped(samples, width, bytes)),
      JSON.stringify(stream),
    );
  }
});

Deno.test("mirror turns frames and photos, keeps a turned photo upright, and a tap follows it", () =>
  withCamera({ scene: { distance: 0.4 }, zeroShutterLag: true }, async (camera) => {
    const upright = async (controls) => {
      const { bytes } = await camera.takePhoto({ size: PREVIEW_SIZE, controls });
      const sharp = await loadSharp();
      return await decode(await sharp(bytes).autoOrient().png().toBuffer());
    };
    const pictures = async () => {
      const turned = await upright({ metadata: { "android.jpeg.orientation": 90 } });
      await camera.settle();
      for await (const frame of camera.frames({ count: 1 })) {
        return [turned, imageOfFrame(frame), await upright()];
      }
    };
    const plain = await pictures();
    camera.set({ mirror: true });
    for (const [at, mirrored] of (await pictures()).entries()) {
      assertNear(difference(mirrored, flippedImage(plain[at])), 0, 4);
      assert.ok(difference(mirrored, plain[at]) > 20);
    }
    await camera.focusAt({ x: 0.93 * 320, y: 24 });
    assertNear(1 / (await camera.takePhoto()).focusMetres, 5, 0.5);
  }));

Deno.test("any rate between the limits is held, in the light and in the dark, where it buys exposure", () =>
  withCamera({ scene: { source: "grey" } }, async (camera) => {
    for (const [fps, lux] of [[25, 500], [10, 500], [29.97, 1], [5, 1]]) {
      camera.set({ fps });
      await camera.setScene({ lux });
      await camera.settle();
      const frames = await Array.fromAsync(camera.frames({ count: 3 }));
      assertNear(2e9 / Number(frames[2].timestampNs - frames[0].timestampNs), fps, 1e-3);
      if (fps === 5) assert.ok(frames[2].exposureSeconds > 0.15 && levelOf(frames[2]) > 80);
    }
    const { fps, frames } = await camera.record(new WritableStream(), { seconds: 2 });
    assert.deepEqual([fps, frames], [5, 10]);
    camera.set({ fps: "auto" });
    assert.ok((await camera.settle()).get("android.sensor.frameDuration") < 7e7);
  }));

Deno.test("quality sets the size of a JPEG, also with zero shutter lag and from a frame", () =>
  withCamera({ zeroShutterLag: true }, async (camera) => {
    const exposed = await camera.takePhoto({ quality: 30 });
    await camera.settle();
    for await (const frame of camera.frames({ count: 1 })) {
      const [low, usual] = [await camera.takePhoto({ quality: 30 }), await camera.takePhoto()];
      assert.deepEqual(low.previews, []);
      for (const photo of [exposed, low]) assert.ok(photo.bytes.length < usual.bytes.length / 2);
      assert.ok((await frame.toJpeg({ quality: 30 })).length < (await frame.toJpeg()).length * 0.7);
    }
  }));

Deno.test("a phone with no zoom ratio zooms by its crop region", async () => {
  const { characteristics, ...profile } = smallProfile();
  const { id } = findTag("android.control.zoomRatio");
  const older = characteristics.with({
    "android.control.zoomRatioRange": undefined,
    "android.request.availableRequestKeys": characteristics
      .get("android.request.availableRequestKeys").filter((key) => key !== id),
  });
  const profiles = [{ ...profile, characteristics: older }];
  await withCamera({ profiles, controls: { zoom: 2 } }, async (camera) => {
    assert.ok(camera.ranges.zoom[1] >= 4);
    const [{ metadata }] = await camera.burst([{}]);
    assert.deepEqual(metadata.get("android.scaler.cropRegion"), [160, 120, 320, 240]);
  });
});
