// Wraps a device so that every call and callback is also written down, in order.

import { clientCaller, LateCallback, logCallbackError } from "../../actors/client_calls.ts";
import type { CameraDevice } from "../../actors/device/camera_device.ts";
import type { OfflineSession } from "../../actors/offline/offline_session.ts";
import type { CameraProvider, OpenOptions } from "../../actors/provider/camera_provider.ts";
import { type CameraDeviceCallback, isDeviceCallback } from "../../hal/captures.ts";
import { HalError, illegalArgument, messageOf, quote, refuseUnless } from "../../hal/errors.ts";
import { expectFunction } from "../../hal/input/arguments.ts";
import { decodeMetadata } from "../../hal/metadata/block.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataQueue } from "../../hal/metadata/metadata_queue.ts";
import { type TraceSink, TraceWriter } from "./trace_events.ts";

export type { OpenOptions };
export { OPENINGS } from "./trace_events.ts";
export type { TraceEvent, TraceSink } from "./trace_events.ts";

/** The calls that a client makes on a device. */
export type Device = Pick<CameraDevice, keyof CameraDevice>;

/** Anything that opens devices: a `CameraProvider`, or a HAL of your own. */
export interface DeviceOpener {
  open(...args: Parameters<CameraProvider["open"]>): Promise<Device>;
}

export function expectOpener(provider: DeviceOpener): void {
  if (typeof provider?.open === "function") return;
  throw illegalArgument(`the first argument is a CameraProvider, not ${quote(provider)}`);
}

const TRACE_VERSION = 1;

/** A block that cannot be read is left for the device, or the checker, to object to. */
function peekMetadata(queue: MetadataQueue, size: number, offset: number): Metadata | null {
  try {
    return decodeMetadata(queue.peek(size, offset));
  } catch {
    return null;
  }
}

/** Its callbacks are written as they happen, also before the client has set its own. */
function tracedOffline(
  session: OfflineSession,
  trace: TraceWriter,
  origin: object,
): OfflineSession {
  const client = new LateCallback();
  session.setCallback({
    notify: (message) => (trace.message(message, origin), client.notify(message)),
    processCaptureResult: (
      result,
    ) => (trace.result(result, origin), client.processCaptureResult(result)),
  });
  let closing: Promise<void> | undefined;
  const close = () =>
    closing ??= session.close().then(() => trace.write({ event: "offlineClose", ...origin }));
  return {
    info: session.info,
    setCallback: (callback) => client.set(callback, clientCaller(logCallbackError)),
    close,
    [Symbol.asyncDispose]: close,
  };
}

/** Opens a camera as `provider.open` does, and writes all that passes to `record`. */
export async function openTraced(
  provider: DeviceOpener,
  id: string,
  callback: CameraDeviceCallback,
  record: TraceSink,
  options: OpenOptions = {},
): Promise<Device> {
  expectOpener(provider);
  refuseUnless(
    isDeviceCallback(callback),
    `Cannot open camera ${id}: the callback needs notify and processCaptureResult`,
  );
  const trace = new TraceWriter(expectFunction("the sink of a trace", record));
  const device: Device = await provider.open(id, {
    notify(message) {
      trace.message(message);
      return callback.notify(message);
    },
    processCaptureResult(result) {
      const size = result.fmqResultSize;
      const queue = size > 0 ? device.getCaptureResultMetadataQueue() : undefined;
      trace.result(
        queue
          ? { ...result, result: peekMetadata(queue, size, queue.availableToRead - size) }
          : result,
      );
      return callback.processCaptureResult(result);
    },
  }, options);
  const { apiVersion, characteristics } = device;
  trace.write({
    event: "open",
    camera: id,
    version: TRACE_VERSION,
    apiVersion,
    characteristics: characteristics.toJSON(),
  });

  const noteRefusal =
    (call: string, subjects: readonly object[] = [{}]) => (error: unknown): never => {
      const status = error instanceof HalError ? error.status : "INTERNAL_ERROR";
      for (const fields of subjects) {
        trace.write({ event: "refused", call, ...fields, status, reason: messageOf(error) });
      }
      throw error;
    };
  let offlineCount = 0;
  let closing: Promise<void> | undefined;
  const close = () =>
    (closing ??= device.close().then(() => trace.write({ event: "close" }))).then(() =>
      trace.throwSinkError()
    );

  return {
    id,
    apiVersion,
    characteristics,
    constructDefaultRequestSettings: (template) => device.constructDefaultRequestSettings(template),
    checkSettings: (settings) => device.checkSettings(settings),
    allocateBuffer: (stream) => device.allocateBuffer(stream),
    getCaptureRequestMetadataQueue: () => device.getCaptureRequestMetadataQueue(),
    getCaptureResultMetadataQueue: () => device.getCaptureResultMetadataQueue(),
    dump: () => device.dump(),

    async configureStreams(configuration) {
      const answer = await device.configureStreams(configuration).catch(noteRefusal("configure"));
      const streams = configuration.streams.map((stream, index) => {
        const { maxBuffers, overrideFormat } = answer.streams[index];
        return { ...stream, maxBuffers, ...overrideFormat !== stream.format && { overrideFormat } };
      });
      trace.write({
        event: "configure",
        operationMode: configuration.operationMode ?? "NORMAL_MODE",
        streams,
      });
      return answer;
    },

    registerStreamBuffers(set) {
      device.registerStreamBuffers(set);
      trace.write({
        event: "register",
        streamId: set.streamId,
        bufferIds: set.buffers.map(({ bufferId }) => bufferId),
      });
    },

    async processCaptureRequest(requests, cachesToRemove) {
      let offset = 0;
      const frames = [requests].flat().map((request) => {
        const { frameNumber, fmqSettingsSize: size = 0 } = request ?? {};
        const queued = size
          ? { settings: peekMetadata(device.getCaptureRequestMetadataQueue(), size, offset) }
          : {};
        offset += size;
        trace.request({ ...request, ...queued });
        return { frameNumber };
      });
      await device.processCaptureRequest(requests, cachesToRemove).catch(
        noteRefusal("request", frames),
      );
    },

    async switchToOffline(streamsToKeep) {
      const session = await device.switchToOffline(streamsToKeep).catch(noteRefusal("offline"));
      const origin = { offline: ++offlineCount };
      trace.write({ event: "offline", ...origin, streamsToKeep, ...session.info });
      return tracedOffline(session, trace, origin);
    },
    injectFault(fault) {
      device.injectFault(fault);
      trace.write({ event: "fault", ...fault });
    },

    async flush() {
      trace.write({ event: "flush" });
      await device.flush().catch(noteRefusal("flush"));
      trace.write({ event: "flushed" });
    },

    close,
    [Symbol.asyncDispose]: close,
  };
}
