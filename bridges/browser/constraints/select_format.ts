// The standard's SelectSettings: which camera, which of its formats, and what to crop and scale that to.
// Where the standard leaves the choice open, it is Chrome's.

import type { Size } from "../../../mod.ts";
import {
  type Constraints,
  type Range,
  type TrackSettings,
  VIDEO_CONSTRAINTS,
} from "../protocol.ts";
import { overconstrained } from "../web_error.ts";
import { distanceFrom, matches, narrowed, type Rules, setsOf, within } from "./rules.ts";

export interface Format extends Size {
  readonly frameRate: number;
}

export interface Offer extends Pick<TrackSettings, "deviceId" | "groupId" | "facingMode"> {
  /** Each at its highest rate. */
  readonly formats: readonly Format[];
}

export interface Choice<From> {
  readonly offer: From;
  /** What the camera is to give. */
  readonly native: Size;
  /** What the track is to give. */
  readonly format: Format;
  readonly resizeMode: TrackSettings["resizeMode"];
}

export const MIN_FRAME_RATE = 1;
const USUAL_FORMAT: Format = { width: 640, height: 480, frameRate: 30 };
/** Aspect ratios are written to ten places. */
const RATIO_TOLERANCE = 1e-9;

const RANGE_NAMES = ["width", "height", "aspectRatio", "frameRate"] as const;

/** All the settings that one format of one camera can still give. */
interface Candidate<From> extends Record<typeof RANGE_NAMES[number], Range> {
  readonly offer: From;
  readonly native: Size;
  readonly resizeMode: TrackSettings["resizeMode"];
}

function candidatesOf<From extends Offer>(offer: From): Candidate<From>[] {
  return offer.formats.flatMap(({ width, height, frameRate }) =>
    (["none", "crop-and-scale"] as const).map((resizeMode) => ({
      offer,
      native: { width, height },
      resizeMode,
      width: { min: resizeMode === "none" ? width : 1, max: width },
      height: { min: resizeMode === "none" ? height : 1, max: height },
      aspectRatio: { min: 0, max: Infinity },
      frameRate: { min: Math.min(MIN_FRAME_RATE, frameRate), max: frameRate },
    }))
  );
}

function satisfying<From extends Offer>(
  candidate: Candidate<From>,
  name: keyof typeof VIDEO_CONSTRAINTS,
  rules: Rules,
): Candidate<From> | [] {
  const rule = rules[name];
  if (rule === undefined) return candidate;
  if (name === "resizeMode") return matches(rule.exact, candidate.resizeMode) ? candidate : [];
  if (name === "deviceId" || name === "groupId" || name === "facingMode") {
    return matches(rule.exact, candidate.offer[name]) ? candidate : [];
  }
  const range = narrowed(candidate[name], rule);
  if (range === undefined) return [];
  const left = { ...candidate, [name]: range }, { width, height, aspectRatio } = left;
  const hasShape = aspectRatio.min <= width.max / height.min + RATIO_TOLERANCE &&
    aspectRatio.max >= width.min / height.max - RATIO_TOLERANCE;
  return hasShape ? left : [];
}

/** Or the name of the constraint that left none. */
function allSatisfying<From extends Offer>(
  candidates: Candidate<From>[],
  rules: Rules,
): Candidate<From>[] | string {
  for (const name of Object.keys(VIDEO_CONSTRAINTS) as (keyof typeof VIDEO_CONSTRAINTS)[]) {
    candidates = candidates.flatMap((candidate) => satisfying(candidate, name, rules));
    if (candidates.length === 0) return name;
  }
  return candidates;
}

/** It keeps the camera's shape, and is as large as it can be, unless the constraints say otherwise. */
function formatOf(candidate: Candidate<Offer>, rules: Rules, usualRate: number): Format {
  const { width, height, aspectRatio, frameRate, native } = candidate;
  const [idealWidth, idealHeight, idealRatio, idealRate] = RANGE_NAMES.map((name) =>
    rules[name]?.ideal as number | undefined
  );
  const [across, down] = [
    idealWidth && within(width, idealWidth),
    idealHeight && within(height, idealHeight),
  ];
  const wanted = across && down ? across / down : idealRatio || native.width / native.height;
  const ratio = within(
    { min: width.min / height.max, max: width.max / height.min },
    within(aspectRatio, wanted),
  );
  const widths = {
    min: Math.max(width.min, height.min * ratio),
    max: Math.min(width.max, height.max * ratio),
  };
  const chosen = within(widths, across || (down ? down * ratio : Infinity));
  return {
    width: Math.round(chosen),
    height: Math.round(chosen / ratio),
    frameRate: within(frameRate, idealRate ?? usualRate),
  };
}

function fitnessOf(rules: Rules, settings: Record<string, unknown> & Size): number {
  const all: typeof settings = { ...settings, aspectRatio: settings.width / settings.height };
  return Object.entries(rules).reduce(
    (sum, [name, { ideal }]) => sum + distanceFrom(ideal, all[name]),
    0,
  );
}

/** Of two that fit as well, the earlier of `offers` wins, and then the nearer to `usual`. */
export function selectFormat<From extends Offer>(
  offers: readonly From[],
  constraints: Constraints,
  usual: Size = USUAL_FORMAT,
): Choice<From> {
  const { basic, advanced } = setsOf(constraints, VIDEO_CONSTRAINTS);
  let candidates = allSatisfying(offers.flatMap(candidatesOf), basic);
  if (typeof candidates === "string") throw overconstrained(candidates);
  for (const rules of advanced) {
    const left: Candidate<From>[] | string = allSatisfying(candidates, rules);
    if (typeof left !== "string") candidates = left;
  }
  const ranked = candidates.map((candidate) => {
    const { offer, offer: { deviceId, groupId, facingMode }, native, resizeMode } = candidate;
    const format = formatOf(candidate, basic, USUAL_FORMAT.frameRate);
    const settings = { deviceId, groupId, facingMode, resizeMode, ...format };
    const ranks = [
      fitnessOf(basic, settings),
      offers.indexOf(offer),
      // An aspect ratio is met by cropping, and is no reason to run the camera at another size.
      fitnessOf({ ...basic, aspectRatio: {} }, { ...settings, ...native }),
      Number(!basic.aspectRatio && resizeMode !== "none"),
      Math.hypot(native.width - usual.width, native.height - usual.height),
    ];
    return { choice: { offer, native, format, resizeMode }, ranks };
  });
  return ranked.reduce((best, next) => {
    const gap = next.ranks.map((rank, at) => rank - best.ranks[at]).find((gap) =>
      Math.abs(gap) > 1e-9
    );
    return gap !== undefined && gap < 0 ? next : best;
  }).choice;
}
