// What one stream may be: a camera's offer that it takes up, with its defaults filled in.

import { classOf, FORMAT_NAMES } from "../../hal/buffers/formats.ts";
import { appSegmentsBufferBytes } from "../../hal/buffers/jpeg_blob.ts";
import {
  type CameraTraits,
  hasCapability,
  type HighSpeedOffer,
  inPixelMode,
  type OutputSize,
} from "../../hal/characteristics/camera_traits.ts";
import { givesDisplayP3 } from "../../hal/characteristics/colour_spaces.ts";
import { inContext, quote, refuseUnless } from "../../hal/errors.ts";
import { type Size, sizeText } from "../../hal/geometry.ts";
import { expectObject } from "../../hal/input/arguments.ts";
import { expectName } from "../../hal/input/names.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import {
  BufferUsage,
  DATA_SPACES,
  type DataSpace,
  DYNAMIC_RANGE_PROFILES,
  PIXEL_MODES,
  type PixelMode,
  ROTATIONS,
  type Stream,
  STREAM_TYPES,
  STREAM_USE_CASES,
} from "../../hal/streams.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import { POINT_CLOUD_GRID } from "../../imaging/depth_images.ts";

export interface ConfiguredStream extends Required<Stream> {
  /** In the first of its pixel modes. */
  readonly offer: OutputSize;
  readonly offerIn: Partial<Record<PixelMode, OutputSize>>;
  readonly maxBuffers: number;
  /** The offers for its size in constrained high speed, and otherwise none. */
  readonly highSpeed: readonly HighSpeedOffer[];
}

type Shape = Omit<Required<Stream>, "sensorPixelModesUsed">;

const YUV_SPACES: readonly DataSpace[] = [
  "UNKNOWN",
  "V0_JFIF",
  "V0_BT601_625",
  "V0_BT601_525",
  "V0_BT709",
];
const HLG_SPACES: readonly DataSpace[] = ["BT2020_ITU_HLG", "BT2020_HLG"];

/** Consumers that need an image in a form they can show or encode. */
const NEEDS_YUV = BufferUsage.GPU_TEXTURE | BufferUsage.GPU_RENDER_TARGET |
  BufferUsage.COMPOSER_OVERLAY | BufferUsage.VIDEO_ENCODER;

const SEGMENTS_STALL_NS = 5 * NS_PER_MS;

/** Whether its size is that of an image made from the sensor's samples. */
export function isPicture({ offer, dataSpace }: ConfiguredStream): boolean {
  return !offer.isDepth && dataSpace !== "JPEG_APP_SEGMENTS";
}

function dataSpacesOf(
  { format, streamType, dynamicRangeProfile }: Shape,
  { hasOwnIsp, characteristics }: CameraTraits,
): readonly DataSpace[] {
  const forHeic = (space: DataSpace) =>
    characteristics.get("android.heic.info.supported") ? [space] : [];
  const wide = streamType === "OUTPUT" && givesDisplayP3(characteristics, format)
    ? ["DISPLAY_P3" as const]
    : [];
  if (dynamicRangeProfile === "HLG10") return HLG_SPACES;
  if (classOf(format) === "raw") return ["UNKNOWN", "ARBITRARY"];
  if (format === "BLOB") {
    return ["UNKNOWN", "V0_JFIF", ...wide, "DEPTH", ...forHeic("JPEG_APP_SEGMENTS")];
  }
  if (format === "Y16") return ["DEPTH"];
  if (format === "RGBA_8888") return ["UNKNOWN", "V0_SRGB"];
  const isJfifOnly = streamType !== "OUTPUT" || hasOwnIsp;
  return isJfifOnly ? YUV_SPACES.slice(0, 2) : [...YUV_SPACES, ...wide, ...forHeic("HEIF")];
}

/** A stream that is turned on its side may have a listed size either way round. */
function distanceTo({ width, height, rotation }: Shape, size: Size): number {
  const isOnItsSide = ROTATIONS.indexOf(rotation) % 2 === 1;
  return Math.min(
    Math.hypot(size.width - width, size.height - height),
    isOnItsSide ? Math.hypot(size.width - height, size.height - width) : Infinity,
  );
}

