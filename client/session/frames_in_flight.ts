// The requests that a camera has, with the buffers that they were lent. It makes captures of the callbacks.

import type { Fence } from "../../hal/buffers/fence.ts";
import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type {
  CameraDeviceCallback,
  CaptureRequest,
  CaptureResult,
  ErrorMsg,
  NotifyMsg,
} from "../../hal/captures.ts";
import { illegalArgument } from "../../hal/errors.ts";
import { decodeMetadata } from "../../hal/metadata/block.ts";
import type { HalStream, Stream } from "../../hal/streams.ts";
import type { Device } from "../trace/trace.ts";
import { BufferQueue } from "./buffer_queue.ts";
import { CaptureAssembly, type PendingCapture } from "./capture.ts";

export interface Loans {
  readonly streamIds: readonly number[];
  readonly acquireFences?: Readonly<Record<number, Fence>>;
  readonly input?: { readonly streamId: number; readonly buffer: GraphicBuffer };
}

export class FramesInFlight implements CameraDeviceCallback, Disposable {
  /** The message that ended the device, once it has failed. */
  deviceError: ErrorMsg | undefined;
  readonly #device: Device;
  readonly #partialResultCount: number;
  readonly #assemblies = new Map<number, CaptureAssembly>();
  readonly #inputsBeingRead = new Set<GraphicBuffer>();
  #queues = new Map<number, BufferQueue>();
  #progress = Promise.withResolvers<void>();

  constructor(device: Device) {
    this.#device = device;
    this.#partialResultCount = device.characteristics.get("android.request.partialResultCount") ??
      1;
  }

  /** Streams that stay keep their buffers. */
  setStreams(streams: readonly Stream[], answers: readonly HalStream[]): void {
    const before = this.#queues;
    this.#queues = new Map(answers.map(({ id, maxBuffers }, index) => [
      id,
      before.get(id) ??
        new BufferQueue(() => this.#device.allocateBuffer(streams[index]), maxBuffers),
    ]));
    for (const [id, queue] of before) if (!this.#queues.has(id)) queue[Symbol.dispose]();
  }

  idle(): Promise<void> {
    return this.#until(() => this.#assemblies.size === 0);
  }

  untilRoomFor(batch: readonly Loans[]): Promise<void> {
    const uses = batch.flatMap(({ streamIds, input }) =>
      input ? [...streamIds, input.streamId] : streamIds
    );
    const needs = [...Map.groupBy(uses, (id) => this.#queueOf(id))];
    return this.#until(() =>
      needs.every(([queue, { length }]) => queue.hasRoomFor(length)) &&
      batch.every(({ input }) => !this.#inputsBeingRead.has(input?.buffer!))
    );
  }

  /** Lends a request its buffers. `ifRefused` is given all that undoes it. */
  begin(
    frameNumber: number,
    { streamIds, acquireFences, input }: Loans,
    ifRefused: DisposableStack,
  ): Pick<CaptureRequest, "outputBuffers" | "inputBuffer"> & { pending: PendingCapture } {
    const pending = new CaptureAssembly(
      frameNumber,
      streamIds.length + Number(input !== undefined),
    );
    this.#assemblies.set(frameNumber, pending);
    ifRefused.defer(() => this.#assemblies.delete(frameNumber));
    const inputBuffer = input &&
      { ...input, bufferId: this.#queueOf(input.streamId).lendOwn(input.buffer).bufferId };
    if (inputBuffer) {
      this.#inputsBeingRead.add(inputBuffer.buffer);
      ifRefused.defer(() => {
        if (this.#inputsBeingRead.has(inputBuffer.buffer)) this.#takeInputBack(inputBuffer);
      });
    }
    const outputBuffers = streamIds.map((streamId) => {
      const queue = this.#queueOf(streamId);
      const slot = queue.lend(this.#inputsBeingRead);
      ifRefused.defer(() => queue.recycle(queue.receive(slot.bufferId, slot.fence)));
      slot.fence = acquireFences?.[streamId] ?? null;
      return { streamId, bufferId: slot.bufferId, buffer: slot.buffer, acquireFence: slot.fence };
    });
    return { pending, outputBuffers, inputBuffer };
  }

  notify(message: NotifyMsg): void {
    if (message.type !== "ERROR") return;
    if (message.errorCode === "ERROR_DEVICE") return void (this.deviceError = message);
    const assembly = this.#assemblies.get(message.frameNumber)!;
    assembly.addError(message);
    this.#advance(assembly);
  }

  processCaptureResult(part: CaptureResult): void {
    const { frameNumber, fmqResultSize, partialResult, outputBuffers, inputBuffer } = part;
    const assembly = this.#assemblies.get(frameNumber)!;
    const result = fmqResultSize > 0
      ? decodeMetadata(this.#device.getCaptureResultMetadataQueue().read(fmqResultSize))
      : part.result;
    if (inputBuffer) {
      this.#takeInputBack(inputBuffer);
      assembly.addBuffer(inputBuffer.streamId, undefined, () => {});
    }
    if (result) {
      assembly.addMetadata(
        result,
        partialResult === this.#partialResultCount,
        part.physicalCameraMetadata,
      );
    }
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

  /** Buffers that are out are freed as they come back. */
  [Symbol.dispose](): void {
    for (const queue of this.#queues.values()) queue[Symbol.dispose]();
  }

  #takeInputBack({ streamId, bufferId }: { streamId: number; bufferId: number }): void {
    this.#inputsBeingRead.delete(this.#queueOf(streamId).receive(bufferId, null).buffer);
  }

  #queueOf(streamId: number): BufferQueue {
    if (this.#queues.has(streamId)) return this.#queues.get(streamId)!;
    throw illegalArgument(`Cannot submit a request: stream ${streamId} is not configured`);
  }

  #advance({ frameNumber, isComplete }: CaptureAssembly): void {
    if (isComplete) this.#assemblies.delete(frameNumber);
    this.#progress.resolve();
    this.#progress = Promise.withResolvers();
  }

  async #until(holds: () => boolean): Promise<void> {
    while (!holds()) await this.#progress.promise;
  }
}
