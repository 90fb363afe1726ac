// A pixel worker. Every worker gets every job, and takes strips from a shared counter until none is left.

import type { JobKind, JobPlan } from "./jobs/job.ts";
import { JOB_KINDS, type JobName } from "./jobs/kinds.ts";
import type { Kernels } from "./kernel_exports.ts";

export interface WorkerSetup {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
}

export interface WorkerOrder extends JobPlan {
  readonly id: number;
  readonly name: JobName;
  readonly job: unknown;
  readonly counter: number;
  readonly scratch: number;
  readonly heapBytes: number;
}

export interface WorkerReport {
  readonly id: number;
  readonly failure?: string;
}

const port = self as unknown as {
  onmessage: (event: MessageEvent) => void;
  postMessage(report: WorkerReport): void;
};

function work(order: WorkerOrder, kernels: Kernels, heap: SharedArrayBuffer): void {
  const { rows, rowsPerStrip, scratch } = order;
  const kind = JOB_KINDS[order.name] as JobKind<unknown>;
  const counter = new Int32Array(heap, order.counter, 1);
  for (let firstRow; (firstRow = Atomics.add(counter, 0, rowsPerStrip)) < rows;) {
    const endRow = Math.min(rows, firstRow + rowsPerStrip);
    kind.run(order.job, { firstRow, endRow, scratch, kernels, heap });
  }
}

port.onmessage = ({ data: { module, memory } }: MessageEvent<WorkerSetup>) => {
  const kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown;
  port.onmessage = ({ data: order }: MessageEvent<WorkerOrder>) => {
    try {
      // A thread is not always told that the heap grew. Growing by 0 catches up.
      if (memory.buffer.byteLength < order.heapBytes) memory.grow(0);
      work(order, kernels as Kernels, memory.buffer as unknown as SharedArrayBuffer);
      port.postMessage({ id: order.id });
    } catch (error) {
      port.postMessage({ id: order.id, failure: String(error) });
    }
  };
};
