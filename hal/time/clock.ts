// Time is injected, so the same actors run against the wall or as fast as the processor allows.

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
  /** The calendar time of a timestamp. */
  dateOf(timestampNs: bigint): Date;
}

export const NS_PER_MS = 1e6;
export const NS_PER_SECOND = 1e9;
export const START_NS = NS_PER_SECOND;

/** The machine's monotonic clock. */
export class RealClock implements Clock {
  readonly kind = "real";

  now(): number {
    return START_NS + Math.round(performance.now() * NS_PER_MS);
  }

  schedule(delayNs: number, callback: () => void): () => void {
    const timer = setTimeout(callback, Math.max(0, Math.ceil(delayNs / NS_PER_MS)));
    return () => clearTimeout(timer);
  }

  takes<T>(_durationNs: number, work: Promise<T>): Promise<T> {
    return work;
  }

  dateOf(timestampNs: bigint): Date {
    return new Date(Date.now() + (Number(timestampNs) - this.now()) / NS_PER_MS);
  }
}
