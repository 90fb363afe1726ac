// Requests, results and messages, as android.hardware.camera.device@3.2 describes them.

import type { Fence } from "./buffers/fence.ts";
import type { GraphicBuffer } from "./buffers/graphic_buffer.ts";
import type { Metadata } from "./metadata/metadata.ts";

/** The names of the six request templates. */
export const REQUEST_TEMPLATES = [
  "PREVIEW",
  "STILL_CAPTURE",
  "VIDEO_RECORD",
  "VIDEO_SNAPSHOT",
  "ZERO_SHUTTER_LAG",
  "MANUAL",
] as const;

/** A use case that the camera has default settings for. */
export type RequestTemplate = typeof REQUEST_TEMPLATES[number];

/** A buffer as a request hands it to the camera. */
export interface RequestBuffer {
  readonly streamId: number;
  /** Above 0, and chosen by the client. */
  readonly bufferId: number;
  /** Needed the first time that the stream sees `bufferId`; the camera remembers it. */
  readonly buffer?: GraphicBuffer | null;
  /** The camera waits for this before it touches the buffer. */
  readonly acquireFence?: Fence | null;
}

/** A buffer as a result hands it back. */
export interface StreamBuffer {
  readonly streamId: number;
  readonly bufferId: number;
  readonly buffer: null;
  readonly status: "OK" | "ERROR";
  readonly acquireFence: null;
  /** Wait for this before touching the buffer. */
  readonly releaseFence: Fence | null;
}

/** A buffer id that the camera may forget. */
export interface BufferCache {
  readonly streamId: number;
  readonly bufferId: number;
}

/** The argument of `registerStreamBuffers`: at least `maxBuffers` of one stream's buffers. */
export interface StreamBufferSet {
  readonly streamId: number;
  readonly buffers: readonly { readonly bufferId: number; readonly buffer: GraphicBuffer }[];
}

/** One frame to capture. */
export interface CaptureRequest {
  /** Rises with every request. */
  readonly frameNumber: number;
  /** Null or empty repeats the last request's, except first after `configureStreams`. */
  readonly settings?: Metadata | null;
  /** Above 0, the settings are this many bytes of the request metadata queue instead. */
  readonly fmqSettingsSize?: number;
  readonly outputBuffers: readonly RequestBuffer[];
  /** Makes it a reprocess request, whose settings are the result of the frame in this buffer. */
  readonly inputBuffer?: RequestBuffer | null;
  /** For lenses whose physical streams it fills. A request with no `settings` repeats the last one's. */
  readonly physicalCameraSettings?: readonly PhysicalCameraSetting[];
}

/** One lens's own values for the keys of android.request.availablePhysicalCameraRequestKeys. */
export interface PhysicalCameraSetting {
  readonly physicalCameraId: string;
  readonly settings: Metadata;
}

/** One lens's result for a frame. */
export interface PhysicalCameraMetadata {
  readonly physicalCameraId: string;
  readonly metadata: Metadata;
}

/** HIDL has no null for an input buffer: it sends stream -1, or an id of 0 with no buffer. */
export function inputOf({ inputBuffer }: CaptureRequest): RequestBuffer | undefined {
  const isAbsent = !inputBuffer || inputBuffer.streamId === -1 ||
    (inputBuffer.bufferId === 0 && !inputBuffer.buffer);
  return isAbsent ? undefined : inputBuffer;
}

/** Part of one frame's outcome: some metadata, some buffers, or both. */
export interface CaptureResult {
  readonly frameNumber: number;
  readonly result: Metadata | null;
  /** Above 0, the metadata is this many bytes of the result metadata queue instead. */
  readonly fmqResultSize: number;
  /** From 1 to android.request.partialResultCount with metadata, and 0 without. */
  readonly partialResult: number;
  readonly outputBuffers: readonly StreamBuffer[];
  readonly inputBuffer: StreamBuffer | null;
  /** With the final metadata: one for each lens whose physical streams the request had. */
  readonly physicalCameraMetadata?: readonly PhysicalCameraMetadata[];
}

/** What was lost: the device, a whole request, its metadata, or one buffer. */
export type ErrorCode = "ERROR_DEVICE" | "ERROR_REQUEST" | "ERROR_RESULT" | "ERROR_BUFFER";

/** A frame's exposure has begun. */
export interface ShutterMsg {
  readonly type: "SHUTTER";
  readonly frameNumber: number;
  /** Nanoseconds; equal to the result's android.sensor.timestamp. */
  readonly timestamp: bigint;
}

/** Something failed. */
export interface ErrorMsg {
  readonly type: "ERROR";
  /** 0 for `ERROR_DEVICE`. */
  readonly frameNumber: number;
  readonly errorCode: ErrorCode;
  /** -1 except for `ERROR_BUFFER`. */
  readonly errorStreamId: number;
  /** The cause in words. Android has no such field. */
  readonly reason: string;
}

/** The argument of `notify`. */
export type NotifyMsg = ShutterMsg | ErrorMsg;

/** How a device reports to its client. */
export interface CameraDeviceCallback {
  notify(message: NotifyMsg): void;
  processCaptureResult(result: CaptureResult): void;
}

/** What `switchToOffline` has moved to the offline session. */
export interface OfflineSessionInfo {
  /** Input streams are kept too, if a reprocess request is. */
  readonly offlineStreams: readonly {
    readonly id: number;
    readonly numOutstandingBuffers: number;
  }[];
  /** Each has had its shutter and its metadata. */
  readonly offlineRequests: readonly {
    readonly frameNumber: number;
    /** The output streams whose buffers are still to come. */
    readonly pendingStreams: readonly number[];
  }[];
}

export function isDeviceCallback(callback: CameraDeviceCallback): boolean {
  return typeof callback?.notify === "function" &&
    typeof callback.processCaptureResult === "function";
}

/** A result's fields when it carries nothing. */
export const EMPTY_RESULT: Omit<CaptureResult, "frameNumber"> = {
  result: null,
  fmqResultSize: 0,
  partialResult: 0,
  outputBuffers: [],
  inputBuffer: null,
};
