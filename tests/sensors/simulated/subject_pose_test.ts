import assert from "node:assert/strict";
import { packedSamples } from "../../../mod.ts";
import { openCheckedCamera, smallDevice, smallProfile, yuv } from "../../support/cameras.ts";
import { sharpness } from "../../support/measures.ts";
import { assertAllNear, assertNear, grid, mean, range, variance } from "../../support/numbers.ts";
import { BLACK, chessboard, LINEAR, lumaOf, pixelsOf, shadowOf } from "../../support/subjects.ts";
import { drawLeaves } from "../../support/three_a.ts";
import { scratchFolder } from "../../support/environment.ts";

const INTRINSICS = "android.lens.intrinsicCalibration";
const OUT_OF_SIGHT = { pose: { x: 1000 } };
const DEPTH_MAP = { id: 1, format: "Y16", dataSpace: "DEPTH", width: 640, height: 480 };

/** The second frame of a scene, by which the lens has got there. */
async function shoot(camera, scene, own) {
  await camera.provider.setScene(scene);
  const settings = {
    ...LINEAR,
    "lens.focusDistance": 1 / camera.provider.getScene().distance,
    ...own,
  };
  return (await camera.burst([settings, settings], "MANUAL"))[1];
}

/** From metres across and down the subject, from its centre, to metres from the camera. */
function inSpace([across, down], { x = 0, y = 0, yaw = 0, pitch = 0, roll = 0 }, distance) {
  const turned = (
    a,
    b,
    degrees,
    angle = degrees * Math.PI / 180,
  ) => [a * Math.cos(angle) - b * Math.sin(angle), a * Math.sin(angle) + b * Math.cos(angle)];
  const [right, low] = turned(across, down, roll);
  const [back, lower] = turned(0, low, pitch);
  const [righter, farther] = turned(right, back, yaw);
  return [x + righter, y + lower, distance + farther];
}

Deno.test("a subject's width is the pinhole's within 1%, on every lens and at three distances", async () => {
  for (const id of ["2", "3", "4"]) {
    await using camera = await openCheckedCamera({
      ...smallDevice("multi-camera"),
      streams: [{ ...yuv(), physicalCameraId: id }],
    });
    const width = { 2: 0.15, 3: 0.3, 4: 0.06 }[id];
    const empty = await shoot(camera, { source: BLACK, width, ...OUT_OF_SIGHT });
    for (const distance of [0.4, 0.8, 2]) {
      const { buffers, physicalResults } = await shoot(camera, { pose: {}, distance });
      const [focalLength] = physicalResults.get(id).get(INTRINSICS);
      const { side } = shadowOf(buffers.get(0), empty.buffers.get(0));
      assertNear(side / (focalLength * width / distance), 1, 0.01, `lens ${id} at ${distance} m`);
    }
  }
});

Deno.test("under zoom it grows by the ratio within 1%, on one lens or across three", async () => {
  for (
    const [device, zooms] of [[{}, [1, 2, 3.7]], [smallDevice("multi-camera"), [1, 0.6, 2, 3, 5]]]
  ) {
    await using camera = await openCheckedCamera({
      ...device,
      scene: { source: BLACK, width: 0.1 },
    });
    for (const zoom of zooms) {
      const own = { "control.zoomRatio": zoom };
      const empty = await shoot(camera, OUT_OF_SIGHT, own);
      for (const distance of [0.7, 1, 1.5]) {
        const { buffers, result } = await shoot(camera, { pose: {}, distance }, own);
        const lensZoom =
          { 3: 0.5, 4: 3 }[result.get("android.logicalMultiCamera.activePhysicalId")] ?? 1;
        const focalLength = result.get(INTRINSICS)[0] / lensZoom;
        const expected = focalLength * result.get("android.control.zoomRatio") * 0.1 / distance;
        const { side } = shadowOf(buffers.get(0), empty.buffers.get(0));
        assertNear(side / expected, 1, 0.01, `${zoom}x at ${distance} m`);
      }
    }
  }
});

