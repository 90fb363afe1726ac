import assert from "node:assert/strict";
import { Heap } from "../../hal/buffers/heap.ts";
import { flatShading } from "../../imaging/raw/shading.ts";
import { mapAhead, warmUp } from "../../imaging/warm_up.ts";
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

Deno.test("mapping memory ahead changes no byte, keeps none, and stops when told", async () => {
  const pool = new WorkerPool(await compileKernels(), new Heap(), 2);
  using _workers = pool.hold();
  const [jobs, run] = [[], pool.run.bind(pool)];
  pool.run = (name, job, isLow) => jobs.push(job) && run(name, job, isLow);
  const [size, stop] = [{ width: 1000, height: 1000 }, new AbortController()];
  const mapping = mapAhead(pool, [size], stop.signal);
  const inUse = pool.heap.allocate(1e7);
  inUse.view(Uint8Array).fill(7);
  await mapping;
  assert.ok(inUse.view(Uint8Array).every((byte) => byte === 7));
  inUse[Symbol.dispose]();
  assert.equal(pool.heap.bytesInUse, 0);
  assert.equal(jobs.splice(0).reduce((sum, { byteLength }) => sum + byteLength, 0), 14e6);
  const stopped = mapAhead(pool, [size], stop.signal);
  stop.abort();
  await stopped;
  assert.equal(jobs.length, 1);
  await mapAhead(pool, [{ width: 1e5, height: 1e5 }], new AbortController().signal);
});
