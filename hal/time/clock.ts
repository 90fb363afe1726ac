// Time is injected, so the same actors run against the wall or as fast as the processor allows.

import { quote, refuseUnless } from "../errors.ts";

/** The source of time for a provider. All figures are nanoseconds. */
export interface Clock {
  readonly kind: "virtual" | "real";
  /** Monotonic, and above 0, which Android reads as "no shutter yet". */
  now(): number;
  /** Calls back after a delay. Returns a function that cancels the call. */
  schedule(delayNs: number, callback: () => void): () => void;
  /**
   * Brings real work into the clock's time. On the virtual clock the result arrives exactly
   * `durationNs` from now, and time waits there for it; on the real clock it arrives when it is done.
   */
  takes<T>(durationNs: number, work: Promise<T>): Promise<T>;
  /**
   * Lets time pass. Virtual frames otherwise follow one another with no gap, but a sensor that is idle
   * during a wait leaves one in its timestamps.
   */
  wait(durationNs: number, signal?: AbortSignal): Promise<void>;
  /**
   * How much time has passed with a `wait` under way.
   * @internal
   */
  readonly waitedNs: number;
  /** The calendar time of a timestamp. */
  dateOf(timestampNs: bigint): Date;
}

export const NS_PER_MS = 1e6;
export const NS_PER_SECOND = 1e9;
export const START_NS = NS_PER_SECOND;

/** Rejects with the signal's reason if that comes first. */
export function delay(clock: Clock, durationNs: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    refuseUnless(
      Number.isFinite(durationNs) && durationNs >= 0,
      `Cannot wait: it takes a number from 0, not ${quote(durationNs)}`,
    );
    signal?.throwIfAborted();
    const abort = () => {
      cancel();
      reject(signal!.reason);
    };
    const cancel = clock.schedule(durationNs, () => {
      signal?.removeEventListener("abort", abort);
      resolve();
    });
    signal?.addEventListener("abort", abort, { once: true });
  });
}

/** A longer timeout would fire at once. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** The machine's monotonic clock. */
export class RealClock implements Clock {
  readonly kind = "real";
  /** Its timestamps show every gap anyway. */
  readonly waitedNs = 0;

  now(): number {
    return START_NS + Math.round(performance.now() * NS_PER_MS);
  }

  schedule(delayNs: number, callback: () => void): () => void {
    let timer: ReturnType<typeof setTimeout>;
    const after = (ms: number) => {
      const rest = ms > MAX_TIMEOUT_MS ? () => after(ms - MAX_TIMEOUT_MS) : callback;
      timer = setTimeout(rest, Math.min(ms, MAX_TIMEOUT_MS));
    };
    after(Math.max(0, Math.ceil(delayNs / NS_PER_MS)));
    return () => clearTimeout(timer);
  }

  takes<T>(_durationNs: number, work: Promise<T>): Promise<T> {
    return work;
  }

  wait(durationNs: number, signal?: AbortSignal): Promise<void> {
    return delay(this, durationNs, signal);
  }

  dateOf(timestampNs: bigint): Date {
    return new Date(Date.now() + (Number(timestampNs) - this.now()) / NS_PER_MS);
  }
}
