import assert from "node:assert/strict";
import { packedSamples } from "../../../mod.ts";
import { MID_GREY, openCamera, raw, SMALL, smallProfile, yuv } from "../../support/cameras.ts";
import { imageOf, rawSite, WHOLE } from "../../support/images.ts";
import { difference } from "../../support/measures.ts";
import { assertNear, mean, range } from "../../support/numbers.ts";

/** 200 is not a multiple of 16, so rows are padded. */
const [WIDTH, HEIGHT] = [200, 150];
const PADDED = { profiles: [smallProfile({ array: { width: WIDTH, height: HEIGHT } })] };

/** The same seed and frame number give the same RAW, so formats are compared across cameras. */
async function shotIn(stack, format) {
  const camera = stack.use(
    await openCamera({ ...PADDED, streams: [{ ...yuv(WIDTH, HEIGHT), format }] }),
  );
  return (await camera.shoot(MID_GREY, "MANUAL")).buffers.get(0);
}

const gather = (bytes, width, height, offsetOf) =>
  Uint8Array.from(
    range(width * height),
    (at) => bytes[offsetOf(at % width, Math.floor(at / width))],
  );

Deno.test("YV12, NV21 and Y8 hold the samples of flexible YUV, where Android's layouts put them", async () => {
  await using stack = new AsyncDisposableStack();
  const expected = packedSamples(await shotIn(stack, "YCBCR_420_888"));
  const planes = (bytes, stride, chromaOffsets) =>
    Uint8Array.from([
      gather(bytes, WIDTH, HEIGHT, (x, y) => y * stride + x),
      ...chromaOffsets.map((offsetOf) =>
        gather(bytes, WIDTH / 2, HEIGHT / 2, (x, y) => stride * HEIGHT + offsetOf(x, y))
      ),
    ].flatMap((plane) => [...plane]));
  const yv12 = (await shotIn(stack, "YV12")).bytes;
  assert.equal(yv12.length, (208 + 112) * HEIGHT);
  assert.deepEqual(
    planes(yv12, 208, [(x, y) => (HEIGHT / 2 + y) * 112 + x, (x, y) => y * 112 + x]),
    expected,
  );
  const nv21 = (await shotIn(stack, "YCRCB_420_SP")).bytes;
  assert.deepEqual(
    planes(nv21, WIDTH, [1, 0].map((first) => (x, y) => y * WIDTH + 2 * x + first)),
    expected,
  );
  const y8 = (await shotIn(stack, "Y8")).bytes;
  assert.equal(y8.length, 208 * HEIGHT);
  assert.deepEqual(planes(y8, 208, []), expected.subarray(0, WIDTH * HEIGHT));
});

Deno.test("RGBA_8888 is the same picture, and opaque", async () => {
  await using stack = new AsyncDisposableStack();
  const [flexible, rgba] = [await shotIn(stack, "YCBCR_420_888"), await shotIn(stack, "RGBA_8888")];
  assert.ok(difference(imageOf(flexible), imageOf(rgba), [0.3, 0.2, 0.4, 0.3]) < 3);
  assert.ok(packedSamples(rgba).every((value, at) => at % 4 < 3 || value === 255));
});

Deno.test("RAW10, RAW12 and RAW_OPAQUE hold the samples of RAW16", async () => {
  await using stack = new AsyncDisposableStack();
  const expected = packedSamples(await shotIn(stack, "RAW16"));
  const [a, b, c, d] = new Uint16Array(expected.buffer);
  const starts = {
    RAW10: [a >> 2, b >> 2, c >> 2, d >> 2, a & 3 | (b & 3) << 2 | (c & 3) << 4 | (d & 3) << 6],
    RAW12: [a >> 4, b >> 4, a & 15 | (b & 15) << 4],
    RAW_OPAQUE: [a & 255, a >> 8],
  };
  for (const [format, start] of Object.entries(starts)) {
    const buffer = await shotIn(stack, format);
    assert.deepEqual([...buffer.bytes.subarray(0, start.length)], start, format);
    assert.deepEqual(packedSamples(buffer), expected, format);
  }
  const [, , opaqueBytes] = PADDED.profiles[0].characteristics.get("android.sensor.opaqueRawSize");
  assert.equal((await shotIn(stack, "RAW_OPAQUE")).bytes.length, opaqueBytes);
});

Deno.test("the histogram, hot pixel map and sharpness map describe the frame's RAW", async () => {
  await using camera = await openCamera({ ...SMALL, streams: [raw()] });
  const modes = {
    "statistics.histogramMode": true,
    "statistics.hotPixelMapMode": true,
    "statistics.sharpnessMapMode": true,
  };
  const [lit, dark] = await camera.burst(
    [{}, { "sensor.exposureTime": 1e4 }].map((own) => ({ ...MID_GREY, ...modes, ...own })),
    "MANUAL",
  );
  const buckets = camera.characteristics.get("android.statistics.info.histogramBucketCount");
  const reds = lit.result.get("android.statistics.histogram").filter((_, at) => at % 3 === 0);
  const meanBucket = reds.reduce((sum, count, at) => sum + count * (at + 0.5), 0) / (320 * 240);
  assertNear(meanBucket / buckets, mean(rawSite(lit.buffers.get(0), 0, WHOLE)) / 1023, 0.005);

  const samples = new Uint16Array(packedSamples(dark.buffers.get(0)).buffer);
  const hot = range(samples.length).filter((at) => samples[at] > 300).flatMap((
    at,
  ) => [at % 640, Math.floor(at / 640)]);
  assert.ok(hot.length > 0);
  assert.deepEqual(dark.result.get("android.statistics.hotPixelMap"), hot);

  const [columns, rows] = camera.characteristics.get("android.statistics.info.sharpnessMapSize");
  const sharpnessAt = (x, y) =>
    lit.result.get(
      "android.statistics.sharpnessMap",
    )[3 * (Math.floor(y * rows) * columns + Math.floor(x * columns))];
  assert.ok(sharpnessAt(0.2, 0.8) > 10 * sharpnessAt(0.5, 0.99));
});
