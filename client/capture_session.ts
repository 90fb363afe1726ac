// The framework's side of the contract: it numbers frames, supplies buffers, and turns the callbacks
// into one promise for each request.

import type { CameraProvider } from "../actors/camera_provider.ts";
import type { CameraDeviceCallback, CaptureResult, ErrorMsg, NotifyMsg } from "../hal/captures.ts";
import { illegalArgument } from "../hal/errors.ts";
import type { Fence } from "../hal/fence.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import type { OperationMode, Stream } from "../hal/streams.ts";
import { BufferQueue } from "./buffer_queue.ts";
import { type Capture, CaptureAssembly, type PendingCapture } from "./capture.ts";
import { type Device, openTraced, type TraceSink } from "./trace.ts";

/** What else a request may have. */
export interface SubmitOptions {
  /** By stream id: the camera waits for each before it touches that stream's buffer. */
  readonly acquireFences?: Readonly<Record<number, Fence>>;
}

/**
 * A camera with its buffers and frame numbers looked after.
 *
 * ```ts
 * import { CameraProvider } from "../mod.ts";
 *
 * await using provider = await CameraProvider.create();
 * await using session = await CaptureSession.open(provider, "1");
 * await session.configure([{ id: 0, format: "YCBCR_420_888", width: 640, height: 480 }]);
 * using frame = await session.capture(session.device.constructDefaultRequestSettings("PREVIEW"));
 * console.assert(frame.buffers.get(0)?.width === 640);
 * ```
 */
export class CaptureSession implements AsyncDisposable {
  readonly device: Device;
  readonly #partialResultCount: number;
  readonly #inFlight = new Map<number, CaptureAssembly>();
  #queues = new Map<number, BufferQueue>();
  #nextFrameNumber = 0;
  #lastSettings: Metadata | undefined;
  #deviceError: ErrorMsg | undefined;
  #progress = Promise.withResolvers<void>();
  #lastCall: Promise<unknown> = Promise.resolve();

  private constructor(device: Device) {
    this.device = device;
    this.#partialResultCount = device.characteristics.get("android.request.partialResultCount") ??
      1;
  }

  /** Opens a camera. With `trace`, every call and callback is also written there. */
  static async open(
    provider: CameraProvider,
    id: string,
    { trace }: { trace?: TraceSink } = {},
  ): Promise<CaptureSession> {
    const callback: CameraDeviceCallback = {
      notify: (message) => session.#onMessage(message),
      processCaptureResult: (result) => session.#onResult(result),
    };
    const device =
      await (trace ? openTraced(provider, id, callback, trace) : provider.open(id, callback));
    const session: CaptureSession = new CaptureSession(device);
    return session;
  }

  /** The message that ended the device, once it has failed. */
  get deviceError(): ErrorMsg | undefined {
    return this.#deviceError;
  }

  /** Waits for the requests in flight, then replaces the streams. */
  configure(streams: readonly Stream[], operationMode?: OperationMode): Promise<void> {
    return this.#inTurn(async () => {
      await this.idle();
      const answer = await this.device.configureStreams({ streams, operationMode });
      const before = this.#queues;
      this.#queues = new Map(answer.streams.map(({ id, maxBuffers }, index) => [
        id,
        before.get(id) ??
          new BufferQueue(() => this.device.allocateBuffer(streams[index]), maxBuffers),
      ]));
      for (const [id, queue] of before) if (!this.#queues.has(id)) queue[Symbol.dispose]();
      this.#lastSettings = undefined;
    });
  }

  /** Sends one request to the streams, by default all. Resolves when the next can be sent. */
  submit(
    settings: Metadata,
    streamIds?: readonly number[],
    options: SubmitOptions = {},
  ): Promise<PendingCapture> {
    return this.#inTurn(() =>
      this.#submit(settings, streamIds ?? [...this.#queues.keys()], options)
    );
  }

  /** Sends one request and waits for all of it. */
  async capture(settings: Metadata, streamIds?: readonly number[]): Promise<Capture> {
    return await (await this.submit(settings, streamIds)).capture;
  }

  /** Resolves once no request is in flight. */
  async idle(): Promise<void> {
    await this.#until(() => this.#inFlight.size === 0);
  }

  /** Flushes and closes the camera. Captures that were handed out stay valid until disposed of. */
  async close(): Promise<void> {
    await this.device.close();
    for (const queue of this.#queues.values()) queue[Symbol.dispose]();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #submit(
    settings: Metadata,
    streamIds: readonly number[],
    { acquireFences }: SubmitOptions,
  ): Promise<PendingCapture> {
    const queues = streamIds.map((id) => {
      if (this.#queues.has(id)) return this.#queues.get(id)!;
      throw illegalArgument(`Cannot submit a request: stream ${id} is not configured`);
    });
    await this.#until(() => queues.every((queue) => queue.hasRoom));
    const frameNumber = this.#nextFrameNumber;
    const assembly = new CaptureAssembly(frameNumber, queues.length);
    using ifRefused = new DisposableStack();
    const outputBuffers = queues.map((queue, index) => {
      const slot = queue.lend();
      ifRefused.defer(() => queue.recycle(queue.receive(slot.bufferId, slot.fence)));
      const streamId = streamIds[index];
      slot.fence = acquireFences?.[streamId] ?? null;
      return { streamId, bufferId: slot.bufferId, buffer: slot.buffer, acquireFence: slot.fence };
    });
    this.#inFlight.set(frameNumber, assembly);
    ifRefused.defer(() => this.#inFlight.delete(frameNumber));
    const isRepeat = this.#lastSettings?.equals(settings);
    await this.device.processCaptureRequest({
      frameNumber,
      settings: isRepeat ? null : settings,
      outputBuffers,
    });
    ifRefused.move();
    this.#nextFrameNumber++;
    this.#lastSettings = settings;
    return assembly;
  }

  #onMessage(message: NotifyMsg): void {
    if (message.type !== "ERROR") return;
    if (message.errorCode === "ERROR_DEVICE") return void (this.#deviceError = message);
    const assembly = this.#inFlight.get(message.frameNumber)!;
    assembly.addError(message);
    this.#advance(assembly);
  }

  #onResult({ frameNumber, result, partialResult, outputBuffers }: CaptureResult): void {
    const assembly = this.#inFlight.get(frameNumber)!;
    if (result) assembly.addMetadata(result, partialResult === this.#partialResultCount);
    for (const { streamId, bufferId, status, releaseFence } of outputBuffers) {
      const queue = this.#queues.get(streamId)!;
      const slot = queue.receive(bufferId, releaseFence);
      const filled = status === "OK" ? slot.buffer : undefined;
      const hand = () => assembly.addBuffer(streamId, filled, () => queue.recycle(slot));
      // Nobody reads a failed buffer, so its capture need not wait for its fence.
      if (filled && releaseFence) {
        releaseFence.wait().then(hand).then(() => this.#advance(assembly));
      } else hand();
    }
    this.#advance(assembly);
  }

  #advance({ frameNumber, isComplete }: CaptureAssembly): void {
    if (isComplete) this.#inFlight.delete(frameNumber);
    this.#progress.resolve();
    this.#progress = Promise.withResolvers();
  }

  async #until(holds: () => boolean): Promise<void> {
    while (!holds()) await this.#progress.promise;
  }

  /** The device takes one call at a time, so overlapping calls go in the order they were made. */
  #inTurn<T>(call: () => Promise<T>): Promise<T> {
    const outcome = this.#lastCall.then(call);
    this.#lastCall = outcome.catch(() => {});
    return outcome;
  }
}
