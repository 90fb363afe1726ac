// What a stream configuration may hold, and what the camera answers to one.

import type { ApiFeatures } from "../hal/api_versions.ts";
import type { Quirks } from "../hal/faults.ts";
import type { CameraTraits, OutputSize } from "../hal/camera_traits.ts";
import { illegalArgument, inContext, quote } from "../hal/errors.ts";
import {
  type BufferLayout,
  classOf,
  FORMAT_NAMES,
  type PixelFormat,
  raw16Layout,
  STREAM_CLASSES,
  yuvLayout,
} from "../hal/formats.ts";
import { areaOf, sameSize, type Size, sizeText } from "../hal/geometry.ts";
import { jpegBufferBytes } from "../hal/jpeg_blob.ts";
import { expectName } from "../hal/names.ts";
import { MAX_BUFFERS } from "../hal/pipeline.ts";
import {
  BufferUsage,
  DATA_SPACES,
  type DataSpace,
  type HalStream,
  OPERATION_MODES,
  ROTATIONS,
  type Stream,
  STREAM_TYPES,
  type StreamConfiguration,
} from "../hal/streams.ts";

/** A stream with its defaults filled in, and the camera's offer that it takes up. */
export interface ConfiguredStream extends Required<Stream> {
  readonly minFrameDurationNs: number;
}

const DATA_SPACES_OF: Record<ReturnType<typeof classOf>, readonly DataSpace[]> = {
  raw: ["UNKNOWN", "ARBITRARY"],
  processed: ["UNKNOWN", "V0_JFIF", "V0_BT601_625", "V0_BT601_525", "V0_BT709"],
  stalling: ["UNKNOWN", "V0_JFIF"],
};
/** Consumers that need an image in a form they can show or encode. */
const NEEDS_YUV = BufferUsage.GPU_TEXTURE | BufferUsage.GPU_RENDER_TARGET |
  BufferUsage.COMPOSER_OVERLAY | BufferUsage.VIDEO_ENCODER;
const CLASS_NAMES = { raw: "RAW", processed: "YUV or private", stalling: "JPEG" };

function refuseUnless(holds: boolean, message: string): void {
  if (!holds) throw illegalArgument(message);
}

function offerFor(stream: Stream, traits: CameraTraits): OutputSize {
  const { format, width, height } = stream;
  const offers = traits.outputs.filter((output) => output.format === format);
  refuseUnless(offers.length > 0, `this camera has no ${format} output`);
  refuseUnless(
    Number.isInteger(width) && Number.isInteger(height),
    `width and height are whole numbers, not ${quote(width)} and ${quote(height)}`,
  );
  const distance = (size: Size) => Math.hypot(size.width - width, size.height - height);
  const [nearest] = offers.sort((a, b) => distance(a) - distance(b));
  refuseUnless(
    sameSize(nearest, stream),
    `${sizeText(stream)} is not a ${format} size; the nearest is ${sizeText(nearest)}`,
  );
  return nearest;
}

export function checkStream(stream: Stream, traits: CameraTraits): ConfiguredStream {
  const { id, width, height, usage = 0 } = stream;
  refuseUnless(Number.isInteger(id) && id >= 0 && id < 2 ** 31, "an id is a whole number from 0");
  const format = expectName("format", stream.format, FORMAT_NAMES);
  const streamType = expectName("stream type", stream.streamType ?? "OUTPUT", STREAM_TYPES);
  const rotation = expectName("rotation", stream.rotation ?? "ROTATION_0", ROTATIONS);
  const spaces = Object.keys(DATA_SPACES) as DataSpace[];
  const dataSpace = expectName("data space", stream.dataSpace ?? "UNKNOWN", spaces);
  const offeredSpaces = DATA_SPACES_OF[classOf(format)];
  refuseUnless(streamType === "OUTPUT", "this camera takes no input streams");
  refuseUnless(rotation === "ROTATION_0", `this camera cannot apply ${rotation}`);
  refuseUnless(
    offeredSpaces.includes(dataSpace),
    `${format} is not given in data space ${dataSpace}; use ${offeredSpaces.join(", ")}`,
  );
  refuseUnless(
    Number.isSafeInteger(usage) && usage >= 0,
    `usage is a set of bits, not ${quote(usage)}`,
  );
  refuseUnless((usage & BufferUsage.PROTECTED) === 0, "PROTECTED buffers need secure hardware");
  refuseUnless(
    classOf(format) === "processed" || (usage & NEEDS_YUV) === 0,
    `${format} cannot go to a GPU, a display or a video encoder`,
  );
  const { minFrameDurationNs } = offerFor(stream, traits);
  return { id, format, width, height, streamType, rotation, dataSpace, usage, minFrameDurationNs };
}

