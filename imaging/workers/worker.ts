// A pixel worker. Every worker gets every job, and takes strips from a shared counter until none is left.

import { onCall, reply } from "../../platform/thread.ts";
import type { JobKind, JobPlan } from "./job.ts";
import { JOB_KINDS, type JobName } from "./job_kinds.ts";
import type { Kernels } from "./kernel_exports.ts";

export interface WorkerSetup {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  /** How many orders this worker has been sent. */
  readonly sent: Int32Array;
}

export interface WorkerOrder extends JobPlan {
  readonly id: number;
  readonly name: JobName;
  readonly job: unknown;
  readonly counter: number;
  readonly scratch: number;
  readonly heapBytes: number;
  /** It gives way to every order that is not. */
  readonly isLowPriority: boolean;
}

export interface WorkerReport {
  readonly id: number;
  readonly failure?: string;
}

/** Low-priority work gets this much time for each unit that other work takes, so a busy pool slows it at most fourfold. */
const LOW_PRIORITY_SHARE = 1 / 3;

function* work(order: WorkerOrder, kernels: Kernels, memory: WebAssembly.Memory): Generator<void> {
  const { id, job, rows, rowsPerStrip, scratch } = order;
  try {
    // A thread is not always told that the heap grew. Growing by 0 catches up.
    if (memory.buffer.byteLength < order.heapBytes) memory.grow(0);
    const heap = memory.buffer as unknown as SharedArrayBuffer;
    const kind = JOB_KINDS[order.name] as JobKind<unknown>;
    const counter = new Int32Array(heap, order.counter, 1);
    for (let firstRow; (firstRow = Atomics.add(counter, 0, rowsPerStrip)) < rows;) {
      const endRow = Math.min(rows, firstRow + rowsPerStrip);
      const strip = { firstRow, endRow, scratch, kernels, heap };
      if (order.isLowPriority && kind.steps) yield* kind.steps(job, strip);
      else yield kind.run(job, strip);
    }
    reply<WorkerReport>({ id });
  } catch (error) {
    reply<WorkerReport>({ id, failure: String(error) });
  }
}

function orderTaker({ module, memory, sent }: WorkerSetup): (order: WorkerOrder) => void {
  const kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown;
  const background: Generator<void>[] = [];
  let received = 0;
  return (order) => {
    received = received + 1 | 0;
    const steps = work(order, kernels as Kernels, memory);
    const startMs = performance.now();
    if (order.isLowPriority) background.push(steps);
    else for (const _ of steps);
    const endMs = performance.now(), owedUntilMs = endMs + (endMs - startMs) * LOW_PRIORITY_SHARE;
    while (background.length > 0) {
      if (background[0].next().done) background.shift();
      // An order is counted once it is surely on its way, which may be after it has come.
      if ((Atomics.load(sent, 0) - received | 0) > 0 && performance.now() >= owedUntilMs) return;
    }
  };
}

let take: ((order: WorkerOrder) => void) | undefined;

// The setup comes first.
onCall((call) => take ? take(call as WorkerOrder) : take = orderTaker(call as WorkerSetup));
