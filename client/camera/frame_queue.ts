// The frames that one loop has yet to read. However slow the loop is, it holds only a few.

import type { ErrorMsg } from "../../hal/captures.ts";
import { HalError } from "../../hal/errors.ts";
import type { Stream } from "../../hal/streams.ts";
import { type Clock, NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { FrameOptions } from "./options.ts";
import type { Listener, SharedCapture } from "./viewfinder.ts";

/** Enough for real hardware to have every frame on order. */
const MAX_AHEAD = 8;
/** A loop over the latest frames that asks for none in this time no longer keeps the camera running. */
const IDLE_NS = 2 * NS_PER_SECOND;
/** A frame that has waited this long is not the latest, since the camera has stopped. */
const STALE_NS = IDLE_NS / 2;

/** After this many in a row, the cause is not going to pass. */
const MAX_FAILURES = 30;

export class FrameQueue implements Listener, Disposable {
  readonly stream: Stream;
  /** Set once the camera has closed, or failed with `error`. */
  end: { error?: unknown } | undefined;
  readonly #isLatest: boolean;
  readonly #clock: Clock;
  readonly #waiting: SharedCapture[] = [];
  #wanted: number;
  #ordered = 0;
  #skipped = 0;
  #failuresInARow = 0;
  #arrivedNs = 0;
  /** When the loop last took a frame, unless it is waiting for one. */
  #busySinceNs: number | undefined;
  #change = Promise.withResolvers<void>();

  constructor(stream: Stream, clock: Clock, { mode, count = Infinity }: FrameOptions) {
    this.stream = stream;
    this.#clock = clock;
    this.#isLatest = mode === "latest";
    this.#wanted = count;
  }

  get isDone(): boolean {
    return this.#wanted <= 0;
  }

  wantsMore(): boolean {
    if (this.end) return false;
    return this.#isLatest
      ? this.#clock.now() - (this.#busySinceNs ?? Infinity) < IDLE_NS
      : this.#ordered + this.#waiting.length < Math.min(MAX_AHEAD, this.#wanted);
  }

  ordered(): void {
    this.#ordered++;
  }

  /** Other loops and calls may keep the camera running, and the oldest frames then make way. */
  arrived(capture?: SharedCapture, errors: readonly ErrorMsg[] = []): void {
    this.#failuresInARow = capture ? 0 : this.#failuresInARow + 1;
    this.#ordered--;
    if (capture) {
      this.#waiting.push(capture.hold());
      this.#arrivedNs = this.#clock.now();
      this.#keep(this.#isLatest ? 1 : MAX_AHEAD);
    } else {
      this.#skipped++;
    }
    if (this.#failuresInARow >= MAX_FAILURES) {
      const why = `${MAX_FAILURES} frames in a row failed: ${errors[0]?.reason}`;
      this.ended(new HalError("INTERNAL_ERROR", why));
    }
    this.#change.resolve();
  }

  ended(error?: unknown): void {
    this.end ??= { error };
    this.#change.resolve();
  }

  /** The next frame, held for the caller, with how many were lost before it. */
  take(): { shared: SharedCapture; skipped: number } | undefined {
    if (this.#isLatest && this.#isStale) this.#keep(0);
    const [shared, skipped] = [this.#waiting.shift(), this.#skipped];
    this.#busySinceNs = shared && this.#clock.now();
    if (shared === undefined) return undefined;
    this.#wanted--;
    this.#skipped = 0;
    return { shared, skipped };
  }

  untilChanged(): Promise<void> {
    return (this.#change = Promise.withResolvers()).promise;
  }

  [Symbol.dispose](): void {
    this.#keep(0);
  }

  get #isStale(): boolean {
    return this.#ordered === 0 && this.#clock.now() - this.#arrivedNs > STALE_NS;
  }

  #keep(count: number): void {
    for (const old of this.#waiting.splice(0, this.#waiting.length - count)) {
      this.#skipped++;
      old.letGo();
    }
  }
}
