// The framework's side of the contract: it numbers frames, supplies buffers, and turns the callbacks
// into one promise for each request.

import type { CameraProvider } from "../actors/camera_provider.ts";
import type {
  CameraDeviceCallback,
  CaptureRequest,
  CaptureResult,
  ErrorMsg,
  NotifyMsg,
} from "../hal/captures.ts";
import { illegalArgument } from "../hal/errors.ts";
import type { Fence } from "../hal/fence.ts";
import { GraphicBuffer } from "../hal/graphic_buffer.ts";
import { decodeMetadata } from "../hal/metadata/block.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import type { OperationMode, Stream } from "../hal/streams.ts";
import { BufferQueue } from "./buffer_queue.ts";
import { type Capture, CaptureAssembly, type PendingCapture } from "./capture.ts";
import { type Device, openTraced, type TraceSink } from "./trace.ts";

/** What else a request may have. */
export interface SubmitOptions {
  /** By stream id: the camera waits for each before it touches that stream's buffer. */
  readonly acquireFences?: Readonly<Record<number, Fence>>;
  /** Makes it a reprocess request. The settings are then the result of the frame in this buffer. */
  readonly input?: GraphicBuffer;
}

/** One request of a batch. */
export interface BatchedRequest extends SubmitOptions {
  readonly settings: Metadata;
  /** Default: every output stream. */
  readonly streamIds?: readonly number[];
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
  #streams: readonly Stream[] = [];
  readonly #inputsBeingRead = new Set<GraphicBuffer>();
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
      this.#streams = streams.map((stream) => ({ ...stream }));
      this.#lastSettings = undefined;
    });
  }

  /** Sends one request to the streams, by default all. Resolves when the next can be sent. */
  async submit(
    settings: Metadata,
    streamIds?: readonly number[],
    options: SubmitOptions = {},
  ): Promise<PendingCapture> {
    const [pending] = await this.submitBatch([{ ...options, settings, streamIds }]);
    return pending;
  }

  /** Sends requests in one call, as constrained high speed wants. All are taken, or none. */
  submitBatch(requests: readonly BatchedRequest[]): Promise<PendingCapture[]> {
    return this.#inTurn(() => this.#submit(requests));
  }

  /** Sends a captured buffer back with its frame's result as `settings`, and waits for the outputs. */
  async reprocess(
    input: GraphicBuffer,
    settings: Metadata,
    streamIds: readonly number[],
  ): Promise<Capture> {
    return await (await this.submit(settings, streamIds, { input })).capture;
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
    await this.device.close().finally(() => {
      for (const queue of this.#queues.values()) queue[Symbol.dispose]();
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #submit(requests: readonly BatchedRequest[]): Promise<PendingCapture[]> {
    const outputIds = this.#streams.filter(({ streamType }) => streamType !== "INPUT").map((
      { id },
    ) => id);
    const batch = requests.map((request) => ({
      ...request,
      streamIds: request.streamIds ?? outputIds,
    }));
    const uses = batch.flatMap(({ streamIds, input }) =>
      input === undefined ? streamIds : [...streamIds, this.#inputStreamFor(input)]
    );
    const needs = [...Map.groupBy(uses, (id) => this.#queueOf(id))];
    await this.#until(() =>
      needs.every(([queue, { length }]) => queue.hasRoomFor(length)) &&
      batch.every(({ input }) => !this.#inputsBeingRead.has(input!))
    );
    using ifRefused = new DisposableStack();
    const assemblies: CaptureAssembly[] = [];
    await this.device.processCaptureRequest(batch.map((request, index) => {
      const frameNumber = this.#nextFrameNumber + index;
      const { settings, streamIds, input } = request;
      const isRepeat = (batch[index - 1]?.settings ?? this.#lastSettings)?.equals(settings);
      assemblies.push(
        new CaptureAssembly(frameNumber, streamIds.length + Number(input !== undefined)),
      );
      this.#inFlight.set(frameNumber, assemblies[index]);
      ifRefused.defer(() => this.#inFlight.delete(frameNumber));
      return {
        frameNumber,
        settings: isRepeat ? null : settings,
        ...this.#lendBuffers(request, ifRefused),
      };
    }));
    ifRefused.move();
    this.#nextFrameNumber += batch.length;
    this.#lastSettings = batch.at(-1)!.settings;
    return assemblies;
  }

  #lendBuffers(
    { streamIds, acquireFences, input }: SubmitOptions & { streamIds: readonly number[] },
    ifRefused: DisposableStack,
  ): Pick<CaptureRequest, "outputBuffers" | "inputBuffer"> {
    let inputBuffer;
    if (input) {
      const streamId = this.#inputStreamFor(input);
      const lent = inputBuffer = {
        streamId,
        bufferId: this.#queueOf(streamId).lendOwn(input).bufferId,
        buffer: input,
      };
      this.#inputsBeingRead.add(input);
      ifRefused.defer(() => {
        if (this.#inputsBeingRead.has(input)) this.#takeInputBack(lent);
      });
    }
    const outputBuffers = streamIds.map((streamId) => {
      const queue = this.#queueOf(streamId);
      const slot = queue.lend(this.#inputsBeingRead);
      ifRefused.defer(() => queue.recycle(queue.receive(slot.bufferId, slot.fence)));
      slot.fence = acquireFences?.[streamId] ?? null;
      return { streamId, bufferId: slot.bufferId, buffer: slot.buffer, acquireFence: slot.fence };
    });
    return { outputBuffers, inputBuffer };
  }

  #takeInputBack({ streamId, bufferId }: { streamId: number; bufferId: number }): void {
    this.#inputsBeingRead.delete(this.#queueOf(streamId).receive(bufferId, null).buffer);
  }

  #queueOf(streamId: number): BufferQueue {
    if (this.#queues.has(streamId)) return this.#queues.get(streamId)!;
    throw illegalArgument(`Cannot submit a request: stream ${streamId} is not configured`);
  }

  #inputStreamFor(input: GraphicBuffer): number {
    const stream = this.#streams.find(({ streamType = "OUTPUT" }) => streamType !== "OUTPUT");
    if (stream && input instanceof GraphicBuffer) return stream.id;
    throw illegalArgument(
      `Cannot reprocess: ${stream ? "the input is not a buffer" : "no input stream is configured"}`,
    );
  }

  #onMessage(message: NotifyMsg): void {
    if (message.type !== "ERROR") return;
    if (message.errorCode === "ERROR_DEVICE") return void (this.#deviceError = message);
    const assembly = this.#inFlight.get(message.frameNumber)!;
    assembly.addError(message);
    this.#advance(assembly);
  }

  #onResult(part: CaptureResult): void {
    const { frameNumber, fmqResultSize, partialResult, outputBuffers, inputBuffer } = part;
    const assembly = this.#inFlight.get(frameNumber)!;
    const result = fmqResultSize > 0
      ? decodeMetadata(this.device.getCaptureResultMetadataQueue().read(fmqResultSize))
      : part.result;
    if (inputBuffer) {
      this.#takeInputBack(inputBuffer);
      assembly.addBuffer(inputBuffer.streamId, undefined, () => {});
    }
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
