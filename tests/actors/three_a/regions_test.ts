import assert from "node:assert/strict";
import { changesOf } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { pngOf } from "../../support/images.ts";
import { assertAllNear, assertNear } from "../../support/numbers.ts";
import { LONG_LENS, openQuick, shotColour } from "../../support/three_a.ts";

const ZOOMED = { "control.zoomRatio": 2 };

/** At 2x its inner stripes fill the view. A region that ignored the zoom would fall on the outer ones. */
const drawStripes = async (folder, [left, right]) =>
  folder.write("stripes.png", await pngOf(256, 192, (x) => [right, left, right, left][x >> 6]));
/** Whole metering zones, clear of the light that the lens spreads from the next stripe. */
const SIDES = [80, 480].map((left) => ({
  region: [left, 100, left + 80, 380, 1],
  patch: [left / 640, 0.3, 0.15, 0.4],
}));

Deno.test("an AF region picks the near branch or the far window, also under zoom", async () => {
  await using camera = await openQuick({ distance: 0.5 }, LONG_LENS);
  const cases = [
    [1, [20, 20, 100, 110], 4],
    [1, [560, 160, 600, 250], 2 / 3],
    [1, [0, 0, 0, 0], 2],
    [1.25, [595, 140, 640, 240], 2 / 3],
    // At 1x this is the window; at 3x it is the picture on the wall.
    [3, [560, 160, 600, 250], 2],
  ];
  for (const [zoom, region, dioptres] of cases) {
    const own = { "control.afRegions": [...region, 1], "control.zoomRatio": zoom };
    const results = await camera.preview(24, own);
    assert.deepEqual(changesOf(results, "control.afState").slice(-2), [
      "PASSIVE_SCAN",
      "PASSIVE_FOCUSED",
    ]);
    assert.deepEqual(changesOf(results, "control.afSceneChange"), ["NOT_DETECTED"]);
    assertNear(results.at(-1).get("lens.focusDistance"), dioptres, 0.3, `${region} at ${zoom}x`);
  }
});

Deno.test("an AE region is in the zoomed view's coordinates", async () => {
  using folder = scratchFolder();
  await using camera = await openQuick({
    source: await drawStripes(folder, [[50, 50, 50], [220, 220, 220]]),
  });
  for (const { region, patch } of SIDES) {
    const own = { ...ZOOMED, "control.aeRegions": region };
    await camera.preview(12, own);
    assertNear((await shotColour(camera, own, "PREVIEW", patch))[1], 118, 4);
  }
});

Deno.test("an AWB region is in the zoomed view's coordinates", async () => {
  using folder = scratchFolder();
  await using camera = await openQuick({
    source: await drawStripes(folder, [[150, 130, 108], [118, 130, 150]]),
  });
  for (const { region, patch } of SIDES) {
    const own = { ...ZOOMED, "control.awbRegions": region };
    await camera.preview(12, own);
    const [red, green, blue] = await shotColour(camera, own, "PREVIEW", patch);
    assertAllNear([red, blue], [green, green], 2);
  }
});
