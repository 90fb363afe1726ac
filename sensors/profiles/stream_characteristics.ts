// The characteristics that say which streams a camera can run.

import {
  classOf,
  imageLayout,
  PIXEL_FORMATS,
  type PixelFormat,
} from "../../hal/buffers/formats.ts";
import { MIN_JPEG_BUFFER_BYTES } from "../../hal/buffers/jpeg_blob.ts";
import { areaOf, sameSize, type Size } from "../../hal/geometry.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { POINT_CLOUD_GRID } from "../../imaging/depth_images.ts";
import { binnedSize, covers } from "../readout_modes.ts";
import type { CameraSpec } from "./camera_spec.ts";

type Offer = Size & { readonly format: PixelFormat };

const PROCESSED: readonly PixelFormat[] = [
  "IMPLEMENTATION_DEFINED",
  "YCBCR_420_888",
  "BLOB",
  "YV12",
  "YCRCB_420_SP",
  "Y8",
  "RGBA_8888",
];
const REPROCESSED: readonly PixelFormat[] = ["IMPLEMENTATION_DEFINED", "YCBCR_420_888"];
const DEPTH_WIDTHS = [640, 320, 160];
const JPEG_STALL_NS_PER_PIXEL = 16;
/** Noise at quality 100 takes about 2. Pages that are never written cost nothing. */
const JPEG_MAX_BYTES_PER_PIXEL = 3;
const THUMBNAIL_WIDTH = 240;
/** A high-speed batch is what a 30 Hz preview shows one frame of. */
const BATCHES_PER_SECOND = 30;

const offersOf = (formats: readonly PixelFormat[], sizes: readonly Size[]): Offer[] =>
  formats.flatMap((format) => sizes.map(({ width, height }) => ({ format, width, height })));

function table<Cell>(offers: readonly Offer[], cellOf: (offer: Offer) => Cell): (number | Cell)[] {
  return offers.flatMap((
    offer,
  ) => [PIXEL_FORMATS[offer.format], offer.width, offer.height, cellOf(offer)]);
}

export function highSpeedOf({ highSpeed, array }: CameraSpec): CameraSpec["highSpeed"] {
  return highSpeed && covers(array, highSpeed) ? highSpeed : undefined;
}

/** Every processed format at each of `sizes`, of which the first is the largest. */
export function pictureStreamEntries(
  sizes: readonly Size[],
  frameNs: (offer: Offer) => number,
  raws: readonly Offer[] = [],
  inputs: readonly Offer[] = [],
): MetadataEntries {
  const outputs = [...offersOf(PROCESSED, sizes), ...raws];
  return {
    "android.jpeg.availableThumbnailSizes": thumbnailSizes(sizes),
    "android.jpeg.maxSize": areaOf(sizes[0]) * JPEG_MAX_BYTES_PER_PIXEL + MIN_JPEG_BUFFER_BYTES,
    "android.request.maxNumInputStreams": Math.min(1, inputs.length),
    "android.request.maxNumOutputStreams": [Math.min(1, raws.length), 3, 1],
    "android.scaler.availableStreamConfigurations": [
      ...table(outputs, () => "OUTPUT" as const),
      ...table(inputs, () => "INPUT" as const),
    ],
    "android.scaler.availableMinFrameDurations": table(outputs, frameNs),
    "android.scaler.availableStallDurations": table(
      outputs,
      (output) => output.format === "BLOB" ? areaOf(output) * JPEG_STALL_NS_PER_PIXEL : 0,
    ),
  };
}

export function streamEntries(spec: CameraSpec): MetadataEntries {
  const { array, sizes, frameRates, whiteLevel } = spec;
  const offered = [array, ...sizes.filter((size) => covers(array, size) && !sameSize(array, size))];
  const packed = (["RAW10", "RAW12"] as const)
    .filter((format) => array.width % 4 === 0 && whiteLevel < (format === "RAW10" ? 1024 : 4096));
  const raws = offersOf(["RAW16", ...packed, "RAW_OPAQUE"], [array]);
  const inputs = offersOf(spec.reprocesses ? REPROCESSED : [], offered);
  const frameNs = (offer: Offer) => {
    const isFast = [binnedSize(array, 2), spec.fastSize].some((size) =>
      size && covers(size, offer)
    );
    const rate = frameRates.at(isFast ? -1 : 0)!;
    const isUnhurried = offer.format === "BLOB" || classOf(offer.format) === "raw";
    return Math.floor(NS_PER_SECOND / Math.max(rate, isUnhurried && spec.readoutRate || 0));
  };
  const highSpeed = highSpeedOf(spec);
  return {
    ...pictureStreamEntries(offered, frameNs, raws, inputs),
    "android.sensor.opaqueRawSize": [
      array.width,
      array.height,
      imageLayout("RAW_OPAQUE", array).byteLength,
    ],
    "android.control.availableHighSpeedVideoConfigurations": highSpeed?.frameRates.flatMap((fps) =>
      [30, fps].flatMap((
        lowest,
      ) => [highSpeed.width, highSpeed.height, lowest, fps, fps / BATCHES_PER_SECOND])
    ),
    ...spec.reprocesses && {
      "android.reprocess.maxCaptureStall": 4,
      "android.scaler.availableInputOutputFormatsMap": REPROCESSED.flatMap((format) => [
        PIXEL_FORMATS[format],
        2,
        PIXEL_FORMATS.YCBCR_420_888,
        PIXEL_FORMATS.BLOB,
      ]),
    },
    ...spec.measuresDepth && depthEntries(array, Math.min(30, frameRates.at(-1)!)),
  };
}

function depthEntries(array: Size, fps: number): MetadataEntries {
  const samples = areaOf(POINT_CLOUD_GRID);
  const maps = DEPTH_WIDTHS.map((width) => ({
    width,
    height: 2 * Math.round(width * array.height / array.width / 2),
  }));
  const offers = [
    ...offersOf(["Y16"], maps),
    ...offersOf(["BLOB"], [{ width: samples, height: 1 }]),
  ];
  return {
    "android.depth.availableDepthStreamConfigurations": table(offers, () => "OUTPUT" as const),
    "android.depth.availableDepthMinFrameDurations": table(
      offers,
      () => Math.floor(NS_PER_SECOND / fps),
    ),
    "android.depth.availableDepthStallDurations": table(offers, () => 0),
    "android.depth.depthIsExclusive": false,
    "android.depth.maxDepthSamples": samples,
  };
}

/** None, then one for each JPEG aspect ratio by rising area, with the largest JPEG's last. */
function thumbnailSizes([largest, ...others]: readonly Size[]): number[] {
  const fitted = ({ width, height }: Size, longSide: number) => {
    const scale = longSide / Math.max(width, height);
    return [width, height].map((side) => Math.max(1, Math.round(side * scale)));
  };
  const small = new Map(
    others.map((size) => fitted(size, THUMBNAIL_WIDTH)).map((s) => [`${s}`, s]),
  );
  const byArea = [...small.values()].sort((a, b) => a[0] * a[1] - b[0] * b[1]);
  return [0, 0, ...byArea.flat(), ...fitted(largest, 320)];
}
