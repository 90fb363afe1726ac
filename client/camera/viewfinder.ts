// Android's repeating request. It runs while anything wants frames, and steps aside for other work.

import type { ErrorMsg } from "../../hal/captures.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { Stream } from "../../hal/streams.ts";
import type { Capture, PendingCapture } from "../session/capture.ts";
import type { CaptureSession } from "../session/capture_session.ts";
import type { ChangeWatch } from "./waits/change_watch.ts";
import type { StreamPlan } from "./stream_plan.ts";

/** A capture that is disposed of when the last who holds it lets go. */
export class SharedCapture {
  readonly capture: Capture;
  #holders = 1;

  constructor(capture: Capture) {
    this.capture = capture;
  }

  hold(): this {
    this.#holders++;
    return this;
  }

  letGo(): void {
    if (--this.#holders === 0) this.capture[Symbol.dispose]();
  }
}

/** A call that needs the camera's time to pass. */
export interface CallUnderWay {
  /** If it is a `wait`. Any other takes frames. */
  readonly waitSeconds?: number;
}

export interface Listener {
  readonly stream: Stream;
  wantsMore(): boolean;
  ordered(): void;
  /** Once for each `ordered`. With nothing if the frame failed. */
  arrived(capture?: SharedCapture, errors?: readonly ErrorMsg[]): void;
  callBegan(call: CallUnderWay): void;
  callEnded(call: CallUnderWay): void;
  /** With nothing if the camera was closed. */
  ended(error?: unknown): void;
}

export interface ViewfinderHost {
  readonly session: CaptureSession;
  readonly streams: StreamPlan;
  readonly changes: ChangeWatch;
  /** Of the next repeating request. */
  nextSettings(): Metadata;
  sceneRevision(): number;
  /**
   * Hears of every good frame that was asked for since `outdate`, and with nothing when none is current.
   * With it comes the scene's revision, if 3A had caught up with the frame and loops may see it.
   */
  saw(capture?: SharedCapture, trustedRevision?: number): void;
}

/** `work`, unless the signal comes first. */
export async function abortable<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  const aborted = Promise.withResolvers<never>();
  const abort = () => aborted.reject(signal!.reason);
  signal?.addEventListener("abort", abort);
  if (signal?.aborted) abort();
  try {
    return await Promise.race([aborted.promise, work]);
  } finally {
    signal?.removeEventListener("abort", abort);
  }
}

export class Viewfinder {
  readonly #host: ViewfinderHost;
  readonly #listeners = new Set<Listener>();
  #turn: Promise<unknown> = Promise.resolve();
  #isRunning = false;
  #isClosed = false;
  #changes = 0;

  constructor(host: ViewfinderHost) {
    this.#host = host;
  }

  get isWatched(): boolean {
    return this.#listeners.size > 0;
  }

  /** Throws if the listener's stream cannot run beside the others. */
  listen(listener: Listener): Disposable {
    const use = this.#host.streams.use(listener.stream);
    this.#listeners.add(listener);
    if (this.#isClosed) listener.ended();
    return {
      [Symbol.dispose]: () => {
        this.#listeners.delete(listener);
        use[Symbol.dispose]();
        if (!this.isWatched) this.#host.saw();
      },
    };
  }

  /** The settings have changed, so the frames that are on their way are of the past. */
  outdate(): void {
    this.#changes++;
    this.#host.saw();
  }

  /** Tells the loops, since one of them may be waiting for `work`. */
  async during<T>(call: CallUnderWay, work: () => Promise<T>): Promise<T> {
    for (const listener of this.#listeners) listener.callBegan(call);
    try {
      return await work();
    } finally {
      for (const listener of this.#listeners) listener.callEnded(call);
    }
  }

  /** Starts the repeating request, if anything wants it and it is not running. */
  async wake(): Promise<void> {
    if (this.#isRunning) return;
    this.#isRunning = true;
    try {
      while (!this.#isClosed && [...this.#listeners].some((listener) => listener.wantsMore())) {
        await this.alone(async () => {
          await this.#host.streams.serveLoops();
          await this.send(this.#host.nextSettings());
        });
      }
    } catch (error) {
      for (const listener of this.#listeners) listener.ended(error);
    }
    this.#isRunning = false;
  }

  /** Runs `work` with no repeating request in between. What it sends still goes to the loops. */
  alone<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const outcome = this.#turn.then(() => signal?.throwIfAborted()).then(work);
    this.#turn = outcome.catch(() => {});
    return outcome;
  }

  /**
   * A loop that has begun during this turn gets frames from the next, when its stream is configured.
   * No loop gets a frame that `isHidden`.
   */
  async send(settings: Metadata, isHidden = false): Promise<PendingCapture> {
    const { session, streams, changes: watch } = this.#host;
    const listeners = [...this.#listeners]
      .filter(({ stream }) => !isHidden && streams.isConfigured(stream));
    const wanted = streams.repeatingFor(listeners.map(({ stream }) => stream));
    const [changes, revision] = [this.#changes, this.#host.sceneRevision()];
    const mark = watch.noteRequest(settings, revision);
    const pending = await session.submit(
      streams.inModeOf(wanted[0], settings),
      wanted.map(({ id }) => id),
    );
    for (const listener of listeners) listener.ordered();
    let isTrusted = false;
    pending.result.then((result) => isTrusted = result !== null && watch.noteResult(mark, result));
    pending.capture.then((capture) => {
      const shared = new SharedCapture(capture);
      const has = ({ id }: Stream) => capture.result !== null && capture.buffers.has(id);
      if (wanted.every(has) && changes === this.#changes) {
        this.#host.saw(shared, isTrusted && !isHidden ? revision : undefined);
      }
      for (const listener of listeners.filter((listener) => this.#listeners.has(listener))) {
        listener.arrived(has(listener.stream) ? shared : undefined, capture.errors);
      }
      shared.letGo();
    });
    return pending;
  }

  close(): void {
    this.#isClosed = true;
    for (const listener of this.#listeners) listener.ended();
  }
}
