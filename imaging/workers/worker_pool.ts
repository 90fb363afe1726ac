// Runs jobs on worker threads. An idle thread does not keep the process alive.

import { type Heap, processHeap } from "../../hal/buffers/heap.ts";
import { roundUp } from "../../hal/geometry.ts";
import { type Clock, NS_PER_SECOND, RealClock } from "../../hal/time/clock.ts";
import { readAsset } from "../../platform/files.ts";
import { Thread } from "../../platform/thread.ts";
import type { JobKind } from "./job.ts";
import { JOB_KINDS, type JobName, type JobOf } from "./job_kinds.ts";
import type { WorkerOrder, WorkerReport, WorkerSetup } from "./worker.ts";

const CACHE_LINE_BYTES = 64;
const JOB_TIMEOUT_SECONDS = 30;
/** A low-priority job may get only a quarter of a worker's time. */
const LOW_PRIORITY_TIMEOUT_SECONDS = 4 * JOB_TIMEOUT_SECONDS;

let compiled: Promise<WebAssembly.Module> | undefined;

export function compileKernels(): Promise<WebAssembly.Module> {
  return compiled ??= readAsset(new URL("./kernels.wasm", import.meta.url))
    .then((bytes) => WebAssembly.compile(bytes));
}

const pools = new Map<number, WorkerPool>();

/** The pool that all providers with this many workers share. */
export function processPool(kernels: WebAssembly.Module, workers: number): WorkerPool {
  if (!pools.has(workers)) pools.set(workers, new WorkerPool(kernels, processHeap(), workers));
  return pools.get(workers)!;
}

interface PoolThread {
  readonly worker: Thread<WorkerSetup | WorkerOrder, WorkerReport>;
  readonly sent: WorkerSetup["sent"];
  /** What to call, by job id, when the thread is done with a job: with a cause if it failed. */
  readonly waiting: Map<number, (failure?: string) => void>;
}

export class WorkerPool {
  /** New threads start slowly, so the pool that fell idle last keeps its own for the next camera. */
  static #idle: WorkerPool | undefined;
  readonly heap: Heap;
  readonly #setup: Omit<WorkerSetup, "sent">;
  readonly #threads: (PoolThread | undefined)[];
  /** Real even under a virtual clock, whose time would stand still for a hung thread. */
  readonly #watchdog: Clock;
  #holders = 0;
  #nextJobId = 0;

  constructor(
    module: WebAssembly.Module,
    heap: Heap,
    workers: number,
    watchdog: Clock = new RealClock(),
  ) {
    this.#watchdog = watchdog;
    this.heap = heap;
    this.#setup = { module, memory: heap.memory };
    this.#threads = new Array(workers).fill(undefined);
  }

  /** Keeps the threads running until the result is disposed of. */
  hold(): Disposable {
    this.#holders++;
    if (WorkerPool.#idle === this) WorkerPool.#idle = undefined;
    this.#threads.forEach((_, index) => this.#threadAt(index));
    const stack = new DisposableStack();
    stack.defer(() => {
      if (--this.#holders > 0) return;
      if (WorkerPool.#idle) WorkerPool.#idle.#stopAll();
      WorkerPool.#idle = this;
    });
    return stack;
  }

  /**
   * Settles only once no thread touches the job's memory any more, also when it fails. A job that
   * `isLowPriority` gives way to the others, so that a still does not hold up the preview.
   */
  async run<Name extends JobName>(
    name: Name,
    job: JobOf<Name>,
    isLowPriority = false,
  ): Promise<void> {
    using _hold = this.hold();
    const plan = (JOB_KINDS[name] as JobKind<unknown>).plan(job, this.#threads.length);
    const scratchBytes = roundUp(plan.scratchBytes, CACHE_LINE_BYTES) + CACHE_LINE_BYTES;
    using block = this.heap.allocate(CACHE_LINE_BYTES + scratchBytes * this.#threads.length);
    block.view(Int32Array)[0] = 0;
    const [id, heapBytes] = [this.#nextJobId++, this.heap.memory.buffer.byteLength];
    const seconds = isLowPriority ? LOW_PRIORITY_TIMEOUT_SECONDS : JOB_TIMEOUT_SECONDS;
    const cancelTimeout = this.#watchdog.schedule(seconds * NS_PER_SECOND, () => {
      this.#threads.forEach((thread, index) => {
        if (thread?.waiting.has(id)) {
          this.#stop(index, `a worker gave no answer in ${seconds} s`);
        }
      });
    });
    const failures = await Promise.all(
      this.#threads.map((_, index) =>
        new Promise<string | undefined>((resolve) => {
          const { worker, sent, waiting } = this.#threadAt(index);
          const scratch = block.address + CACHE_LINE_BYTES + index * scratchBytes;
          const order: WorkerOrder = {
            ...plan,
            id,
            name,
            job,
            counter: block.address,
            scratch,
            heapBytes,
            isLowPriority,
          };
          waiting.set(id, resolve);
          worker.isBusy = true;
          worker.post(order);
          Atomics.add(sent, 0, 1);
        })
      ),
    );
    cancelTimeout();
    const failure = failures.find((cause) => cause !== undefined);
    if (failure !== undefined) throw new Error(`the ${name} job failed: ${failure}`);
  }

  #threadAt(index: number): PoolThread {
    return this.#threads[index] ??= this.#start(index);
  }

  #start(index: number): PoolThread {
    const waiting: PoolThread["waiting"] = new Map();
    const worker: PoolThread["worker"] = new Thread(new URL("./worker.ts", import.meta.url), {
      onReply({ id, failure }) {
        waiting.get(id)?.(failure);
        waiting.delete(id);
        worker.isBusy = waiting.size > 0;
      },
      onCrash: (message) => {
        if (this.#threads[index]?.worker !== worker) return;
        this.#stop(index, `a worker crashed: ${message}`);
      },
    });
    const sent = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    worker.post({ ...this.#setup, sent });
    return { worker, sent, waiting };
  }

  #stopAll(): void {
    this.#threads.forEach((_, index) => this.#stop(index, "the workers were stopped"));
  }

  #stop(index: number, cause: string): void {
    const thread = this.#threads[index];
    this.#threads[index] = undefined;
    thread?.worker.terminate();
    thread?.waiting.forEach((settle) => settle(cause));
  }
}
