// From a picture to its faces. The network searches the whole picture at two scales, and then takes
// a closer look at whatever might be a face.

import { clamp, intersect, type Rect, roundUp } from "../../hal/geometry.ts";
import type { Face, Point } from "./face.ts";
import type { Network } from "./network/network.ts";
import { containment, overlap } from "./overlap.ts";
import { bestFirst, SAME_FACE_OVERLAP, type Sighting, sightingsOf } from "./sightings.ts";
import {
  type FloatPicture,
  inputOf,
  lengthOf,
  type Pyramid,
  pyramidOf,
  type View,
} from "./views.ts";

/** The picture's long side in each search. The small one is for large faces, and for noise. */
const SEARCH_SIZES = [320, 160];
/** The network halves its input five times. */
const SIZE_MULTIPLE = 32;
/** A search evens out the light over this many of its pixels. */
const LIGHT_SPAN = 32;
/** In long sides of the picture. */
const MIN_WIDTH = 0.025;
/** Bounds the time that a crowd takes. */
const MAX_CLOSE_LOOKS = 40;
/** The side of a closer look, and the face's height in it. */
const CLOSE = { size: 64, faceHeight: 35 };
/** For a likely face that has the pixels for it. It places the eyes and mouth better. */
const CLOSEST = { size: 128, faceHeight: 64 };
const MIN_CLOSE_SCORE = 25;
/** A face's score is a mean of the search's and the closer look's, which has this share. */
const CLOSE_WEIGHT = 2 / 3;
const MIN_SCORE = 40;
const SAME_FACE_CONTAINMENT = 0.5;

/** Best first, without those that are `same` as a better one. */
function distinct(all: Sighting[], same: (a: Rect, b: Rect) => boolean): Sighting[] {
  const kept: Sighting[] = [];
  for (const sighting of all.toSorted(bestFirst)) {
    if (!kept.some(({ box }) => same(box, sighting.box))) kept.push(sighting);
  }
  return kept;
}

const coincide = (a: Rect, b: Rect): boolean => overlap(a, b) >= SAME_FACE_OVERLAP;

function search(network: Network, pyramid: Pyramid, size: number): Sighting[] {
  const [{ width, height }] = pyramid, scale = Math.max(width, height) / size;
  const view = {
    width: roundUp(Math.round(width / scale) || 1, SIZE_MULTIPLE),
    height: roundUp(Math.round(height / scale) || 1, SIZE_MULTIPLE),
    centre: { x: width / 2, y: height / 2 },
    step: { x: scale, y: 0 },
  };
  return sightingsOf(network.run(inputOf(pyramid, view, LIGHT_SPAN * scale)), view)
    .filter(({ box }) => box.width >= MIN_WIDTH * size * scale);
}

/** Shows the face upright. */
function closeViewOf(
  { box, leftEye, rightEye, mouth }: Sighting,
  { size, faceHeight }: typeof CLOSE,
): View {
  // The line from eyes to mouth tells the tilt too, also in profile, where the eyes are as one.
  const level = {
    x: leftEye.x - rightEye.x + mouth.y - (leftEye.y + rightEye.y) / 2,
    y: leftEye.y - rightEye.y - mouth.x + (leftEye.x + rightEye.x) / 2,
  };
  const scale = Math.max(box.width, box.height) / faceHeight, length = lengthOf(level);
  return {
    width: size,
    height: size,
    centre: { x: box.x + box.width / 2, y: box.y + box.height / 2 },
    step: length > 0
      ? { x: scale * level.x / length, y: scale * level.y / length }
      : { x: scale, y: 0 },
  };
}

function lookAgain(
  network: Network,
  pyramid: Pyramid,
  seen: Sighting,
  look: typeof CLOSE,
): Sighting | undefined {
  const view = closeViewOf(seen, look);
  return sightingsOf(network.run(inputOf(pyramid, view, seen.box.width)), view)
    .find(({ box }) => coincide(box, seen.box));
}

function confirm(network: Network, pyramid: Pyramid, first: Sighting): Sighting[] {
  const close = lookAgain(network, pyramid, first, CLOSE);
  const better = close && close.score > first.score ? close : first;
  const closest = better.score >= MIN_SCORE && better.box.height >= 2 * CLOSE.faceHeight
    ? lookAgain(network, pyramid, better, CLOSEST)
    : undefined;
  const closeScore = Math.max(close?.score ?? 0, closest?.score ?? 0);
  const score = first.score + CLOSE_WEIGHT * (closeScore - first.score);
  return closeScore < MIN_CLOSE_SCORE || score < MIN_SCORE
    ? []
    : [{ ...(closest ?? close)!, score }];
}

function withinPicture(sighting: Sighting, frame: Rect): Face[] {
  const { round } = Math, { x, y, width, height } = sighting.box;
  const whole = { x: round(x), y: round(y), width: round(width), height: round(height) };
  const box = intersect(whole, frame);
  if (!box) return [];
  const inBox = (point: Point): Point => ({
    x: clamp(point.x, box.x, box.x + box.width - 1),
    y: clamp(point.y, box.y, box.y + box.height - 1),
  });
  return [{
    box,
    score: round(sighting.score),
    leftEye: inBox(sighting.leftEye),
    rightEye: inBox(sighting.rightEye),
    mouth: inBox(sighting.mouth),
  }];
}

/** Best first. The `earlier` picture's faces get a closer look even if noise hides them from the search. */
export function findFaces(
  network: Network,
  picture: FloatPicture,
  earlier: readonly Face[],
): Face[] {
  const pyramid = pyramidOf(picture), { width, height } = picture;
  const sighted = SEARCH_SIZES.flatMap((size) => search(network, pyramid, size));
  const confirmed = distinct([...sighted, ...earlier], coincide).slice(0, MAX_CLOSE_LOOKS)
    .flatMap((sighting) => confirm(network, pyramid, sighting));
  return distinct(confirmed, (a, b) => containment(a, b) >= SAME_FACE_CONTAINMENT)
    .flatMap((sighting) => withinPicture(sighting, { x: 0, y: 0, width, height }));
}
