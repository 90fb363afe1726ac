import assert from "node:assert/strict";
import { Heap } from "../../hal/heap.ts";
import { compileKernels, WorkerPool } from "../../imaging/worker_pool.ts";
import { range } from "../support/numbers.ts";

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
