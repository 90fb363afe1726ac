import assert from "node:assert/strict";
import { curvesOf, inside, processed, rawOf } from "../../support/isp_frames.ts";
import { assertWrites, N, planeIn } from "../../support/kernel_rows.ts";
import { kernels } from "../../support/kernels.ts";
import { assertAllNear, grid, range } from "../../support/numbers.ts";
import { demosaic, lightOf, linearise, reflect, rgbBytes, srgbCurve } from "../twins/isp.ts";

const SIZE = { width: 96, height: 64 };
/** Colour waves six pixels long, which 4:2:0 flattens. */
const waves = (x, y) => [0.4 + 0.25 * Math.sin(x), 0.4, 0.4 + 0.25 * Math.sin(y)];

Deno.test("fullRgbaRow is within 0.53 of 255 of its twin", () => {
  const { row, at } = planeIn(Uint8Array, 23, 3, 0, 255);
  const expected = range(N).flatMap((x) => [...rgbBytes(at(x, 0), at(x, 1), at(x, 2)), 255]);
  assertWrites(
    "fullRgbaRow",
    Uint8Array,
    (out) => kernels.fullRgbaRow(out, ...range(3).map(row), N),
    expected,
    0.53,
  );
});

Deno.test("RGBA has each pixel's own colour, within 2.5 of 255 of the twin, by lines and by tables", async () => {
  const raw = rawOf(SIZE, waves);
  const rootAt = (x, y) =>
    linearise(raw.at(reflect(x, 96), reflect(y, 64)), 1024, 1 / 15359, 1, 0.001);
  for (
    const [curve, toned] of [[{ kind: "SRGB" }, srgbCurve], [
      { kind: "gamma", gamma: 3 },
      Math.cbrt,
    ]]
  ) {
    const result = await processed(raw, { curves: curvesOf(curve) }, { layout: "rgba", gap: 4 });
    result.assertGuarded();
    for (const channel of range(3)) {
      const expected = grid(
        SIZE,
        (x, y) => 255 * toned(lightOf(demosaic(rootAt, "RGGB", x, y)[channel], 0.001)),
      );
      assertAllNear(result.samples()[channel], expected, 2.5);
    }
  }
});

Deno.test("RGBA keeps its colour detail through a crop, the scaler and the lens correction", async () => {
  const raw = rawOf(SIZE, waves);
  const distortion = { quality: "HIGH_QUALITY", focalLengthPx: 80, terms: [-0.02, 0, 0] };
  const view = { crop: { x: 9, y: 5, width: 78, height: 52 }, size: { width: 60, height: 40 } };
  const swingOf = async (layout) => {
    const result = await processed(raw, { distortion, edge: "FAST" }, { ...view, layout });
    const [red, green] = [0, 1].map((channel) => inside(result, channel));
    return Math.hypot(...red.map((value, at) => value - green[at]));
  };
  assert.ok(await swingOf("rgba") > 1.15 * await swingOf("rgb"));
});
