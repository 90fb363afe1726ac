// The chart's picture: balloons over a mountain lake at dawn. It has the smooth skies, fine detail and
// strong colours that a camera's faults show up in.

import type { Point, Shape } from "../../../imaging/simulation/drawing.ts";
import { cos, sin } from "../../../platform/math.ts";
import { arc, box, downwards, filled, fixedRandom, srgb, trace, TURN } from "./outlines.ts";

const [LEFT, RIGHT, TOP, SHORE, BOTTOM] = [200, 2900, 180, 1330, 1720];
const SUN: Point = [1820, 905];

function sky(): Shape[] {
  const band = (top: number, from: number, bottom: number, to: number) =>
    filled(
      downwards(top, srgb(from), bottom, srgb(to)),
      box(LEFT, top - 20, RIGHT - LEFT, bottom - top + 20),
    );
  const [x, y] = SUN;
  const glow = (radius: number, hex: number, opacity: number) =>
    filled(
      {
        isRadial: true,
        from: SUN,
        to: [x + radius, y],
        colours: [srgb(hex, opacity), srgb(hex, 0)],
      },
      arc(x, y, radius),
    );
  const cloud = (left: number, top: number, width: number, opacity: number) =>
    filled(
      srgb(0xffe3d6, opacity),
      box(left, top, width, 34, 17),
      box(left + width * 0.3, top + 34, width * 0.85, 26, 13),
    );
  return [
    band(TOP, 0x1d4a94, 560, 0x5a83c0),
    band(560, 0x5a83c0, 860, 0xd89aa6),
    band(860, 0xd89aa6, SHORE, 0xffc477),
    glow(520, 0xffc98a, 0.55),
    glow(230, 0xffe9b8, 0.7),
    filled(srgb(0xf8f0d4), arc(x, y, 105)),
    cloud(1330, 660, 330, 0.3),
    cloud(2020, 760, 460, 0.35),
  ];
}

/** A skyline through `heights`, roughened by moving midpoints. */
function skyline(heights: number[], roughness: number, seed: number): Point[] {
  const random = fixedRandom(seed);
  let ys = heights;
  for (let spread = roughness; ys.length < 300; spread *= 0.56) {
    const before = ys;
    ys = before.flatMap((y, at) =>
      at === 0 ? [y] : [(y + before[at - 1]) / 2 + (random() - 0.5) * spread, y]
    );
  }
  return ys.map((y, at) => [LEFT + (RIGHT - LEFT) * at / (ys.length - 1), Math.min(y, SHORE)]);
}

function mountainsAndLake(): Shape[] {
  const ranges = [
    {
      heights: [900, 760, 930, 690, 880, 990, 1000, 820, 720, 900, 850],
      top: 0x7d72a8,
      foot: 0xdba4a0,
    },
    {
      heights: [880, 1010, 900, 1060, 980, 1120, 1140, 1050, 930, 1020, 940],
      top: 0x4f548f,
      foot: 0xa583a2,
    },
    {
      heights: [1010, 1080, 1170, 1130, 1240, 1290, 1280, 1210, 1170, 1090, 1060],
      top: 0x27406a,
      foot: 0x4f5f88,
    },
  ].map((range, index) => ({
    ...range,
    line: skyline(range.heights, 130 - index * 35, index + 3),
  }));
  const closed = (line: Point[]): Point[] => [...line, [RIGHT, SHORE], [LEFT, SHORE]];
  const random = fixedRandom(11);
  const ripples = Array.from({ length: 170 }, (_, index) => {
    const depth = random();
    const isSunlit = index < 70;
    const width = (isSunlit ? 40 : 70) + random() * (60 + 200 * depth);
    const x = isSunlit
      ? SUN[0] + (random() - 0.5) * (90 + 380 * depth)
      : LEFT + random() * (RIGHT - LEFT);
    const fill = isSunlit ? srgb(0xffe6b0, 0.75) : srgb(0xcfd9f2, 0.2);
    return filled(fill, arc(x, SHORE + 8 + depth * 370, width / 2, 0, 1, (3 + 7 * depth) / width));
  });
  return [
    ...ranges.map(({ line, heights, top, foot }) =>
      filled(downwards(Math.min(...heights), srgb(top), SHORE, srgb(foot)), closed(line))
    ),
    filled(
      downwards(SHORE, srgb(0xd9a08c), BOTTOM - 60, srgb(0x2c5c96)),
      box(LEFT, SHORE, RIGHT - LEFT, BOTTOM - SHORE),
    ),
    ...ranges.map(({ line, top }) =>
      filled(srgb(top, 0.55), closed(line.map(([x, y]) => [x, SHORE + (SHORE - y) * 0.45])))
    ),
    ...ripples,
  ];
}

function pine(x: number, foot: number, height: number, random: () => number): Point[] {
  const tiers = 11;
  const side = (direction: number) =>
    Array.from({ length: tiers }, (_, tier): Point[] => {
      const down = (tier + 1) / tiers;
      const reach = direction * height * 0.2 * down * (0.8 + 0.4 * random());
      const y = foot - height * (1 - down * 0.92);
      return [[x + reach, y], [x + reach * (tier === tiers - 1 ? 0.08 : 0.42), y - height * 0.02]];
    }).flat();
  const trunk = height * 0.016;
  return [
    [x, foot - height],
    ...side(1),
    [x + trunk, foot],
    [x - trunk, foot],
    ...side(-1).reverse(),
  ];
}

