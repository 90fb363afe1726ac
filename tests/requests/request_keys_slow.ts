import assert from "node:assert/strict";
import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { LISTED_IN } from "../../hal/characteristics/pipeline.ts";
import { findTag, Metadata } from "../../mod.ts";
import { builtInProfiles } from "../../sensors/profiles/profiles.ts";
import { jpeg, openCamera, smallProfile, yuv } from "../support/cameras.ts";
import { range } from "../support/numbers.ts";
import { CONTROLS } from "./control_table.ts";

const LISTS = {
  ...LISTED_IN,
  "android.control.aeTargetFpsRange": "android.control.aeAvailableTargetFpsRanges",
  "android.jpeg.thumbnailSize": "android.jpeg.availableThumbnailSizes",
  "android.lens.aperture": "android.lens.info.availableApertures",
  "android.lens.filterDensity": "android.lens.info.availableFilterDensities",
  "android.lens.focalLength": "android.lens.info.availableFocalLengths",
};

function listedValues(key, characteristics) {
  const list = characteristics.require(LISTS[key]);
  return findTag(key).shape ? rowsOf(list, 2) : list;
}

/** The frames of one value. Each value has a camera to itself, so that none inherits 3A's state. */
async function framesWith(stack, key, value, control) {
  const { template, own, frames = 0, scene, array = { width: 640, height: 480 } } = control;
  const picture = yuv(array.width, array.height);
  const streams = [
    picture,
    ...control.hasJpeg ? [jpeg(640, 480, 1)] : [],
    ...control.reprocessing ? [{ ...picture, id: 2, streamType: "INPUT" }] : [],
  ];
  const camera = stack.use(
    await openCamera({ profiles: [smallProfile({ array })], scene, streams }),
  );
  const tried = { ...own, [key]: value };
  if (control.reprocessing) {
    const { buffers, result } = await camera.shoot(own, template);
    const settings = result.with(Metadata.fromJSON({ ...control.reprocessing, [key]: value }));
    return [stack.use(await camera.session.reprocess(buffers.get(0), settings, [0]))];
  }
  if (control.keepsFrames) return await camera.burst(range(frames + 1).map(() => tried), template);
  if (control.afterPreview) {
    await camera.shoot({ ...tried, ...control.afterPreview }, template);
    await camera.provider.setScene(control.between);
    return [await camera.shoot(tried, template)];
  }
  if (control.between) {
    await camera.preview(frames, own);
    await camera.preview(1, tried);
    await camera.provider.setScene(control.between);
  }
  await camera.preview(frames, control.isOnce ? own : tried);
  return [await camera.shoot(tried, template)];
}

Deno.test("the table has every key in availableRequestKeys", () => {
  const [{ characteristics }] = builtInProfiles();
  const advertised = characteristics.require("android.request.availableRequestKeys").map((id) =>
    findTag(id).name
  );
  assert.deepEqual(
    Object.keys(CONTROLS).map((name) => `android.${name}`).sort(),
    advertised.sort(),
  );
});

for (const [name, control] of Object.entries(CONTROLS)) {
  Deno.test(`each value of ${name} shows in the result, and has its effect`, async () => {
    const key = `android.${name}`;
    const { values = listedValues(key, smallProfile().characteristics), shows = (value) => value } =
      control;
    await using stack = new AsyncDisposableStack();
    const runs = [];
    for (const value of values) {
      runs.push(await framesWith(stack, key, value, control));
      assert.deepEqual(
        runs.at(-1).at(-1).result.get(key),
        Metadata.fromJSON({ [key]: shows(value) }).get(key),
      );
    }
    await control.effect(runs.map((run) => run.at(-1)), runs);
  });
}