/** The offer for the stream in each of these modes that has one. At least one must. */
function offersFor(
  stream: Shape,
  traits: CameraTraits,
  modes: readonly PixelMode[],
  direction: "input" | "output",
): ConfiguredStream["offerIn"] {
  const { format, width, height, dataSpace } = stream;
  const isDepth = dataSpace === "DEPTH";
  const offers = modes.flatMap((mode) =>
    (inPixelMode(traits, mode)?.[`${direction}s`] ?? [])
      .filter((offer) => offer.format === format && offer.isDepth === isDepth)
      .map((offer) => ({ mode, offer, distance: distanceTo(stream, offer) }))
  );
  refuseUnless(
    offers.length > 0,
    `this camera has no ${isDepth ? "depth " : ""}${format} ${direction}`,
  );
  refuseUnless(
    Number.isInteger(width) && Number.isInteger(height),
    `width and height are whole numbers, not ${quote(width)} and ${quote(height)}`,
  );
  const [nearest] = offers.toSorted((a, b) => a.distance - b.distance);
  const where = traits.unbinned && modes.length === 1 ? ` in pixel mode ${modes[0]}` : "";
  refuseUnless(
    nearest.distance === 0,
    `${sizeText(stream)} is not a ${format} size${where}; the nearest is ${
      sizeText(nearest.offer)
    }`,
  );
  const exact = offers.filter(({ distance }) => distance === 0).reverse();
  return Object.fromEntries(exact.map(({ mode, offer }) => [mode, offer]));
}

/** The framework gives the buffer's length as the width. The size of the picture will do as well. */
function segmentOffers(stream: Shape, traits: CameraTraits): ConfiguredStream["offerIn"] {
  const { format, width, height } = stream;
  if (width !== appSegmentsBytesOf(traits) || height !== 1) {
    inContext(
      `APP segments are ${appSegmentsBytesOf(traits)}x1, or the size of a JPEG`,
      () => offersFor(stream, traits, PIXEL_MODES, "output"),
    );
  }
  const offer = {
    format,
    width,
    height,
    minFrameDurationNs: 0,
    stallNs: SEGMENTS_STALL_NS,
    isDepth: false,
  };
  return { DEFAULT: offer, ...traits.unbinned && { MAXIMUM_RESOLUTION: offer } };
}

export function appSegmentsBytesOf({ characteristics }: CameraTraits): number {
  return appSegmentsBufferBytes(
    characteristics.require("android.heic.info.maxJpegAppSegmentsCount"),
  );
}

function offersIn(
  stream: Shape,
  traits: CameraTraits,
  named: readonly PixelMode[] = [],
): ConfiguredStream["offerIn"] {
  if (stream.dataSpace === "JPEG_APP_SEGMENTS") return segmentOffers(stream, traits);
  refuseUnless(Array.isArray(named), `sensorPixelModesUsed is a list, not ${quote(named)}`);
  const among = (modes: readonly PixelMode[]) => {
    const asInput = stream.streamType !== "OUTPUT" && offersFor(stream, traits, modes, "input");
    return stream.streamType === "INPUT" && asInput || offersFor(stream, traits, modes, "output");
  };
  if (named.length === 0) return among(PIXEL_MODES);
  return Object.assign(
    {},
    ...named.map((name) => {
      const mode = expectName("pixel mode", name, PIXEL_MODES);
      refuseUnless(
        inPixelMode(traits, mode) !== undefined,
        `this camera has no pixel mode ${mode}`,
      );
      return among([mode]);
    }),
  );
}

/** The traits of the camera that a stream's images come from. */
export function sourceTraitsOf({ physicalCameraId }: Stream, traits: CameraTraits): CameraTraits {
  if (!physicalCameraId) return traits;
  const ids = [...traits.physical.keys()].map((id) => quote(id)).join(", ");
  refuseUnless(
    traits.physical.has(physicalCameraId),
    `there is no physical camera ${quote(physicalCameraId)}; this camera has ${ids || "none"}`,
  );
  return traits.physical.get(physicalCameraId)!;
}

