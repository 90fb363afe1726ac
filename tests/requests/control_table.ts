// For each request key: the values to try, what else must be set, and the effect that must be measured.
// Without `values` they are all that the camera lists. `frames` of preview come first, for 3A to act.

import assert from "node:assert/strict";
import sharp from "../../deps/sharp.ts";
import { readJpegBlob } from "../../mod.ts";
import { MID_GREY } from "../support/cameras.ts";
import { channelOf, colourOf, WHOLE } from "../support/images.ts";
import {
  allDiffer,
  banding,
  BRANCH,
  difference,
  falls,
  gives,
  level,
  noise,
  pictureOf,
  reported,
  rises,
  sharpness,
  warmth,
  WINDOW,
} from "../support/measures.ts";
import { assertNear, mean, range } from "../support/numbers.ts";

const manual = (own = {}) => ({ template: "MANUAL", own: { ...MID_GREY, ...own } });
const auto = (frames, own = {}) => ({ template: "PREVIEW", frames, own });
const GREY = { scene: { source: "grey" } };
const NOISY = { "sensor.sensitivity": 3200, "sensor.exposureTime": 760_000 };
const PLAIN = {
  "edge.mode": "OFF",
  "noiseReduction.mode": "OFF",
  "distortionCorrection.mode": "OFF",
};
const SHAKEN = { scene: { motion: 0.6 } };

const regionOver = ([x, y, width, height]) =>
  [x * 640, y * 480, (x + width) * 640, (y + height) * 480, 1000].map(Math.round);
const jpegOf = (capture) => readJpegBlob(capture.buffers.get(1).bytes).slice();
const jpegBytes = (capture) => jpegOf(capture).length;
const exifOf = async (capture) => (await sharp(jpegOf(capture)).metadata()).exif;
const exifBytes = (captures) =>
  Promise.all(captures.map(async (capture) => (await exifOf(capture)).length));
const withJpeg = (own) => ({ ...manual(own), hasJpeg: true });
const GPS = {
  "jpeg.gpsCoordinates": [1, 2, 3],
  "jpeg.gpsTimestamp": 5,
  "jpeg.gpsProcessingMethod": "GPS",
};
const exifHolds = (texts) => async (captures) => {
  for (const [at, text] of texts.entries()) {
    assert.ok((await exifOf(captures[at])).includes(text), `no ${text}`);
  }
};

/** Colour where the star's spokes are black and white. */
function falseColour(capture) {
  const [red, blue] = [0, 2].map((channel) =>
    channelOf(pictureOf(capture), channel, [0.08, 0.66, 0.18, 0.24])
  );
  const cast = mean(red) - mean(blue);
  return mean(red.map((value, at) => Math.abs(value - blue[at] - cast)));
}

const curve = (name, channel) => ({
  [`tonemap.curve${name}`]: {
    ...manual({ "tonemap.mode": "CONTRAST_CURVE" }),
    values: [[0, 0, 1, 0.5], [0, 0, 1, 1]],
    effect: rises(level(channel), 1.8),
  },
});

const optionalReport = (key) => ({
  ...manual(),
  values: [false, true],
  effect: gives(({ result }) => result.get(key)?.some((value) => value > 0) ?? false, [
    false,
    true,
  ]),
});

/** The first, OFF, has more of the flaw than the next two. */
const corrects = (flaw, ratio) => ([off, fast, best]) => {
  falls(flaw, ratio)([off, fast]);
  falls(flaw, ratio)([off, best]);
};

