// What a stream configuration may hold, and what the camera answers to one.

import type { ApiFeatures } from "../hal/api_versions.ts";
import type { CameraTraits, HighSpeedOffer, OutputSize } from "../hal/camera_traits.ts";
import { illegalArgument, inContext, quote } from "../hal/errors.ts";
import type { Quirks } from "../hal/faults.ts";
import {
  type BufferLayout,
  classOf,
  FORMAT_NAMES,
  imageLayout,
  type PixelFormat,
  STREAM_CLASSES,
} from "../hal/formats.ts";
import { areaOf, sameSize, type Size, sizeText } from "../hal/geometry.ts";
import { jpegBufferBytes } from "../hal/jpeg_blob.ts";
import { expectName } from "../hal/names.ts";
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
import { pointCloudBytes } from "../imaging/depth_images.ts";

/** A stream with its defaults filled in, and the camera's offer that it takes up. */
export interface ConfiguredStream extends Required<Stream> {
  readonly offer: OutputSize;
  readonly maxBuffers: number;
  /** The offers for its size in constrained high speed, and otherwise none. */
  readonly highSpeed: readonly HighSpeedOffer[];
}

const YUV_SPACES: readonly DataSpace[] = [
  "UNKNOWN",
  "V0_JFIF",
  "V0_BT601_625",
  "V0_BT601_525",
  "V0_BT709",
];
/** Consumers that need an image in a form they can show or encode. */
const NEEDS_YUV = BufferUsage.GPU_TEXTURE | BufferUsage.GPU_RENDER_TARGET |
  BufferUsage.COMPOSER_OVERLAY | BufferUsage.VIDEO_ENCODER;
const GROUP_NAMES = {
  raw: "RAW",
  processed: "YUV or private",
  stalling: "JPEG",
  depth: "depth",
  input: "input",
};
const MAX_DEPTH_STREAMS = 2;
const MAX_HIGH_SPEED_STREAMS = 2;

function refuseUnless(holds: boolean, message: string): void {
  if (!holds) throw illegalArgument(message);
}

function dataSpacesOf(format: PixelFormat, isJfifOnly: boolean): readonly DataSpace[] {
  if (classOf(format) === "raw") return ["UNKNOWN", "ARBITRARY"];
  if (format === "BLOB") return ["UNKNOWN", "V0_JFIF", "DEPTH"];
  return format === "Y16"
    ? ["DEPTH"]
    : format === "RGBA_8888"
    ? ["UNKNOWN", "V0_SRGB"]
    : YUV_SPACES.slice(0, isJfifOnly ? 2 : undefined);
}

/** A stream that is turned on its side may have a listed size either way round. */
function offerFor(
  stream: Required<Stream>,
  all: readonly OutputSize[],
  direction: string,
): OutputSize {
  const { format, width, height, dataSpace, rotation } = stream;
  const isDepth = dataSpace === "DEPTH";
  const offers = all.filter((offer) => offer.format === format && offer.isDepth === isDepth);
  refuseUnless(
    offers.length > 0,
    `this camera has no ${isDepth ? "depth " : ""}${format} ${direction}`,
  );
  refuseUnless(
    Number.isInteger(width) && Number.isInteger(height),
    `width and height are whole numbers, not ${quote(width)} and ${quote(height)}`,
  );
  const isOnItsSide = ROTATIONS.indexOf(rotation) % 2 === 1;
  const distance = (size: Size) =>
    Math.min(
      Math.hypot(size.width - width, size.height - height),
      isOnItsSide ? Math.hypot(size.width - height, size.height - width) : Infinity,
    );
  const [nearest] = offers.sort((a, b) => distance(a) - distance(b));
  refuseUnless(
    distance(nearest) === 0,
    `${sizeText(stream)} is not a ${format} size; the nearest is ${sizeText(nearest)}`,
  );
  return nearest;
}

export function checkStream(requested: Stream, traits: CameraTraits): ConfiguredStream {
  const { id, width, height, usage = 0 } = requested;
  refuseUnless(Number.isInteger(id) && id >= 0 && id < 2 ** 31, "an id is a whole number from 0");
  const format = expectName("format", requested.format, FORMAT_NAMES);
  const streamType = expectName("stream type", requested.streamType ?? "OUTPUT", STREAM_TYPES);
  const rotation = expectName("rotation", requested.rotation ?? "ROTATION_0", ROTATIONS);
  const spaces = Object.keys(DATA_SPACES) as DataSpace[];
  const dataSpace = expectName("data space", requested.dataSpace ?? "UNKNOWN", spaces);
  const isInput = streamType !== "OUTPUT";
  const offeredSpaces = dataSpacesOf(format, isInput || traits.hasOwnIsp);
  const isPicture = classOf(format) !== "raw" && (format !== "BLOB" || dataSpace !== "DEPTH");
  refuseUnless(!isInput || traits.inputs.length > 0, "this camera takes no input streams");
  refuseUnless(
    rotation === "ROTATION_0" || (isPicture && !isInput),
    `${rotation} cannot be applied to ${isInput ? "an input" : "RAW or a point cloud"}`,
  );
  refuseUnless(
    offeredSpaces.includes(dataSpace),
    `${format} is not ${isInput ? "taken" : "given"} in data space ${dataSpace}; use ${
      offeredSpaces.join(", ")
    }`,
  );
  refuseUnless(
    Number.isSafeInteger(usage) && usage >= 0,
    `usage is a set of bits, not ${quote(usage)}`,
  );
  refuseUnless((usage & BufferUsage.PROTECTED) === 0, "PROTECTED buffers need secure hardware");
  refuseUnless(
    (classOf(format) === "processed" && dataSpace !== "DEPTH") || (usage & NEEDS_YUV) === 0,
    `${format} cannot go to a GPU, a display or a video encoder`,
  );
  const stream = { id, format, width, height, streamType, rotation, dataSpace, usage };
  const asInput = isInput ? offerFor(stream, traits.inputs, "input") : undefined;
  const offer = streamType === "INPUT" ? asInput! : offerFor(stream, traits.outputs, "output");
  // Enough buffers to keep the sensor busy. Each one more would add a frame of latency.
  return { ...stream, offer, maxBuffers: traits.pipelineDepth - 1, highSpeed: [] };
}

