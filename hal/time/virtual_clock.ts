// A discrete-event clock. Work on other threads overlaps as it likes, but its results enter the
// program at fixed virtual times, so every run sees the same events in the same order.

import { setImmediate } from "node:timers/promises";
import { type Clock, delay, NS_PER_MS, START_NS } from "./clock.ts";

interface Appointment {
  readonly timeNs: number;
  readonly callback: () => void;
  /** Real work that time may not pass before it ends. */
  readonly work?: Promise<unknown>;
}

const EPOCH_MS = Date.UTC(2000, 0, 1);

/** Time that jumps to the next event as soon as the program has nothing else to do. */
export class VirtualClock implements Clock {
  readonly kind = "virtual";
  waitedNs = 0;
  #waits = 0;
  #nowNs = START_NS;
  #appointments: Appointment[] = [];
  #isRunning = false;

  now(): number {
    return this.#nowNs;
  }

  schedule(delayNs: number, callback: () => void): () => void {
    const appointment = this.#book(delayNs, callback);
    return () => {
      this.#appointments = this.#appointments.filter((other) => other !== appointment);
    };
  }

  takes<T>(durationNs: number, work: Promise<T>): Promise<T> {
    return new Promise((resolve) => {
      this.#book(durationNs, () => resolve(work), work.catch(() => {}));
    });
  }

  async wait(durationNs: number, signal?: AbortSignal): Promise<void> {
    this.#waits++;
    await delay(this, durationNs, signal).finally(() => this.#waits--);
  }

  dateOf(timestampNs: bigint): Date {
    return new Date(EPOCH_MS + Number(timestampNs) / NS_PER_MS);
  }

  #book(delayNs: number, callback: () => void, work?: Promise<unknown>): Appointment {
    const appointment = { timeNs: this.#nowNs + Math.max(0, Math.round(delayNs)), callback, work };
    const place = this.#appointments.findLastIndex(({ timeNs }) => timeNs <= appointment.timeNs);
    this.#appointments.splice(place + 1, 0, appointment);
    if (!this.#isRunning) this.#run();
    return appointment;
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    while (true) {
      // One turn of the event loop lets every promise chain woken by the last event run out.
      await setImmediate();
      const next = this.#appointments[0];
      if (next === undefined) break;
      await next.work;
      if (this.#appointments[0] !== next) continue;
      this.#appointments.shift();
      if (this.#waits > 0) this.waitedNs += next.timeNs - this.#nowNs;
      this.#nowNs = next.timeNs;
      // In a task of its own, a callback that throws is reported without stopping the clock.
      queueMicrotask(next.callback);
    }
    this.#isRunning = false;
  }
}
