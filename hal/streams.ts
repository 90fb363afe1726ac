// Streams, as android.hardware.camera.device@3.2 describes them.

import type { PixelFormat } from "./buffers/formats.ts";

export const STREAM_TYPES = ["OUTPUT", "INPUT", "BIDIRECTIONAL"] as const;
export const ROTATIONS = ["ROTATION_0", "ROTATION_90", "ROTATION_180", "ROTATION_270"] as const;
export const OPERATION_MODES = ["NORMAL_MODE", "CONSTRAINED_HIGH_SPEED_MODE"] as const;

export const DYNAMIC_RANGE_PROFILES = ["STANDARD", "HLG10"] as const;
/** As android.request.availableDynamicRangeProfilesMap numbers it. */
export const HLG10_BIT = 2;
export const PIXEL_MODES = ["DEFAULT", "MAXIMUM_RESOLUTION"] as const;
/** Those that a camera with the capability STREAM_USE_CASE must have. */
export const MANDATORY_USE_CASES = [
  "DEFAULT",
  "PREVIEW",
  "STILL_CAPTURE",
  "VIDEO_RECORD",
  "PREVIEW_VIDEO_STILL",
  "VIDEO_CALL",
] as const;
export const STREAM_USE_CASES: readonly [...typeof MANDATORY_USE_CASES, "CROPPED_RAW"] = [
  ...MANDATORY_USE_CASES,
  "CROPPED_RAW",
];

/** Android's number for each data space. */
export const DATA_SPACES = {
  UNKNOWN: 0,
  ARBITRARY: 1,
  V0_JFIF: 0x08c20000,
  V0_BT601_625: 0x10c20000,
  V0_BT601_525: 0x10c40000,
  V0_BT709: 0x10c10000,
  V0_SRGB: 0x08810000,
  DISPLAY_P3: 0x088a0000,
  BT2020_HLG: 0x0a060000,
  BT2020_ITU_HLG: 0x12060000,
  DEPTH: 0x1000,
  JPEG_APP_SEGMENTS: 0x1003,
  HEIF: 0x1004,
  JPEG_R: 0x1005,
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
  IMAGE_ENCODER: 0x8000000,
} as const;

/** Whether the camera fills a stream's buffers, reads them, or does both. */
export type StreamType = typeof STREAM_TYPES[number];
/** A counterclockwise turn of a stream's image. */
export type StreamRotation = typeof ROTATIONS[number];
/** How a set of streams is run. */
export type OperationMode = typeof OPERATION_MODES[number];
/** What a buffer's samples mean. */
export type DataSpace = keyof typeof DATA_SPACES;

/** 8 bits, or 10 with the hybrid log-gamma curve. */
export type DynamicRangeProfile = typeof DYNAMIC_RANGE_PROFILES[number];
/** Whether an ultra-high-resolution sensor bins its pixels, as android.sensor.pixelMode says. */
export type PixelMode = typeof PIXEL_MODES[number];
/** What a stream's images are for. */
export type StreamUseCase = typeof STREAM_USE_CASES[number];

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
  /** Ties the stream to one lens of a logical camera. Default: empty, for the logical camera itself. */
  readonly physicalCameraId?: string;
  /** Default `STANDARD`, or `HLG10` if the data space is an HLG one. */
  readonly dynamicRangeProfile?: DynamicRangeProfile;
  /** Default `DEFAULT`. */
  readonly useCase?: StreamUseCase;
  /** The pixel modes of the requests that will use it. Default: each that offers its size. */
  readonly sensorPixelModesUsed?: readonly PixelMode[];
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
  /** Present for a physical stream. */
  readonly physicalCameraId?: string;
  /** Present if `switchToOffline` can keep the stream. */
  readonly supportOffline?: true;
}

/** What `configureStreams` returns. */
export interface HalStreamConfiguration {
  readonly streams: readonly HalStream[];
}
