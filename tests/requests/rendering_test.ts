import assert from "node:assert/strict";
import { loadSharp } from "../../imaging/files/codecs.ts";
import { Camera, toRgb } from "../../mod.ts";
import { MID_GREY, openCamera, SMALL } from "../support/cameras.ts";
import { assertNear, grid, mean, range } from "../support/numbers.ts";
import { lumaOf, pixelsOf } from "../support/subjects.ts";

const CURVES = ["Red", "Green", "Blue"].map((colour) => `tonemap.curve${colour}`);
const MANUAL = {
  ...MID_GREY,
  "control.awbMode": "DAYLIGHT",
  "control.mode": "AUTO",
  "control.aeMode": "OFF",
};
/** Wide steps of grey, most of them in deep shadow. */
const STEPS = [30, 30, 30, 45, 80, 140, 190, 250];
const scene = { source: pixelsOf(64, 48, (x) => STEPS[x >> 3]) };

function stepsOf({ buffers }) {
  const at = lumaOf(buffers.get(0));
  return range(STEPS.length).map((step) =>
    mean(grid({ width: 20, height: 40 }, (x, y) => at(80 * step + 30 + x, 220 + y)))
  );
}

Deno.test("the curve that FAST and HIGH_QUALITY report gives much the same picture as CONTRAST_CURVE", async () => {
  await using camera = await openCamera({ ...SMALL, scene });
  const plain = stepsOf(
    await camera.shoot({
      ...MANUAL,
      "tonemap.mode": "PRESET_CURVE",
      "tonemap.presetCurve": "SRGB",
    }),
  );
  for (const [mode, boost] of [["FAST", 100], ["FAST", 160], ["HIGH_QUALITY", 100]]) {
    const exposed = { ...MANUAL, "control.postRawSensitivityBoost": boost };
    const own = await camera.shoot({ ...exposed, "tonemap.mode": mode });
    const curves = Object.fromEntries(CURVES.map((key) => [key, own.result.get(`android.${key}`)]));
    const again = stepsOf(
      await camera.shoot({ ...exposed, ...curves, "tonemap.mode": "CONTRAST_CURVE" }),
    );
    // The last step lies beyond a curve's input when it is boosted.
    stepsOf(own).slice(0, boost > 100 ? -1 : undefined).forEach((code, step) =>
      assertNear(again[step], code, 3, `${mode} ${boost}, step ${step}`)
    );
    if (mode === "HIGH_QUALITY") assert.ok(stepsOf(own)[1] > plain[1] + 15);
    else if (boost === 100) stepsOf(own).forEach((code, step) => assertNear(code, plain[step], 1));
  }
});

Deno.test("a manual curve clips what the default rendering's shoulder keeps", async () => {
  await using camera = await openCamera({ ...SMALL, scene });
  const boosted = { ...MANUAL, "control.postRawSensitivityBoost": 300 };
  const [own, manual] = [{}, { "tonemap.mode": "PRESET_CURVE", "tonemap.presetCurve": "SRGB" }].map(
    (mode) => ({ ...boosted, ...mode }),
  );
  const [kept, clipped] = [stepsOf(await camera.shoot(own)), stepsOf(await camera.shoot(manual))];
  assert.deepEqual(clipped.slice(-2), [255, 255]);
  assert.ok(kept.at(-2) < kept.at(-1) - 4);
  assertNear(kept[4], clipped[4], 1);
});

Deno.test("a PNG photo has colour detail that 4:2:0 would lose", async () => {
  const data = Uint8Array.from(
    grid({ width: 640, height: 480 }, (x) => [150 + 60 * Math.sin(1.3 * x), 150, 150, 255]).flat(),
  );
  await using camera = await Camera.open({
    ...SMALL,
    scene: { source: { data, width: 640, height: 480 }, lux: 5000 },
  });
  const photo = await camera.takePhoto({ format: "png" });
  const png = await (await loadSharp())(photo.bytes).raw().toBuffer();
  let yuv;
  for await (const frame of camera.frames({ size: { width: 640, height: 480 } })) {
    yuv = toRgb(frame);
    break;
  }
  const swingOf = (rgb) =>
    Math.hypot(
      ...range(200, 240 * 640 + 220).map((at) =>
        rgb[3 * at] - rgb[3 * at + 1] - rgb[3 * at + 3] + rgb[3 * at + 4]
      ),
    );
  assert.ok(swingOf(png) > 1.4 * swingOf(yuv));
});
