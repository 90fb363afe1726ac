// From a picture to its faces. The detector proposes boxes and takes closer looks at each, and a
// second network marks the points of the faces that remain.

import { type FaceLandmarks68, tf } from "../../deps/face_api.ts";
import { clamp, intersect, type Rect, type Size, sumOf } from "../../hal/geometry.ts";
import { type Face, FACE_PICTURE_SIZE, type FacePicture, type Point } from "./face.ts";
import type { FaceNetworks } from "./face_networks.ts";
import { containment } from "./overlap.ts";

/** The detector misses a face that fills a large input. Its sizes are multiples of 32. */
const COARSE_SIZE = 128;
/** The coarse search is trusted only with boxes this wide, in long sides of the picture. */
const MIN_COARSE_WIDTH = 0.5;
const MIN_SEARCH_CONFIDENCE = 0.2;
const CLOSE_SIZE = 160;
/** The side of a closer look, in sides of the proposed box. */
const CLOSE_SPAN = 1.6;
const MIN_CONFIDENCE = 0.6;
const SAME_FACE_CONTAINMENT = 0.5;
/** The landmarks stop at the eyebrows. This much of their height is added above them. */
const FOREHEAD = 0.2;
const MID_GREY = 118;

interface Candidate {
  /** Whole pixels. It overlaps the picture, but may reach past it. */
  readonly box: Rect;
  readonly confidence: number;
}

const frameOf = ({ width, height }: Size): Rect => ({ x: 0, y: 0, width, height });

function rounded({ x, y, width, height }: Rect): Rect {
  const { round } = Math;
  return { x: round(x), y: round(y), width: round(width), height: round(height) };
}

/** Grey past the picture's edge, so that a face there is seen at the same scale as any other. */
function tensorOf(picture: FacePicture, area: Rect): ReturnType<typeof tf.tensor3d> & Disposable {
  const values = new Float32Array(area.width * area.height * 3).fill(MID_GREY);
  const inside = intersect(area, frameOf(picture))!;
  for (let y = inside.y; y < inside.y + inside.height; y++) {
    const start = (y * picture.width + inside.x) * 3;
    const row = picture.rgb.subarray(start, start + inside.width * 3);
    values.set(row, ((y - area.y) * area.width + inside.x - area.x) * 3);
  }
  const tensor = tf.tensor3d(values, [area.height, area.width, 3]);
  return Object.assign(tensor, { [Symbol.dispose]: () => tensor.dispose() });
}

/** The best candidate for each face, best first. */
function distinct(candidates: readonly Candidate[]): Candidate[] {
  const kept: Candidate[] = [];
  for (const candidate of candidates.toSorted((a, b) => b.confidence - a.confidence)) {
    if (kept.every(({ box }) => containment(box, candidate.box) < SAME_FACE_CONTAINMENT)) {
      kept.push(candidate);
    }
  }
  return kept;
}

async function search(
  { detector }: FaceNetworks,
  picture: FacePicture,
  area: Rect,
  inputSize: number,
): Promise<Candidate[]> {
  using pixels = tensorOf(picture, area);
  const options = { inputSize, scoreThreshold: MIN_SEARCH_CONFIDENCE };
  return (await detector.locateFaces(pixels, options)).flatMap(({ box: found, score }) => {
    const box = rounded(found.shift(area.x, area.y));
    return intersect(box, frameOf(picture)) ? { box, confidence: score } : [];
  });
}

function mirrorOf({ rgb, width, height }: FacePicture): FacePicture {
  const mirrored = new Uint8Array(rgb.length);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const opposite = pixel + width - 1 - 2 * (pixel % width);
    for (let colour = 0; colour < 3; colour++) {
      mirrored[3 * pixel + colour] = rgb[3 * opposite + colour];
    }
  }
  return { rgb: mirrored, width, height };
}

/** What the detector makes of a box at the scale that suits it. */
async function lookCloser(
  networks: FaceNetworks,
  picture: FacePicture,
  box: Rect,
): Promise<Candidate | undefined> {
  const side = CLOSE_SPAN * Math.max(box.width, box.height);
  const [x, y] = [box.x + (box.width - side) / 2, box.y + (box.height - side) / 2];
  const area = rounded({ x, y, width: side, height: side });
  return distinct(await search(networks, picture, area, CLOSE_SIZE))
    .find((found) => containment(found.box, box) >= SAME_FACE_CONTAINMENT);
}

/** Folds of cloth can win one high score, but seldom another from close up and in a mirror. */
async function confirm(
  networks: FaceNetworks,
  picture: FacePicture,
  { box, confidence: first }: Candidate,
): Promise<Candidate | undefined> {
  const close = await lookCloser(networks, picture, box);
  if (!close) return undefined;
  const opposite = { ...box, x: picture.width - box.x - box.width };
  const mirrored = await lookCloser(networks, mirrorOf(picture), opposite);
  const confidence = (first + close.confidence + (mirrored?.confidence ?? 0)) / 3;
  return confidence >= MIN_CONFIDENCE ? { box: close.box, confidence } : undefined;
}

async function describe(
  { landmarks }: FaceNetworks,
  picture: FacePicture,
  { box, confidence }: Candidate,
): Promise<Face> {
  using pixels = tensorOf(picture, box);
  const marks = (await landmarks.detectLandmarks(pixels) as FaceLandmarks68)
    .shiftBy<FaceLandmarks68>(box.x, box.y);
  const centreOf = (points: readonly Point[]): Point => ({
    x: clamp(sumOf(points.map(({ x }) => x)) / points.length, 0, picture.width - 1),
    y: clamp(sumOf(points.map(({ y }) => y)) / points.length, 0, picture.height - 1),
  });
  // The detector's own box takes in hair and background, which would mislead metering.
  const [xs, ys] = [marks.positions.map(({ x }) => x), marks.positions.map(({ y }) => y)];
  const [x, chin] = [Math.min(...xs), Math.max(...ys)];
  const height = (1 + FOREHEAD) * (chin - Math.min(...ys));
  const outline = rounded({ x, y: chin - height, width: Math.max(...xs) - x, height });
  return {
    box: intersect(outline, frameOf(picture)) ?? intersect(box, frameOf(picture))!,
    score: Math.round(100 * confidence),
    // face-api names the eyes by their side of the picture.
    leftEye: centreOf(marks.getRightEye()),
    rightEye: centreOf(marks.getLeftEye()),
    mouth: centreOf(marks.getMouth()),
  };
}

/** Best first. */
export async function findFaces(networks: FaceNetworks, picture: FacePicture): Promise<Face[]> {
  const fine = await search(networks, picture, frameOf(picture), FACE_PICTURE_SIZE);
  const coarse = (await search(networks, picture, frameOf(picture), COARSE_SIZE))
    .filter(({ box }) => box.width >= MIN_COARSE_WIDTH * Math.max(picture.width, picture.height));
  const looks = await Array.fromAsync(
    distinct([...fine, ...coarse]),
    (proposal) => confirm(networks, picture, proposal),
  );
  const faces = distinct(looks.filter((found) => found !== undefined));
  return await Array.fromAsync(faces, (face) => describe(networks, picture, face));
}
