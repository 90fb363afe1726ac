// deno test -A examples/camera_test.ts
// Tests of a program's camera code, with no camera.

import assert from "node:assert/strict";
import { Camera, type Frame } from "../mod.ts";

/** The code under test. It would go wrong if it took the stride to be the width. */
function brightnessOf({ planes: [{ bytes, width, height, rowStride }] }: Frame): number {
  let sum = 0;
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) sum += bytes[y * rowStride + x];
  return sum / width / height;
}

const SMALL = { camera: "1", size: { width: 320, height: 240 } };

Deno.test("brightness is right with padded rows, and goes on past a lost buffer", async () => {
  await using camera = await Camera.open({
    ...SMALL,
    scene: { source: "grey" },
    quirks: { rowAlignment: 256 },
  });
  await camera.settle();
  camera.injectFault({ kind: "buffer" });
  const frames = camera.frames({ count: 5 });
  for await (const frame of frames) assert.ok(Math.abs(brightnessOf(frame) - 118) < 6);
  assert.equal(frames.dropped, 1);
});

Deno.test("an unplugged camera ends the loop with an error", async () => {
  await using camera = await Camera.open(SMALL);
  camera.injectFault({ kind: "disconnect" });
  await assert.rejects(Array.fromAsync(camera.frames()), { status: "CAMERA_DISCONNECTED" });
});
