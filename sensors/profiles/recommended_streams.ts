// Which of a camera's streams suit each use, for the keys that recommend them.

import { PIXEL_FORMATS } from "../../hal/buffers/formats.ts";
import { type OutputSize, streamOffersOf } from "../../hal/characteristics/camera_traits.ts";
import { areaOf, rectOf, sameSize } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";

const MAX_VIDEO_AREA = 1920 * 1088;
const VIDEO_HEIGHTS = [1080, 720, 480];
const VIDEO_FRAME_NS = NS_PER_SECOND / 29.9;

const BITS = requireTag("android.scaler.availableRecommendedStreamConfigurations").enum!;

/** Rows of width, height, format, direction and uses, for the offers that have a use. */
function table(
  offers: readonly OutputSize[],
  isInput: boolean,
  usesOf: (offer: OutputSize) => Record<string, boolean>,
): number[] {
  return offers.flatMap((offer) => {
    const uses = Object.entries(usesOf(offer))
      .reduce((bits, [use, suits]) => bits | Number(suits) << BITS[use], 0);
    const { width, height, format } = offer;
    return uses === 0 ? [] : [width, height, PIXEL_FORMATS[format], Number(isInput), uses];
  });
}

export function recommendedEntries(described: Metadata): MetadataEntries {
  const { outputs, inputs } = streamOffersOf(described);
  const activeArray = rectOf(described.require("android.sensor.info.activeArraySize"));
  const [pictures, depths] = [false, true].map((wanted) =>
    outputs.filter(({ isDepth }) => isDepth === wanted)
  );
  const isFull = (offer: OutputSize) => sameSize(offer, activeArray);
  const isFluent = (offer: OutputSize) => offer.minFrameDurationNs < VIDEO_FRAME_NS;
  const isLive = (offer: OutputSize) => isFluent(offer) && areaOf(offer) <= MAX_VIDEO_AREA;
  const isVideo = (offer: OutputSize) => isLive(offer) && VIDEO_HEIGHTS.includes(offer.height);
  // A list must have something for video, or not be there at all.
  if (!pictures.some(isVideo)) return {};
  const videoArea = Math.max(...pictures.filter(isVideo).map(areaOf));
  const reprocesses = inputs.length > 0;
  const usesOf = (offer: OutputSize) => {
    const [isPrivate, isYuv, isJpeg, isRaw, isTenBit] = [
      "IMPLEMENTATION_DEFINED",
      "YCBCR_420_888",
      "BLOB",
      "RAW16",
      "YCBCR_P010",
    ].map((format) => format === offer.format);
    return {
      PREVIEW: (isPrivate || isYuv) && isLive(offer),
      RECORD: isPrivate && isVideo(offer),
      VIDEO_SNAPSHOT: isJpeg && isFluent(offer) && areaOf(offer) >= videoArea,
      SNAPSHOT: isJpeg && isFull(offer),
      ZSL: reprocesses && (isPrivate || isYuv || isJpeg) && isFull(offer),
      RAW: isRaw,
      "10BIT_OUTPUT": isTenBit && isVideo(offer),
    };
  };
  return {
    "android.scaler.availableRecommendedStreamConfigurations": [
      ...table(pictures, false, usesOf),
      ...table(inputs, true, (offer) => ({ ZSL: isFull(offer) })),
    ],
    "android.scaler.availableRecommendedInputOutputFormatsMap": described.get(
      "android.scaler.availableInputOutputFormatsMap",
    ),
    "android.depth.availableRecommendedDepthStreamConfigurations": depths.length > 0
      ? table(depths, false, ({ format }) => ({ SNAPSHOT: format === "Y16" }))
      : undefined,
  };
}