/** The groups whose limits a stream counts against. */
function groupsOf({ streamType, format, offer }: ConfiguredStream): (keyof typeof GROUP_NAMES)[] {
  return [
    ...streamType === "OUTPUT" ? [] : ["input" as const],
    ...streamType === "INPUT" ? [] : [offer.isDepth ? "depth" as const : classOf(format)],
  ];
}

function checkRoomFor(
  stream: ConfiguredStream,
  others: readonly ConfiguredStream[],
  { characteristics }: CameraTraits,
): void {
  for (const group of groupsOf(stream)) {
    const limit = group === "depth"
      ? MAX_DEPTH_STREAMS
      : group === "input"
      ? characteristics.require("android.request.maxNumInputStreams")
      : characteristics.require(
        "android.request.maxNumOutputStreams",
      )[STREAM_CLASSES.indexOf(group)];
    refuseUnless(
      others.filter((other) => groupsOf(other).includes(group)).length < limit,
      `this camera runs at most ${limit} ${GROUP_NAMES[group]} stream${
        limit === 1 ? "" : "s"
      } at once`,
    );
  }
}

function atHighSpeed(
  stream: ConfiguredStream,
  others: readonly ConfiguredStream[],
  traits: CameraTraits,
): ConfiguredStream {
  const highSpeed = traits.highSpeed.filter((offer) => sameSize(offer, stream.offer));
  const sizes = [...new Set(traits.highSpeed.map(sizeText))].join(", ");
  refuseUnless(
    others.length < MAX_HIGH_SPEED_STREAMS,
    `high speed runs at most ${MAX_HIGH_SPEED_STREAMS} streams`,
  );
  refuseUnless(
    stream.streamType === "OUTPUT" && groupsOf(stream)[0] === "processed",
    "high speed has only YUV and private outputs",
  );
  refuseUnless(highSpeed.length > 0, `${sizeText(stream)} is not a high-speed size; use ${sizes}`);
  refuseUnless(
    others.every(({ offer }) => sameSize(offer, stream.offer)),
    "high-speed streams are all of one size",
  );
  return {
    ...stream,
    highSpeed,
    maxBuffers: stream.maxBuffers * Math.max(...highSpeed.map(({ maxBatch }) => maxBatch)),
  };
}

/** Throws `ILLEGAL_ARGUMENT`, naming the stream and the limit. `current` is what is configured now. */
export function checkConfiguration(
  configuration: StreamConfiguration,
  traits: CameraTraits,
  current: readonly ConfiguredStream[] = [],
): ConfiguredStream[] {
  const isHighSpeed = inContext("Cannot configure streams", () => {
    const { streams, operationMode = "NORMAL_MODE" } = configuration ?? {};
    refuseUnless(Array.isArray(streams) && streams.length > 0, "at least one stream is needed");
    refuseUnless(
      streams.every((stream) => typeof stream === "object" && stream !== null),
      "each stream is an object",
    );
    refuseUnless(
      streams.some(({ streamType }) => streamType !== "INPUT"),
      "at least one output stream is needed",
    );
    const isNormal = expectName("operation mode", operationMode, OPERATION_MODES) === "NORMAL_MODE";
    refuseUnless(isNormal || traits.highSpeed.length > 0, `this camera has no ${operationMode}`);
    return !isNormal;
  });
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
      checkRoomFor(stream, accepted, traits);
      accepted.push(isHighSpeed ? atHighSpeed(stream, accepted, traits) : stream);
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
    producerUsage: stream.streamType === "INPUT" ? 0 : BufferUsage.CAMERA_OUTPUT,
    consumerUsage: stream.streamType === "OUTPUT" ? 0 : BufferUsage.CAMERA_INPUT,
    maxBuffers: stream.maxBuffers,
  };
}

export function layoutOf(
  stream: Stream,
  { outputs, characteristics }: CameraTraits,
  quirks: Quirks,
): BufferLayout {
  if (stream.format !== "BLOB") return imageLayout(stream.format, stream, quirks);
  if (stream.dataSpace === "DEPTH") {
    return { byteLength: pointCloudBytes(areaOf(stream)), planes: [] };
  }
  const [largest] = outputs.filter(({ format }) => format === "BLOB")
    .sort((a, b) => areaOf(b) - areaOf(a));
  const maxBytes = characteristics.require("android.jpeg.maxSize");
  return { byteLength: jpegBufferBytes(stream, largest, maxBytes), planes: [] };
}
