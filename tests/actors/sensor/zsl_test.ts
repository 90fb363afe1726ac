import assert from "node:assert/strict";
import { processHeap } from "../../../hal/buffers/heap.ts";
import { readJpegBlob } from "../../../mod.ts";
import { jpeg, openCheckedCamera, yuv } from "../../support/cameras.ts";
import { colourOf, decode } from "../../support/images.ts";

const ZSL = { "control.enableZsl": true };
const TIMESTAMP = "android.sensor.timestamp";
const STREAMS = [yuv(320, 240), jpeg(640, 480, 1)];

/** Previews, darkens the scene, and takes stills. Gives the last preview's result and the stills. */
async function stillsAfterDark(camera, preview, stills) {
  const last = (await camera.preview(14, preview)).at(-1);
  await camera.provider.setScene({ lux: 1 });
  return [last, await camera.burst(stills, "STILL_CAPTURE", [1])];
}

const levelOf = async ({ buffers }) =>
  colourOf(await decode(readJpegBlob(buffers.get(1).bytes)))[1];

Deno.test("a still with enableZsl is the frame that was on show, with its metadata, and no frame serves twice", async () => {
  await using camera = await openCheckedCamera({ streams: STREAMS });
  const [last, [past, fresh]] = await stillsAfterDark(camera, ZSL, [ZSL, ZSL]);
  for (const key of [TIMESTAMP, "android.sensor.exposureTime"]) {
    assert.equal(past.result.get(key), last.get(key));
  }
  assert.equal(past.result.get("android.edge.mode"), "HIGH_QUALITY");
  assert.ok(fresh.result.get(TIMESTAMP) > last.get(TIMESTAMP));
  assert.ok(await levelOf(past) > 80 && await levelOf(fresh) < 30);
});

Deno.test("a still is exposed afresh if it asks for what the past frames lack", async () => {
  for (
    const [preview, still] of [
      [{}, ZSL],
      [ZSL, {}],
      [ZSL, { ...ZSL, "flash.mode": "SINGLE" }],
      [ZSL, { ...ZSL, "control.aeExposureCompensation": 3 }],
      // At this rate the sensor must bin, which leaves too few pixels.
      [{ ...ZSL, "control.aeTargetFpsRange": [60, 60] }, {
        ...ZSL,
        "control.aeTargetFpsRange": [60, 60],
      }],
    ]
  ) {
    await using camera = await openCheckedCamera({ streams: STREAMS });
    const [last, [{ result }]] = await stillsAfterDark(camera, preview, [still]);
    assert.ok(result.get(TIMESTAMP) > last.get(TIMESTAMP), JSON.stringify([preview, still]));
  }
});

Deno.test("the frames that are kept for stills are freed with the camera", async () => {
  const before = processHeap().bytesInUse;
  {
    await using camera = await openCheckedCamera({ streams: STREAMS });
    await stillsAfterDark(camera, ZSL, [ZSL]);
    await camera.preview(6, ZSL);
  }
  assert.equal(processHeap().bytesInUse, before);
});

Deno.test("settings that did not shape a past frame do not keep it from serving", async () => {
  await using camera = await openCheckedCamera({ streams: STREAMS });
  const still = {
    ...ZSL,
    "sensor.exposureTime": 5e6,
    "lens.focusDistance": 3,
    "statistics.faceDetectMode": "SIMPLE",
  };
  const [last, [{ result }]] = await stillsAfterDark(camera, ZSL, [still]);
  assert.equal(result.get(TIMESTAMP), last.get(TIMESTAMP));
});
