import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { CameraProvider, packedSamples, readJpegBlob } from "../../../mod.ts";
import { PATCHES } from "../../../sensors/simulated/chart/targets.ts";
import { jpeg, MID_GREY, openCamera, raw, SMALL, takeStill, yuv } from "../../support/cameras.ts";
import { runProgram, scratchFolder, testWith } from "../../support/environment.ts";
import { colourOf, decode, imageOf, insidePatch } from "../../support/images.ts";
import { assertAllNear, assertNear } from "../../support/numbers.ts";

/** Under D65, because LibRaw uses that light's matrix for all. */
async function still(options) {
  await using provider = await CameraProvider.create({
    ...SMALL,
    scene: { kelvin: 6504, lux: 2000 },
  });
  return await takeStill(provider, options);
}

Deno.test("a BLOB holds a JPEG from its first byte, ends in the trailer, and matches the YUV", async () => {
  await using camera = await openCamera({ ...SMALL, streams: [jpeg(), yuv(640, 480, 1)] });
  const [good, poor] = await camera.burst(
    [100, 10].map((quality) => ({ ...MID_GREY, "jpeg.quality": quality })),
    "MANUAL",
  );
  const { bytes } = good.buffers.get(0);
  const trailer = new DataView(bytes.buffer, bytes.byteOffset + bytes.length - 8);
  const length = trailer.getUint32(4, true);
  assert.equal(bytes.length, camera.characteristics.get("android.jpeg.maxSize"));
  assert.equal(trailer.getUint32(0, true), 0x00ff);
  assert.deepEqual([...bytes.subarray(0, 4), ...bytes.subarray(length - 2, length)], [
    0xff,
    0xd8,
    0xff,
    0xe1,
    0xff,
    0xd9,
  ]);
  assert.ok(readJpegBlob(poor.buffers.get(0).bytes).length < length / 4);
  const decoded = await decode(readJpegBlob(bytes));
  for (const patch of PATCHES.map(insidePatch)) {
    assertAllNear(colourOf(decoded, patch), colourOf(imageOf(good.buffers.get(1)), patch), 1);
  }
  assert.throws(() => readJpegBlob(new Uint8Array(100)), /does not end in a JPEG trailer/);
});

testWith(
  { programs: ["exiftool"] },
  "exiftool finds no fault in a JPEG or a DNG, and reads the frame's own values",
  async () => {
    using folder = scratchFolder();
    const settings = {
      "android.jpeg.orientation": 90,
      "android.jpeg.gpsCoordinates": [-33.8568, 151.2153, -4],
      "android.jpeg.gpsTimestamp": 86_461,
      "android.jpeg.gpsProcessingMethod": "GPS",
      "android.control.aeExposureCompensation": -3,
    };
    for (const format of ["jpeg", "dng"]) {
      const { bytes, result } = await still({ format, settings });
      const { stdout } = await runProgram("exiftool", [
        "-json",
        "-n",
        "-validate",
        "-all",
        folder.write(`a.${format}`, bytes),
      ]);
      const [tags] = JSON.parse(stdout);
      assert.equal(tags.Validate, "0 0 0", tags.Warning);
      assert.deepEqual(
        [
          tags.ISO,
          tags.FNumber,
          tags.Orientation,
          tags.ExposureCompensation,
          tags.GPSAltitude,
          tags.GPSDateTime,
        ],
        [result.get("sensor.sensitivity"), 1.8, 6, -0.5, -4, "1970:01:02 00:01:01Z"],
      );
      assertAllNear([tags.GPSLatitude, tags.GPSLongitude], [-33.8568, 151.2153], 1e-6);
      assertNear(tags.ExposureTime, Number(result.get("sensor.exposureTime")) / 1e9, 1e-7);
      if (format === "dng") assert.equal(tags.OpcodeList2 === undefined, false);
      else {await runProgram("exiftool", [
          "-b",
          "-ThumbnailImage",
          "-w",
          "thumb",
          folder.path("a.jpeg"),
        ]);}
    }
    const { width, height } = await decode(folder.path("a.thumb"));
    assert.deepEqual([width, height], [320, 240]);
  },
);

testWith({ programs: ["dcraw_emu"] }, "LibRaw develops our DNG to the JPEG's colours", async () => {
  using folder = scratchFolder();
  const path = folder.write("a.dng", (await still({ format: "dng" })).bytes);
  await runProgram("dcraw_emu", ["-w", "-W", "-g", "2.4", "12.92", "-c", "0", "-T", path]);
  // LibRaw does not apply a DNG's gain map.
  const ours = await decode((await still({ settings: { "android.shading.mode": "OFF" } })).bytes);
  const theirs = await decode(`${path}.tiff`);
  for (const patch of PATCHES.slice(0, 17).map(insidePatch)) {
    assertAllNear(colourOf(theirs, patch), colourOf(ours, patch), 3);
  }
});

Deno.test("our DNG, used as a sensor, gives back the same RAW whatever AE does", async () => {
  using folder = scratchFolder();
  const { bytes } = await still({ format: "dng" });
  await using camera = await openCamera({ sensor: folder.write("a.dng", bytes), streams: [raw()] });
  await camera.preview(8, { "control.aeExposureCompensation": 6 });
  const { buffers, result } = await camera.shoot({ "control.aeExposureCompensation": 6 });
  assert.ok(Buffer.from(bytes).includes(packedSamples(buffers.get(0))));
  assert.ok(result.get("control.postRawSensitivityBoost") > 190);
});

Deno.test("a PNG is turned upright, and a lock is applied only after 3A has settled", async () => {
  const { bytes, result, previews } = await still({
    format: "png",
    settings: { "android.jpeg.orientation": 270, "android.control.aeLock": true },
  });
  const { width, height } = await decode(bytes);
  assert.deepEqual([width, height, result.get("control.aeState")], [480, 640, "LOCKED"]);
  assert.equal(previews.at(-1).metadata.get("control.aeState"), "CONVERGED");
});
