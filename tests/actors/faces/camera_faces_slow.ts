import assert from "node:assert/strict";
import sharp from "../../../deps/sharp.ts";
import { rowsOf } from "../../../hal/characteristics/camera_traits.ts";
import { FACE_KEYS } from "../../../hal/characteristics/pipeline.ts";
import { deriveResult } from "../../../mod.ts";
import { changesOf, openCheckedCamera, smallDevice, valuesOf, yuv } from "../../support/cameras.ts";
import { pause } from "../../support/easy_camera.ts";
import { scratchFolder, sharedPath, testWith } from "../../support/environment.ts";
import { level, rises } from "../../support/measures.ts";
import { assertAllNear, assertNear } from "../../support/numbers.ts";

const ASTRONAUT = "samples/photos/astronaut.png";
const withPhoto = (name, fn) => testWith({ shared: [ASTRONAUT] }, name, fn);
const FULL = { "statistics.faceDetectMode": "FULL" };
const PRIORITY = { "control.mode": "USE_SCENE_MODE", "control.sceneMode": "FACE_PRIORITY" };

/** In the photograph's 512 pixels: the person's left eye, right eye and mouth. */
const LANDMARKS = [[246, 103], [203, 101], [223, 145]];

const facesIn = (camera, result) =>
  deriveResult(result, camera.characteristics)["android.statistics.faces"];

function assertFaceAt(result, place, tolerance) {
  const expected = LANDMARKS.flatMap(place);
  assertAllNear(result.get("android.statistics.faceLandmarks"), expected, tolerance, "landmark");
  const [left, top, right, bottom, ...others] = result.get("android.statistics.faceRectangles");
  assert.deepEqual(others, []);
  for (const [x, y] of rowsOf(expected, 2)) {
    assert.ok(left < x && x < right && top < y && y < bottom);
  }
  assertNear((right - left) / (expected[0] - expected[2]), 2.3, 0.6, "its width in eye distances");
}

/** The photograph at half size with the face in the middle, on a 640x480 ground of `code`. */
async function portraitOn(folder, code, brightness = 1) {
  const input = await sharp(sharedPath(ASTRONAUT)).resize(256).linear(brightness).toBuffer();
  const ground = sharp({
    create: { width: 640, height: 480, channels: 3, background: { r: code, g: code, b: code } },
  });
  return folder.write(
    "portrait.png",
    await ground.composite([{ input, left: 208, top: 182 }]).png().toBuffer(),
  );
}
const inPortrait = ([x, y]) => [208 + x / 2, 182 + y / 2];

withPhoto("the face is found where it is, and stays there under a crop region", async () => {
  await using camera = await openCheckedCamera({ scene: { source: sharedPath(ASTRONAUT) } });
  const place = ([x, y]) => [x * 1.25, y * 1.25 - 80];
  const whole = (await camera.preview(24, FULL)).at(-1);
  assertFaceAt(whole, place, 5);
  const cropped = (await camera.preview(10, { ...FULL, "scaler.cropRegion": [120, 0, 320, 240] }))
    .at(-1);
  assertFaceAt(cropped, place, 5);
  assert.deepEqual(
    cropped.get("android.statistics.faceIds"),
    whole.get("android.statistics.faceIds"),
  );
  assert.ok(facesIn(camera, whole)[0].score >= 60);
  const [away] = await camera.preview(1, { ...FULL, "scaler.cropRegion": [320, 240, 320, 240] });
  assert.deepEqual(facesIn(camera, away), []);
});

withPhoto("the face grows with the zoom ratio, through another lens too", async () => {
  using folder = scratchFolder();
  await using camera = await openCheckedCamera({
    ...smallDevice("multi-camera"),
    scene: { source: await portraitOn(folder, 118), distance: 20 },
  });
  for (const zoom of [2, 4]) {
    const result = (await camera.preview(20, { ...FULL, "control.zoomRatio": zoom })).at(-1);
    assertFaceAt(
      result,
      (point) =>
        inPortrait(point).map((at, axis) => [320, 240][axis] + (at - [320, 240][axis]) * zoom),
      2.5 * zoom,
    );
  }
});

