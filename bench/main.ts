// deno task bench.

import { measure, printMachine, report } from "./report.ts";

printMachine();
const preview = await measure("./preview.ts");
report("1080p preview with 3A, virtual clock", preview.settled, "fps", { min: 60 });
report("  its first 30 frames, while 3A searches", preview.whileFocusing, "fps");
report("  peak memory", preview.peakMegabytes, "MB", { max: 600 });

/** What camera3.h says that each call should take. */
const LIMITS: Record<string, [should: number, unit: string]> = {
  open: [200, "ms"],
  configureStreams: [500, "ms"],
  registerStreamBuffers: [1, "ms"],
  constructDefaultRequestSettings: [1, "ms"],
  processCaptureRequest: [1, "frames"],
  "pipeline latency": [4, "frames"],
  dump: [1, "ms"],
  flush: [100, "ms"],
  close: [200, "ms"],
};

console.log("\nCalls on the real clock, against what they should take");
const calls = await measure("./calls.ts");
for (const [name, [should, unit]] of Object.entries(LIMITS)) {
  report(`  ${name}, median`, calls[`${name} median`], unit, { max: should });
  report(`    slowest`, calls[`${name} slowest`], unit, { max: should });
}
