// A trace is every call and callback of one device, in order, as plain JSON.

import type { CameraDevice } from "../actors/camera_device.ts";
import type { CameraProvider } from "../actors/camera_provider.ts";
import type {
  CameraDeviceCallback,
  CaptureResult,
  NotifyMsg,
  RequestBuffer,
  StreamBuffer,
} from "../hal/captures.ts";
import { HalError, messageOf } from "../hal/errors.ts";
import { int64ToJson } from "../hal/metadata/values.ts";

/** One line of a trace. docs/formats.md gives each event's fields. */
export interface TraceEvent {
  readonly event: string;
  readonly [field: string]: unknown;
}

/** Takes each event as it happens. */
export type TraceSink = (event: TraceEvent) => void;

/** The calls that a client makes on a device. */
export type Device = Pick<CameraDevice, keyof CameraDevice>;

const TRACE_VERSION = 1;

function requestBufferJson({ streamId, bufferId, acquireFence }: RequestBuffer) {
  return { streamId, bufferId, ...acquireFence && { acquireFence: true } };
}

function returnedBufferJson({ streamId, bufferId, status, releaseFence }: StreamBuffer) {
  return { streamId, bufferId, status, ...releaseFence && { releaseFence: true } };
}

function messageEvent(message: NotifyMsg): TraceEvent {
  const { frameNumber } = message;
  if (message.type === "SHUTTER") {
    return { event: "shutter", frameNumber, timestamp: int64ToJson(message.timestamp) };
  }
  const { errorCode, errorStreamId, reason } = message;
  return { event: "error", frameNumber, errorCode, errorStreamId, reason };
}

function resultEvent(
  { frameNumber, partialResult, result, outputBuffers }: CaptureResult,
): TraceEvent {
  return {
    event: "result",
    frameNumber,
    partialResult,
    result: result?.toJSON() ?? null,
    outputBuffers: outputBuffers.map(returnedBufferJson),
  };
}

/** Opens a camera as `provider.open` does, and writes all that passes to `record`. */
export async function openTraced(
  provider: Pick<CameraProvider, "open">,
  id: string,
  callback: CameraDeviceCallback,
  record: TraceSink,
): Promise<Device> {
  const device = await provider.open(id, {
    notify(message) {
      record(messageEvent(message));
      callback.notify(message);
    },
    processCaptureResult(result) {
      record(resultEvent(result));
      callback.processCaptureResult(result);
    },
  });
  const characteristics = device.characteristics.toJSON();
  record({ event: "open", camera: id, version: TRACE_VERSION, characteristics });

  const noteRefusal = (call: string, fields: object = {}) => (error: unknown): never => {
    const status = error instanceof HalError ? error.status : "INTERNAL_ERROR";
    record({ event: "refused", call, ...fields, status, reason: messageOf(error) });
    throw error;
  };
  let closing: Promise<void> | undefined;
  const close = () => closing ??= device.close().then(() => record({ event: "close" }));

  return {
    id,
    characteristics: device.characteristics,
    constructDefaultRequestSettings: (template) => device.constructDefaultRequestSettings(template),
    checkSettings: (settings) => device.checkSettings(settings),
    allocateBuffer: (stream) => device.allocateBuffer(stream),

    async configureStreams(configuration) {
      const answer = await device.configureStreams(configuration).catch(noteRefusal("configure"));
      const streams = configuration.streams.map((stream, index) => {
        const { maxBuffers, overrideFormat } = answer.streams[index];
        return { ...stream, maxBuffers, ...overrideFormat !== stream.format && { overrideFormat } };
      });
      record({
        event: "configure",
        operationMode: configuration.operationMode ?? "NORMAL_MODE",
        streams,
      });
      return answer;
    },

    async processCaptureRequest(request) {
      const { frameNumber, settings, outputBuffers } = request;
      record({
        event: "request",
        frameNumber,
        settings: settings?.size ? settings.toJSON() : null,
        outputBuffers: outputBuffers?.map(requestBufferJson),
      });
      await device.processCaptureRequest(request).catch(noteRefusal("request", { frameNumber }));
    },

    async flush() {
      record({ event: "flush" });
      await device.flush().catch(noteRefusal("flush"));
      record({ event: "flushed" });
    },

    close,
    [Symbol.asyncDispose]: close,
  };
}
