// Works back from a view to the part of the source that it needs, and names the steps between them.

import { clamp, type Rect, roundUp, sameSize, type Size } from "../../../hal/geometry.ts";
import { type Distortion, distortionFactor } from "../../lens_model.ts";
import type { IspSettings, Quality, View } from "../isp_settings.ts";
import { type Axis, reachOf } from "./scale_filter.ts";
import { distortedBounds, turnBy, type Undistort } from "./undistort.ts";

/** The geometric steps of one plane, in order. */
export interface PlaneFraming {
  readonly undistort?: Undistort;
  readonly scale?: { readonly across: Axis; readonly down: Axis };
}

export interface Framing {
  /** In the source, on even coordinates. */
  readonly window: Rect;
  readonly luma: PlaneFraming;
  readonly chroma: PlaneFraming;
  /** How many of the source's rows a rolled row crosses. */
  readonly climb: number;
}

const LUMA_LOBES = 3;
const CHROMA_LOBES = 2;
/** A flaw that moves no pixel further than this is not worth the blur of correcting it. */
export const NEGLIGIBLE_PX = 1 / 32;
/** Beyond this change of scale, the bilinear warp's one shift for eight pixels shows. */
const MAX_LINEAR_STRETCH = 0.08;
/** A tile's outer rows may reach this many pixels past their taps. */
const MAX_TILE_OVERREACH = 0.16;
const TILE_ROWS = [8, 4];
const RADIUS_STEPS = 8;
/** In radians. The cubic warp climbs one row in seven at most, and the lens needs some of that. */
export const MAX_ROLL = 5 * Math.PI / 180;
/** Beyond this change of scale, a cubic aliases or is softer than the scaler. */
const MAX_ROLLED_RESIZING = 0.125;
const PERFECT_LENS: Distortion = { focalLengthPx: 1, terms: [0, 0, 0] };

/** The whole quads of `frame` that hold `rect`, and at least one. */
function quadsAround(rect: Rect, frame: Size): Rect {
  const x = clamp(2 * Math.floor(rect.x / 2), 0, frame.width - 2);
  const y = clamp(2 * Math.floor(rect.y / 2), 0, frame.height - 2);
  return {
    x,
    y,
    width: clamp(roundUp(rect.x + rect.width, 2), x + 2, frame.width) - x,
    height: clamp(roundUp(rect.y + rect.height, 2), y + 2, frame.height) - y,
  };
}

/** The crop and all that the scaling filters reach. */
function withFilterReach(crop: Rect, size: Size): Rect {
  const across = 2 * reachOf(crop.width / size.width, CHROMA_LOBES);
  const down = 2 * reachOf(crop.height / size.height, CHROMA_LOBES);
  return {
    x: crop.x - across,
    y: crop.y - down,
    width: crop.width + 2 * across,
    height: crop.height + 2 * down,
  };
}

function moved(rect: Rect, across: number, down: number, shrink = 1): Rect {
  return {
    x: (rect.x + across) / shrink,
    y: (rect.y + down) / shrink,
    width: rect.width / shrink,
    height: rect.height / shrink,
  };
}

/** The most that the lens moves a pixel of the frame, and the most that it changes the scale. */
function severityOf(lens: Distortion, frame: Size): { shiftPx: number; stretch: number } {
  const step = Math.hypot(frame.width, frame.height) / 2 / RADIUS_STEPS;
  const shifts = Array.from(
    { length: RADIUS_STEPS + 1 },
    (_, at) => at * step * (distortionFactor(lens, (at * step) ** 2) - 1),
  );
  return {
    shiftPx: Math.max(...shifts.map(Math.abs)),
    stretch: Math.max(...shifts.slice(1).map((shift, at) => Math.abs(shift - shifts[at]) / step)),
  };
}

/** The tallest tile that will do, where the source runs off one row a row by up to `stretch`. */
function tileRowsFor(stretch: number): number | undefined {
  return TILE_ROWS.find((rows) => stretch * (rows - 1) / 2 <= MAX_TILE_OVERREACH);
}

interface Warp extends Pick<Undistort, "isCubic" | "tileRows"> {
  /** It makes the change of scale too, so that the picture is resampled once. */
  readonly scales?: boolean;
}

