// Turns the GainMap opcodes of a DNG's OpcodeList2 into one lens shading map.

import type { BayerOrder } from "../../../hal/characteristics/camera_traits.ts";
import { illegalArgument } from "../../../hal/errors.ts";
import { clamp, type Size } from "../../../hal/geometry.ts";
import { CHANNEL_OF_SITE } from "../../raw/raw_image.ts";
import type { ShadingMap } from "../../raw/shading.ts";
import { GAIN_MAP_ID, HEADER_BYTES, MAX_SHADING_POINTS, PARAMETER_BYTES } from "./gain_map.ts";

const MAX_MAPS = 16;
const MAX_GAIN = 64;

/** A map's extent one way. Origin and spacing are fractions of the image; the rest are pixels. */
interface Axis {
  readonly start: number;
  readonly end: number;
  readonly pitch: number;
  readonly points: number;
  readonly spacing: number;
  readonly origin: number;
}

interface GainMap {
  readonly down: Axis;
  readonly across: Axis;
  readonly firstPlane: number;
  gainAt(row: number, column: number): number;
}

/** Other opcodes are passed over, and so are maps for only a part of the image. */
export function readShading(
  list: Uint8Array,
  size: Size,
  order: BayerOrder,
): ShadingMap | undefined {
  const maps = gainMapsIn(list).filter(({ down, across, firstPlane }) =>
    firstPlane === 0 && spans(down, size.height) && spans(across, size.width)
  );
  if (maps.length === 0) return undefined;
  const columns = pointsFor(maps.map(({ across }) => across));
  const rows = pointsFor(maps.map(({ down }) => down));
  const gains = new Array<number>(columns * rows * 4).fill(1);
  CHANNEL_OF_SITE[order].forEach((channel, site) => {
    const own = maps.filter(({ down, across }) => hits(down, site >> 1) && hits(across, site & 1));
    for (let point = 0; point < columns * rows; point++) {
      const [x, y] = [point % columns / (columns - 1), Math.floor(point / columns) / (rows - 1)];
      const gain = Math.fround(own.reduce((all, map) => all * interpolate(map, x, y), 1));
      if (!(gain > 0 && gain <= MAX_GAIN)) {
        throw illegalArgument(`its GainMap has a gain of ${gain}, outside 0 to ${MAX_GAIN}`);
      }
      gains[point * 4 + channel] = gain;
    }
  });
  return { columns, rows, gains };
}

function gainMapsIn(list: Uint8Array): GainMap[] {
  const part = (at: number, length: number) => {
    if (at + length > list.length) throw illegalArgument("its OpcodeList2 is cut short");
    return new DataView(list.buffer, list.byteOffset + at, length);
  };
  const maps: GainMap[] = [];
  for (let left = part(0, 4).getUint32(0), at = 4; left > 0; left--) {
    const header = part(at, HEADER_BYTES);
    const parameters = part(at + HEADER_BYTES, header.getUint32(12));
    if (header.getUint32(0) === GAIN_MAP_ID) maps.push(gainMapOf(parameters));
    if (maps.length > MAX_MAPS) throw illegalArgument(`it has over ${MAX_MAPS} GainMap opcodes`);
    at += HEADER_BYTES + parameters.byteLength;
  }
  return maps;
}

function gainMapOf(view: DataView): GainMap {
  if (view.byteLength < PARAMETER_BYTES) throw illegalArgument("its GainMap is cut short");
  const [down, across] = [0, 1].map((n) => ({
    start: view.getUint32(4 * n),
    end: view.getUint32(8 + 4 * n),
    pitch: view.getUint32(24 + 4 * n),
    points: view.getUint32(32 + 4 * n),
    spacing: view.getFloat64(40 + 8 * n),
    origin: view.getFloat64(56 + 8 * n),
  }));
  const planes = view.getUint32(72);
  const count = down.points * across.points * planes;
  if (count === 0 || view.byteLength < PARAMETER_BYTES + count * 4) {
    throw illegalArgument(`its GainMap does not hold its ${across.points}x${down.points} points`);
  }
  for (const { points, spacing, origin } of [down, across]) {
    if (points === 1 || (spacing > 0 && Number.isFinite(spacing + origin))) continue;
    throw illegalArgument(`its GainMap has a spacing of ${spacing} from ${origin}`);
  }
  return {
    down,
    across,
    firstPlane: view.getUint32(16),
    gainAt: (row, column) =>
      view.getFloat32(PARAMETER_BYTES + (row * across.points + column) * planes * 4),
  };
}

/** An empty range stands for the whole image. Some writers give the last pixel as the end. */
function spans({ start, end, pitch }: Axis, length: number): boolean {
  return pitch <= 2 && start < pitch && (end === 0 || end >= (length & ~1) - 2);
}

const hits = ({ start, pitch }: Axis, parity: number) => parity % pitch === start;

/** Grids that agree and run from edge to edge, as Android's do, are kept. Others are resampled. */
function pointsFor(axes: readonly Axis[]): number {
  const [{ points }] = axes;
  const fits = (axis: Axis) =>
    axis.points === points &&
    (points === 1 || (axis.origin === 0 && Math.abs(axis.spacing * (points - 1) - 1) < 1e-4));
  return axes.every(fits) ? clamp(points, 2, MAX_SHADING_POINTS) : MAX_SHADING_POINTS;
}

/** The points either side of `place`, and how far it is between them. Edges carry on outwards. */
function neighbours({ points, spacing, origin }: Axis, place: number): [number, number, number] {
  const index = points === 1 ? 0 : clamp((place - origin) / spacing, 0, points - 1);
  return [Math.floor(index), Math.ceil(index), index % 1];
}

function interpolate({ down, across, gainAt }: GainMap, x: number, y: number): number {
  const [left, right, rightShare] = neighbours(across, x);
  const [top, bottom, bottomShare] = neighbours(down, y);
  const alongRow = (row: number) =>
    gainAt(row, left) * (1 - rightShare) + gainAt(row, right) * rightShare;
  return alongRow(top) * (1 - bottomShare) + alongRow(bottom) * bottomShare;
}
