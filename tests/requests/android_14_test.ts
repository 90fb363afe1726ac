// Flash strength, the zoom override, Display P3 and cropped RAW, measured in the pixels.

import assert from "node:assert/strict";
import sharp from "../../deps/sharp.ts";
import { deriveCharacteristics, readJpegBlob } from "../../mod.ts";
import {
  jpeg,
  MID_GREY,
  openCheckedCamera,
  raw,
  smallDevice,
  smallProfile,
  valuesOf,
  yuv,
} from "../support/cameras.ts";
import { scratchFolder } from "../support/environment.ts";
import { colourOf, decode, imageOf, rawSite, WHOLE } from "../support/images.ts";
import { difference, pictureOf } from "../support/measures.ts";
import { assertAllNear, assertNear, correlation, mean } from "../support/numbers.ts";

const FLAGSHIP = smallDevice("flagship");
/** With its shielded margins. */
const RAW = raw(656, 496);
const DARK = { source: "grey", lux: 0, distance: 1 };

const resultsOf = (captures) => captures.map(({ result }) => result);

Deno.test("the flash's light is in proportion to its level, single and torch", async () => {
  await using camera = await openCheckedCamera({ ...FLAGSHIP, scene: DARK, streams: [RAW] });
  const [black] = camera.characteristics.get("android.sensor.blackLevelPattern").slice(1);
  const cases = [["SINGLE", [2, 5, undefined, 99], [2, 5, 10, 10]], [
    "TORCH",
    [0, 2, undefined, 5],
    [1, 2, 3, 5],
  ]];
  for (const [mode, asked, used] of cases) {
    const captures = await camera.burst(
      asked.map((level) => ({
        ...MID_GREY,
        "flash.mode": mode,
        ...level !== undefined && { "flash.strengthLevel": level },
      })),
      "MANUAL",
    );
    assert.deepEqual(valuesOf(resultsOf(captures), "android.flash.strengthLevel"), used);
    const perLevel = captures.map(({ buffers }, at) =>
      (mean(rawSite(buffers.get(0), 1)) - black) / used[at]
    );
    assert.ok(perLevel[0] > 3);
    assertAllNear(perLevel, used.map(() => perLevel[3]), perLevel[3] * 0.1, mode);
  }
});

Deno.test("AE does not undo a flash level, and ignores it when the flash is its own", async () => {
  await using camera = await openCheckedCamera({
    ...FLAGSHIP,
    scene: DARK,
    streams: [yuv(320, 240)],
  });
  await camera.preview(6);
  const still = async (aeMode, level) => {
    const own = { "control.aeMode": aeMode, "flash.mode": "SINGLE", "flash.strengthLevel": level };
    return colourOf(pictureOf(await camera.shoot(own, "STILL_CAPTURE")))[1];
  };
  const [weak, full] = [await still("ON", 2), await still("ON", 10)];
  assert.ok(full > 1.5 * weak, `${weak} and ${full}`);
  assertNear(await still("ON_ALWAYS_FLASH", 2), full, 5);
});

// A JPEG keeps its buffers for longer, so each request comes later.
const PLACES = {
  "in the queue": [yuv(320, 240)],
  "at the sensor": [yuv(320, 240), jpeg(640, 480, 1)],
};

for (const [where, streams] of Object.entries(PLACES)) {
  Deno.test(`a request with the zoom override zooms the frame before it, ${where}`, async () => {
    await using camera = await openCheckedCamera({ ...FLAGSHIP, streams });
    const zooms = [1, 1, 1, 1, 1, 1.5, 2, 2.5, 3, 4];
    const run = (overrides) =>
      camera.burst(
        zooms.map((zoom, at) => ({
          ...MID_GREY,
          "control.zoomRatio": zoom,
          "control.settingsOverride": overrides(at) ? "ZOOM" : "OFF",
        })),
        "MANUAL",
      );
    const plain = await run(() => false);
    assert.deepEqual(valuesOf(resultsOf(plain), "android.control.zoomRatio"), zooms);
    const early = await run((at) => at >= 5 && at < 9);
    const results = resultsOf(early);
    const ahead = [0, 0, 0, 0, 1, 1, 1, 1, 0, 0];
    assert.deepEqual(
      valuesOf(results, "android.control.zoomRatio"),
      ahead.map((by, at) => zooms[at + by]),
    );
    assert.deepEqual(
      valuesOf(results, "android.control.settingsOverride"),
      ahead.map((by) => by ? "ZOOM" : "OFF"),
    );
    assert.deepEqual(
      valuesOf(results, "android.control.settingsOverridingFrameNumber"),
      ahead.map((by, at) => early[at].frameNumber + by),
    );
    const [sooner, own, later] = [early[6], plain[6], plain[7]].map(pictureOf);
    assert.ok(difference(sooner, later) < difference(sooner, own) / 4);
  });
}