/** The point near `start` that every edge about it runs through, as OpenCV's cornerSubPix finds it. */
function cornerNear(lumaAt, [startX, startY]) {
  let [xx, xy, yy, sumX, sumY] = [0, 0, 0, 0, 0];
  for (
    const [x, y] of grid(
      { width: 15, height: 15 },
      (x, y) => [Math.floor(startX) + x - 7, Math.floor(startY) + y - 7],
    )
  ) {
    const [dx, dy] = [lumaAt(x + 1, y) - lumaAt(x - 1, y), lumaAt(x, y + 1) - lumaAt(x, y - 1)];
    const along = dx * (x + 0.5) + dy * (y + 0.5);
    [xx, xy, yy, sumX, sumY] = [
      xx + dx * dx,
      xy + dx * dy,
      yy + dy * dy,
      sumX + dx * along,
      sumY + dy * along,
    ];
  }
  return [yy * sumX - xy * sumY, xx * sumY - xy * sumX].map((sum) => sum / (xx * yy - xy * xy));
}

Deno.test("a tilted chessboard's corners are within a pixel of the pinhole's, or of the lens's own distortion", async () => {
  const pose = { x: 0.05, y: -0.03, yaw: 35, pitch: 25, roll: 15 }, distance = 0.7;
  await using camera = await openCheckedCamera({
    scene: { source: chessboard(8, 6, 32), width: 0.48, pose, distance },
  });
  for (const mode of ["FAST", "OFF"]) {
    const { result, buffers } = await shoot(camera, {}, { "distortionCorrection.mode": mode });
    const [fx, fy, cx, cy] = result.get(INTRINSICS);
    const terms = mode === "OFF" ? result.get("android.lens.distortion").slice(0, 3) : [];
    for (
      const corner of grid({ width: 7, height: 5 }, (x, y) => [(x - 3) * 0.06, (y - 2) * 0.06])
    ) {
      const [x, y, z] = inSpace(corner, pose, distance), squared = (x * x + y * y) / z ** 2;
      const factor = terms.reduce((sum, term, at) => sum + term * squared ** (at + 1), 1);
      const expected = [cx + fx * factor * x / z, cy + fy * factor * y / z];
      const found = cornerNear(lumaOf(buffers.get(0)), [expected[0] + 2, expected[1] - 2]);
      assertNear(
        Math.hypot(found[0] - expected[0], found[1] - expected[1]),
        0,
        1,
        `${mode} ${corner}`,
      );
    }
  }
});

Deno.test("each lens sees a subject from its own place", async () => {
  const streams = ["2", "3"].map((id, at) => ({ ...yuv(640, 480, at), physicalCameraId: id }));
  await using camera = await openCheckedCamera({ ...smallDevice("multi-camera"), streams });
  const empty = await shoot(camera, {
    source: BLACK,
    width: 0.04,
    distance: 0.15,
    ...OUT_OF_SIGHT,
  });
  const { buffers, physicalResults } = await shoot(camera, { pose: {} });
  const [main, wide] = streams.map(({ id, physicalCameraId }) => {
    const result = physicalResults.get(physicalCameraId), [fx, fy, cx, cy] = result.get(INTRINSICS);
    const { x, y } = shadowOf(buffers.get(id), empty.buffers.get(id));
    return {
      offset: Math.hypot((x - cx) / fx, (y - cy) / fy) * 0.15,
      place: result.get("android.lens.poseTranslation"),
    };
  });
  const baseline = Math.hypot(...wide.place.map((metres, axis) => metres - main.place[axis]));
  assert.ok(baseline > 0.005);
  assertAllNear([main.offset, wide.offset], [0, baseline], 0.0005);
});

