import assert from "node:assert/strict";
import { VideoStabiliser } from "../../../actors/sensor/video_stabiliser.ts";
import { rolled } from "../../imaging/twins/isp_geometry.ts";
import { openCheckedCamera, yuv } from "../../support/cameras.ts";
import {
  assertAllNear,
  assertNear,
  grid,
  mean,
  randomIntegers,
  range,
} from "../../support/numbers.ts";
import { BLACK, LINEAR, lumaOf } from "../../support/subjects.ts";

const ARRAY = { width: 4000, height: 3000 };
const WHOLE = { x: 0, y: 0, ...ARRAY };
const FRAME_NS = 1e9 / 30;
const DEGREE = Math.PI / 180;

/** The degrees of roll that are left in each frame. */
function leftOf(degreesAt, frames) {
  const stabiliser = new VideoStabiliser(ARRAY);
  return range(frames).map((frame) => {
    const roll = degreesAt(frame / 30) * DEGREE;
    return (roll - stabiliser.steady(WHOLE, { shift: [0, 0], roll }, frame * FRAME_NS).roll) /
      DEGREE;
  });
}

Deno.test("quick rocking is cut to a sixth, and a slow turn is followed at its own rate", () => {
  const rocking = leftOf((seconds) => 4 * Math.sin(seconds * Math.PI / 0.3), 180).slice(90);
  assert.ok(Math.max(...rocking) - Math.min(...rocking) < 8 / 6);
  const turning = leftOf((seconds) => 2 * seconds, 301);
  assertNear(turning[300] - turning[270], 2, 0.01);
  assertNear(leftOf((seconds) => Math.min(90, 90 * seconds), 301)[300], 90, 0.01, "at rest again");
});

Deno.test("no corner of the window leaves the crop region, whatever its shape and the motion", () => {
  for (
    const region of [WHOLE, { x: 0, y: 1300, width: 4000, height: 400 }, {
      x: 3400,
      y: 0,
      width: 600,
      height: 1500,
    }]
  ) {
    const stabiliser = new VideoStabiliser(ARRAY);
    for (const frame of range(100)) {
      const [x, y, turn] = randomIntegers(frame + 1, 5, -400, 400).slice(2);
      const { region: window, roll } = stabiliser.steady(region, {
        shift: [x, y],
        roll: turn / 2000,
      }, frame * FRAME_NS);
      for (const [across, down] of [[-1, -1], [-1, 1], [1, -1], [1, 1]]) {
        const [right, below] = rolled(roll, across * window.width / 2, down * window.height / 2);
        assertNear(
          window.x + window.width / 2 + right,
          region.x + region.width / 2,
          region.width / 2 + 1e-6,
        );
        assertNear(
          window.y + window.height / 2 + below,
          region.y + region.height / 2,
          region.height / 2 + 1e-6,
        );
      }
    }
  }
});

const centreOf = (size, isIn) => {
  const points = grid(size, (x, y) => isIn(x, y) && [x, y]).filter(Boolean);
  return [0, 1].map((axis) => mean(points.map((point) => point[axis])));
};

Deno.test("a rolling camera's subject stays put in the picture and the depth map, also in a crop off the axis", async () => {
  const size = { width: 640, height: 480 };
  for (
    const [mode, crop] of [["OFF", [0, 0, 640, 480]], ["ON", [0, 0, 640, 480]], [
      "PREVIEW_STABILIZATION",
      [320, 120, 320, 240],
    ]]
  ) {
    await using camera = await openCheckedCamera({
      streams: [yuv(), { id: 1, format: "Y16", dataSpace: "DEPTH", ...size }],
      scene: { source: BLACK, width: 0.06, pose: { x: 0.4 }, motion: { roll: 30 } },
    });
    const own = { ...LINEAR, "control.videoStabilizationMode": mode, "scaler.cropRegion": crop };
    const captures = await camera.burst([own, own, own], "MANUAL");
    const [first, last] = [captures[0], captures[2]].map(({ buffers }) => {
      const luma = lumaOf(buffers.get(0)), { bytes, rowStride } = buffers.get(1).planes[0];
      const millimetres = (x, y) =>
        (bytes[y * rowStride + 2 * x + 1] & 31) * 256 + bytes[y * rowStride + 2 * x];
      return [
        ...centreOf(size, (x, y) => luma(x, y) < 12),
        ...centreOf(size, (x, y) => millimetres(x, y) < 1500),
      ];
    });
    if (mode === "OFF") assert.ok(first[1] - last[1] > 6 && first[3] - last[3] > 6);
    else assertAllNear(last, first, 640 / crop[2], mode);
  }
});