/** `resizing` is how far from 1 the scale is, if the crop is not just copied. Tiles take only bytes. */
function warpFor(quality: Quality, stretch: number, isTenBit: boolean, resizing?: number): Warp {
  const isMild = stretch <= MAX_LINEAR_STRETCH;
  if (isTenBit || !isMild) return { isCubic: quality === "HIGH_QUALITY" || !isMild };
  if (quality === "HIGH_QUALITY") {
    return {
      isCubic: true,
      tileRows: tileRowsFor(stretch) === TILE_ROWS[0] ? TILE_ROWS[0] : undefined,
    };
  }
  const tileRows = resizing === undefined ? undefined : tileRowsFor(stretch + resizing);
  return tileRows
    ? { isCubic: true, tileRows, scales: true }
    : { isCubic: false, tileRows: tileRowsFor(stretch) };
}

function rolledWarpFor(quality: Quality, resizing: number): Warp {
  return { isCubic: true, scales: quality === "FAST" && resizing <= MAX_ROLLED_RESIZING };
}

/** Shows `crop` of a source of size `frame` at `size`. `isTenBit` is for planes of words. */
export function framingOf(
  frame: Size,
  { crop, roll: askedRoll = 0 }: Pick<View, "crop" | "roll">,
  size: Size,
  distortion?: IspSettings["distortion"],
  isTenBit = false,
): Framing {
  const quads = quadsAround(crop, frame);
  const isCopy = sameSize(crop, size) && sameSize(crop, quads) && crop.x === quads.x &&
    crop.y === quads.y;
  const severity = distortion && severityOf(distortion, frame);
  const flawed = severity && severity.shiftPx > NEGLIGIBLE_PX ? distortion : undefined;
  const rolledPx = Math.abs(askedRoll) * Math.hypot(crop.width, crop.height) / 2;
  const roll = rolledPx > NEGLIGIBLE_PX ? askedRoll : 0;
  const lens = flawed ?? PERFECT_LENS;
  const resizing = Math.max(
    Math.abs(crop.width / size.width - 1),
    Math.abs(crop.height / size.height - 1),
  );
  const warp = roll !== 0 ? rolledWarpFor(distortion?.quality ?? "FAST", resizing) : flawed &&
    warpFor(flawed.quality, severity!.stretch, isTenBit, isCopy ? undefined : resizing);
  const hasScaler = !isCopy && !warp?.scales;
  const corrected = hasScaler ? quadsAround(withFilterReach(crop, size), frame) : crop;
  const { width, height } = hasScaler ? corrected : size;
  const [centreX, centreY] = [frame.width / 2, frame.height / 2];

  // A turn about the crop's middle is a move, and then the same turn about the lens's centre.
  const middle = [crop.x + crop.width / 2 - centreX, crop.y + crop.height / 2 - centreY];
  const [moveX, moveY] = turnBy(-roll)(middle[0], middle[1]).map((at, axis) => at - middle[axis]);
  const warped = (shrink: number) => moved(corrected, moveX - centreX, moveY - centreY, shrink);

  // Chroma's taps reach twice as far as luma's, so its bounds hold both.
  const halfLens = { ...lens, focalLengthPx: lens.focalLengthPx / 2 };
  const bounds = warp && distortedBounds(halfLens, roll, warped(2));
  const window = bounds
    ? quadsAround(moved(bounds, centreX / 2, centreY / 2, 1 / 2), frame)
    : corrected;

  const planeOf = (shrink: 1 | 2): PlaneFraming => {
    const axis = (start: "x" | "y", length: keyof Size, tapMultiple: number): Axis => ({
      start: (crop[start] - corrected[start]) / shrink,
      length: crop[length] / shrink,
      sourceLength: corrected[length] / shrink,
      outputs: size[length] / shrink,
      lobes: shrink === 1 ? LUMA_LOBES : CHROMA_LOBES,
      tapMultiple,
    });
    return {
      undistort: warp && {
        kind: "undistort",
        lens: shrink === 1 ? lens : halfLens,
        roll,
        isCubic: warp.isCubic && !(warp.scales && warp.tileRows && shrink === 2),
        tileRows: warp.tileRows,
        size: { width: width / shrink, height: height / shrink },
        from: moved(window, -centreX, -centreY, shrink),
        to: warped(shrink),
      },
      scale: hasScaler
        ? { across: axis("x", "width", 8), down: axis("y", "height", 2) }
        : undefined,
    };
  };
  return { window, luma: planeOf(1), chroma: planeOf(2), climb: Math.abs(roll) * crop.width };
}
