// Runs the built-in cameras at their advertised minimum frame durations on the real clock, and counts
// dropped frames. Of the streams that share a duration, it takes the largest of each costly format.

import { areaOf } from "../hal/geometry.ts";
import { deriveCharacteristics } from "../mod.ts";
import { openPaced } from "./pace.ts";

const SECONDS = 3;
const RUNS = [
  { id: "0", formats: ["RGBA_8888", "RAW12", "Y16"] },
  { id: "1", formats: ["RGBA_8888"] },
  { id: "0", profile: "flagship", formats: ["YCBCR_P010"] },
  { id: "0", profile: "ultra-high-resolution", formats: ["RGBA_8888"], isUnbinned: true },
];

const figures: Record<string, number> = {};
for (const { id, profile, formats, isUnbinned } of RUNS) {
  await using camera = await openPaced(id, { profile });
  const { device } = camera.session;
  const { outputs } = deriveCharacteristics(device.characteristics)[
    `android.scaler.streamConfigurationMap${isUnbinned ? "MaximumResolution" : ""}`
  ]!;
  const alike = Map.groupBy(
    outputs.filter(({ format }) => formats.includes(format)).sort((a, b) => areaOf(b) - areaOf(a)),
    ({ format, minFrameDurationNs }) => `${format} ${minFrameDurationNs}`,
  );
  for (const [{ format, width, height, minFrameDurationNs, isDepth }] of alike.values()) {
    await camera.session.configure([{
      id: Object.keys(figures).length + 10,
      format,
      width,
      height,
      dataSpace: isDepth ? "DEPTH" : undefined,
    }]);
    const settings = device.constructDefaultRequestSettings("PREVIEW").with({
      "android.control.aeMode": "OFF",
      "android.sensor.exposureTime": 8_000_000,
      "android.sensor.frameDuration": 0,
      ...isUnbinned && { "android.sensor.pixelMode": "MAXIMUM_RESOLUTION" },
    });
    const name = `camera ${id} ${format} ${width}x${height} at ${
      Math.round(1e9 / minFrameDurationNs)
    }`;
    const { dropped, latencyMs } = await camera.run(
      minFrameDurationNs,
      SECONDS,
      () => [{ settings }],
    );
    figures[name] = dropped;
    figures[`${name} latency`] = latencyMs * 1e6 / minFrameDurationNs;
  }
}
console.log(JSON.stringify(figures));
