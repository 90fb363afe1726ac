import assert from "node:assert/strict";
import sharp from "../../deps/sharp.ts";
import { Camera, packedSamples } from "../../mod.ts";
import {
  MID_GREY,
  openCamera,
  openCheckedCamera,
  raw,
  smallDevice,
  yuv,
} from "../support/cameras.ts";
import { camhal, runProgram, scratchFolder, testWith } from "../support/environment.ts";
import { decode, imageOf, sharpnessOf } from "../support/images.ts";
import { difference, LOWER_PANELS, pictureOf } from "../support/measures.ts";
import { assertAllNear, mean, range } from "../support/numbers.ts";

const DEVICE = smallDevice("ultra-high-resolution");
const UNBINNED = { ...MID_GREY, "sensor.pixelMode": "MAXIMUM_RESOLUTION" };
const LANDSCAPE = [0.25, 0.1, 0.45, 0.45];
const QUAD_USED = "android.sensor.rawBinningFactorUsed";

/** The mean code of each place in a 4x4 tile, near the middle. */
function tileOf(buffer) {
  const codes = new Uint16Array(packedSamples(buffer).buffer);
  return range(16).map((place) =>
    mean(
      range(400).map((at) =>
        codes[(440 + 4 * (at / 20 | 0) + (place >> 2)) * 1280 + 600 + 4 * (at % 20) + (place & 3)]
      ),
    )
  );
}

function assertPattern(buffer, pattern) {
  const tile = tileOf(buffer);
  const levels = { R: tile[0], G: tile[pattern.indexOf("G")], B: tile[15] };
  assert.ok(levels.G > levels.R + 10 && Math.abs(levels.B - levels.R) > 3, "the colours differ");
  assertAllNear(tile, [...pattern].map((colour) => levels[colour]), 1);
}
const [QUAD, BAYER] = ["RRGGRRGGGGBBGGBB", "RGRGGBGBRGRGGBGB"];

Deno.test("the unbinned mode shows the same view, with more detail", async () => {
  await using camera = await openCheckedCamera({ ...DEVICE, streams: [yuv(), yuv(1280, 960, 1)] });
  const plain = { "noiseReduction.mode": "OFF", "edge.mode": "OFF" };
  const [binned] = await camera.burst([{ ...MID_GREY, ...plain }], "MANUAL", [0]);
  const [unbinned] = await camera.burst([{ ...UNBINNED, ...plain }], "MANUAL", [1]);
  assert.deepEqual(unbinned.result.get("android.scaler.cropRegion"), [0, 0, 1280, 960]);
  const scaled = async ({ rgb, width, height }, to) =>
    await decode(
      await sharp(rgb, { raw: { width, height, channels: 3 } }).png().toBuffer(),
      to,
      to * 3 / 4,
    );
  const [small, large] = [imageOf(binned.buffers.get(0)), imageOf(unbinned.buffers.get(1))];
  assert.ok(difference(await scaled(large, 160), await scaled(small, 160), LANDSCAPE) < 3);
  assert.ok(
    sharpnessOf(large, LOWER_PANELS) > 1.4 * sharpnessOf(await scaled(small, 1280), LOWER_PANELS),
  );
});

Deno.test("a crop region is on the unbinned array in that mode", async () => {
  await using camera = await openCheckedCamera(DEVICE);
  const [binned, unbinned] = await camera.burst([
    { ...MID_GREY, "scaler.cropRegion": [320, 240, 320, 240] },
    { ...UNBINNED, "scaler.cropRegion": [640, 480, 640, 480] },
  ], "MANUAL");
  assert.ok(difference(pictureOf(binned), pictureOf(unbinned), [0, 0, 0.3, 0.9]) < 6);
});

Deno.test("RAW alone is quad Bayer, beside another stream it is regular, and reprocessing makes it so", async () => {
  const streams = [raw(1280, 960), yuv(1280, 960, 1), {
    ...raw(1280, 960, 2),
    streamType: "INPUT",
  }];
  await using camera = await openCheckedCamera({ ...DEVICE, streams, scene: { source: "grey" } });
  const [alone] = await camera.burst([UNBINNED], "MANUAL", [0]);
  const [beside] = await camera.burst([UNBINNED], "MANUAL", [0, 1]);
  using remosaiced = await camera.session.reprocess(alone.buffers.get(0), alone.result, [0]);
  assert.deepEqual([alone, beside, remosaiced].map(({ result }) => result.get(QUAD_USED)), [
    true,
    false,
    false,
  ]);
  assertPattern(alone.buffers.get(0), QUAD);
  assertPattern(beside.buffers.get(0), BAYER);
  assertPattern(remosaiced.buffers.get(0), BAYER);
  await assert.rejects(
    camera.session.reprocess(alone.buffers.get(0), alone.result, [1]),
    /RAW16 is reprocessed into RAW16/,
  );
});

