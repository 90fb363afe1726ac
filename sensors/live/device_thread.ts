// Calls into a sensor's own thread, and gives up on one that has stopped answering.

import { HalError } from "../../hal/errors.ts";
import { Thread } from "../../platform/thread.ts";
import type { DeviceCall, DeviceCalls, DeviceReply } from "./device_worker.ts";

const TICK_MS = 100;

export class DeviceThread implements Disposable {
  readonly #worker: Thread<DeviceCall, DeviceReply>;
  readonly #calls = new Map<number, PromiseWithResolvers<unknown>>();
  readonly #watchdog: ReturnType<typeof setInterval>;
  #nextId = 0;
  /** Loading is not held against the sensor. */
  #silentMs = -Infinity;
  #loss: HalError | undefined;

  constructor(path: string, timeoutMs: number) {
    this.#worker = new Thread(new URL("./device_worker.ts", import.meta.url), {
      onReply: (reply) => this.#onReply(reply),
      onCrash: (message) => this.#lose(`the thread of sensor ${path} crashed: ${message}`),
    });
    // Counted in ticks, so that a client which blocks the event loop costs the sensor only one.
    this.#watchdog = setInterval(() => {
      if (this.#calls.size === 0 || (this.#silentMs += TICK_MS) < timeoutMs) return;
      this.#lose(
        `sensor ${path} stopped answering for ${timeoutMs} ms; reconnect it and restart the program, or raise the sensor timeout if it is only slow`,
      );
    }, TICK_MS);
    this.#watchdog.unref();
  }

  /** Once it is, native code may write to the memory that it was given at any time. */
  get isLost(): boolean {
    return this.#loss !== undefined;
  }

  call<Name extends keyof DeviceCalls>(
    name: Name,
    ...args: Parameters<DeviceCalls[Name]>
  ): Promise<Awaited<ReturnType<DeviceCalls[Name]>>> {
    if (this.#loss) return Promise.reject(this.#loss);
    const [outcome, id] = [Promise.withResolvers<unknown>(), this.#nextId++];
    this.#calls.set(id, outcome);
    this.#worker.isBusy = true;
    this.#worker.post({ id, name, args });
    return outcome.promise as never;
  }

  [Symbol.dispose](): void {
    clearInterval(this.#watchdog);
    this.#worker.terminate();
  }

  #onReply({ id = -1, value, failure }: DeviceReply): void {
    this.#silentMs = 0;
    if (failure) this.#calls.get(id)?.reject(new HalError(failure.status, failure.message));
    else this.#calls.get(id)?.resolve(value);
    this.#calls.delete(id);
    this.#worker.isBusy = this.#calls.size > 0;
  }

  #lose(message: string): void {
    this.#loss = new HalError("INTERNAL_ERROR", message);
    for (const { reject } of this.#calls.values()) reject(this.#loss);
    this.#calls.clear();
    this[Symbol.dispose]();
  }
}
