// The shape of every piece of pixel work. A job is plain data; workers share it out in strips of rows.
// Each output row depends only on the job, so how the strips fall never changes a byte.

import type { Kernels } from "./kernel_exports.ts";

export interface JobPlan {
  readonly rows: number;
  readonly rowsPerStrip: number;
  /** For each worker. */
  readonly scratchBytes: number;
}

export interface Strip {
  readonly firstRow: number;
  readonly endRow: number;
  readonly scratch: number;
  readonly kernels: Kernels;
  readonly heap: SharedArrayBuffer;
}

export interface JobKind<Job> {
  plan(job: Job, threads?: number): JobPlan;
  run(job: Job, strip: Strip): void;
  /** The same as `run`, a few rows at a time. Without it, a job gives way only between strips. */
  steps?(job: Job, strip: Strip): Iterable<void>;
}
