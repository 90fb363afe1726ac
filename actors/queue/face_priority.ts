// FACE_PRIORITY: AE and AF go by the largest face, and white balance keeps skin out of its search for grey.

import { areaOf, intersect, type Rect } from "../../hal/geometry.ts";
import { overlap } from "../../imaging/faces/overlap.ts";
import { zoneWeights } from "../../imaging/three_a/zone_weights.ts";
import { stretchedOnto, UNIT_SQUARE, viewSharesOf, zoomOf } from "../../requests/framing.ts";
import { hasFacePriority, wantsFaces } from "../../requests/plan/face_metadata.ts";
import type { Frame, SeenFace } from "../../requests/plan/frames.ts";
import type { Weights } from "../../requests/settings/metering_regions.ts";

/** What the queue remembers of faces. */
export interface FaceMemory {
  readonly faces: readonly SeenFace[];
  /** The face that 3A goes by. It holds still through small moves, each of which would restart AF. */
  readonly subject?: Rect;
  /** Searches in a row that have found none. */
  readonly misses: number;
  /** Why the detector cannot work. */
  readonly failure?: string;
}

export const NO_FACES: FaceMemory = { faces: [], misses: 0 };

const SAME_PLACE_OVERLAP = 0.6;
/** A focus sweep blurs a face out of sight for about this many searches. */
const MAX_MISSES = 12;
/** The rest of the picture keeps a small say in exposure: behind a face it may be many times as bright. */
const FACE_SHARE = 0.97;
const SKIN_WEIGHT = 0.05;

export function remembering(
  { subject, misses }: FaceMemory,
  faces: readonly SeenFace[],
  failure?: string,
): FaceMemory {
  const [largest] = faces.map(({ box }) => box).sort((a, b) => areaOf(b) - areaOf(a));
  if (!largest) {
    return {
      faces,
      failure,
      misses: misses + 1,
      subject: misses < MAX_MISSES ? subject : undefined,
    };
  }
  const hasStayed = subject !== undefined && overlap(subject, largest) > SAME_PLACE_OVERLAP;
  return { faces, misses: 0, subject: hasStayed ? subject : largest };
}

function blended(routine: keyof Weights, usual: Float32Array, face: Float32Array): Float32Array {
  if (routine === "af") return face;
  if (routine === "ae") {
    return usual.map((weight, zone) => weight + (face[zone] - weight) * FACE_SHARE);
  }
  const rest = usual.map((weight, zone) => face[zone] > 0 ? weight * SKIN_WEIGHT : weight);
  const total = rest.reduce((sum, weight) => sum + weight);
  return rest.map((weight) => weight / total);
}

/** By the usual weights. AF takes new arrays for a new area, so the same ones are given again. */
const steered = new WeakMap<Float32Array, { subject: Rect; weights: Float32Array }>();

function weightsFor({ controls, sensorPlans: [plan] }: Frame, subject: Rect): Weights {
  const { settings, array } = plan.controls;
  const factors = plan.stretch.map((factor) =>
    factor * zoomOf(controls.settings) / zoomOf(settings)
  );
  const area = intersect(
    stretchedOnto(subject, factors, UNIT_SQUARE),
    viewSharesOf(settings, array),
  );
  const weigh = (routine: keyof Weights) => {
    const usual = controls.weights[routine];
    const hasRegions = settings.get(`android.control.${routine}Regions`)?.[4];
    if (hasRegions || !area) return usual;
    if (steered.get(usual)?.subject !== subject) {
      // AE keeps to the middle, since the corners of a face's box are background.
      const face = zoneWeights([], area, UNIT_SQUARE, routine === "ae" ? 0.2 : Infinity);
      steered.set(usual, { subject, weights: blended(routine, usual, face) });
    }
    return steered.get(usual)!.weights;
  };
  return { ae: weigh("ae"), af: weigh("af"), awb: weigh("awb") };
}

/** The frame with the faces that it asks for, and under FACE_PRIORITY with their weights. */
export function withFaces(frame: Frame, { faces, subject }: FaceMemory): Frame {
  if (!wantsFaces(frame)) return frame;
  if (!subject || !hasFacePriority(frame.controls)) return { ...frame, faces };
  return { ...frame, faces, controls: { ...frame.controls, weights: weightsFor(frame, subject) } };
}
