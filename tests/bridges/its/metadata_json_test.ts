import assert from "node:assert/strict";
import { resultJson } from "../../../bridges/its/service/metadata_json.ts";
import { Metadata } from "../../../mod.ts";
import { smallProfile } from "../../support/cameras.ts";

Deno.test("a face has its own id in the FULL mode, and the framework's -1 in SIMPLE", () => {
  const idIn = (mode) =>
    resultJson(
      new Metadata({
        "android.statistics.faceDetectMode": mode,
        "android.statistics.faceRectangles": [10, 10, 50, 60],
        "android.statistics.faceScores": [90],
        "android.statistics.faceIds": [7],
        "android.statistics.faceLandmarks": [20, 20, 40, 20, 30, 50],
      }),
      smallProfile().characteristics,
    )["android.statistics.faces"][0].id;
  assert.deepEqual([idIn("FULL"), idIn("SIMPLE")], [7, -1]);
});
