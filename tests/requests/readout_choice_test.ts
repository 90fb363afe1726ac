import assert from "node:assert/strict";
import { jpeg, openCheckedCamera, yuv } from "../support/cameras.ts";

const zoom = (ratio) => ({ "control.zoomRatio": ratio });
const fps = (rate) => ({ "control.aeTargetFpsRange": [rate, rate] });
const manual = (rate) => ({
  "control.aeMode": "OFF",
  "sensor.exposureTime": 5_000_000,
  "sensor.frameDuration": Math.floor(1e9 / rate),
});

Deno.test("zoom reads the sensor unbinned where pixels would be enlarged and there is time", async () => {
  await using camera = await openCheckedCamera({ streams: [yuv(176, 144), jpeg(176, 144, 1)] });
  const cases = [
    // Template, stream, settings; then whether it is binned, and its frames a second.
    ["STILL_CAPTURE", 1, zoom(1.5), true, 30],
    ["STILL_CAPTURE", 1, zoom(4), false, 30],
    ["STILL_CAPTURE", 0, { "scaler.cropRegion": [240, 180, 160, 120] }, false, 30],
    ["STILL_CAPTURE", 1, { ...zoom(4), ...fps(60) }, false, 30],
    ["STILL_CAPTURE", 1, { ...zoom(4), ...manual(30) }, false, 30],
    ["STILL_CAPTURE", 1, { ...zoom(4), ...manual(60) }, true, 60],
    ["VIDEO_SNAPSHOT", 1, zoom(4), false, 30],
    ["VIDEO_SNAPSHOT", 1, { ...zoom(4), ...fps(60) }, true, 60],
    ["PREVIEW", 0, zoom(4), true, 30],
    ["PREVIEW", 0, { ...zoom(4), ...fps(15) }, false, 15],
    ["PREVIEW", 0, fps(15), true, 15],
  ];
  for (const [template, stream, own, isBinned, rate] of cases) {
    const [{ result }] = await camera.burst([own], template, [stream]);
    assert.deepEqual(
      [
        result.get("sensor.rollingShutterSkew") < 1e9 / 60,
        Math.round(1e9 / Number(result.get("sensor.frameDuration"))),
      ],
      [isBinned, rate],
      `${template} ${JSON.stringify(own)}`,
    );
  }
});
