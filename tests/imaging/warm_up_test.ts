import assert from "node:assert/strict";
import { Heap } from "../../hal/buffers/heap.ts";
import { flatShading } from "../../imaging/raw/shading.ts";
import { warmUp } from "../../imaging/warm_up.ts";
import { compileKernels, WorkerPool } from "../../imaging/workers/worker_pool.ts";

Deno.test("warming up runs a preview's jobs once for a pool, and keeps no memory", async () => {
  const pool = new WorkerPool(await compileKernels(), new Heap(), 1);
  using _workers = pool.hold();
  const [jobs, run] = [[], pool.run.bind(pool)];
  pool.run = (name, job) => jobs.push(name) && run(name, job);
  await warmUp(pool, flatShading());
  assert.deepEqual([...new Set(jobs.splice(0))], ["defocus", "measure", "develop"]);
  assert.equal(pool.heap.bytesInUse, 0);
  await warmUp(pool, flatShading());
  assert.deepEqual(jobs, []);
});
