// A person in a dim room, before a sunlit window. Colours over 1 are the window's own light. From its
// clouds to the shadow under the shelf is over 13 stops, and both ends have detail to lose.

import type { Colour, Point, Shape } from "../../../imaging/simulation/drawing.ts";
import { exp2, sin } from "../../../platform/math.ts";
import { arc, box, downwards, filled, fixedRandom, grey, srgb, trace } from "./outlines.ts";
import type { Prop } from "./props.ts";

export const SKY_PEAK = 128;

const WINDOW = { x: 1500, y: 260, width: 2150, height: 1750 };

function lit([red, green, blue, opacity]: Colour, times: number): Colour {
  return [red * times, green * times, blue * times, opacity];
}

function cloud(x: number, y: number, size: number): Shape[] {
  const puffs = [[-1.1, 0.15, 0.55], [-0.4, -0.25, 0.8], [0.45, -0.05, 0.7], [1.15, 0.2, 0.45]];
  const fill = downwards(y - size * 0.7, grey(SKY_PEAK), y + size * 0.5, grey(0.55 * SKY_PEAK));
  return puffs.map(([across, down, radius]) =>
    filled(fill, arc(x + across * size, y + down * size, radius * size, 0, 1, 0.62))
  );
}

function view(): Shape[] {
  const { x, y, width, height } = WINDOW, bottom = y + height;
  const hill = (top: number, swing: number, phase: number): Point[] => [
    ...trace(40, (along) => [x + along * width, top + swing * sin(along * 6 + phase)]),
    [x + width, bottom],
    [x, bottom],
  ];
  const random = fixedRandom(5);
  const trees = Array.from({ length: 16 }, (_, at): Point[] => {
    const [middle, foot, tall] = [x + 90 + at * 131, 1800 + random() * 150, 170 + random() * 130];
    return [[middle, foot - tall], [middle + 55, foot], [middle - 55, foot]];
  });
  return [
    filled(
      downwards(y, lit(srgb(0x6fa3f0), 64), 1400, lit(srgb(0xd3e4f8), 64)),
      box(x, y, width, height),
    ),
    ...cloud(3150, 620, 210),
    ...cloud(1950, 520, 150),
    ...cloud(2900, 1050, 120),
    filled(lit(srgb(0x8fa9b8), 48), hill(1420, 80, 0.6)),
    filled(lit(srgb(0x86a84e), 40), hill(1650, 60, 3.4)),
    filled(lit(srgb(0x2f5a30), 40), ...trees),
  ];
}

function shelf(): Shape[] {
  const random = fixedRandom(9), covers = [0x8a3b32, 0x31567a, 0xa08a4a, 0x3d6a48, 0x6a4a78];
  const books = [1250, 1850].flatMap((foot) =>
    Array.from({ length: 10 }, (_, at) => {
      const [left, tall] = [200 + at * 82, 300 + random() * 150];
      return [
        filled(
          lit(srgb(covers[(at * 3 + foot / 600) % covers.length | 0]), 0.6),
          box(left, foot - tall, 72, tall),
        ),
        filled(
          grey(0.3),
          box(left + 14, foot - tall + 50, 44, 14),
          box(left + 14, foot - 90, 44, 30),
        ),
      ];
    }).flat()
  );
  // Steps of a stop, down from 8%.
  const boxes = [0, 1, 2, 3].map((stop) =>
    filled(grey(0.08 / exp2(stop)), box(200 + stop * 210, 2150, 190, 280))
  );
  return [
    filled(srgb(0x5a4028), box(120, 660, 980, 1840)),
    filled(grey(0.02), box(170, 710, 880, 540), box(170, 1310, 880, 540)),
    filled(grey(0.005), box(170, 1910, 880, 540)),
    ...books,
    ...boxes,
  ];
}

/** `whole` is the outline of the wall. */
export function room(whole: Point[]): Shape[] {
  const { x, y, width, height } = WINDOW, [[left], [right], [, bottom]] = whole;
  return [
    filled(downwards(0, lit(srgb(0xb9b4a8), 0.55), 2500, lit(srgb(0xb9b4a8), 0.35)), whole),
    filled(srgb(0x4b3a2c), box(left, 2500, right - left, bottom - 2500)),
    filled(
      grey(0.5),
      box(x - 60, y - 60, width + 120, height + 120),
      box(x - 120, y + height, width + 240, 90),
    ),
    ...view(),
    filled(grey(0.3), box(x + width * 0.62, y, 44, height), box(x, y + height * 0.55, width, 36)),
    ...shelf(),
  ];
}

export function sitter(): Prop {
  const [x, y] = [2000, 1400];
  const [skin, shade, hair] = [srgb(0xc8977c), srgb(0xa87860), srgb(0x33241c)];
  const body: Point[] = [...arc(x, 2900, 800, 0.5, 1, 1.22), [x + 800, 3400], [x - 800, 3400]];
  const [neck, head, crown] = [
    box(x - 125, y + 280, 250, 340, 60),
    arc(x, y, 300, 0, 1, 1.3),
    arc(x, y - 50, 365, 0, 1, 1.2),
  ];
  const stripes = Array.from({ length: 9 }, (_, at) => {
    const top = 2090 + at * 110, half = 800 * Math.sqrt(Math.max(0, 1 - ((2900 - top) / 976) ** 2));
    return box(x - half, top, 2 * half, 36);
  });
  const eye = (side: number) => [
    filled(grey(0.7), arc(x + side * 120, y - 30, 58, 0, 1, 0.5)),
    filled(srgb(0x3a2a1a), arc(x + side * 120, y - 30, 27)),
    filled(grey(0.01), arc(x + side * 120, y - 30, 12)),
    filled(hair, box(x + side * 120 - 68, y - 112, 136, 20, 9)),
  ];
  return {
    shapes: [
      filled(hair, crown),
      filled(srgb(0x35587e), body),
      filled(srgb(0xb8c4d0), ...stripes),
      filled(shade, neck),
      filled(skin, head),
      filled(hair, [
        ...arc(x, y - 50, 345, 0.52, 0.98, 1.2),
        ...arc(x, y - 60, 300, 0.97, 0.53, 0.62),
      ]),
      ...[-1, 1].flatMap(eye),
      filled(shade, [[x, y], [x + 48, y + 125], [x - 48, y + 125]]),
      filled(srgb(0x94484a), arc(x, y + 205, 105, 0, 0.5, 0.5)),
    ],
    silhouette: [body, neck, head, crown],
    bounds: { x: 1050, y: 760, width: 1900, height: 2800 },
  };
}
