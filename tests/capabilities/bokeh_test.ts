import assert from "node:assert/strict";
import { Metadata } from "../../mod.ts";
import { MID_GREY, openCheckedCamera, raw, smallDevice, yuv } from "../support/cameras.ts";
import { rawSite } from "../support/images.ts";
import { BRANCH, falls, rises, sharpness, WINDOW } from "../support/measures.ts";
import { assertNear, variance } from "../support/numbers.ts";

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
  await assert.rejects(camera.shoot(inMode("VENDOR_START")), /VENDOR_START is not available/);
});
