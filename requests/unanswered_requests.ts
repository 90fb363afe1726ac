// What a client has yet to hear of each request, from the callbacks that it has had. With this the
// requests can be failed by the rules even when the actors that knew of them are gone.

import {
  type CameraDeviceCallback,
  type CaptureResult,
  EMPTY_RESULT,
  type ErrorCode,
  type ErrorMsg,
  type StreamBuffer,
} from "../hal/captures.ts";
import type { CameraTraits } from "../hal/characteristics/camera_traits.ts";
import type { Frame, HeldBuffer } from "./plan/frames.ts";

interface Unanswered extends Pick<Frame, "scene"> {
  /** Whether the client has had metadata, a buffer or an error, after which ERROR_REQUEST is illegal. */
  hasBegun: boolean;
  owesMetadata: boolean;
  outputs: readonly HeldBuffer[];
  input?: HeldBuffer;
  /** The streams whose buffers the client already knows to have failed. */
  readonly failedStreams: Set<number>;
}

function failed({ stream, bufferId, acquireFence }: HeldBuffer): StreamBuffer {
  return {
    streamId: stream.id,
    bufferId,
    buffer: null,
    acquireFence: null,
    status: "ERROR",
    releaseFence: acquireFence,
  };
}

export class UnansweredRequests {
  readonly #finalPartial: number;
  /** Oldest first. */
  readonly #byFrame = new Map<number, Unanswered>();

  constructor({ characteristics }: CameraTraits) {
    this.#finalPartial = characteristics.require("android.request.partialResultCount");
  }

  get scenes(): Frame["scene"][] {
    return [...this.#byFrame.values()].map(({ scene }) => scene);
  }

  add({ frameNumber, outputs, input, scene }: Frame): void {
    this.#byFrame.set(frameNumber, {
      scene,
      hasBegun: false,
      owesMetadata: true,
      outputs,
      input,
      failedStreams: new Set(),
    });
  }

  noteError({ frameNumber, errorCode, errorStreamId }: ErrorMsg): void {
    if (errorCode === "ERROR_DEVICE") return;
    this.#change(frameNumber, (request) => {
      if (errorCode === "ERROR_BUFFER") request.failedStreams.add(errorStreamId);
      else request.owesMetadata = false;
      if (errorCode !== "ERROR_REQUEST") return;
      for (const { stream } of request.outputs) request.failedStreams.add(stream.id);
    });
  }

  noteResult({ frameNumber, partialResult, outputBuffers, inputBuffer }: CaptureResult): void {
    this.#change(frameNumber, (request) => {
      if (partialResult === this.#finalPartial) request.owesMetadata = false;
      if (inputBuffer) request.input = undefined;
      request.outputs = request.outputs.filter(({ stream }) =>
        outputBuffers.every(({ streamId }) => streamId !== stream.id)
      );
    });
  }

  /** Sends the errors and the failed buffers that end every request. */
  failAll(client: CameraDeviceCallback, reason: string): void {
    for (const [frameNumber, request] of [...this.#byFrame]) {
      const { hasBegun, owesMetadata, outputs, input, failedStreams } = request;
      const notify = (errorCode: ErrorCode, errorStreamId = -1) =>
        client.notify({ type: "ERROR", frameNumber, errorCode, errorStreamId, reason });
      if (owesMetadata) notify(hasBegun ? "ERROR_RESULT" : "ERROR_REQUEST");
      for (const { stream: { id } } of hasBegun ? outputs : []) {
        if (!failedStreams.has(id)) notify("ERROR_BUFFER", id);
      }
      if (outputs.length === 0 && !input) continue;
      client.processCaptureResult({
        ...EMPTY_RESULT,
        frameNumber,
        outputBuffers: outputs.map(failed),
        inputBuffer: input ? failed(input) : null,
      });
    }
  }

  #change(frameNumber: number, change: (request: Unanswered) => void): void {
    const request = this.#byFrame.get(frameNumber)!;
    request.hasBegun = true;
    change(request);
    const isAnswered = !request.owesMetadata && request.outputs.length === 0 && !request.input;
    if (isAnswered) this.#byFrame.delete(frameNumber);
  }
}
