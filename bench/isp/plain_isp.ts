// Our ISP with the stages of the OpenCV chain, and a plain copy that moves as many bytes.

import { processHeap } from "../../hal/buffers/heap.ts";
import { compileKernels, WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { developing, PLAIN } from "./isp_cases.ts";

/** Two are read and one and a half written, and a copy does both to each of its own. */
const BYTES_PER_PIXEL = (2 + 1.5) / 2;
const [width, height, threads] = Deno.args.map(Number);

async function bestMs(seconds: number, work: () => unknown): Promise<number> {
  let best = Infinity;
  for (const end = performance.now() + seconds * 1000; performance.now() < end;) {
    const start = performance.now();
    await work();
    best = Math.min(best, performance.now() - start);
  }
  return best;
}

const pool = new WorkerPool(await compileKernels(), processHeap(), threads);
using _threads = pool.hold();
const ours = await bestMs(3, developing(pool, { width, height }, { width, height }, PLAIN));
const [from, to] = [1, 2].map((byte) =>
  new Uint8Array(width * height * BYTES_PER_PIXEL).fill(byte)
);
console.log(JSON.stringify({ ours, copy: await bestMs(0.3, () => to.set(from)) }));
