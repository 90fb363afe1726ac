// From a request's zoom, crop and rotation to the part of the sensor that each stream shows.

import type { CameraTraits } from "../hal/characteristics/camera_traits.ts";
import { clamp, fitCropRegion, type Rect, rectOf, type Size, streamCrop } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import { ROTATIONS, type StreamRotation } from "../hal/streams.ts";
import { turnBy } from "../imaging/isp/geometry/undistort.ts";
import type { View } from "../imaging/isp/isp_settings.ts";

/** What one frame's streams have in common. */
export interface Framing {
  /** On the active array. */
  readonly crop: Rect;
  /** As a `View` has it. */
  readonly roll?: number;
  /** Quarter turns of android.scaler.rotateAndCrop. */
  readonly clockwiseTurns: number;
  readonly isMirrored?: boolean;
}

const CLOCKWISE_TURNS: Record<string, number> = { 90: 1, 180: 2, 270: 3 };

const onItsSide = ({ width, height }: Size): Size => ({ width: height, height: width });

/** Metadata's coordinates span the zoomed view. This takes them to the array's; 1 / zoom takes them back. */
export function unzoomed<Shape extends Rect>(rect: Shape, array: Size, zoom: number): Shape {
  return {
    ...rect,
    x: array.width / 2 + (rect.x - array.width / 2) / zoom,
    y: array.height / 2 + (rect.y - array.height / 2) / zoom,
    width: rect.width / zoom,
    height: rect.height / zoom,
  };
}

/** The crop region to report. With a zoom ratio it may letterbox, but not zoom as well. */
export function cropRegionOf(settings: Metadata, { activeArray, maxZoom }: CameraTraits): Rect {
  const requested = rectOf(settings.require("android.scaler.cropRegion"));
  const fitted = fitCropRegion(requested, activeArray, maxZoom);
  const zoomsTwice = zoomOf(settings) !== 1 && fitted.width < activeArray.width &&
    fitted.height < activeArray.height;
  const isUnset = requested.width === 0 || requested.height === 0;
  return isUnset || zoomsTwice ? { x: 0, y: 0, ...activeArray } : fitted;
}

export function zoomOf(settings: Metadata): number {
  return settings.get("android.control.zoomRatio") ?? 1;
}

export function framingOf(settings: Metadata, region: Rect, array: Size): Framing {
  return {
    crop: unzoomed(region, array, zoomOf(settings)),
    clockwiseTurns: CLOCKWISE_TURNS[settings.get("android.scaler.rotateAndCrop")!] ?? 0,
    isMirrored: settings.get("camhal.control.mirrorMode") === "ON",
  };
}

/** A webcam's picture is taken to be the middle of its array. A crop is moved inside that, or cut to it. */
export function onPicture({ crop, ...turning }: Framing, array: Size, picture: Size): Framing {
  const field = streamCrop({ x: 0, y: 0, ...array }, picture);
  const scale = picture.width / field.width;
  const [width, height] = [
    Math.min(crop.width * scale, picture.width),
    Math.min(crop.height * scale, picture.height),
  ];
  const x = clamp(
    (crop.x + crop.width / 2 - field.x) * scale - width / 2,
    0,
    picture.width - width,
  );
  const y = clamp(
    (crop.y + crop.height / 2 - field.y) * scale - height / 2,
    0,
    picture.height - height,
  );
  return { crop: { x, y, width, height }, ...turning };
}

export function viewOf(
  { crop, roll, clockwiseTurns, isMirrored }: Framing,
  stream: Size & { rotation: StreamRotation },
): View {
  const region = clockwiseTurns & 1 ? streamCrop(crop, onItsSide(crop)) : crop;
  const quarterTurns =
    ((ROTATIONS.indexOf(stream.rotation) - clockwiseTurns) & 3) as View["quarterTurns"];
  return {
    crop: streamCrop(region, quarterTurns & 1 ? onItsSide(stream) : stream),
    roll,
    quarterTurns,
    isMirrored,
  };
}

/** Binning may drop a last row or column of the array, so the view is kept inside the RAW. */
export function inRawPixels({ crop, ...orientation }: View, array: Size, raw: Size): View {
  const scale = Math.min(raw.width / array.width, raw.height / array.height);
  const [x, y, width, height] = [crop.x, crop.y, crop.width, crop.height].map((length) =>
    length * scale
  );
  return { crop: { x, y, width, height }, ...orientation };
}

/** Where on the source the centre of a pixel of the output lies. */
export function sourceOf(
  { crop, roll, quarterTurns, isMirrored }: View,
  size: Size,
  x: number,
  y: number,
): [number, number] {
  let [across, down] = [(x + 0.5) / size.width, (y + 0.5) / size.height];
  if (isMirrored) across = 1 - across;
  for (let turn = 0; turn < quarterTurns; turn++) [across, down] = [1 - down, across];
  if (!roll) return [crop.x + across * crop.width, crop.y + down * crop.height];
  const [right, below] = turnBy(roll)((across - 0.5) * crop.width, (down - 0.5) * crop.height);
  return [crop.x + crop.width / 2 + right, crop.y + crop.height / 2 + below];
}

export const UNIT_SQUARE: Rect = { x: 0, y: 0, width: 1, height: 1 };

/** A rectangle on an array, in shares of its sides. */
export function sharesOf<Shape extends Rect>(rect: Shape, { width, height }: Size): Shape {
  return {
    ...rect,
    x: rect.x / width,
    y: rect.y / height,
    width: rect.width / width,
    height: rect.height / height,
  };
}

/** A rectangle in shares, moved out from the middle by these factors, and put on an array. */
export function stretchedOnto(shares: Rect, [across, down]: readonly number[], array: Size): Rect {
  return {
    x: (0.5 + (shares.x - 0.5) * across) * array.width,
    y: (0.5 + (shares.y - 0.5) * down) * array.height,
    width: shares.width * across * array.width,
    height: shares.height * down * array.height,
  };
}

/** The part of the array that a request shows, in shares. Under a zoom below 1 it is more than all. */
export function viewSharesOf(settings: Metadata, array: Size): Rect {
  const region = rectOf(settings.require("android.scaler.cropRegion"));
  return sharesOf(unzoomed(region, array, zoomOf(settings)), array);
}

export function wholeRectValues({ x, y, width, height }: Rect): number[] {
  return [x, y, width, height].map(Math.round);
}