export const CONTROLS = {
  "blackLevel.lock": {
    ...manual(),
    values: [false, true],
    effect: gives(reported("android.sensor.dynamicBlackLevel"), [[64, 64, 64, 64], [
      64,
      64,
      64,
      64,
    ]]),
  },
  "colorCorrection.aberrationMode": {
    ...manual({ ...PLAIN, "demosaic.mode": "HIGH_QUALITY" }),
    array: { width: 2400, height: 1800 },
    effect: corrects(falseColour, 1.03),
  },
  "colorCorrection.gains": {
    ...manual(),
    values: [[1, 1, 1, 2], [2, 1, 1, 1]],
    effect: rises(warmth, 1.5),
  },
  "colorCorrection.mode": {
    ...manual({ "colorCorrection.gains": [1, 1, 1, 3] }),
    values: ["TRANSFORM_MATRIX", "FAST", "HIGH_QUALITY"],
    effect: ([own, ...others]) => others.forEach((other) => rises(warmth, 1.3)([own, other])),
  },
  "colorCorrection.transform": {
    ...manual(),
    values: [[1, 0, 0, 0, 1, 0, 0, 0, 1], [2, 0, 0, 0, 1, 0, 0, 0, 1]],
    effect: rises(level(0), 1.2),
  },
  "control.aeAntibandingMode": {
    ...auto(12),
    scene: { source: "grey", flicker: 50, lux: 600 },
    effect: ([off, fifty, sixty, found]) =>
      [[off, fifty], [sixty, fifty], [off, found]].forEach(falls(banding, 3)),
  },
  "control.aeExposureCompensation": {
    ...auto(8),
    values: [-12, 0, 6],
    effect: rises(level(), 1.2),
  },
  "control.aeLock": {
    ...auto(8),
    values: [true, false],
    between: { lux: 2000 },
    effect: falls(level(), 1.3),
  },
  "control.aeMode": {
    ...auto(14, { "control.captureIntent": "STILL_CAPTURE" }),
    scene: { lux: 5 },
    effect: gives(
      ({ result }) =>
        `${result.get("android.control.aeState") === "INACTIVE"} ${
          result.get("android.flash.state")
        }`,
      [
        "true READY",
        "false READY",
        "false FIRED",
        "false FIRED",
        "false FIRED",
        "false READY",
      ],
    ),
  },
  "control.aePrecaptureTrigger": {
    ...auto(10),
    values: ["IDLE", "START", "CANCEL"],
    isOnce: true,
    effect: gives(reported("android.control.aeState"), ["CONVERGED", "PRECAPTURE", "INACTIVE"]),
  },
  "control.aeRegions": {
    ...auto(10),
    values: [[0.72, 0.63, 0.04, 0.2], WINDOW].map(regionOver),
    effect: rises(level()),
  },
  "control.aeTargetFpsRange": {
    ...auto(10),
    scene: { lux: 3 },
    effect: (captures) =>
      captures.forEach(({ result }) =>
        assertNear(
          1e9 / Number(result.get("android.sensor.frameDuration")),
          Math.min(30, result.get("android.control.aeTargetFpsRange")[0]),
          0.01,
        )
      ),
  },
  "control.afMode": {
    ...auto(40),
    scene: { distance: 0.2 },
    effect: ([off, once, macro, ...continuous]) => {
      for (const idle of [off, once, macro]) {
        for (const focused of continuous) rises(sharpness(), 1.2)([idle, focused]);
      }
    },
  },
  "control.afRegions": {
    ...auto(30),
    scene: { distance: 0.3 },
    values: [WINDOW, BRANCH].map(regionOver),
    effect: rises(sharpness(BRANCH), 1.3),
  },
  "control.afTrigger": {
    ...auto(2, { "control.afMode": "AUTO" }),
    values: ["IDLE", "START", "CANCEL"],
    isOnce: true,
    effect: gives(reported("android.control.afState"), ["INACTIVE", "ACTIVE_SCAN", "INACTIVE"]),
  },
  "control.awbLock": {
    ...auto(12),
    values: [false, true],
    between: { kelvin: 3000 },
    effect: rises(warmth, 1.2),
  },
  "control.awbMode": {
    ...auto(4),
    effect: ([_off, _auto, incandescent, fluorescent, warm, daylight, cloudy, twilight, shade]) =>
      rises(warmth, 1.02)([incandescent, warm, fluorescent, daylight, cloudy, shade, twilight]),
  },
  "control.awbRegions": {
    ...auto(20),
    values: [[0.325, 0.7, 0.04, 0.06], [0.45, 0.05, 0.2, 0.04]].map(regionOver),
    effect: rises(warmth),
  },
  "control.captureIntent": {
    ...auto(10),
    scene: { lux: 10 },
    values: [
      "CUSTOM",
      "PREVIEW",
      "STILL_CAPTURE",
      "VIDEO_RECORD",
      "VIDEO_SNAPSHOT",
      "ZERO_SHUTTER_LAG",
      "MANUAL",
      "MOTION_TRACKING",
    ],
    effect: gives(
      ({ result }) => result.get("android.sensor.exposureTime") <= 20e6,
      range(8).map((at) => at === 7),
    ),
  },
  "control.effectMode": { ...manual(), effect: allDiffer() },
  "control.enableZsl": {
    ...manual({ "control.captureIntent": "STILL_CAPTURE" }),
    values: [false, true],
    afterPreview: { "control.captureIntent": "PREVIEW" },
    between: { lux: 100 },
    effect: rises(level(), 1.5),
  },
  "control.mode": {
    ...auto(10, { "control.sceneMode": "SNOW", "sensor.exposureTime": 1e6 }),
    effect: ([off, on, scene, keeping]) =>
      [[off, on, scene], [keeping, on]].forEach(rises(level(), 1.2)),
  },
  "control.postRawSensitivityBoost": {
    ...manual(),
    values: [100, 200, 400],
    effect: rises(level(), 1.15),
  },
  "control.sceneMode": {
    ...auto(10, { "control.mode": "USE_SCENE_MODE" }),
    scene: { lux: 1000 },
    effect(all) {
      // HDR shows only in a still, which burst_test.ts takes.
      const captures = all.filter(({ result }) =>
        result.get("android.control.sceneMode") !== "HDR"
      );
      const keys = [
        "sensor.exposureTime",
        "sensor.sensitivity",
        "control.aeMode",
        "control.awbMode",
        "control.afMode",
      ];
      const choices = captures.map(({ result }) =>
        String(keys.map((key) => result.get(`android.${key}`)))
      );
      assert.equal(new Set(choices).size, captures.length, choices.join("\n"));
    },
  },
  "control.videoStabilizationMode": {
    ...manual({ "sensor.exposureTime": 2e6, "sensor.sensitivity": 1200 }),
    ...SHAKEN,
    frames: 3,
    keepsFrames: true,
    effect: (_, runs) =>
      corrects((run) => difference(pictureOf(run[1]), pictureOf(run[3])), 1.5)(runs),
  },
  "control.zoomRatio": { ...manual(), values: [1, 2, 8], effect: allDiffer(20) },
  "demosaic.mode": {
    ...manual(PLAIN),
    values: ["FAST", "HIGH_QUALITY"],
    effect: falls(falseColour, 1.15),
  },
  "distortionCorrection.mode": {
    ...manual(),
    effect([off, fast, best]) {
      const corner = [0.75, 0.75, 0.2, 0.2];
      assert.ok(
        difference(pictureOf(off), pictureOf(best), corner) >
          4 * difference(pictureOf(fast), pictureOf(best), corner),
      );
    },
  },
  "edge.mode": {
    ...manual(),
    effect: ([off, fast, best]) => rises(sharpness(), 1.01)([off, fast, best]),
  },
  "flash.mode": {
    ...manual(),
    scene: { lux: 10 },
    values: ["OFF", "TORCH", "SINGLE"],
    effect: rises(level(), 1.3),
  },
  "hotPixel.mode": {
    ...manual({ ...PLAIN, "sensor.exposureTime": 1e6 }),
    ...GREY,
    effect: corrects(
      (capture) => pictureOf(capture).rgb.reduce((most, value) => Math.max(most, value)),
      2,
    ),
  },
  "jpeg.gpsCoordinates": {
    ...withJpeg(GPS),
    values: [[48, 11, 500], [-33, -70, 0]],
    effect: exifHolds(["N\0", "S\0"]),
  },
  "jpeg.gpsProcessingMethod": {
    ...withJpeg(GPS),
    values: ["NETWORK", "CELLID"],
    effect: exifHolds(["NETWORK", "CELLID"]),
  },
  "jpeg.gpsTimestamp": {
    ...withJpeg(GPS),
    values: [86_400, 1e9],
    effect: exifHolds(["1970:01:02", "2001:09:09"]),
  },
  "jpeg.orientation": {
    ...withJpeg(),
    values: [0, 90, 180, 270],
    effect: async (captures) =>
      assert.deepEqual(
        await Promise.all(
          captures.map(async (capture) => (await sharp(jpegOf(capture)).metadata()).orientation),
        ),
        [1, 6, 3, 8],
      ),
  },
  "jpeg.quality": { ...withJpeg(), values: [10, 70, 100], effect: rises(jpegBytes, 1.4) },
  "jpeg.thumbnailQuality": {
    ...withJpeg(),
    values: [10, 90],
    effect: async (captures) => rises(Number, 1.5)(await exifBytes(captures)),
  },
  "jpeg.thumbnailSize": {
    ...withJpeg(),
    effect: async (captures) => rises(Number)(await exifBytes(captures)),
  },
  "lens.aperture": { ...manual(), effect: falls(level(), 1.3) },
  "lens.filterDensity": { ...manual(), effect: falls(level(), 1.7) },
  // There is one, so there is nothing to compare.
  "lens.focalLength": { ...manual(), effect: (captures) => assert.equal(captures.length, 1) },
  "lens.focusDistance": { ...manual(), values: [8, 4, 1], effect: rises(sharpness()) },
  "lens.opticalStabilizationMode": {
    ...manual({ "sensor.exposureTime": 1e8 }),
    scene: { motion: 0.6, lux: 100 },
    effect: rises(sharpness(), 1.2),
  },
  "noiseReduction.mode": {
    ...manual({ ...NOISY, "edge.mode": "OFF" }),
    ...GREY,
    effect: ([off, fast, best, minimal, zsl]) =>
      [[off, minimal, fast, best], [off, zsl, fast]].forEach(falls(noise, 1.03)),
  },
  "reprocess.effectiveExposureFactor": {
    ...manual({ ...NOISY, ...PLAIN }),
    ...GREY,
    reprocessing: { "noiseReduction.mode": "HIGH_QUALITY" },
    values: [1, 16],
    effect: rises(noise, 1.3),
  },
  // It is the client's own mark, and does nothing but come back.
  "request.id": {
    ...manual(),
    values: [7, 8],
    effect: gives(reported("android.request.id"), [7, 8]),
  },
  "scaler.cropRegion": {
    ...manual(),
    values: [[0, 0, 320, 240], [320, 240, 320, 240]],
    effect: allDiffer(20),
  },
  "scaler.rotateAndCrop": {
    ...manual(),
    shows: (value) => value === "AUTO" ? "NONE" : value,
    effect: (captures) => allDiffer(20)(captures.slice(0, 4)),
  },
  "sensor.exposureTime": { ...manual(), values: [1e6, 1e7, 3e7], effect: rises(level(), 1.4) },
  "sensor.frameDuration": {
    ...manual(),
    frames: 1,
    keepsFrames: true,
    values: [4e7, 1e8],
    effect: (_, runs) =>
      gives(
        ([first, second]) =>
          second.result.get("android.sensor.timestamp") -
          first.result.get("android.sensor.timestamp"),
        [40_000_000n, 100_000_000n],
      )(runs),
  },
  "sensor.sensitivity": { ...manual(), values: [50, 100, 200], effect: rises(level(), 1.2) },
  "sensor.testPatternData": {
    ...manual({ "sensor.testPatternMode": "SOLID_COLOR" }),
    values: [[0x7fffffff, 0, 0, 0], [0, 0x7fffffff, 0x7fffffff, 0], [0, 0, 0, 0x7fffffff]],
    effect: gives(
      (capture) => colourOf(pictureOf(capture), WHOLE).findIndex((value) => value > 128),
      [0, 1, 2],
    ),
  },
  "sensor.testPatternMode": {
    ...manual({ "sensor.testPatternData": [0x7fffffff, 0, 0, 0] }),
    effect: allDiffer(10),
  },
  "shading.mode": {
    ...manual(),
    ...GREY,
    effect: corrects(
      (capture) =>
        level(1, [0.45, 0.45, 0.1, 0.1])(capture) / level(1, [0, 0, 0.05, 0.05])(capture),
      1.15,
    ),
  },
  "statistics.faceDetectMode": {
    ...manual(),
    // tests/actors/faces has the faces themselves.
    effect: gives(
      ({ result }) =>
        ["faceScores", "faceIds"].map((key) => result.has(`android.statistics.${key}`)),
      [[false, false], [true, false], [true, true]],
    ),
  },
  "statistics.histogramMode": optionalReport("android.statistics.histogram"),
  "statistics.hotPixelMapMode": optionalReport("android.statistics.hotPixelMap"),
  "statistics.lensShadingMapMode": {
    ...optionalReport("android.statistics.lensShadingMap"),
    values: undefined,
  },
  "statistics.oisDataMode": {
    ...manual(),
    effect: gives(({ result }) => result.has("android.statistics.oisXShifts"), [false, true]),
  },
  "statistics.sharpnessMapMode": optionalReport("android.statistics.sharpnessMap"),
  ...curve("Red", 0),
  ...curve("Green", 1),
  ...curve("Blue", 2),
  "tonemap.gamma": {
    ...manual({ "tonemap.mode": "GAMMA_VALUE" }),
    values: [1, 2, 4],
    effect: rises(level(), 1.3),
  },
  "tonemap.mode": {
    ...manual({ "tonemap.gamma": 1.5, "tonemap.presetCurve": "REC709" }),
    effect: ([linear, fast, best, gamma, preset]) =>
      [fast, best].forEach((srgb) => rises(level(), 1.05)([linear, gamma, preset, srgb])),
  },
  "tonemap.presetCurve": {
    ...manual({ "tonemap.mode": "PRESET_CURVE" }),
    values: ["REC709", "SRGB"],
    effect: rises(level(), 1.05),
  },
};
