// deno task bench.

import { measure, printMachine, report } from "./report.ts";

printMachine();
const preview = await measure("./preview.ts");
report("1080p preview with 3A, virtual clock", preview.settled, "fps", { min: 60 });
report("  its first 30 frames, while 3A searches", preview.whileFocusing, "fps");
report("  peak memory", preview.peakMegabytes, "MB", { max: 600 });

const modes = await measure("./modes.ts");
report("720p at high speed, virtual clock", modes.highSpeed, "fps");
report("1080p preview with a shaking camera", modes.shaken, "fps");
report("12 MP JPEG, all HIGH_QUALITY", modes.still, "ms");

/** What camera3.h says that each call should take, and must. */
const LIMITS: Record<string, [should: number, must: number, unit: string]> = {
  open: [200, 500, "ms"],
  configureStreams: [500, 1000, "ms"],
  registerStreamBuffers: [1, 5, "ms"],
  constructDefaultRequestSettings: [1, 5, "ms"],
  processCaptureRequest: [1, 4, "frames"],
  "pipeline latency": [4, 8, "frames"],
  dump: [1, 10, "ms"],
  flush: [100, 1000, "ms"],
  close: [200, 500, "ms"],
};

console.log("\nCalls on the real clock, against what they should and must take");
const calls = await measure("./calls.ts");
for (const [name, [should, must, unit]] of Object.entries(LIMITS)) {
  report(`  ${name}, median`, calls[`${name} median`], unit, { max: should });
  report(`    slowest (must be within ${must})`, calls[`${name} slowest`], unit, { max: should });
}
