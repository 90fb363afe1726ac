// A thread that keeps the process alive only while it has work. A web Worker always does, so this is
// Node's kind, which Deno has too.

import { fileURLToPath } from "node:url";
import { parentPort, Worker } from "node:worker_threads";
import { IS_DENO } from "./runtime.ts";

/**
 * Node would pass on the program's flags, and with them a test runner's loaders. It would also pipe
 * each thread's output to the program's, and warn of a leak at the eleventh.
 */
const APART = { execArgv: [], stdout: true, stderr: true };

export interface ThreadListener<Reply> {
  onReply(reply: Reply): void;
  /** With the first line of the error. */
  onCrash(message: string): void;
}

export class Thread<Call, Reply> {
  readonly #worker: Worker;
  #isBusy = false;

  constructor(script: URL, { onReply, onCrash }: ThreadListener<Reply>) {
    this.#worker = IS_DENO ? new Worker(script) : new Worker(fileURLToPath(script.href), APART);
    this.#worker.on("message", onReply);
    this.#worker.on("error", (error: Error) => onCrash(String(error?.message).split("\n")[0]));
    this.#worker.unref();
  }

  /** Whether the process must wait for it. */
  set isBusy(isBusy: boolean) {
    if (isBusy === this.#isBusy) return;
    this.#isBusy = isBusy;
    if (isBusy) this.#worker.ref();
    else this.#worker.unref();
  }

  post(call: Call, transfer: readonly ArrayBuffer[] = []): void {
    this.#worker.postMessage(call, transfer);
  }

  terminate(): void {
    this.isBusy = false;
    this.#worker.terminate();
  }
}

/** Inside a thread: hears each call that is posted to it. */
export function onCall<Call>(listener: (call: Call) => void): void {
  parentPort!.on("message", listener);
}

/** Inside a thread. */
export function reply<Reply>(message: Reply): void {
  parentPort!.postMessage(message);
}
