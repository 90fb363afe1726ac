// Which streams a camera runs together.

import type { ApiFeatures } from "../../hal/api_versions.ts";
import { classOf, STREAM_CLASSES } from "../../hal/buffers/formats.ts";
import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { HalError, inContext, quote, refuseUnless } from "../../hal/errors.ts";
import { sameSize, sizeText } from "../../hal/geometry.ts";
import { expectName } from "../../hal/input/names.ts";
import { OPERATION_MODES, type StreamConfiguration } from "../../hal/streams.ts";
import { checkStream, type ConfiguredStream, isPicture } from "./configured_stream.ts";
import { bufferFormatOf } from "./stream_buffers.ts";

const GROUP_NAMES = {
  raw: "RAW",
  processed: "YUV or private",
  stalling: "JPEG",
  depth: "depth",
  input: "input",
};
const MAX_DEPTH_STREAMS = 2;
const MAX_HIGH_SPEED_STREAMS = 2;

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
    const rivals = [stream, ...others].filter((other) => groupsOf(other).includes(group));
    // Two physical streams may take the place of one logical stream.
    const isPaired = rivals.filter(({ physicalCameraId }) => physicalCameraId).length >= 2;
    refuseUnless(
      rivals.length <= limit + Number(isPaired && group !== "stalling"),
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
  refuseUnless(!stream.physicalCameraId, "high speed has no physical streams");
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
        before.format === stream.format && bufferFormatOf(before) === bufferFormatOf(stream) &&
          sameSize(before, stream),
        `it is ${sizeText(before)} ${before.format} now, and a changed stream needs a new id`,
      );
      const blobs = [stream, ...accepted].filter(({ format, offer }) =>
        format === "BLOB" && !offer.isDepth
      );
      refuseUnless(
        new Set(blobs.map(isPicture)).size < 2,
        "JPEG and HEIC's APP segments do not run together",
      );
      checkRoomFor(stream, accepted, traits);
      accepted.push(isHighSpeed ? atHighSpeed(stream, accepted, traits) : stream);
    });
  }
  return accepted;
}

export function isSupported(configuration: StreamConfiguration, traits: CameraTraits): boolean {
  try {
    return checkConfiguration(configuration, traits).length > 0;
  } catch (error) {
    if (error instanceof HalError && error.status === "ILLEGAL_ARGUMENT") return false;
    throw error;
  }
}

/** Leaves out the fields that an older API does not have, and so must not read. */
export function asSeenBy(
  api: ApiFeatures,
  configuration: StreamConfiguration,
): StreamConfiguration {
  if (api.hasLaterFeatures || !Array.isArray(configuration?.streams)) return configuration;
  const unread = {
    physicalCameraId: undefined,
    dynamicRangeProfile: undefined,
    useCase: undefined,
    sensorPixelModesUsed: undefined,
    ...api.readsStreamOptions ? {} : { dataSpace: undefined, rotation: undefined },
    ...api.readsConsumerUsage ? {} : { usage: 0 },
  };
  return {
    streams: configuration.streams.map((stream) => stream && { ...stream, ...unread }),
    operationMode: api.readsStreamOptions ? configuration.operationMode : undefined,
  };
}