Deno.test("Display P3 keeps a colour of the scene that sRGB lacks, in JPEG and YUV", async () => {
  using folder = scratchFolder();
  // The profile is attached to samples that are left as they are.
  const { icc } = await sharp(
    await sharp({ create: { width: 8, height: 8, channels: 3, background: "grey" } })
      .withIccProfile("p3").png().toBuffer(),
  ).metadata();
  const green = [20, 200, 30];
  const plain = await sharp({
    create: {
      width: 64,
      height: 48,
      channels: 3,
      background: { r: green[0], g: green[1], b: green[2] },
    },
  }).jpeg({ quality: 100 }).toBuffer();
  const body = [...new TextEncoder().encode("ICC_PROFILE\0"), 1, 1, ...icc];
  const tagged = Uint8Array.from([
    0xff,
    0xd8,
    0xff,
    0xe2,
    body.length + 2 >> 8,
    body.length + 2 & 255,
    ...body,
    ...plain.subarray(2),
  ]);
  const inP3 = { dataSpace: "DISPLAY_P3" };
  await using camera = await openCheckedCamera({
    ...FLAGSHIP,
    scene: { source: folder.write("green.jpg", tagged), kelvin: 5500 },
    streams: [yuv(320, 240), { ...yuv(320, 240, 1), ...inP3 }, { ...jpeg(320, 240, 2), ...inP3 }],
  });
  const { buffers } = await camera.shoot({ ...MID_GREY, "tonemap.mode": "PRESET_CURVE" }, "MANUAL");
  const file = readJpegBlob(buffers.get(2).bytes).slice();
  assert.deepEqual((await sharp(file).metadata()).icc, icc);
  const stored = colourOf(await decode(file));
  // The purest green of sRGB has a red of 0.46 of its green, in P3's codes.
  assert.ok(stored[0] < 0.25 * stored[1], String(stored));
  assertAllNear(
    colourOf(imageOf({ ...yuv(320, 240), planes: buffers.get(1).planes, dataSpace: "V0_JFIF" })),
    stored,
    3,
  );
  const [narrow, converted] = [0, 1].map((id) => colourOf(imageOf(buffers.get(id))));
  assert.ok(narrow[0] < 3, String(narrow));
  assertAllNear(converted, narrow, 4);
  assert.ok(
    deriveCharacteristics(camera.characteristics)["android.request.availableColorSpaceProfiles"]
      .some(({ colorSpace, imageFormat, dynamicRangeProfiles }) =>
        `${colorSpace} ${imageFormat} ${dynamicRangeProfiles}` === "DISPLAY_P3 256 STANDARD"
      ),
  );
});

Deno.test("P3 and cropped RAW are refused where they are not given", async () => {
  const refusals = [
    [
      smallDevice("default"),
      { ...jpeg(), dataSpace: "DISPLAY_P3" },
      /not given in data space DISPLAY_P3/,
    ],
    [FLAGSHIP, { ...jpeg(), dataSpace: "JPEG_R" }, /not given in data space JPEG_R/],
    [FLAGSHIP, { ...yuv(), useCase: "CROPPED_RAW" }, /is for a RAW stream/],
    [
      { ...FLAGSHIP, camera: "1" },
      { ...raw(), useCase: "CROPPED_RAW" },
      /no stream use case CROPPED_RAW/,
    ],
  ];
  for (const [device, stream, message] of refusals) {
    await assert.rejects(openCheckedCamera({ ...device, streams: [stream] }), message);
  }
});

