// The parts of the chart that are not on its wall: a branch in front, and a city seen through a window.

import type { Rect } from "../../../hal/geometry.ts";
import type { Point, Shape } from "../../../imaging/simulation/drawing.ts";
import { cos, pow, sin } from "../../../platform/math.ts";
import { arc, box, downwards, filled, fixedRandom, grey, srgb, trace, TURN } from "./outlines.ts";

export interface Prop {
  readonly shapes: readonly Shape[];
  readonly silhouette: readonly Point[][];
  readonly bounds: Rect;
}

/** Points given along and across a line that starts at `from` and runs at `turns`. */
function alongLine([x, y]: Point, turns: number): (along: number, across: number) => Point {
  const [cosine, sine] = [cos(turns * TURN), sin(turns * TURN)];
  return (
    along,
    across,
  ) => [x + along * cosine - across * sine, y + along * sine + across * cosine];
}

function leaf(
  stalk: Point,
  turns: number,
  length: number,
  hex: number,
): { outline: Point[]; shapes: Shape[] } {
  const at = alongLine(stalk, turns);
  const halfWidth = (share: number) => length * 0.27 * sin(Math.PI * pow(share, 0.8));
  const side = (sign: number) => trace(20, (share) => at(share * length, sign * halfWidth(share)));
  const outline = [...side(1), ...side(-1).reverse()];
  const veins = [0.1, 0.22, 0.34, 0.46, 0.58, 0.7].flatMap((share) =>
    [1, -1].map((sign) => [
      at(share * length - 7, 0),
      at((share + 0.16) * length, sign * halfWidth(share + 0.16) * 0.92),
      at(share * length + 7, 0),
    ])
  );
  const rib = [at(0, -6), at(length * 0.97, 0), at(0, 6)];
  return {
    outline,
    shapes: [
      filled(srgb(hex), outline),
      filled(srgb(0x0b2d12, 0.35), side(1)),
      ...[rib, ...veins].map((vein) => filled(srgb(0xcfe69a), vein)),
    ],
  };
}

export function branch(): Prop {
  const spine = (
    share: number,
  ): Point => [-40 + 620 * pow(share, 0.8), 60 + 190 * share + 420 * share ** 2];
  const edge = (sign: number) =>
    trace(16, (share): Point => [spine(share)[0], spine(share)[1] + sign * (20 - 13 * share)]);
  const wood = [...edge(-1), ...edge(1).reverse()];
  const leaves = ([
    [0.12, 0.2, 430, 0x2f7d32],
    [0.2, -0.03, 400, 0x3f9440],
    [0.42, 0.25, 440, 0x46a045],
    [0.48, 0.0, 400, 0x2f7d32],
    [0.72, 0.28, 400, 0x358a38],
    [0.76, 0.03, 340, 0x55ad4a],
    [1, 0.16, 370, 0x46a045],
  ] as const).map(([share, turns, length, hex]) => leaf(spine(share), turns, length, hex));
  return {
    shapes: [filled(srgb(0x4a3320), wood), ...leaves.flatMap(({ shapes }) => shapes)],
    silhouette: [wood, ...leaves.map(({ outline }) => outline)],
    bounds: { x: 0, y: 0, width: 1000, height: 1150 },
  };
}

export function cityWindow(): Prop {
  const [left, right, top, bottom] = [3040, 3790, 180, 1710];
  const radius = (right - left) / 2;
  const opening = (grown: number): Point[] => [
    ...arc(left + radius, top + radius, radius + grown, 0.5, 1),
    [right + grown, bottom + grown],
    [left - grown, bottom + grown],
  ];
  const random = fixedRandom(21);
  const tower = (x: number, width: number, roof: number, hex: number) => {
    const lights = Array.from({
      length: Math.floor((width - 14) / 30) * Math.floor((bottom - roof - 20) / 44),
    }, (_, at) => {
      const across = Math.floor((width - 14) / 30);
      return box(x + 14 + at % across * 30, roof + 22 + Math.floor(at / across) * 44, 16, 24);
    });
    return [
      filled(srgb(hex), box(x, roof, width, bottom - roof)),
      filled(srgb(0xffd98a), ...lights.filter(() => random() < 0.55)),
    ];
  };
  const stars = Array.from(
    { length: 26 },
    () => arc(left + 110 + random() * 530, 320 + random() * 420, 3 + 3 * random()),
  );
  return {
    shapes: [
      filled(grey(0.7), opening(25)),
      filled(downwards(top, srgb(0x16275c), 1350, srgb(0x7f8fc4)), opening(0)),
      filled(srgb(0xe8ecff), ...stars),
      filled(srgb(0xf6f1d8), [
        ...arc(3530, 480, 78, -0.3, 0.3),
        ...arc(3490, 480, 76, 0.217, -0.217),
      ]),
      ...tower(3100, 170, 930, 0x39467a),
      ...tower(3330, 200, 760, 0x323e70),
      ...tower(3590, 170, 1000, 0x39467a),
      ...tower(left, 200, 1230, 0x1c2448),
      ...tower(3270, 230, 1340, 0x161d3c),
      ...tower(3530, 260, 1180, 0x1c2448),
    ],
    silhouette: [opening(0)],
    bounds: { x: 2920, y: 60, width: 1000, height: 1760 },
  };
}