withPhoto("SIMPLE gives rectangles and scores alone, and the chart has no face", async () => {
  await using camera = await openCheckedCamera({ scene: { source: sharedPath(ASTRONAUT) } });
  const simple = { "statistics.faceDetectMode": "SIMPLE" };
  const result = (await camera.preview(20, simple)).at(-1);
  assert.deepEqual(FACE_KEYS.map((key) => result.get(key)?.length), [4, 1, undefined, undefined]);
  await camera.provider.setScene({ source: "chart" });
  const after = (await camera.preview(30, simple)).slice(6);
  assert.deepEqual(valuesOf(after, "android.statistics.faceRectangles").flat(), []);
});

withPhoto("the same frames get the same faces on every run", async () => {
  const run = async (workers) => {
    await using camera = await openCheckedCamera({
      workers,
      scene: { source: sharedPath(ASTRONAUT) },
    });
    return valuesOf(await camera.preview(12, FULL), "android.statistics.faceLandmarks");
  };
  const first = await run(1);
  assert.ok(first.flat().length > 0);
  assert.deepEqual(await run(3), first);
});

withPhoto("FACE_PRIORITY exposes for a backlit face, and reports none unless asked", async () => {
  using folder = scratchFolder();
  await using camera = await openCheckedCamera({
    scene: { source: await portraitOn(folder, 255, 0.5) },
  });
  const cheeks = level(1, [0.46, 0.49, 0.08, 0.05]);
  const zoomed = { "scaler.cropRegion": [160, 120, 320, 240] };
  await camera.preview(14, zoomed);
  const usual = await camera.shoot(zoomed);
  await camera.preview(30, { ...zoomed, ...PRIORITY });
  const steered = await camera.shoot({ ...zoomed, ...PRIORITY });
  rises(cheeks, 1.25)([usual, steered]);
  assert.equal(steered.result.get("android.control.aeState"), "CONVERGED");
  assert.equal(steered.result.has("android.statistics.faceRectangles"), false);
});

withPhoto(
  "FACE_PRIORITY focuses on a face that is away from the middle, where there is nothing to focus on",
  async () => {
    using folder = scratchFolder();
    const input = await sharp(sharedPath(ASTRONAUT)).extract({
      left: 140,
      top: 10,
      width: 170,
      height: 200,
    }).toBuffer();
    const ground = sharp({
      create: { width: 640, height: 480, channels: 3, background: "#767676" },
    });
    const source = folder.write(
      "a.png",
      await ground.composite([{ input, left: 0, top: 140 }]).png().toBuffer(),
    );
    await using camera = await openCheckedCamera({ scene: { source, distance: 0.3 } });
    assert.equal(
      (await camera.preview(40)).at(-1).get("android.control.afState"),
      "PASSIVE_UNFOCUSED",
    );
    const results = (await camera.preview(70, PRIORITY)).slice(-20);
    assert.deepEqual(changesOf(results, "android.control.afState"), ["PASSIVE_FOCUSED"]);
    assertNear(results.at(-1).get("android.lens.focusDistance"), 1 / 0.3, 0.5);
  },
);

withPhoto("faces are forgotten when the streams are configured", async () => {
  await using camera = await openCheckedCamera({ scene: { source: sharedPath(ASTRONAUT) } });
  assert.equal(facesIn(camera, (await camera.preview(24, FULL)).at(-1)).length, 1);
  await pause(camera, 100);
  await camera.provider.setScene({ source: "grey" });
  await camera.session.configure([yuv(320, 240, 1)]);
  assert.deepEqual(facesIn(camera, (await camera.shoot(FULL, "PREVIEW", [1])).result), []);
});
