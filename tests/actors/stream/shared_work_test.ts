import assert from "node:assert/strict";
import { packedSamples } from "../../../mod.ts";
import { jpeg, MID_GREY, openCheckedCamera, smallProfile, yuv } from "../../support/cameras.ts";
import { imageOf } from "../../support/images.ts";
import { jobsIn } from "../../support/jobs.ts";
import { difference } from "../../support/measures.ts";

/** The widths of the RAWs that are developed while `work` runs. */
async function developedIn(work) {
  const [outcome, jobs] = await jobsIn(work, "develop");
  return [outcome, jobs.flatMap(({ source }) => source.raw?.width ?? [])];
}

Deno.test("two streams that want the same picture share its development, and others do not", async () => {
  const streams = [yuv(), { ...yuv(640, 480, 1), format: "YV12" }, {
    ...yuv(640, 480, 2),
    rotation: "ROTATION_180",
  }];
  await using camera = await openCheckedCamera({ streams });
  const [{ buffers }, widths] = await developedIn(() => camera.shoot(MID_GREY, "MANUAL"));
  assert.equal(widths.length, 2);
  const [first, twin, turned] = [0, 1, 2].map((id) => packedSamples(buffers.get(id)));
  assert.deepEqual(twin, first);
  assert.notDeepEqual(turned, first);
});

Deno.test("in a video snapshot, the video is made from binned RAW and looks as it did the frame before", async () => {
  await using camera = await openCheckedCamera({ streams: [yuv(320, 240), jpeg(640, 480, 1)] });
  const own = { ...MID_GREY, "control.captureIntent": "VIDEO_SNAPSHOT" };
  const [before] = await camera.burst([MID_GREY], "MANUAL", [0]);
  const [snapshot, widths] = await developedIn(() => camera.shoot(own, "MANUAL"));
  assert.deepEqual(widths, [320, 640]);
  const [whole, plainWidths] = await developedIn(() => camera.shoot(MID_GREY, "MANUAL"));
  assert.deepEqual(plainWidths, [640, 640]);
  const [halvedChange, wholeChange] = [snapshot, whole].map(({ buffers }) =>
    difference(imageOf(buffers.get(0)), imageOf(before.buffers.get(0)))
  );
  assert.ok(halvedChange < wholeChange, `${halvedChange} and ${wholeChange}`);
  const [, zoomedWidths] = await developedIn(() =>
    camera.shoot({ ...own, "control.zoomRatio": 1.5 }, "MANUAL")
  );
  assert.deepEqual(zoomedWidths, [640, 640], "binning would have lost detail");
});

Deno.test("an array that does not bin exactly is not binned for a snapshot", async () => {
  const profiles = [smallProfile({ array: { width: 642, height: 482 } })];
  await using camera = await openCheckedCamera({
    profiles,
    streams: [yuv(320, 240), jpeg(642, 482, 1)],
  });
  const [, widths] = await developedIn(() => camera.shoot({}, "VIDEO_SNAPSHOT"));
  assert.deepEqual(widths, [642, 642]);
});