/** A wooded bank that runs from the picture's edge to a tip in the lake. */
function bank(edge: number, tip: number, waterline: number, scale: number, hex: number): Shape[] {
  const random = fixedRandom(tip);
  const ground = (along: number): Point => [
    edge + (tip - edge) * along,
    waterline - 130 * scale * (1 - along ** 2),
  ];
  const trees = Array.from({ length: 34 }, () => {
    const along = random() * 0.92;
    const [x, y] = ground(along);
    const height = scale * (130 + 330 * (1 - along) * (0.45 + 0.55 * random()));
    return filled(
      srgb(hex + (Math.floor(random() * 22) << 8)),
      pine(x, y + 24 * scale, height, random),
    );
  });
  return [...trees, filled(srgb(hex), [...trace(24, ground), [edge, waterline + 70 * scale]])];
}

function balloon(x: number, y: number, radius: number, colours: number[]): Shape[] {
  const gores = 10;
  // A sphere above, drawn in to the burner below.
  const meridian = (side: number) =>
    trace(28, (along) => {
      const angle = Math.min(along / 0.75, 1) * 0.345 * TURN;
      const taper = Math.max(0, along - 0.75) / 0.25;
      const width = sin(angle) * (1 - taper) + 0.17 * taper;
      return [x + side * radius * width, y + radius * (-cos(angle) + 0.72 * taper)];
    });
  const seam = (index: number) => meridian(-cos(index / gores * Math.PI));
  const envelope = [...meridian(1), ...meridian(-1).reverse()];
  const part = (left: number, top: number, width: number, height: number, corner = 0) =>
    box(x + left * radius, y + top * radius, width * radius, height * radius, corner * radius);
  return [
    filled(srgb(0x2b2530), part(-0.11, 1.25, 0.016, 0.24), part(0.094, 1.25, 0.016, 0.24)),
    filled(srgb(0x6b4226), part(-0.125, 1.47, 0.25, 0.18, 0.04)),
    filled(srgb(colours[0]), envelope),
    ...Array.from(
      { length: gores },
      (_, gore) =>
        filled(srgb(colours[gore % colours.length]), [...seam(gore), ...seam(gore + 1).reverse()]),
    ),
    filled({
      isRadial: true,
      from: [x + Math.sign(SUN[0] - x) * radius * 0.45, y - radius * 0.15],
      to: [x, y + radius * 1.5],
      colours: [srgb(0x1b1440, 0), srgb(0x1b1440, 0.6)],
    }, envelope),
  ];
}

/** "camhal" in rings and bars. Lettering also shows at a glance if a picture is flipped. */
function wordmark(left: number, baseline: number): Shape[] {
  const [radius, stroke, gap] = [62, 22, 26];
  const band = (x: number, y: number, outer: number, from: number, to: number) => [
    ...arc(x, y, outer, from, to),
    ...arc(x, y, outer - stroke, to, from),
  ];
  const bar = (x: number, height: number) => box(x, baseline - height, stroke, height);
  const arch = (x: number, outer: number) => [
    band(x + outer, baseline - 2 * radius + outer, outer, 0.5, 1),
    bar(x + 2 * outer - stroke, 2 * radius - outer + 2),
  ];
  const letterA = (x: number) => [
    band(x + radius, baseline - radius, radius, 0, 1),
    bar(x + 2 * radius - stroke, 2 * radius),
  ];
  const letters: [width: number, draw: (x: number) => Point[][]][] = [
    [104, (x) => [band(x + radius, baseline - radius, radius, 0.12, 0.88)]],
    [124, letterA],
    [170, (x) => [bar(x, 2 * radius), ...arch(x, 48), ...arch(x + 96 - stroke, 48)]],
    [108, (x) => [bar(x, 3 * radius), ...arch(x, 54)]],
    [124, letterA],
    [stroke, (x) => [bar(x, 3 * radius)]],
  ];
  let x = left;
  return letters.flatMap(([width, draw]) => {
    x += width + gap;
    return draw(x - width - gap).map((outline) => filled(srgb(0xececec), outline));
  });
}

/** The picture, drawn a little past `LANDSCAPE_BOX` for a frame to cover. */
export function landscape(): Shape[] {
  return [
    ...sky(),
    ...mountainsAndLake(),
    ...bank(RIGHT, 2120, 1500, 0.7, 0x173c44),
    ...bank(LEFT, 1280, 1690, 1.15, 0x0f2c2a),
    ...balloon(1270, 760, 235, [0xe2382f, 0xf39a1e, 0xf5d23a, 0x3aa85a, 0x2c7fd0]),
    ...balloon(2520, 720, 150, [0x11a3a8, 0xf0ebe0]),
    ...balloon(2160, 610, 66, [0xf5c431, 0xd8413a]),
    ...wordmark(1560, 480),
  ];
}

export const LANDSCAPE_BOX = [LEFT + 10, TOP, RIGHT - LEFT - 20, BOTTOM - TOP - 10] as const;