Deno.test("from a zoom of 2, cropped RAW is the middle of the sensor with all of its pixels", async () => {
  const shoot = async (camera, zoom) =>
    await camera.shoot({ ...MID_GREY, "control.zoomRatio": zoom }, "MANUAL");
  await using usual = await openCheckedCamera({ ...FLAGSHIP, streams: [yuv(), { ...RAW, id: 1 }] });
  await using cropping = await openCheckedCamera({
    ...FLAGSHIP,
    streams: [yuv(), { ...RAW, id: 1, useCase: "CROPPED_RAW" }],
  });
  const [whole, wide, cropped] = [
    await shoot(usual, 2),
    await shoot(cropping, 1.9),
    await shoot(cropping, 2),
  ];
  assert.deepEqual(valuesOf(resultsOf([whole, wide, cropped]), "android.scaler.rawCropRegion"), [
    undefined,
    [0, 0, 640, 480],
    [160, 120, 320, 240],
  ]);
  /** The green of 16x12 cells of a region of the active array. */
  const cellsOf = ({ buffers }, [left, top, width, height]) =>
    Array.from({ length: 16 * 12 }, (_, at) => {
      const [x, y] = [left + at % 16 * width / 16, top + Math.floor(at / 16) * height / 12];
      return mean(
        rawSite(buffers.get(1), 1, [
          (16 + x) / 656,
          (16 + y) / 496,
          width / 16 / 656,
          height / 12 / 496,
        ]),
      );
    });
  const all = [0, 0, 640, 480];
  assert.ok(correlation(cellsOf(cropped, all), cellsOf(whole, [160, 120, 320, 240])) > 0.98);
  assert.ok(correlation(cellsOf(wide, all), cellsOf(whole, all)) > 0.99);

  const [digital, inSensor] = [whole, cropped].map(pictureOf);
  assert.ok(difference(digital, inSensor, WHOLE) < 6, "the other streams show the same view");
  assert.equal(cropped.result.get("android.control.zoomRatio"), 2);
  const [focalLength, centre] = [0, 2].map((at) =>
    [whole, cropped].map(({ result }) => result.get("android.lens.intrinsicCalibration")[at])
  );
  assertNear(focalLength[1] / focalLength[0], 2, 0.001);
  assertNear(centre[1], centre[0], 1);
});

Deno.test("the first frame at a new zoom keeps the settled exposure, and AE then follows", async () => {
  await using camera = await openCheckedCamera({
    ...FLAGSHIP,
    scene: { source: "backlit" },
    streams: [yuv(320, 240)],
  });
  const exposureOf = (result) =>
    Number(result.get("android.sensor.exposureTime")) * result.get("android.sensor.sensitivity");
  const settled = (await camera.preview(14)).at(-1);
  const zoomed = await camera.preview(10, { "control.zoomRatio": 5 });
  assert.equal(zoomed[0].get("android.control.aeState"), "SEARCHING");
  assert.equal(exposureOf(zoomed[0]), exposureOf(settled));
  assert.ok(Math.abs(Math.log2(exposureOf(zoomed.at(-1)) / exposureOf(settled))) > 0.2);
});

Deno.test("a phone keeps what can be simulated of these, and the rest is named", async () => {
  using folder = scratchFolder();
  const { characteristics } = FLAGSHIP.profiles[0];
  const phone = characteristics.with({
    "android.control.autoframingAvailable": true,
    "android.control.availableSettingsOverrides": ["OFF", "ZOOM", "VENDOR_START"],
    "android.control.lowLightBoostInfoLuminanceRange": [0.1, 15],
    "android.flash.singleStrengthDefaultLevel": 50,
    // P3 for YUV in 8 and 10 bits, and for Ultra HDR.
    "android.request.availableColorSpaceProfilesMap": [7, 35, 3, 7, 0x1005, 1],
    "android.request.availableRequestKeys": smallProfile().characteristics.get(
      "android.request.availableRequestKeys",
    ),
  });
  const notices = [];
  await using camera = await openCheckedCamera({
    profiles: undefined,
    profile: folder.write("phone.json", phone.toJSON()),
    onNotice: (notice) => notices.push(notice),
    streams: [{ ...yuv(), dataSpace: "DISPLAY_P3" }, { ...RAW, id: 1, useCase: "CROPPED_RAW" }],
  });
  for (
    const name of ["autoframing", "settingsOverride VENDOR_START", "DISPLAY_P3 in format 4101"]
  ) {
    assert.ok(notices[0].includes(name), notices[0]);
  }
  const get = (key) => camera.characteristics.get(`android.${key}`);
  assert.deepEqual(get("request.availableColorSpaceProfilesMap"), ["DISPLAY_P3", 35n, 1n]);
  assert.deepEqual([
    get("control.autoframingAvailable"),
    get("control.lowLightBoostInfoLuminanceRange"),
    get("flash.singleStrengthDefaultLevel"),
  ], [false, undefined, 10]);
  const { result } = await camera.shoot({
    "control.zoomRatio": 3,
    "flash.mode": "SINGLE",
    "flash.strengthLevel": 4,
  });
  assert.deepEqual([
    result.get("android.flash.strengthLevel"),
    result.get("android.scaler.rawCropRegion"),
  ], [4, [160, 120, 320, 240]]);
});
