// What the network's output means: each cell of a grid scores a face about it, and places its parts.

import { sumOf } from "../../hal/geometry.ts";
import { exp } from "../../platform/math.ts";
import type { Face, Point } from "./face.ts";
import type { Tensor } from "./network/network.ts";
import { overlap } from "./overlap.ts";
import { lengthOf, onPicture, type View } from "./views.ts";

/** A face that may not be one. Nothing is rounded, and it may reach past the picture. */
export type Sighting = Face;

/** The channels of a cell's shape, each an x and then a y. */
const CENTRE = 0, SIDE = 2, RIGHT_EYE = 4, LEFT_EYE = 6, MOUTH = 10;
/** The network gives a square from brows to chin. In its sides, a face with its forehead is this. */
const FACE = { width: 0.9, height: 1.1, top: -0.6 };
const MIN_SCORE = 10;
/** Of the best cell's score. A weaker cell may be looking at the next face, so it has no say. */
const MERGED_SHARE = 0.6;
/** Two boxes that overlap this much show one face. */
export const SAME_FACE_OVERLAP = 0.3;

export const bestFirst = (a: Sighting, b: Sighting): number => b.score - a.score;

/** Neighbouring cells see the same face, and their mean is steadier than the best of them. */
function merged(cells: readonly Sighting[]): Sighting {
  const total = sumOf(cells.map(({ score }) => score));
  const mean = (valueOf: (cell: Sighting) => number) =>
    sumOf(cells.map((cell) => cell.score * valueOf(cell))) / total;
  const place = (part: Exclude<keyof Sighting, "score">): Point => ({
    x: mean((cell) => cell[part].x),
    y: mean((cell) => cell[part].y),
  });
  return {
    box: {
      ...place("box"),
      width: mean(({ box }) => box.width),
      height: mean(({ box }) => box.height),
    },
    score: cells[0].score,
    leftEye: place("leftEye"),
    rightEye: place("rightEye"),
    mouth: place("mouth"),
  };
}

/** One for each face, best first, in pixels of the picture. */
export function sightingsOf([shapes, logits]: readonly Tensor[], view: View): Sighting[] {
  const cellSide = view.width / logits.width, cells: Sighting[] = [];
  logits.values.forEach((logit, cell) => {
    const score = 100 / (1 + exp(-logit));
    if (score < MIN_SCORE) return;
    const shape = shapes.values.subarray(cell * shapes.channels);
    const x = cellSide * (cell % logits.width + 0.5);
    const y = cellSide * (Math.floor(cell / logits.width) + 0.5);
    const pointAt = (channel: number) =>
      onPicture(view, x + shape[channel], y + shape[channel + 1]);
    const centre = pointAt(CENTRE), side = shape[SIDE] * lengthOf(view.step);
    const [width, height] = [FACE.width * side, FACE.height * side];
    cells.push({
      box: { x: centre.x - width / 2, y: centre.y + FACE.top * side, width, height },
      score,
      leftEye: pointAt(LEFT_EYE),
      rightEye: pointAt(RIGHT_EYE),
      mouth: pointAt(MOUTH),
    });
  });
  const groups: Sighting[][] = [];
  for (const cell of cells.sort(bestFirst)) {
    const group = groups.find(([best]) => overlap(best.box, cell.box) >= SAME_FACE_OVERLAP);
    if (!group) groups.push([cell]);
    else if (cell.score >= MERGED_SHARE * group[0].score) group.push(cell);
  }
  return groups.map(merged);
}