Deno.test("a stream serves only the pixel modes that offer its size", async () => {
  const streams = [yuv(320, 240), yuv(1280, 960, 1)];
  await using camera = await openCheckedCamera({ ...DEVICE, streams });
  await assert.rejects(
    camera.burst([{}]),
    /stream 1 needs android.sensor.pixelMode MAXIMUM_RESOLUTION/,
  );
  await assert.rejects(camera.burst([UNBINNED]), /stream 0 needs android.sensor.pixelMode DEFAULT/);
  await assert.rejects(
    camera.session.configure([{ ...yuv(1280, 960, 2), sensorPixelModesUsed: ["DEFAULT"] }]),
    /1280x960 is not a YCBCR_420_888 size in pixel mode DEFAULT/,
  );
  await using plain = await openCamera();
  await assert.rejects(
    plain.session.configure([{ ...yuv(), sensorPixelModesUsed: ["MAXIMUM_RESOLUTION"] }]),
    /has no pixel mode MAXIMUM_RESOLUTION/,
  );
});

Deno.test("a Camera picks the pixel mode by the photo's size, or the size by the pixel mode", async () => {
  await using camera = await Camera.open({ ...DEVICE, size: { width: 320, height: 240 } });
  const metadata = { "android.sensor.pixelMode": "MAXIMUM_RESOLUTION" };
  const photos = [
    await camera.takePhoto(),
    await camera.takePhoto({ size: { width: 1280, height: 960 } }),
    await camera.takePhoto({ controls: { metadata } }),
  ];
  assert.deepEqual(photos.map(({ width }) => width), [640, 1280, 1280]);
  const [usual, ...large] = await Promise.all(photos.map(({ bytes }) => decode(bytes, 160, 120)));
  for (const picture of large) assert.ok(difference(picture, usual) < 3);
});

testWith({ programs: ["exiftool"] }, "a DNG says when it is quad Bayer", async () => {
  using folder = scratchFolder();
  await using camera = await Camera.open({ ...DEVICE, size: { width: 320, height: 240 } });
  const photo = await camera.takePhoto({ format: "dng", size: { width: 1280, height: 960 } });
  const { stdout } = await runProgram("exiftool", [
    "-s3",
    "-CFARepeatPatternDim",
    "-CFAPattern2",
    folder.write("a.dng", photo.bytes),
  ]);
  assert.equal(stdout, `4 4\n${[...QUAD].map((colour) => "RGB".indexOf(colour)).join(" ")}\n`);
});

Deno.test("zero shutter lag does not stand in for an unbinned photo, or for quad Bayer RAW", async () => {
  await using easy = await Camera.open({
    ...DEVICE,
    size: { width: 320, height: 240 },
    zeroShutterLag: true,
  });
  for await (const frame of easy.frames()) {
    if (frame.frameNumber < 40) continue;
    const { metadata } = await easy.takePhoto({ size: { width: 1280, height: 960 } });
    assert.equal(metadata.get("android.sensor.pixelMode"), "MAXIMUM_RESOLUTION");
    break;
  }
  const streams = [yuv(1280, 960), raw(1280, 960, 1)];
  await using camera = await openCheckedCamera({ ...DEVICE, streams, scene: { source: "grey" } });
  const own = { ...UNBINNED, "control.enableZsl": true, "control.captureIntent": "PREVIEW" };
  await camera.burst([own, own], "MANUAL", [0]);
  const [still] = await camera.burst(
    [{ ...own, "control.captureIntent": "STILL_CAPTURE" }],
    "MANUAL",
    [1],
  );
  assert.equal(still.result.get(QUAD_USED), true);
  assertPattern(still.buffers.get(1), QUAD);
});

Deno.test("a tap lands on the unbinned array when the controls ask for that mode", async () => {
  await using camera = await Camera.open({
    ...DEVICE,
    size: { width: 1280, height: 960 },
    controls: { metadata: { "android.sensor.pixelMode": "MAXIMUM_RESOLUTION" } },
  });
  await camera.focusAt({ x: 960, y: 720 });
  const [left, top, right, bottom] = (await camera.settle()).get("android.control.afRegions");
  assertAllNear([left + right, top + bottom], [2 * 960, 2 * 720], 2);
});

Deno.test("info lists the unbinned sizes", async () => {
  const { stdout } = await camhal(["info", "--profile", "ultra-high-resolution"]);
  assert.match(stdout, /MAXIMUM_RESOLUTION:\n[^]*RAW16 +8000x6000/);
});
