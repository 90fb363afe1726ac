import assert from "node:assert/strict";
import { Metadata } from "../../../mod.ts";
import { MID_GREY, openCheckedCamera, raw, smallDevice, yuv } from "../../support/cameras.ts";
import { channelOf, rawSite, WHOLE } from "../../support/images.ts";
import { BRANCH, falls, pictureOf, rises, sharpness, WINDOW } from "../../support/measures.ts";
import { assertNear, mean, variance } from "../../support/numbers.ts";

const DEVICE = smallDevice("flagship");
const inMode = (mode, own) => ({ ...MID_GREY, "control.extendedSceneMode": mode, ...own });

Deno.test("bokeh blurs what is nearer or further than the focus, and leaves the rest and the RAW", async () => {
  await using camera = await openCheckedCamera({ ...DEVICE, streams: [yuv(), raw(656, 496, 1)] });
  const [plain, ...blurred] = await camera.burst([
    inMode("DISABLED"),
    inMode("BOKEH_CONTINUOUS"),
    inMode("BOKEH_STILL_CAPTURE", { "control.captureIntent": "STILL_CAPTURE" }),
  ], "MANUAL");
  const rawDetail = ({ buffers }) => variance(rawSite(buffers.get(1), 1, WINDOW));
  for (const capture of blurred) {
    for (const patch of [BRANCH, WINDOW]) falls(sharpness(patch), 2.5)([plain, capture]);
    assertNear(sharpness()(capture) / sharpness()(plain), 1, 0.02);
    assertNear(rawDetail(capture) / rawDetail(plain), 1, 0.05);
  }
});

Deno.test("bokeh follows the focus", async () => {
  await using camera = await openCheckedCamera(DEVICE);
  const [onWall, onBranch] = await camera.burst(
    [1, 2].map((dioptres) => inMode("BOKEH_CONTINUOUS", { "lens.focusDistance": dioptres })),
    "MANUAL",
  );
  rises(sharpness(BRANCH), 2)([onWall, onBranch]);
  falls(sharpness(), 2)([onWall, onBranch]);
});

Deno.test("3A runs as ever under USE_EXTENDED_SCENE_MODE, and a mode that is not listed is refused", async () => {
  await using camera = await openCheckedCamera(DEVICE);
  const own = {
    "control.mode": "USE_EXTENDED_SCENE_MODE",
    "control.extendedSceneMode": "BOKEH_CONTINUOUS",
  };
  const result = (await camera.preview(30, own)).at(-1);
  assert.ok(
    result.includes(
      Metadata.fromJSON({
        ...own,
        "control.aeState": "CONVERGED",
        "control.afState": "PASSIVE_FOCUSED",
      }),
    ),
  );
  const { result: unlisted } = await camera.shoot(inMode("VENDOR_START"));
  assert.equal(unlisted.get("android.control.extendedSceneMode"), "DISABLED");
});

Deno.test("a hot pixel does not bloom into a disc", async () => {
  await using camera = await openCheckedCamera({
    ...DEVICE,
    scene: { source: "grey", lux: 20, distance: 0.3 },
  });
  const own = { "lens.focusDistance": 0, "hotPixel.mode": "FAST" };
  const [repaired, left] = (await camera.burst(
    [own, { ...own, "hotPixel.mode": "OFF" }].map((one) => inMode("BOKEH_CONTINUOUS", one)),
    "MANUAL",
  )).map((capture) => {
    const levels = channelOf(pictureOf(capture), 1, WHOLE);
    return levels.reduce((a, b) => Math.max(a, b)) - mean(levels);
  });
  assert.ok(repaired < left / 2, `${repaired} and ${left} above the mean`);
});
