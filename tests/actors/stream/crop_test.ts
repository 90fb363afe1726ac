import assert from "node:assert/strict";
import { streamCrop } from "../../../mod.ts";
import { MID_GREY, openCamera, raw, yuv } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { imageOf, pngOf, rawSite } from "../../support/images.ts";
import { assertAllNear, assertNear, mean } from "../../support/numbers.ts";

/** Section S5's examples: the crop region, then each stream's size and what it shows. */
const EXAMPLES = [
  [[500, 375, 1000, 750], [[640, 480], [500, 375, 1000, 750]], [[1280, 720], [
    500,
    469,
    1000,
    562,
  ]]],
  [[500, 375, 1333, 750], [[640, 480], [666, 375, 1000, 750]], [[1280, 720], [
    500,
    375,
    1333,
    750,
  ]]],
  // The specification's (500, 543, 750, 414) is not 16:9.
  [[500, 375, 750, 750], [[640, 480], [500, 469, 750, 562]], [[1280, 720], [500, 539, 750, 422]]],
  [[500, 375, 1000, 750], [[1024, 1024], [625, 375, 750, 750]], [[1280, 720], [
    500,
    469,
    1000,
    562,
  ]]],
];

/** Two white squares on black, inside every example's view. Where they land gives scale and offset. */
const [NEAR_MARK, FAR_MARK, HALF_SIDE] = [[720, 590], [1200, 920], 16];
const markedScene = pngOf(2000, 1500, (x, y) => {
  const isMark = [NEAR_MARK, FAR_MARK].some(([cx, cy]) =>
    Math.max(Math.abs(x + 0.5 - cx), Math.abs(y + 0.5 - cy)) < HALF_SIDE
  );
  return isMark ? [220, 220, 220] : [0, 0, 0];
});

function shownBy(buffer) {
  const { width, height, rgb } = imageOf(buffer);
  const bright = [];
  for (let at = 0; at < width * height; at++) {
    if (rgb[at * 3 + 1] > 40) {
      bright.push([at % width + 0.5, Math.floor(at / width) + 0.5, rgb[at * 3 + 1]]);
    }
  }
  const middle = mean(bright.map(([x]) => x));
  const [near, far] = [-1, 1].map((side) => {
    const own = bright.filter(([x]) => Math.sign(x - middle) === side);
    return [0, 1].map((axis) =>
      mean(own.map((point) => point[axis] * point[2])) / mean(own.map((point) => point[2]))
    );
  });
  const scales = [0, 1].map((axis) =>
    (FAR_MARK[axis] - NEAR_MARK[axis]) / (far[axis] - near[axis])
  );
  return [
    ...[0, 1].map((axis) => NEAR_MARK[axis] - near[axis] * scales[axis]),
    width * scales[0],
    height * scales[1],
  ];
}

for (const [region, ...streams] of EXAMPLES) {
  Deno.test(`on camera 1, crop ${region} gives ${streams.map(([size]) => size.join("x")).join(" and ")} what S5 says`, async () => {
    using folder = scratchFolder();
    await using camera = await openCamera({
      camera: "1",
      scene: { source: folder.write("marks.png", await markedScene), lux: 750 },
      streams: streams.map(([size], id) => yuv(...size, id)),
    });
    const capture = await camera.shoot({ ...MID_GREY, "scaler.cropRegion": region }, "MANUAL");
    assert.deepEqual(capture.result.get("android.scaler.cropRegion"), region);
    streams.forEach(([[width, height], expected], id) => {
      const rect = { x: region[0], y: region[1], width: region[2], height: region[3] };
      assertAllNear(Object.values(streamCrop(rect, { width, height })), expected, 0.5, "computed");
      assertAllNear(shownBy(capture.buffers.get(id)), expected, 1, `stream ${id}, measured`);
    });
  });
}

Deno.test("a binned frame shows the same view, RAW is never cropped, and a bad region is fitted", async () => {
  using folder = scratchFolder();
  const scene = { source: folder.write("marks.png", await markedScene), lux: 750 };
  await using camera = await openCamera({
    camera: "1",
    scene,
    streams: [yuv(), raw(2000, 1500, 1)],
  });
  const cropped = (region) => ({ ...MID_GREY, "scaler.cropRegion": region });
  const [binned] = await camera.burst([cropped([500, 375, 1000, 750])], "MANUAL", [0]);
  assertAllNear(shownBy(binned.buffers.get(0)), [500, 375, 1000, 750], 3);
  const captures = await camera.burst(
    [[0, 0, 2000, 1500], [1000, 700, 10, 10], [1800, -50, 600, 9000]].map(cropped),
    "MANUAL",
  );
  assert.deepEqual(
    captures.map(({ result }) => result.get("scaler.cropRegion")),
    [[0, 0, 2000, 1500], [880, 611, 250, 187], [1400, 0, 600, 1500]],
  );
  const [whole, zoomed] = captures.map(({ buffers }) =>
    mean(rawSite(buffers.get(1), 0, [0.355, 0.388, 0.01, 0.01]))
  );
  assert.ok(whole > 500);
  assertNear(zoomed, whole, 5);
});
