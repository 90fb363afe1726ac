// Android's own suite catches a camera that is broken on purpose. It needs CAMHAL_ITS, the suite's
// folder, and a Python with its packages, which CAMHAL_PYTHON may name.

import assert from "node:assert/strict";
import { runSuite } from "../../../bridges/its/run_suite.ts";
import { processHeap } from "../../../hal/buffers/heap.ts";
import { SimulatedSensor } from "../../../sensors/simulated/simulated_sensor.ts";
import { scratchFolder } from "../../support/environment.ts";

const [root, python = "python3"] = ["CAMHAL_ITS", "CAMHAL_PYTHON"].map(Deno.env.get);
const SOUND_FRAMES = 8;
const { capture } = SimulatedSensor.prototype;

/**
 * Its results claim the exposure that was asked for. It is on time for its first frames, or else AE
 * would never settle, and the test would fail before it got to its own check.
 */
async function lateExposure(controls, raw, scene) {
  const { exposureNs, sensitivity, frameNumber } = controls;
  const earlier = frameNumber > SOUND_FRAMES && this.earlier;
  this.earlier = { exposureNs, sensitivity };
  const report = await capture.call(this, { ...controls, ...earlier }, raw, scene);
  return { ...report, exposureNs, sensitivity };
}

/** By pairs of columns, which keeps the Bayer order. */
async function mirroredImage(controls, raw, scene) {
  const report = await capture.call(this, controls, raw, scene);
  for (let y = 0; y < raw.height; y++) {
    const { buffer } = processHeap().memory;
    new Uint32Array(buffer, raw.address + y * raw.rowStride, raw.width / 2).reverse();
  }
  return report;
}

for (
  const [broken, test, reason] of [
    [lateExposure, "scene1_1/test_latching", /G means/],
    [mirroredImage, "scene3/test_flip_mirror", /mirror/i],
  ]
) {
  Deno.test(`${test} passes a sound camera, and fails ${broken.name}`, {
    ignore: !root,
  }, async () => {
    using folder = scratchFolder();
    const setup = { provider: {}, camera: "1", apiLevel: 35, chartDistance: 0.22, jobs: 1 };
    const run = () =>
      runSuite({ ...setup, root, python, names: [test], logs: folder.path("logs") });
    assert.equal((await run())[0].result, "PASS");
    SimulatedSensor.prototype.capture = broken;
    const [outcome] = await run().finally(() => SimulatedSensor.prototype.capture = capture);
    assert.equal(outcome.result, "FAIL");
    assert.match(outcome.reason, reason);
  });
}
