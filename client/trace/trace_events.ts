// Calls and callbacks as lines of a trace. docs/formats.md gives each event's fields.

import { Fence } from "../../hal/buffers/fence.ts";
import {
  type CaptureRequest,
  type CaptureResult,
  inputOf,
  type NotifyMsg,
  type RequestBuffer,
  type StreamBuffer,
} from "../../hal/captures.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import { int64ToJson } from "../../hal/metadata/values.ts";

/** One line of a trace. */
export interface TraceEvent {
  readonly event: string;
  readonly [field: string]: unknown;
}

/** Takes each event as it happens. What it throws stops nothing, and comes out of the device's `close`. */
export type TraceSink = (event: TraceEvent) => void;

/** A list with metadata for each physical camera. An empty one is left out. */
function lensField(name: string, list: unknown, field: string): object {
  if (!Array.isArray(list) || list.length === 0) return {};
  const entries = list.map((entry) => ({
    physicalCameraId: entry?.physicalCameraId,
    [field]: entry?.[field] instanceof Metadata ? entry[field].toJSON() : null,
  }));
  return { [name]: entries };
}

/** What each event does to the number of things that are open. */
export const OPENINGS: Readonly<Record<string, number>> = {
  offline: 1,
  offlineClose: -1,
  close: -1,
};

/** It records what it is given, however malformed: judging that is the device's job. */
export class TraceWriter {
  readonly #sink: TraceSink;
  readonly #fenceNumbers = new WeakMap<Fence, number>();
  #fenceCount = 0;
  /** The device, and each of its offline sessions. */
  #openCount = 1;
  #sinkErrors: unknown[] = [];

  constructor(sink: TraceSink) {
    this.#sink = sink;
  }

  write(event: TraceEvent): void {
    this.#openCount += OPENINGS[event.event] ?? 0;
    try {
      this.#sink(event);
    } catch (error) {
      if (this.#sinkErrors.length === 0) this.#sinkErrors.push(error);
    }
  }

  /** Throws, once, the first thing that the sink threw. */
  throwSinkError(): void {
    for (const error of this.#sinkErrors.splice(0)) throw error;
  }

  request(request: CaptureRequest): void {
    const [{ frameNumber, settings, outputBuffers }, inputBuffer] = [request, inputOf(request)];
    this.write({
      event: "request",
      frameNumber,
      settings: settings instanceof Metadata && settings.size > 0 ? settings.toJSON() : null,
      outputBuffers: Array.isArray(outputBuffers)
        ? outputBuffers.map((buffer) => this.#buffer(buffer))
        : [],
      ...inputBuffer && { inputBuffer: this.#buffer(inputBuffer) },
      ...lensField("physicalCameraSettings", request.physicalCameraSettings, "settings"),
    });
  }

  /** `origin` marks the callbacks of an offline session. */
  result(part: CaptureResult, origin: object = {}): void {
    const { frameNumber, partialResult, result, outputBuffers, inputBuffer } = part;
    this.write({
      event: "result",
      ...origin,
      frameNumber,
      partialResult,
      result: result?.toJSON() ?? null,
      outputBuffers: outputBuffers.map((buffer) => this.#buffer(buffer)),
      ...inputBuffer && { inputBuffer: this.#buffer(inputBuffer) },
      ...lensField("physicalCameraMetadata", part.physicalCameraMetadata, "metadata"),
    });
  }

  message(message: NotifyMsg, origin: object = {}): void {
    const { frameNumber } = message;
    if (message.type === "SHUTTER") {
      return this.write({
        event: "shutter",
        frameNumber,
        timestamp: int64ToJson(message.timestamp),
      });
    }
    const { errorCode, errorStreamId, reason } = message;
    this.write({ event: "error", ...origin, frameNumber, errorCode, errorStreamId, reason });
  }

  #buffer(buffer: RequestBuffer | StreamBuffer): object {
    const { streamId, bufferId, status, acquireFence, releaseFence } = (buffer ?? {}) as
      & StreamBuffer
      & RequestBuffer;
    return {
      streamId,
      bufferId,
      ...status && { status },
      ...this.#fenceField("acquireFence", acquireFence),
      ...this.#fenceField("releaseFence", releaseFence),
    };
  }

  #fenceField(name: string, fence: unknown): object {
    if (!(fence instanceof Fence)) return {};
    if (!this.#fenceNumbers.has(fence)) {
      const signalled = { event: "fence", fence: ++this.#fenceCount };
      this.#fenceNumbers.set(fence, signalled.fence);
      if (fence.isSignalled) this.write(signalled);
      else fence.wait().then(() => this.#openCount > 0 && this.write(signalled));
    }
    return { [name]: this.#fenceNumbers.get(fence) };
  }
}
