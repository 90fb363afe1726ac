// The chart's measuring targets: colour patches, a grey ramp, a Siemens star, a slanted edge, texture.

import type { Rect } from "../../../hal/geometry.ts";
import type { Colour, Point, Shape } from "../../../imaging/simulation/drawing.ts";
import { cos, pow, sin } from "../../../platform/math.ts";
import { arc, box, filled, fixedRandom, grey, srgb, TURN } from "./outlines.ts";

const [TOP, SIDE] = [1830, 1000];
const [PAPER, INK] = [grey(0.62), grey(0.025)];

/** The classic 24-patch colour chart, by its published sRGB values. */
const PATCH_COLOURS = [
  [0x735244, 0xc29682, 0x627a9d, 0x576c43, 0x8580b1, 0x67bdaa],
  [0xd67e2c, 0x505ba6, 0xc15a63, 0x5e3c6c, 0x9dbc40, 0xe0a32e],
  [0x383d96, 0x469449, 0xaf363c, 0xe7c71f, 0xbb5695, 0x0885a1],
  [0xf3f3f3, 0xc8c8c8, 0xa0a0a0, 0x7a7a7a, 0x555555, 0x343434],
].flat();

/** Where each patch is on the 4000x3000 chart, and its colour as 0xRRGGBB. */
export const PATCHES: readonly (Rect & { readonly colour: number })[] = PATCH_COLOURS.map((
  colour,
  index,
) => ({
  x: 1300 + index % 6 * 238,
  y: TOP + 38 + Math.floor(index / 6) * 238,
  width: 210,
  height: 210,
  colour,
}));

function colourChecker(): Shape[] {
  return [
    filled(INK, box(1262, TOP, 1476, SIDE, 36)),
    ...PATCHES.map(({ x, y, width, height, colour }) =>
      filled(srgb(colour), box(x, y, width, height, 10))
    ),
  ];
}

function siemensStar(left: number): Shape[] {
  const [x, y, spokes] = [left + SIDE / 2, TOP + SIDE / 2, 48];
  const wedges = Array.from(
    { length: spokes },
    (_, spoke): Point[] => [[x, y], ...arc(x, y, 440, spoke / spokes, (spoke + 0.5) / spokes)],
  );
  return [
    filled(PAPER, box(left, TOP, SIDE, SIDE, 36)),
    filled(INK, ...wedges),
    filled(grey(0.32), arc(x, y, 44)),
  ];
}

/** Overlapping discs of all sizes have the spectrum of natural texture. */
function deadLeaves(left: number, top: number, side: number): Shape[] {
  const random = fixedRandom(5);
  const leaves = Array.from({ length: 900 }, (_, index) => {
    const radius = 4 + 60 * pow(1 - index / 900, 5) * (0.5 + random() / 2);
    const [x, y] = [left, top].map((start) => start + radius + random() * (side - 2 * radius));
    const level = 0.03 + 0.5 * random() ** 2;
    const tinted = () => level * (0.6 + 0.8 * random());
    return filled([tinted(), tinted(), tinted(), 1] as Colour, arc(x, y, radius));
  });
  return [filled(grey(0.18), box(left, top, side, side)), ...leaves];
}

function edgesAndTexture(left: number): Shape[] {
  const corner = (quarter: number): Point => {
    const angle = (quarter / 4 + 1 / 8 + 5 / 360) * TURN;
    return [left + 265 + 235 * cos(angle), TOP + 270 + 235 * sin(angle)];
  };
  const bars = Array.from({ length: 40 }, (_, bar) => {
    const at = (step: number) => 880 * (1 - pow(0.92, step)) / (1 - pow(0.92, 40));
    return box(left + 60 + at(bar), TOP + 545, at(bar + 0.5) - at(bar), 190);
  });
  const steps = Array.from(
    { length: 11 },
    (_, step) =>
      filled(
        grey(0.02 * pow(1.45, step)),
        box(left + 60 + step * 80, TOP + 780, 880 - step * 80, 160),
      ),
  );
  return [
    filled(PAPER, box(left, TOP, SIDE, SIDE, 36)),
    filled(grey(0.08), [0, 1, 2, 3].map(corner)),
    ...deadLeaves(left + 510, TOP + 60, 430),
    filled(INK, ...bars),
    ...steps,
  ];
}

export function targets(): Shape[] {
  return [...siemensStar(185), ...colourChecker(), ...edgesAndTexture(2815)];
}
