import assert from "node:assert/strict";
import { MID_GREY, openCheckedCamera, smallProfile, yuv } from "../../support/cameras.ts";
import { jobsIn } from "../../support/jobs.ts";
import { assertAllNear, assertNear, range } from "../../support/numbers.ts";
import { BLACK, LINEAR, lumaOf, pixelsOf, shadowOf } from "../../support/subjects.ts";

const INTRINSICS = "android.lens.intrinsicCalibration";
const profiles = [{ ...smallProfile(), hasFocusBreathing: true }];

/** The second frame, by which the lens has got there. */
async function shoot(camera, dioptres) {
  const own = { ...LINEAR, "lens.focusDistance": dioptres };
  return (await camera.burst([own, own], "MANUAL"))[1];
}

Deno.test("the focal length in pixels is a thin lens's image distance, and a subject lies where it says", async () => {
  await using camera = await openCheckedCamera({ profiles, scene: { source: "grey" } });
  const [atInfinity] = camera.characteristics.get(INTRINSICS);
  const empty = (await shoot(camera, 0)).buffers.get(0);
  await camera.provider.setScene({ source: BLACK, width: 0.05, distance: 0.5, pose: { x: 0.25 } });
  for (const [dioptres, tolerance] of [[0, 0.7], [2, 0.2], [5, 0.7], [10, 0.7]]) {
    const { result, buffers } = await shoot(camera, dioptres);
    const [fx, fy, cx] = result.get(INTRINSICS);
    assertAllNear([fx, fy], [0, 1].map(() => atInfinity / (1 - 0.0044 * dioptres)), 0.01);
    assertNear(shadowOf(buffers.get(0), empty).x, cx + fx / 2, tolerance, `${dioptres} dioptres`);
  }
});

Deno.test("a picture that fills the view breathes too, and leaves no gap when it shrinks", async () => {
  const pictureWith = (spot) =>
    pixelsOf(320, 240, (x, y) => Math.abs(x - 279.5) < 10 && Math.abs(y - 119.5) < 10 ? spot : 230);
  await using camera = await openCheckedCamera({
    profiles,
    scene: { source: pictureWith(230), distance: 0.2 },
  });
  const { buffers: plain, result: inFocus } = await shoot(camera, 5);
  await camera.provider.setScene({ source: pictureWith(0) });
  for (const dioptres of [5, 0, 10]) {
    const { result, buffers } = await shoot(camera, dioptres), buffer = buffers.get(0);
    const growth = result.get(INTRINSICS)[0] / inFocus.get(INTRINSICS)[0];
    assertNear(shadowOf(buffer, plain.get(0)).x, 320 + 240 * growth, 0.7, `${dioptres} dioptres`);
    assertNear(lumaOf(buffer)(1, 240), lumaOf(plain.get(0))(1, 240), 15);
  }
});

Deno.test("a fixed lens keeps its static calibration", async () => {
  await using camera = await openCheckedCamera({
    profiles: [{ ...smallProfile({ lens: { maxDioptres: 0 } }), hasFocusBreathing: true }],
    scene: { source: "grey", distance: 0.1 },
  });
  const [result] = await camera.preview(1);
  assert.deepEqual(result.get(INTRINSICS), camera.characteristics.get(INTRINSICS));
});

Deno.test("the principal point goes where the optical stabiliser takes it", async () => {
  await using camera = await openCheckedCamera({ scene: { source: "grey", motion: 0.6 } });
  const own = {
    ...MID_GREY,
    "sensor.exposureTime": 1e6,
    "lens.opticalStabilizationMode": "ON",
    "statistics.oisDataMode": "ON",
  };
  const captures = await camera.burst(range(5).map(() => own), "MANUAL");
  for (const { result } of captures) {
    // The fifth sample is taken as the middle row is exposed.
    const [x, y] = ["X", "Y"].map((axis) => result.get(`android.statistics.ois${axis}Shifts`)[4]);
    assertAllNear(result.get(INTRINSICS).slice(2, 4), [320 + x, 240 + y], 0.3);
  }
  assert.ok(captures.some(({ result }) => Math.abs(result.get(INTRINSICS)[2] - 320) > 2));
});

Deno.test("what is painted at configuration serves the first preview, and the first still in focus", async () => {
  for (const [distance, frames, streamId] of [[1, 1, 0], [0.25, 30, 1]]) {
    await using camera = await openCheckedCamera({
      profiles: [{ ...profiles[0], hasPhaseDetection: true }],
      scene: { distance },
      streams: [yuv(320, 240), yuv(640, 480, 1)],
    });
    const [, paintings] = await jobsIn(async () => {
      await camera.burst(range(frames).map(() => ({})), "PREVIEW", [0]);
      await camera.burst([{}], "PREVIEW", [streamId]);
    }, "illuminate");
    const widths = paintings.map(({ frame }) => frame.width);
    assert.ok(!widths.includes(320 << streamId), `${widths} at ${distance} m`);
  }
});
