import assert from "node:assert/strict";
import { PATCHES } from "../../../sensors/simulated/chart/targets.ts";
import { changesOf, openCamera, SMALL } from "../../support/cameras.ts";
import { channelsOfHex, colourOf, imageOf, insidePatch } from "../../support/images.ts";
import { assertAllNear } from "../../support/numbers.ts";

const STATE = "android.control.awbState";
const MID_PATCH = insidePatch(PATCHES[20]);
const imageFrom = async (camera, own) => imageOf((await camera.shoot(own)).buffers.get(0));
const castOf = ([red, green, blue]) => [red - green, blue - green];

Deno.test("AWB follows the light, and the chart's colours come back under each", async () => {
  await using camera = await openCamera({ ...SMALL, scene: { lux: 5000 } });
  await camera.preview(15);
  for (const kelvin of [2850, 7500, 4000]) {
    await camera.provider.setScene({ kelvin });
    assert.deepEqual(changesOf(await camera.preview(20), STATE), [
      "CONVERGED",
      "SEARCHING",
      "CONVERGED",
    ]);
    const image = await imageFrom(camera);
    const brightness = colourOf(image, MID_PATCH)[1] / 160;
    assertAllNear(castOf(colourOf(image, MID_PATCH)), [0, 0], 2, `cast at ${kelvin} K`);
    for (const patch of PATCHES.slice(0, 17)) {
      const colour = colourOf(image, insidePatch(patch)).map((value) => value / brightness);
      assertAllNear(
        colour,
        channelsOfHex(patch.colour),
        5,
        `${patch.colour.toString(16)} at ${kelvin} K`,
      );
    }
  }
});

Deno.test("a lock holds the balance through a change of light, and unlocking searches", async () => {
  await using camera = await openCamera();
  await camera.preview(10);
  await camera.provider.setScene({ kelvin: 3000 });
  const lock = { "control.awbLock": true };
  assert.deepEqual(changesOf(await camera.preview(10, lock), STATE), ["LOCKED"]);
  assert.ok(castOf(colourOf(await imageFrom(camera, lock), MID_PATCH))[1] < -30);
  assert.deepEqual(changesOf(await camera.preview(12), STATE), ["SEARCHING", "CONVERGED"]);
});

Deno.test("each preset is neutral under its own light", async () => {
  await using camera = await openCamera({ ...SMALL, scene: { source: "grey" } });
  const presets = {
    INCANDESCENT: 2700,
    WARM_FLUORESCENT: 3000,
    FLUORESCENT: 5000,
    DAYLIGHT: 5500,
    CLOUDY_DAYLIGHT: 6500,
    SHADE: 7500,
    TWILIGHT: 15_000,
  };
  for (const [name, kelvin] of Object.entries(presets)) {
    await camera.provider.setScene({ kelvin });
    const capture = await camera.shoot({ "control.awbMode": name });
    assert.equal(capture.result.get(STATE), "INACTIVE");
    assertAllNear(castOf(colourOf(imageOf(capture.buffers.get(0)))), [0, 0], 1.5, name);
  }
});

Deno.test("3A's results, sent back as manual settings, give the same picture", async () => {
  const frameAfterPreview = async (own) => {
    await using camera = await openCamera({ ...SMALL, scene: { kelvin: 3200, lux: 90 } });
    await camera.preview(25);
    const { result, buffers } = await camera.shoot(own);
    return { result, image: imageOf(buffers.get(0)) };
  };
  const auto = await frameAfterPreview();
  const manual = await frameAfterPreview({
    ...auto.result.toJSON(),
    "android.control.mode": "OFF",
    "android.colorCorrection.mode": "TRANSFORM_MATRIX",
  });
  for (const patch of PATCHES.map(insidePatch)) {
    assertAllNear(colourOf(manual.image, patch), colourOf(auto.image, patch), 0.3);
  }
});
