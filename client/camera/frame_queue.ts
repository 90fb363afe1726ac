// The frames that one loop has yet to read. However slow the loop is, it holds only a few.

import type { ErrorMsg } from "../../hal/captures.ts";
import { HalError } from "../../hal/errors.ts";
import { clamp, sumOf } from "../../hal/geometry.ts";
import type { Stream } from "../../hal/streams.ts";
import { type Clock, NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { FrameOptions } from "./options.ts";
import { holdTime, PATIENCE_MS } from "./time_hold.ts";
import type { CallUnderWay, Listener, SharedCapture } from "./viewfinder.ts";

/** Enough for real hardware to have every frame on order. */
const MAX_AHEAD = 8;
/** A loop that is taking a photo keeps the previews too, as far as these allow. */
const MAX_BACKLOG = { frames: 64, bytes: 128 * 2 ** 20 };
/** A wait of this long inside a loop is a timelapse, which has no use for frames from before its end. */
const LAPSE_SECONDS = 0.1;
/** Time is held in slices, between which the loop's own work on the clock can end. */
const SLICE_MS = 4;
/** A loop over the latest frames that asks for none in this time no longer keeps the camera running. */
const IDLE_NS = 2 * NS_PER_SECOND;
/** A frame that has waited this long is not the latest, since the camera has stopped. */
const STALE_NS = IDLE_NS / 2;

/** After this many in a row, the cause is not going to pass. */
const MAX_FAILURES = 30;

function backlogOf({ capture }: SharedCapture): number {
  const bytes = sumOf([...capture.buffers.values()].map((buffer) => buffer.bytes.length));
  return clamp(Math.floor(MAX_BACKLOG.bytes / bytes), MAX_AHEAD, MAX_BACKLOG.frames);
}

export class FrameQueue implements Listener, Disposable {
  readonly stream: Stream;
  /** Set once the camera has closed, or failed with `error`. */
  end: { error?: unknown } | undefined;
  readonly #isLatest: boolean;
  readonly #isRecording: boolean;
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
  /** Those that began since the loop took its frame, so that it may be waiting for them. */
  readonly #calls = new Set<CallUnderWay>();
  #hasBacklog = false;
  /** Resolved to let virtual time go on. */
  #hold: PromiseWithResolvers<void> | undefined;
  /** Time was held for it in vain, and is not held again until it has caught up. */
  #isStalled = false;

  constructor(
    stream: Stream,
    clock: Clock,
    { mode, count = Infinity }: FrameOptions,
    isRecording: boolean,
  ) {
    this.#isRecording = isRecording;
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

  arrived(capture?: SharedCapture, errors: readonly ErrorMsg[] = []): void {
    this.#failuresInARow = capture ? 0 : this.#failuresInARow + 1;
    this.#ordered--;
    if (capture) {
      this.#waiting.push(capture.hold());
      this.#arrivedNs = this.#clock.now();
      this.#makeRoom();
    } else {
      this.#skipped++;
    }
    if (this.#failuresInARow >= MAX_FAILURES) {
      const why = `${MAX_FAILURES} frames in a row failed: ${errors[0]?.reason}`;
      this.ended(new HalError("INTERNAL_ERROR", why));
    }
    this.#change.resolve();
  }

  callBegan(call: CallUnderWay): void {
    if (this.#busySinceNs === undefined || this.#isRecording) return;
    this.#calls.add(call);
    this.#hasBacklog ||= call.waitSeconds === undefined;
  }

  callEnded(call: CallUnderWay): void {
    const wasOnlyCall = this.#calls.delete(call) && this.#calls.size === 0;
    if (wasOnlyCall && (call.waitSeconds ?? 0) >= LAPSE_SECONDS) this.#keep(0);
  }

  ended(error?: unknown): void {
    this.end ??= { error };
    this.#hold?.resolve();
    this.#change.resolve();
  }

  /** The next frame, held for the caller, with how many were lost before it. */
  take(): { shared: SharedCapture; skipped: number } | undefined {
    if (this.#isLatest && this.#isStale) this.#keep(0);
    const [shared, skipped] = [this.#waiting.shift(), this.#skipped];
    this.#busySinceNs = shared && this.#clock.now();
    this.#calls.clear();
    this.#hold?.resolve();
    this.#hold = undefined;
    this.#hasBacklog &&= this.#waiting.length + this.#ordered > MAX_AHEAD;
    this.#isStalled &&= this.#waiting.length > 0;
    if (shared === undefined) return undefined;
    this.#wanted--;
    this.#skipped = 0;
    return { shared, skipped };
  }

  untilChanged(): Promise<void> {
    return (this.#change = Promise.withResolvers()).promise;
  }

  [Symbol.dispose](): void {
    this.ended();
    this.#keep(0);
  }

  get #isStale(): boolean {
    return this.#ordered === 0 && this.#clock.now() - this.#arrivedNs > STALE_NS;
  }

  /** Other loops and calls may keep the camera running. Virtual time then waits, or the oldest frames go. */
  #makeRoom(): void {
    if (this.#isLatest) return this.#keep(1);
    const room = this.#hasBacklog ? backlogOf(this.#waiting.at(-1)!) : MAX_AHEAD;
    if (this.#waiting.length <= room) return;
    if (this.#calls.size > 0) return this.#keep(room);
    if (this.#clock.kind === "virtual" && !this.#isStalled && !this.end) {
      return void this.#holdTimeUntilTaken();
    }
    this.#hasBacklog = false;
    this.#keep(MAX_AHEAD);
  }

  async #holdTimeUntilTaken(): Promise<void> {
    if (this.#hold) return;
    const hold = this.#hold = Promise.withResolvers();
    // Slices are counted, so that a hold-up of the whole program costs the loop only one.
    for (let slices = PATIENCE_MS / SLICE_MS; slices > 0 && this.#calls.size === 0; slices--) {
      await holdTime(this.#clock, hold.promise, SLICE_MS);
      if (this.#hold !== hold || this.end) return;
    }
    this.#hold = undefined;
    this.#isStalled = this.#calls.size === 0;
    if (this.#waiting.length > 0) this.#makeRoom();
  }

  #keep(count: number): void {
    for (const old of this.#waiting.splice(0, Math.max(0, this.#waiting.length - count))) {
      this.#skipped++;
      old.letGo();
    }
  }
}
