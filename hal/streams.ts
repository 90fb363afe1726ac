// Streams, as android.hardware.camera.device@3.2 describes them.

import type { PixelFormat } from "./formats.ts";

export const STREAM_TYPES = ["OUTPUT", "INPUT", "BIDIRECTIONAL"] as const;
export const ROTATIONS = ["ROTATION_0", "ROTATION_90", "ROTATION_180", "ROTATION_270"] as const;
export const OPERATION_MODES = ["NORMAL_MODE", "CONSTRAINED_HIGH_SPEED_MODE"] as const;

/** Android's number for each data space. */
export const DATA_SPACES = {
  UNKNOWN: 0,
  ARBITRARY: 1,
  V0_JFIF: 0x08c20000,
  V0_BT601_625: 0x10c20000,
  V0_BT601_525: 0x10c40000,
  V0_BT709: 0x10c10000,
  V0_SRGB: 0x08810000,
  DEPTH: 0x1000,
} as const;

/** Gralloc usage bits, to be combined with `|`. */
export const BufferUsage = {
  CPU_READ_OFTEN: 0x3,
  CPU_WRITE_OFTEN: 0x30,
  GPU_TEXTURE: 0x100,
  GPU_RENDER_TARGET: 0x200,
  COMPOSER_OVERLAY: 0x800,
  PROTECTED: 0x4000,
  VIDEO_ENCODER: 0x10000,
  CAMERA_OUTPUT: 0x20000,
  CAMERA_INPUT: 0x40000,
} as const;

/** Whether the camera fills a stream's buffers, reads them, or does both. */
export type StreamType = typeof STREAM_TYPES[number];
/** A counterclockwise turn of a stream's image. */
export type StreamRotation = typeof ROTATIONS[number];
/** How a set of streams is run. */
export type OperationMode = typeof OPERATION_MODES[number];
/** What a buffer's samples mean. */
export type DataSpace = keyof typeof DATA_SPACES;

/** One flow of images between the camera and its client. */
export interface Stream {
  /** Not negative. An id that stays across configurations keeps its size and format. */
  readonly id: number;
  readonly format: PixelFormat;
  readonly width: number;
  readonly height: number;
  /** Default `OUTPUT`. */
  readonly streamType?: StreamType;
  /** The consumer's {@link BufferUsage} bits. Default 0. */
  readonly usage?: number;
  /** Default `UNKNOWN`, which leaves the choice to the format. */
  readonly dataSpace?: DataSpace;
  /** Default `ROTATION_0`. */
  readonly rotation?: StreamRotation;
}

/** The argument of `configureStreams`. */
export interface StreamConfiguration {
  readonly streams: readonly Stream[];
  /** Default `NORMAL_MODE`. */
  readonly operationMode?: OperationMode;
}

/** The camera's answer for one stream. */
export interface HalStream {
  readonly id: number;
  /** The format of the buffers. It differs only for `IMPLEMENTATION_DEFINED`. */
  readonly overrideFormat: PixelFormat;
  readonly producerUsage: number;
  readonly consumerUsage: number;
  /** The most buffers of this stream that the camera holds at once. */
  readonly maxBuffers: number;
}

/** What `configureStreams` returns. */
export interface HalStreamConfiguration {
  readonly streams: readonly HalStream[];
}