/** Throws `ILLEGAL_ARGUMENT`, naming the stream and the limit. `current` is what is configured now. */
export function checkConfiguration(
  configuration: StreamConfiguration,
  traits: CameraTraits,
  current: readonly ConfiguredStream[] = [],
): ConfiguredStream[] {
  inContext("Cannot configure streams", () => {
    const { streams, operationMode = "NORMAL_MODE" } = configuration ?? {};
    refuseUnless(Array.isArray(streams) && streams.length > 0, "at least one stream is needed");
    refuseUnless(streams.every((stream) => stream instanceof Object), "each stream is an object");
    refuseUnless(
      expectName("operation mode", operationMode, OPERATION_MODES) === "NORMAL_MODE",
      `this camera has no ${operationMode}`,
    );
  });
  const limits = traits.characteristics.require("android.request.maxNumOutputStreams");
  const accepted: ConfiguredStream[] = [];
  for (const requested of configuration.streams) {
    inContext(`Cannot configure stream ${quote(requested.id)}`, () => {
      const stream = checkStream(requested, traits);
      refuseUnless(accepted.every(({ id }) => id !== stream.id), "two streams have this id");
      const before = current.find(({ id }) => id === stream.id) ?? stream;
      refuseUnless(
        before.format === stream.format && sameSize(before, stream),
        `it is ${sizeText(before)} ${before.format} now, and a changed stream needs a new id`,
      );
      const kind = classOf(stream.format);
      const limit = limits[STREAM_CLASSES.indexOf(kind)];
      refuseUnless(
        accepted.filter(({ format }) => classOf(format) === kind).length < limit,
        `this camera runs at most ${limit} ${CLASS_NAMES[kind]} stream${
          limit === 1 ? "" : "s"
        } at once`,
      );
      accepted.push(stream);
    });
  }
  return accepted;
}

/** Leaves out the fields that an older API does not have, and so must not read. */
export function asSeenBy(
  api: ApiFeatures,
  configuration: StreamConfiguration,
): StreamConfiguration {
  if (api.readsStreamOptions || !Array.isArray(configuration?.streams)) return configuration;
  const unread = {
    dataSpace: undefined,
    rotation: undefined,
    ...api.readsConsumerUsage ? {} : { usage: 0 },
  };
  return { streams: configuration.streams.map((stream) => ({ ...stream, ...unread })) };
}

export function bufferFormatOf({ format }: Stream): PixelFormat {
  return format === "IMPLEMENTATION_DEFINED" ? "YCBCR_420_888" : format;
}

export function halStreamOf(stream: ConfiguredStream): HalStream {
  return {
    id: stream.id,
    overrideFormat: bufferFormatOf(stream),
    producerUsage: BufferUsage.CAMERA_OUTPUT,
    consumerUsage: 0,
    maxBuffers: MAX_BUFFERS,
  };
}

export function layoutOf(
  stream: Stream,
  { outputs, characteristics }: CameraTraits,
  quirks: Quirks,
): BufferLayout {
  if (stream.format === "RAW16") return raw16Layout(stream, quirks);
  if (stream.format !== "BLOB") return yuvLayout(stream, quirks);
  const [largest] = outputs.filter(({ format }) => format === "BLOB")
    .sort((a, b) => areaOf(b) - areaOf(a));
  const maxBytes = characteristics.require("android.jpeg.maxSize");
  return { byteLength: jpegBufferBytes(stream, largest, maxBytes), planes: [] };
}
