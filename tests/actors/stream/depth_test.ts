import assert from "node:assert/strict";
import { packedSamples, readPointCloud } from "../../../mod.ts";
import { MID_GREY, openCheckedCamera, yuv } from "../../support/cameras.ts";
import { channelOf, WHOLE } from "../../support/images.ts";
import { pictureOf } from "../../support/measures.ts";
import { assertAllNear, range } from "../../support/numbers.ts";

const MAP = { id: 1, format: "Y16", dataSpace: "DEPTH", width: 640, height: 480 };
const CLOUD = { id: 2, format: "BLOB", dataSpace: "DEPTH", width: 4800, height: 1 };
const mapOf = (capture) => new Uint16Array(packedSamples(capture.buffers.get(1)).buffer);

Deno.test("DEPTH16 gives the millimetres to the wall, the branch and the window, and no confidence out of range", async () => {
  await using camera = await openCheckedCamera({ streams: [MAP], scene: { distance: 2 } });
  const distances = async () => [...new Set(mapOf(await camera.shoot()))].sort((a, b) => a - b);
  assert.deepEqual(await distances(), [1000, 2000, 6000]);
  await camera.provider.setScene({ distance: 4 });
  assert.deepEqual(await distances(), [2000, 4000, 1 << 13]);
});

Deno.test("the depth map lies over the picture, however it is cropped, turned or corrected", async () => {
  // In the dark the flash lights the near branch alone, so the picture shows where that is.
  await using camera = await openCheckedCamera({ streams: [yuv(), MAP] });
  for (
    const own of [{}, { "distortionCorrection.mode": "OFF" }, {
      "scaler.cropRegion": [0, 0, 320, 240],
      "scaler.rotateAndCrop": "90",
    }]
  ) {
    const pair = [];
    for (const scene of [{ lux: 500 }, { lux: 0 }]) {
      await camera.provider.setScene(scene);
      pair.push(
        await camera.shoot({
          ...MID_GREY,
          "lens.focusDistance": 1.5,
          "sensor.exposureTime": 1e7,
          "tonemap.mode": "GAMMA_VALUE",
          "tonemap.gamma": 1,
          "flash.mode": scene.lux ? "OFF" : "SINGLE",
          ...own,
        }, "MANUAL"),
      );
    }
    const [even, flashed] = pair.map((capture) => channelOf(pictureOf(capture), 1, WHOLE));
    const map = mapOf(pair[1]);
    const gainsAt = (mm) =>
      range(map.length).filter((at) => map[at] === mm && even[at] > 8).map((at) =>
        flashed[at] / even[at]
      ).sort((a, b) => a - b);
    const [near, wall] = [500, 1000].map(gainsAt);
    assert.ok(
      near.length > 3000 &&
        near[Math.floor(near.length * 0.03)] > wall[Math.floor(wall.length * 0.99)],
      JSON.stringify(own),
    );
  }
});

Deno.test("each point of the cloud projects onto the depth map at its own distance", async () => {
  await using camera = await openCheckedCamera({ streams: [MAP, CLOUD] });
  const capture = await camera.shoot();
  const [fx, fy, cx, cy] = capture.result.get("android.lens.intrinsicCalibration");
  const [map, bytes] = [mapOf(capture), capture.buffers.get(2).bytes];
  const points = readPointCloud(bytes);
  assert.deepEqual([bytes.length, points.length], [36 + 16 * 4800, 4 * 4800]);
  const agreeing = range(4800).filter((at) => {
    const [x, y, z] = points.subarray(4 * at);
    return map[Math.floor(fy * y / z + cy) * 640 + Math.floor(fx * x / z + cx)] ===
      Math.round(z * 1000);
  });
  assert.ok(agreeing.length > 0.99 * 4800);
  assertAllNear(points.subarray(-4), [316 / fx, 236 / fy, 1, 1], 1e-3);
});

Deno.test("depth needs its data space, and a camera that has it", async () => {
  await assert.rejects(
    openCheckedCamera({ streams: [{ ...MAP, dataSpace: "UNKNOWN" }] }),
    /Y16 is not given in data space UNKNOWN; use DEPTH/,
  );
  await assert.rejects(
    openCheckedCamera({ profiles: undefined, camera: "1", streams: [MAP] }),
    /no depth Y16 output/,
  );
});
