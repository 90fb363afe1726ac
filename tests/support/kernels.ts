// The kernels on this thread, with a heap of their own.

import { Heap } from "../../hal/buffers/heap.ts";
import { JOB_KINDS } from "../../imaging/workers/job_kinds.ts";
import { compileKernels, WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { grid } from "./numbers.ts";

export const heap = new Heap();
export const kernels =
  new WebAssembly.Instance(await compileKernels(), { env: { memory: heap.memory } }).exports;

export const put = (Type, values) => heap.store(Type.from(values)).address;
export const room = (bytes) => heap.allocate(bytes).address;
export const read = (Type, address, length) => [...new Type(heap.memory.buffer, address, length)];

export function runStrip(name, job, firstRow, endRow, scratch) {
  JOB_KINDS[name].run(job, { firstRow, endRow, scratch, kernels, heap: heap.memory.buffer });
}

/** Stands in for the worker pool. Scratch starts as rubbish, and a write past it fails the test. */
export const pool = {
  heap,
  run(name, job) {
    const { rows, rowsPerStrip, scratchBytes } = JOB_KINDS[name].plan(job);
    using block = heap.allocate(scratchBytes + 4096);
    block.view(Uint8Array).fill(0x7b);
    for (let firstRow = 0; firstRow < rows; firstRow += rowsPerStrip) {
      runStrip(name, job, firstRow, Math.min(rows, firstRow + rowsPerStrip), block.address);
    }
    if (block.view(Uint8Array).subarray(scratchBytes + 64).some((byte) => byte !== 0x7b)) {
      throw new Error(`${name} wrote past its scratch`);
    }
    return Promise.resolve();
  },
};

/** A mosaic in the heap, with `at(x, y)` to read it. */
export function mosaicOf(width, height, valueAt = () => 0) {
  const stride = Math.ceil(width / 16) * 16;
  const block = heap.allocate(stride * height * 2);
  const samples = block.view(Uint16Array);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) samples[y * stride + x] = valueAt(x, y);
  }
  return {
    address: block.address,
    width,
    height,
    rowStride: stride * 2,
    at: (x, y) => samples[y * stride + x],
  };
}

/** sRGB codes, as a scene for the illuminate job. By default one of them falls on each pixel. */
export const pictureScene = (size, codes, toPicture = [1, 0, 0, 0, 1, 0, 0, 0, 1]) => ({
  kind: "picture",
  picture: { ...size, address: put(Uint8Array, codes), pixelBytes: 3 },
  toPicture,
  surround: 0.18,
});

/** The samples that `work(pool, to)` leaves in a mosaic of that size, on real threads. */
export async function onThreads(threads, { width, height }, work) {
  const to = mosaicOf(width, height);
  const workers = new WorkerPool(await compileKernels(), heap, threads);
  using _hold = workers.hold();
  // A mosaic's `at` cannot be sent to a thread.
  const run = (name, job) => workers.run(name, JSON.parse(JSON.stringify(job)));
  await work({ heap, run }, to);
  return grid(to, to.at);
}
