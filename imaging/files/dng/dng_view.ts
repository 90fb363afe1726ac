// The part of a DNG that is meant to be seen, and which way up. Cropping and turning the mosaic itself
// makes every stream upright, and a DNG saved from it too.

import type { BayerOrder } from "../../../hal/characteristics/camera_traits.ts";
import { areaOf, intersect, type Rect, sameSize, type Size } from "../../../hal/geometry.ts";
import { CHANNEL_OF_SITE } from "../../raw/raw_image.ts";
import { shadingAt, type ShadingMap } from "../../raw/shading.ts";
import type { TiffDirectory } from "../tiff/tiff_reader.ts";
import { MAX_SHADING_POINTS } from "./gain_map.ts";

type Point = readonly [x: number, y: number];

/** An upright picture of whole quads, by where it lies in the stored active area. */
export interface View extends Size {
  /** The stored pixel at the picture's top left. */
  readonly corner: Point;
  /** The stored step for one to the right in the picture, and for one down. */
  readonly right: Point;
  readonly down: Point;
}

export const MIN_SIDE = 16;

const STEPS_OF_ORIENTATION: Record<number, Pick<View, "right" | "down">> = {
  1: { right: [1, 0], down: [0, 1] },
  2: { right: [-1, 0], down: [0, 1] },
  3: { right: [-1, 0], down: [0, -1] },
  4: { right: [1, 0], down: [0, -1] },
  5: { right: [0, 1], down: [1, 0] },
  6: { right: [0, -1], down: [1, 0] },
  7: { right: [0, -1], down: [-1, 0] },
  8: { right: [0, 1], down: [-1, 0] },
};
/** Of a shading map's cell. Moving its points this little loses next to nothing. */
const SLIGHT_SHIFT = 0.1;
/** Turning in bands this wide keeps the rows that are read in the processor's cache. */
const BAND_WIDTH = 64;

export function readView(main: TiffDirectory, raw: TiffDirectory, area: Size): View {
  const orientation = main.number("Orientation") ?? raw.number("Orientation") ?? 1;
  const { right, down } = STEPS_OF_ORIENTATION[orientation] ?? STEPS_OF_ORIENTATION[1];
  const { x, y, width, height } = defaultCrop(raw, area);
  const isTurned = right[0] === 0;
  return {
    width: (isTurned ? height : width) & ~1,
    height: (isTurned ? width : height) & ~1,
    corner: [
      right[0] + down[0] > 0 ? x : x + width - 1,
      right[1] + down[1] > 0 ? y : y + height - 1,
    ],
    right,
    down,
  };
}

/** It is measured from the active area's corner, before turning. One that makes no sense is ignored. */
function defaultCrop(raw: TiffDirectory, { width, height }: Size): Rect {
  const whole = { x: 0, y: 0, width, height };
  const [x, y] = raw.numbers("DefaultCropOrigin")?.map(Math.round) ?? [0, 0];
  const [across, down] = raw.numbers("DefaultCropSize")?.map(Math.round) ?? [width, height];
  const crop = intersect({ x, y, width: across, height: down }, whole);
  return crop && crop.width >= MIN_SIDE && crop.height >= MIN_SIDE ? crop : whole;
}

function storedPoint({ corner, right, down }: View, x: number, y: number): Point {
  return [corner[0] + x * right[0] + y * down[0], corner[1] + x * right[1] + y * down[1]];
}

/** Takes a value for each site of the stored quad, and gives those of the picture's quad. */
export function sitesInView<Value>(stored: ArrayLike<Value>, view: View): Value[] {
  return [0, 1, 2, 3].map((site) => {
    const [x, y] = storedPoint(view, site & 1, site >> 1);
    return stored[(y & 1) * 2 + (x & 1)];
  });
}

export function orderInView(stored: BayerOrder, view: View): BayerOrder {
  return sitesInView(stored, view).join("") as BayerOrder;
}

export function samplesInView(stored: Uint16Array, area: Size, view: View): Uint16Array {
  const [first, right, down] = [view.corner, view.right, view.down]
    .map(([x, y]) => y * area.width + x);
  if (first === 0 && right === 1 && sameSize(area, view)) return stored;
  const { width, height } = view;
  const samples = new Uint16Array(areaOf(view));
  for (let left = 0; left < width; left += BAND_WIDTH) {
    const end = Math.min(left + BAND_WIDTH, width);
    for (let y = 0; y < height; y++) {
      const [from, to] = [first + y * down, y * width];
      for (let x = left; x < end; x++) samples[to + x] = stored[from + x * right];
    }
  }
  return samples;
}

export function shadingInView(
  stored: ShadingMap,
  area: Size,
  order: BayerOrder,
  view: View,
): ShadingMap {
  const pointsAlong = (step: Point, length: number) => {
    const [points, whole] = step[0] ? [stored.columns, area.width] : [stored.rows, area.height];
    const cellsCut = (whole - length) / whole * (points - 1);
    return cellsCut <= SLIGHT_SHIFT ? points : MAX_SHADING_POINTS;
  };
  const [columns, rows] = [
    pointsAlong(view.right, view.width),
    pointsAlong(view.down, view.height),
  ];
  const storedChannels = sitesInView(CHANNEL_OF_SITE[order], view);
  const channels = CHANNEL_OF_SITE[orderInView(order, view)];
  const gains = new Array<number>(columns * rows * 4);
  for (let point = 0; point < columns * rows; point++) {
    const [x, y] = storedPoint(
      view,
      point % columns * (view.width - 1) / (columns - 1),
      Math.floor(point / columns) * (view.height - 1) / (rows - 1),
    );
    channels.forEach((channel, site) => {
      gains[point * 4 + channel] = Math.fround(
        shadingAt(stored, x / (area.width - 1), y / (area.height - 1), storedChannels[site]),
      );
    });
  }
  return { columns, rows, gains };
}
