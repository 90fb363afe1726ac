// What the camera answers for a stream, and the buffers that it allocates for one.

import {
  type BufferLayout,
  classOf,
  imageLayout,
  type PixelFormat,
} from "../../hal/buffers/formats.ts";
import { jpegBufferBytes } from "../../hal/buffers/jpeg_blob.ts";
import { type CameraTraits, hasCapability } from "../../hal/characteristics/camera_traits.ts";
import { quote, refuseUnless } from "../../hal/errors.ts";
import type { Quirks } from "../../hal/faults.ts";
import { areaOf } from "../../hal/geometry.ts";
import { BufferUsage, type HalStream } from "../../hal/streams.ts";
import { pointCloudBytes } from "../../imaging/depth_images.ts";
import type { OpenCamera } from "../open_camera.ts";
import { appSegmentsBytesOf, type ConfiguredStream, sourceTraitsOf } from "./configured_stream.ts";

export function bufferFormatOf({ format, dynamicRangeProfile }: ConfiguredStream): PixelFormat {
  if (format !== "IMPLEMENTATION_DEFINED") return format;
  return dynamicRangeProfile === "HLG10" ? "YCBCR_P010" : "YCBCR_420_888";
}

function canGoOffline(stream: ConfiguredStream, { traits, api }: OpenCamera): boolean {
  return api.hasLaterFeatures && hasCapability(traits.characteristics, "OFFLINE_PROCESSING") &&
    suitsOffline(stream);
}

/** Gives each id once. */
export function checkKeptStreams(
  ids: readonly number[],
  streams: readonly ConfiguredStream[],
  camera: OpenCamera,
): number[] {
  const able = streams.filter((stream) => canGoOffline(stream, camera)).map(({ id }) => id);
  refuseUnless(
    Array.isArray(ids) && ids.every((id) => able.includes(id)),
    `it takes a list of streams from ${quote(able)}, not ${quote(ids)}`,
  );
  return [...new Set(ids)];
}

/** Only a stream that has processing to do has anything to finish offline. */
export function suitsOffline({ streamType, highSpeed, offer, format }: ConfiguredStream): boolean {
  return streamType !== "INPUT" && highSpeed.length === 0 && !offer.isDepth &&
    classOf(format) !== "raw";
}

export function halStreamOf(stream: ConfiguredStream, camera: OpenCamera): HalStream {
  const { id, streamType, maxBuffers, physicalCameraId } = stream;
  return {
    id,
    overrideFormat: bufferFormatOf(stream),
    producerUsage: streamType === "INPUT" ? 0 : BufferUsage.CAMERA_OUTPUT,
    consumerUsage: streamType === "OUTPUT" ? 0 : BufferUsage.CAMERA_INPUT,
    maxBuffers,
    ...physicalCameraId && { physicalCameraId },
    ...canGoOffline(stream, camera) && { supportOffline: true },
  };
}

export function layoutOf(
  stream: ConfiguredStream,
  camera: CameraTraits,
  quirks: Quirks,
): BufferLayout {
  if (stream.format !== "BLOB") return imageLayout(bufferFormatOf(stream), stream, quirks);
  return { byteLength: blobBytesOf(stream, sourceTraitsOf(stream, camera)), planes: [] };
}

function blobBytesOf(stream: ConfiguredStream, traits: CameraTraits): number {
  if (stream.dataSpace === "DEPTH") return pointCloudBytes(areaOf(stream));
  if (stream.dataSpace === "JPEG_APP_SEGMENTS") return appSegmentsBytesOf(traits);
  const [largest = stream] = traits.outputs.filter(({ format }) => format === "BLOB")
    .sort((a, b) => areaOf(b) - areaOf(a));
  return jpegBufferBytes(stream, largest, traits.characteristics.require("android.jpeg.maxSize"));
}
