import assert from "node:assert/strict";
import { CameraProvider } from "../../../../mod.ts";
import { PATCHES } from "../../../../sensors/simulated/chart/targets.ts";
import { raw, yuv } from "../../../support/cameras.ts";
import { camhal, sharedPath, testWith } from "../../../support/environment.ts";
import { colourOf, insidePatch, rawSite, WHOLE } from "../../../support/images.ts";
import { pictureOf } from "../../../support/measures.ts";
import { assertAllNear, assertNear, mean, range, variance } from "../../../support/numbers.ts";
import { NEEDS_TUNINGS, simulatedChart, standInBoard, tuningOf } from "./boards.ts";

const withBlack = (level) => ({
  version: 2,
  algorithms: [{ "rpi.black_level": { black_level: level } }],
});

async function blackOf(options) {
  await using provider = await CameraProvider.create(options);
  return provider.getCameraCharacteristics("0").get("android.sensor.blackLevelPattern")[0];
}

Deno.test("the tuning is the file that is named, or else this board's, or else the other's", async () => {
  using board = standInBoard("imx219", { receiver: "cfe" });
  assert.equal(await blackOf(board.options), 64);
  board.install("vc4", "imx219", withBlack(640));
  assert.equal(await blackOf(board.options), 10);
  board.install("pisp", "imx219", withBlack(1280));
  assert.equal(await blackOf(board.options), 20);
  const tuning = board.write(
    "version1.json",
    '\ufeff{ "rpi.black_level": { "black_level": 1920, } }',
  );
  assert.equal(await blackOf({ ...board.options, tuning }), 30);

  using mono = standInBoard("mono10");
  mono.install("vc4", "ov9281_mono", withBlack(640));
  assert.equal(await blackOf(mono.options), 10);
});

Deno.test("a bad tuning that is named is an error that says where, and the machine's is a notice", async () => {
  using board = standInBoard("imx219");
  const ccm = [1, 0, 0, 0, 1, 0, 0, 0, 1];
  for (
    const [content, reason] of [
      ["version: 1", /its JSON is wrong at line 1/],
      ["null", /no rpi. algorithms/],
      [{ algorithms: 3 }, /algorithms is not a list/],
      [withBlack("64"), /rpi.black_level is not a number from 0 to 32768/],
      [{ "rpi.awb": [] }, /rpi.awb is not an object/],
      [{ "rpi.awb": { ct_curve: [3000, 1] } }, /ct_curve is not in rows of 3/],
      [{ "rpi.awb": { ct_curve: [3000, 0, 1] } }, /ct_curve\[1\] is not a number/],
      [
        { "rpi.ccm": { ccms: [{ ct: 3000, ccm: ccm.map(() => 1) }] } },
        /ccms\[0\].ccm is not a 3x3/,
      ],
      [{ "rpi.ccm": { ccms: [{ ct: 5000, ccm }, { ct: 3000, ccm }] } }, /not in rising order/],
      [{ "rpi.alsc": { luminance_lut: [1, 2] } }, /not all 16x12 or all 32x32/],
      [{ "rpi.af": { map: [0, 400] } }, /only one point/],
    ]
  ) {
    const tuning = board.write("bad.json", content);
    await assert.rejects(CameraProvider.create({ standIn: board.standIn, tuning }), reason);
  }
  board.install("vc4", "imx219", "{");
  await using _camera = await board.open({ streams: [yuv(320, 240)] });
  assert.match(board.notices.join(), /imx219.json: its JSON is cut short.*goes without$/);
});

Deno.test("--tuning is read, and a notice says if no camera takes it", async () => {
  using board = standInBoard("imx219");
  const { stderr } = await camhal(["info", "--tuning", board.write("t.json", withBlack(0))]);
  assert.match(stderr, /tuning .*t.json is not used/);
});

testWith(
  NEEDS_TUNINGS,
  "the tuning's matrices give the chart's colours, which a guess does not",
  async () => {
    const chart = await simulatedChart();
    using board = standInBoard("imx219", { isTuned: true, chart });
    // A camera has matrices for two lights, and this is one of them.
    board.light(1000, 2856);
    const errorWith = async (tuning) => {
      await using camera = await board.open({ streams: [yuv(320, 240)], tuning });
      const plain = { "tonemap.mode": "PRESET_CURVE", "tonemap.presetCurve": "SRGB" };
      await camera.preview(40, plain);
      const picture = pictureOf(await camera.shoot(plain));
      // Shares of a patch's sum, so that exposure and the shading that is left do not count.
      return mean(
        PATCHES.slice(0, 18).map(insidePatch).map((patch) => {
          const [seen, real] = [picture, chart].map((one) => colourOf(one, patch))
            .map((colour) => colour.map((level) => level / mean(colour) / 3));
          return Math.hypot(...seen.map((share, at) => share - real[at]));
        }),
      );
    };
    assertNear(await errorWith(undefined), 0, 0.025, "tuned");
    assert.ok(await errorWith(board.write("bare.json", withBlack(4096))) > 0.05);
  },
);

testWith(
  NEEDS_TUNINGS,
  "the shading map turns with the flips, and evens a grey field",
  async () => {
    using board = standInBoard("imx219", { isTuned: true });
    board.light(1000, 4500);
    const file = JSON.parse(Deno.readTextFileSync(sharedPath(tuningOf("imx219"))));
    file.algorithms.find((one) => one["rpi.alsc"])["rpi.alsc"].luminance_strength = 1;
    await using camera = await board.open({
      streams: [yuv(320, 240)],
      tuning: board.write("full.json", file),
    });
    await camera.preview(40);
    const picture = pictureOf(await camera.shoot());
    for (const at of range(25)) {
      const patch = [at % 5 * 0.225, Math.floor(at / 5) * 0.225, 0.1, 0.1];
      assertAllNear(colourOf(picture, patch), colourOf(picture), 2.5, `at ${patch}`);
    }
  },
);

testWith(
  NEEDS_TUNINGS,
  "the noise profile is that of the frames, and the lens has the tuning's range",
  async () => {
    using board = standInBoard("imx708", { isTuned: true, isCrop: true });
    board.light(100);
    await using camera = await board.open({ streams: [raw(384, 216)] });
    assert.equal(camera.characteristics.get("android.lens.info.minimumFocusDistance"), 15);
    const shot = {
      "sensor.exposureTime": 2e7,
      "sensor.sensitivity": 800,
      "lens.focusDistance": 2.5,
    };
    const captures = await camera.burst([shot, shot], "MANUAL");
    const [a, b] = captures.map(({ buffers }) => rawSite(buffers.get(0), 1, WHOLE));
    const [slope, offset] = captures[0].result.get("android.sensor.noiseProfile");
    const seen = variance(a.map((code, at) => (code - b[at]) / 959)) / 2;
    assertNear(
      seen / (slope * (mean(a) - 64) / 959 + offset),
      1,
      0.15,
      "variance over the profile's",
    );
    assert.equal(board.linesOf("lens.log")[0], "525");
    assert.equal(captures[0].result.get("android.lens.focusDistance"), 2.5);
  },
);
