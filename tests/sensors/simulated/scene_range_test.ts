import assert from "node:assert/strict";
import { openCheckedCamera, raw } from "../../support/cameras.ts";
import { rawSite } from "../../support/images.ts";
import { assertNear, mean } from "../../support/numbers.ts";

/** Green over black for each second, at the lowest ISO, from a frame in which the patch is not clipped. */
async function lightIn(camera, patch, seconds, own) {
  const { result, buffers } = await camera.shoot({
    "sensor.exposureTime": Math.round(seconds * 1e9),
    "sensor.sensitivity": 50,
    "lens.focusDistance": 1,
    ...own,
  }, "MANUAL");
  const code = mean(rawSite(buffers.get(0), 1, patch)) - result.get("sensor.dynamicBlackLevel")[1];
  assert.ok(code > 20 && code < 900, `${code} at ${seconds} s`);
  return code * 1e9 / Number(result.get("sensor.exposureTime"));
}

Deno.test("backlit spans over 12 stops on the sensor, from its clouds to its shadows", async () => {
  await using camera = await openCheckedCamera({ streams: [raw()], scene: "backlit" });
  const cloud = await lightIn(camera, [0.76, 0.18, 0.03, 0.02], 0.0002);
  const shadow = await lightIn(camera, [0.08, 0.65, 0.15, 0.04], 0.5);
  assert.ok(Math.log2(cloud / shadow) > 12, `${Math.log2(cloud / shadow)} stops`);
});

Deno.test("floats over 1 are sources: brighter in proportion, and no brighter for a flash", async () => {
  const data = Float32Array.from(
    { length: 64 * 48 * 4 },
    (_, at) => at % 4 === 3 ? 1 : at & 128 ? 200 : 0.5,
  );
  // Near the middle, since a flash's falloff towards the corners is applied to all the light.
  const [left, right] = [[0.41, 0.45, 0.04, 0.1], [0.55, 0.45, 0.04, 0.1]];
  await using camera = await openCheckedCamera({
    streams: [raw()],
    scene: { source: { data, width: 64, height: 48 }, lux: 100 },
  });
  const [paper, lamp] = [await lightIn(camera, left, 0.1), await lightIn(camera, right, 0.0005)];
  assertNear(lamp / paper / 400, 1, 0.02);
  const flash = { "flash.mode": "TORCH" };
  assert.ok(await lightIn(camera, left, 0.1, flash) > 1.2 * paper);
  assertNear(await lightIn(camera, right, 0.0005, flash) / lamp, 1, 0.02);
});
