import assert from "node:assert/strict";
import { Recording } from "../../inspector/recording.ts";

Deno.test("a recording forgets its oldest frames, and counts on when a camera is reopened", () => {
  const recording = new Recording(3, "device");
  const request = (frameNumber) => recording.record({ event: "request", frameNumber });
  [0, 1, 2].forEach(request);
  recording.record({ event: "open" });
  [0, 1].forEach(request);
  recording.record({ event: "shutter", frameNumber: 1, timestamp: 1 });
  recording.record({ event: "shutter", frameNumber: 2, timestamp: 2 });
  assert.deepEqual(
    recording.frames.map(({ summary }) => [summary.index, summary.frameNumber, summary.hasShutter]),
    [[2, 2, false], [3, 0, false], [4, 1, true]],
  );
  assert.deepEqual([recording.at(1), recording.at(3)], [undefined, recording.numbered(0)]);
});
