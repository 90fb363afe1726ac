import assert from "node:assert/strict";
import { smallDevice } from "../../support/cameras.ts";
import { runProgram, testWith } from "../../support/environment.ts";
import { assertAllNear } from "../../support/numbers.ts";
import { openPhone } from "./its_client.ts";

const FFMPEG = { programs: ["ffmpeg", "ffprobe"] };
const PREVIEW = { format: "priv", width: 320, height: 240 };

async function probed(phone, { recordedOutputPath }) {
  const { copy: [path] } = await phone.adb(`pull ${recordedOutputPath} .`);
  const { stdout } = await runProgram("ffprobe", [
    "-v",
    "error",
    "-show_frames",
    "-show_streams",
    "-of",
    "json",
    path,
  ]);
  return JSON.parse(stdout);
}

testWith(
  FFMPEG,
  "a recording has one frame for each result, at the sensor's own times",
  async () => {
    await using phone = await openPhone();
    await phone.rig.ask({ arduino: [254, 1, 0] });
    const { objValue: recorded } = await phone.send("doDynamicZoomPreviewRecording", {
      outputSurfaces: [PREVIEW],
      ...{
        zoomStart: 1,
        zoomEnd: 2,
        stepSize: 0.5,
        stepDuration: 500,
        aeTargetFpsMin: 15,
        aeTargetFpsMax: 30,
      },
    });
    const { frames } = await probed(phone, recorded);
    const times = recorded.captureMetadata.map((result) =>
      result["android.sensor.timestamp"] / 1e9
    );
    assertAllNear(
      frames.map(({ pts_time }) => Number(pts_time)),
      times.map((time) => time - times[0]),
      2e-5,
    );
    assertAllNear([times[1] - times[0]], [1 / 15], 1e-3);
    assert.deepEqual([
      ...new Set(recorded.captureMetadata.map((result) => result["android.control.zoomRatio"])),
    ], [1, 1.5, 2]);
    const zoomStartsAt = recorded.captureMetadata.findIndex((result) =>
      result["android.control.zoomRatio"] > 1
    );
    assert.ok(zoomStartsAt >= 15, "the first zoom is held through the lead-in");
    assert.equal(frames.filter(({ key_frame }) => key_frame).length, 3);
  },
);

testWith(
  FFMPEG,
  "video is recorded at a camcorder profile that the camera has, and in HLG where it has that",
  async () => {
    await using phone = await openPhone({ provider: smallDevice("flagship") });
    assert.match(
      (await phone.send("getSupportedVideoQualities")).strValue,
      /QVGA:7;.*VGA:9;LOW:0;HIGH:1;$/,
    );
    assert.equal(
      (await phone.send("isHLG10SupportedForProfile", { profileId: 7 })).strValue,
      "true",
    );
    for (const [hlg10Enabled, transfer] of [[false, "iec61966-2-1"], [true, "arib-std-b67"]]) {
      const { objValue } = await phone.send("doBasicRecording", {
        profileId: "7",
        recordingDuration: 0.3,
        hlg10Enabled,
      });
      const { streams: [{ width, height, color_transfer }] } = await probed(phone, objValue);
      assert.deepEqual([width, height, color_transfer], [320, 240, transfer]);
    }
  },
);
