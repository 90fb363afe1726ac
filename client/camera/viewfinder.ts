// Android's repeating request. It runs while anything wants frames, and steps aside for other work.

import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { Shot } from "../../imaging/files/tiff/exif.ts";
import type { Pixels } from "../pixels.ts";
import type { Capture, PendingCapture } from "../session/capture.ts";
import type { CaptureSession } from "../session/capture_session.ts";
import { Frame } from "./frame.ts";

export const PREVIEW_ID = 0;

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

export interface Listener {
  wantsMore(): boolean;
  ordered(): void;
  /** Once for each `ordered`. With nothing if the frame failed. */
  arrived(capture?: SharedCapture): void;
  /** With nothing if the camera was closed. */
  ended(error?: unknown): void;
}

export interface ViewfinderHost {
  readonly session: CaptureSession;
  /** Of the next repeating request. */
  nextSettings(): Metadata;
  /** Makes any settings suit the preview's stream. */
  adapt(settings: Metadata): Metadata;
  streamIds(): readonly number[];
  shotOf(result: Metadata): Shot;
  /** Hears of every good frame that was asked for since `outdate`, and with nothing when none is current. */
  saw(capture?: SharedCapture): void;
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

  listen(listener: Listener): Disposable {
    this.#listeners.add(listener);
    if (this.#isClosed) listener.ended();
    return {
      [Symbol.dispose]: () => {
        this.#listeners.delete(listener);
        if (!this.isWatched) this.#host.saw();
      },
    };
  }

  /** The settings or the scene have changed, so the frames that are on their way are of the past. */
  outdate(): void {
    this.#changes++;
    this.#host.saw();
  }

  /** Starts the repeating request, if anything wants it and it is not running. */
  async wake(): Promise<void> {
    if (this.#isRunning) return;
    this.#isRunning = true;
    try {
      while (!this.#isClosed && [...this.#listeners].some((listener) => listener.wantsMore())) {
        await this.alone(() => this.send(this.#host.nextSettings()));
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

  async send(settings: Metadata): Promise<PendingCapture> {
    const [listeners, streamIds] = [[...this.#listeners], this.#host.streamIds()];
    const changes = this.#changes;
    const pending = await this.#host.session.submit(this.#host.adapt(settings), streamIds);
    for (const listener of listeners) listener.ordered();
    pending.capture.then((capture) => {
      const shared = new SharedCapture(capture);
      const isGood = capture.result !== null && capture.buffers.size === streamIds.length;
      if (isGood && changes === this.#changes) this.#host.saw(shared);
      for (const listener of listeners.filter((listener) => this.#listeners.has(listener))) {
        listener.arrived(isGood ? shared : undefined);
      }
      shared.letGo();
    });
    return pending;
  }

  frameOf(
    { frameNumber, buffers, result }: Capture,
    pixelsOf: (buffer: GraphicBuffer) => Pixels,
    streamId = PREVIEW_ID,
  ): Frame {
    return new Frame(frameNumber, pixelsOf(buffers.get(streamId)!), this.#host.shotOf(result!));
  }

  close(): void {
    this.#isClosed = true;
    for (const listener of this.#listeners) listener.ended();
  }
}
