import { WorkerPool } from "../../imaging/workers/worker_pool.ts";

/** What `work` gives, and the jobs of one kind that ran meanwhile. */
export async function jobsIn(work, kind) {
  const [jobs, { run }] = [[], WorkerPool.prototype];
  WorkerPool.prototype.run = function (name, job, ...rest) {
    if (name === kind) jobs.push(job);
    return run.call(this, name, job, ...rest);
  };
  try {
    return [await work(), jobs];
  } finally {
    WorkerPool.prototype.run = run;
  }
}