Deno.test("depth and flash follow a tilt, and the background is twice as far", async () => {
  const pose = { yaw: 50 }, distance = 0.8;
  await using camera = await openCheckedCamera({
    streams: [yuv(), DEPTH_MAP],
    scene: { source: "grey", width: 0.7, pose, distance },
  });
  const flash = { "flash.mode": "SINGLE", "sensor.exposureTime": 1e7 };
  const tilted = await shoot(camera, { lux: 0 }, flash);
  const flat = await shoot(camera, { width: null }, flash);
  const [fx, , cx] = tilted.result.get(INTRINSICS);
  const map = new Uint16Array(packedSamples(tilted.buffers.get(1)).buffer);
  const lightAt = ({ buffers }, column) =>
    mean(range(40, 220).map((y) => lumaOf(buffers.get(0))(column, y)));
  for (const across of [-0.3, -0.1, 0.1, 0.3]) {
    const [x, , z] = inSpace([across, 0], pose, distance), column = Math.floor(cx + fx * x / z);
    assertNear(map[240 * 640 + column], z * 1000, 3, `depth at ${across}`);
    assertNear(
      lightAt(tilted, column) / lightAt(flat, column) * (z / distance) ** 2,
      1,
      0.05,
      `flash at ${across}`,
    );
  }
  assert.equal(map[240 * 640 + 630], 1600);
});

Deno.test("focus and bokeh pick the near or the far side of a tilted subject", async () => {
  using folder = scratchFolder();
  const source = await drawLeaves(folder), sides = [[0.15, 0.4, 0.1, 0.2], [0.68, 0.4, 0.08, 0.2]];
  for (
    const [device, distance, own] of [
      [{ profiles: [smallProfile({ lens: { focalLengthMm: 8.8 } })] }, 0.2, {}],
      [smallDevice("flagship"), 0.5, { "control.extendedSceneMode": "BOKEH_CONTINUOUS" }],
    ]
  ) {
    await using camera = await openCheckedCamera({
      ...device,
      scene: { source, distance, width: 1.4 * distance, pose: { yaw: 55 } },
    });
    const [near, far] = [
      await shoot(camera, {}, { ...own, "lens.focusDistance": 1.35 / distance }),
      await shoot(camera, {}, { ...own, "lens.focusDistance": 0.75 / distance }),
    ];
    const [left, right] = sides.map((patch) => sharpness(patch)(near) / sharpness(patch)(far));
    assert.ok(left > 1.3 && right < 1 / 1.3, `${left} and ${right} at ${distance} m`);
  }
});

Deno.test("a small subject's fine stripes fade to their mean light, with no pattern", async () => {
  const stripes = pixelsOf(600, 600, (x) => x % 2 * 255);
  await using camera = await openCheckedCamera({ scene: { width: 0.2 } });
  const middleOf = ({ buffers }) =>
    range(40, 300).map((x) => mean(range(40, 220).map((y) => lumaOf(buffers.get(0))(x, y))));
  const halfWhite = mean(middleOf(await shoot(camera, { source: pixelsOf(1, 1, () => 188) })));
  // These put close to a whole number of stripes on each pixel, where sampling would beat most.
  for (const distance of [0.345, 0.68, 1.02]) {
    const columns = middleOf(await shoot(camera, { source: stripes, distance }));
    assertNear(mean(columns) / halfWhite, 1, 0.02, `light at ${distance} m`);
    assertNear(Math.sqrt(variance(columns)) / halfWhite, 0, 0.02, `pattern at ${distance} m`);
  }
});

Deno.test("a background shows around a subject, and only if that has a width", async () => {
  await using camera = await openCheckedCamera({ scene: { source: "grey", background: BLACK } });
  const levels = async (scene) => {
    const lumaAt = lumaOf((await shoot(camera, scene)).buffers.get(0));
    return [lumaAt(320, 240), lumaAt(100, 240)].map((luma) => luma > 20);
  };
  assert.deepEqual(await levels({}), [true, true]);
  assert.deepEqual(await levels({ width: 0.2 }), [true, false]);
  assert.deepEqual(await levels({ pose: { x: -0.44 } }), [false, true]);
  for (const hidden of [{ pose: { yaw: 90 } }, { pose: {}, distance: Infinity }]) {
    assert.deepEqual(await levels(hidden), [false, false]);
  }
});