function shapeOf(requested: Stream): Shape {
  const { id, width, height, usage = 0, physicalCameraId = "" } = requested;
  refuseUnless(Number.isInteger(id) && id >= 0 && id < 2 ** 31, "an id is a whole number from 0");
  const spaces = Object.keys(DATA_SPACES) as DataSpace[];
  const dataSpace = expectName("data space", requested.dataSpace ?? "UNKNOWN", spaces);
  const dynamicRangeProfile = expectName(
    "dynamic range profile",
    requested.dynamicRangeProfile ?? (HLG_SPACES.includes(dataSpace) ? "HLG10" : "STANDARD"),
    DYNAMIC_RANGE_PROFILES,
  );
  return {
    id,
    format: expectName("format", requested.format, FORMAT_NAMES),
    width,
    height,
    streamType: expectName("stream type", requested.streamType ?? "OUTPUT", STREAM_TYPES),
    rotation: expectName("rotation", requested.rotation ?? "ROTATION_0", ROTATIONS),
    dataSpace: dynamicRangeProfile === "HLG10" && dataSpace === "UNKNOWN"
      ? HLG_SPACES[0]
      : dataSpace,
    usage,
    physicalCameraId,
    dynamicRangeProfile,
    useCase: expectName("use case", requested.useCase ?? "DEFAULT", STREAM_USE_CASES),
  };
}

function checkLaterFields(stream: Shape, { characteristics }: CameraTraits): void {
  const { format, streamType, physicalCameraId, dynamicRangeProfile, useCase } = stream;
  refuseUnless(!physicalCameraId || streamType === "OUTPUT", "a physical stream is an output");
  refuseUnless(
    useCase === "DEFAULT" ||
      (characteristics.get("android.scaler.availableStreamUseCases") ?? []).includes(useCase),
    `this camera has no stream use case ${useCase}`,
  );
  refuseUnless(
    useCase !== "CROPPED_RAW" || classOf(format) === "raw",
    `the use case CROPPED_RAW is for a RAW stream, not ${format}`,
  );
  if (dynamicRangeProfile === "STANDARD") return;
  refuseUnless(
    hasCapability(characteristics, "DYNAMIC_RANGE_TEN_BIT"),
    `this camera has no dynamic range profile ${dynamicRangeProfile}`,
  );
  refuseUnless(
    streamType === "OUTPUT" && ["YCBCR_P010", "IMPLEMENTATION_DEFINED"].includes(format),
    `${dynamicRangeProfile} is for an output in YCBCR_P010 or IMPLEMENTATION_DEFINED`,
  );
}

export function checkStream(requested: Stream, camera: CameraTraits): ConfiguredStream {
  const stream = shapeOf(
    expectObject("a stream", requested, '{ id: 0, format: "BLOB", width: 640, height: 480 }'),
  );
  const { format, streamType, rotation, dataSpace, usage } = stream;
  const traits = sourceTraitsOf(stream, camera);
  checkLaterFields(stream, camera);

  const isInput = streamType !== "OUTPUT";
  const offeredSpaces = dataSpacesOf(stream, traits);
  const canTurn = classOf(format) !== "raw" && (format !== "BLOB" || dataSpace !== "DEPTH");
  refuseUnless(
    !isInput || [traits, traits.unbinned].some((one) => one?.inputs.length),
    "this camera takes no input streams",
  );
  refuseUnless(
    rotation === "ROTATION_0" || (canTurn && !isInput),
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

  const offerIn = offersIn(stream, traits, requested.sensorPixelModesUsed);
  const sensorPixelModesUsed = PIXEL_MODES.filter((mode) => mode in offerIn);
  return {
    ...stream,
    sensorPixelModesUsed,
    offerIn,
    offer: offerIn[sensorPixelModesUsed[0]]!,
    // Enough buffers to keep the sensor busy. Each one more would add a frame of latency.
    maxBuffers: camera.pipelineDepth - 1,
    highSpeed: [],
  };
}

/** The shape of the image that is made for a stream. */
export function imageSizeOf(stream: ConfiguredStream, settings: Metadata): Size {
  if (stream.format !== "BLOB" || isPicture(stream)) {
    return { width: stream.width, height: stream.height };
  }
  if (stream.offer.isDepth) return POINT_CLOUD_GRID;
  // For APP segments it is the thumbnail's, and twice its size so that it is even.
  const [width, height] = settings.require("android.jpeg.thumbnailSize");
  return { width: Math.max(2, 2 * width), height: Math.max(2, 2 * height) };
}
