// Where the ISP's time goes: each kernel call is timed, on this thread.

import { processHeap } from "../../hal/buffers/heap.ts";
import type { JobKind } from "../../imaging/workers/job.ts";
import { JOB_KINDS, type JobName } from "../../imaging/workers/job_kinds.ts";
import type { Kernels } from "../../imaging/workers/kernel_exports.ts";
import { compileKernels, type WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { allStages, developing, PLAIN } from "./isp_cases.ts";
import { FULL_HD, FULL_SIZE } from "../streaming.ts";

const STAGES: Record<string, RegExp> = {
  "hot pixels": /^repair/,
  "levels and shading": /^linearise|mirrorSites/,
  "aberration": /^(align|siteGreen|offGreen)/,
  "demosaic": /^(demosaic|difference|slope|span|decide|despeckle|compose|split)/,
  "luma noise": /^(smooth|speck|gap|match)/,
  "colour noise": /^(bin|variance|guide|summarise|spread|merge)/,
  "matrix, tone and YCbCr": /^(fittedColour|looseMatrix|shoulder|matrix|tone|luma|chroma)/,
  "distortion and scale": /^(trace|warp|resample)/,
  "edges": /^sharpen/,
  "padding and layout": /./,
};
const BINNED = { width: 2000, height: 1500 };
const CASES = {
  plain: [FULL_SIZE, FULL_SIZE, PLAIN],
  preview: [BINNED, FULL_HD, allStages("FAST", BINNED)],
  fast: [FULL_SIZE, FULL_SIZE, allStages("FAST", FULL_SIZE)],
  fine: [FULL_SIZE, FULL_SIZE, allStages("HIGH_QUALITY", FULL_SIZE)],
} as const;
const SECONDS = 2;

const heap = processHeap();
const { exports } = new WebAssembly.Instance(await compileKernels(), {
  env: { memory: heap.memory },
});
const names = Object.keys(STAGES);
const spent = new Float64Array(names.length);
const kernels = Object.fromEntries(
  Object.entries(exports).map(([name, kernel]) => {
    const stage = names.findIndex((stage) => STAGES[stage].test(name));
    return [name, (...args: number[]) => {
      const start = performance.now();
      (kernel as CallableFunction)(...args);
      spent[stage] += performance.now() - start;
    }];
  }),
) as unknown as Kernels;

function run(name: JobName, job: unknown): void {
  const kind = JOB_KINDS[name] as JobKind<unknown>;
  const { rows, rowsPerStrip, scratchBytes } = kind.plan(job);
  using scratch = heap.allocate(scratchBytes);
  const shared = {
    scratch: scratch.address,
    kernels,
    heap: heap.memory.buffer as unknown as SharedArrayBuffer,
  };
  for (let firstRow = 0; firstRow < rows; firstRow += rowsPerStrip) {
    kind.run(job, { ...shared, firstRow, endRow: Math.min(rows, firstRow + rowsPerStrip) });
  }
}

const figures: Record<string, number> = {};
for (const [name, [frame, size, settings]] of Object.entries(CASES)) {
  const develop = developing({ heap, run } as unknown as WorkerPool, frame, size, settings);
  for (const end = performance.now() + SECONDS * 1000; performance.now() < end;) {
    spent.fill(0);
    await develop();
    names.forEach((stage, at) => {
      const key = `${stage}/${name}`;
      figures[key] = Math.min(figures[key] ?? Infinity, spent[at]);
    });
  }
}
console.log(JSON.stringify(figures));
