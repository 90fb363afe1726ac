import assert from "node:assert/strict";
import { Worker } from "node:worker_threads";
import { Heap } from "../../../hal/buffers/heap.ts";
import { compileKernels, WorkerPool } from "../../../imaging/workers/worker_pool.ts";
import { processed, rawOf } from "../../support/isp_frames.ts";
import { heap as sharedHeap } from "../../support/kernels.ts";
import { range } from "../../support/numbers.ts";

Deno.test("workers see memory that the heap grew while they were starting or busy", async () => {
  const heap = new Heap();
  for (const _ of range(6)) {
    const pool = new WorkerPool(await compileKernels(), heap, 3);
    // Enough jobs that the heap is still growing when the workers come up.
    await Promise.all(
      range(1000).map(async (value) => {
        const blocks = [heap.allocate(66_000), heap.allocate(64)];
        blocks[0].view(Uint16Array)[31] = value;
        const [from, to] = blocks.map(({ address }) => ({
          address,
          width: 16,
          height: 2,
          rowStride: 32,
        }));
        await pool.run("copy", { from, to });
        assert.equal(blocks[1].view(Uint16Array)[31], value);
      }),
    );
  }
});

Deno.test("a low-priority job lets a later one by, and comes to the same bytes", async () => {
  const threads = new WorkerPool(await compileKernels(), sharedHeap, 1);
  using _threads = threads.hold();
  const rawAt = (width, height) => {
    const { at: _, ...raw } = rawOf({ width, height }, (x, y) => (x ^ y) % 7 / 7);
    return raw;
  };
  const [large, small] = [rawAt(800, 600), rawAt(32, 32)];
  const settings = {
    demosaic: "HIGH_QUALITY",
    noiseReduction: "HIGH_QUALITY",
    noise: { shot: 1e-3, read: 1e-5 },
  };
  const ends = [];
  const withPriority = (isLowPriority) => ({
    heap: sharedHeap,
    run: (name, job) => threads.run(name, job, isLowPriority).then(() => ends.push(isLowPriority)),
  });
  const [interrupted] = await Promise.all([
    processed(large, settings, { pool: withPriority(true) }),
    processed(small, settings, { pool: withPriority(false) }),
  ]);
  assert.deepEqual(ends, [false, true]);
  assert.deepEqual(interrupted.samples(), (await processed(large, settings)).samples());
});

Deno.test("a low-priority job is not starved by an endless run of others", async () => {
  const threads = new WorkerPool(await compileKernels(), sharedHeap, 1);
  using _threads = threads.hold();
  const { at: _, ...raw } = rawOf({ width: 640, height: 1200 }, (x, y) => (x ^ y) % 7 / 7);
  const settings = { demosaic: "HIGH_QUALITY" };
  const atLowPriority = { heap: sharedHeap, run: (name, job) => threads.run(name, job, true) };
  let [others, isDone] = [0, false];
  const keepBusy = async () => {
    for (; !isDone; others++) await processed(raw, settings, { pool: threads });
  };
  const busy = range(3).map(keepBusy);
  await processed(raw, settings, { pool: atLowPriority }).finally(() => isDone = true);
  await Promise.all(busy);
  // It is owed one job's time for every three. With two rows for each, it would wait for 600.
  assert.ok(others < 60, `${others} went by`);
});

Deno.test("only the pool that fell idle last keeps its threads", async () => {
  const kernels = await compileKernels();
  const [first, second] = range(2).map(() => new WorkerPool(kernels, sharedHeap, 1));
  const use = (pool) => pool.hold()[Symbol.dispose]();
  use(first);
  const { terminate } = Worker.prototype;
  let stopped = 0;
  Worker.prototype.terminate = function () {
    stopped++;
    return terminate.call(this);
  };
  try {
    assert.deepEqual([first, second, second].map((pool) => (use(pool), stopped)), [0, 1, 1]);
  } finally {
    Worker.prototype.terminate = terminate;
  }
});
