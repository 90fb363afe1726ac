// Contrast autofocus. The lens moves on every frame although each answer comes two frames late: coarse
// steps until the peak is enclosed, three fine ones about it, and a fitted curve for the rest. Under
// shake the lens instead takes wide steps about the peak, until a fit to them all is sure of it.

import { clamp } from "../../hal/geometry.ts";
import { pow } from "../../platform/math.ts";
import { ZONE_COLUMNS, ZONE_COUNT, type Zones } from "../statistics/statistics.ts";
import { type ContrastCurve, type CurvePoint, fitCurve } from "./contrast_curve.ts";
import { weightedMean } from "./zone_weights.ts";

export interface FocusSample extends CurvePoint {
  readonly frameNumber: number;
  readonly level: number;
}

export interface Sweep {
  readonly phase: "coarse" | "fine" | "averaging" | "settling" | "done";
  /** Where the lens should be for this frame. */
  readonly dioptres: number;
  /** Whether it has found a peak that the lens can reach. */
  readonly hasPeak: boolean;
  readonly maxDioptres: number;
  /** The error, in dioptres, that a shaken sweep may have and still call focused. */
  readonly tolerance: number;
  /** Signed: the way that the coarse steps are going. */
  readonly step: number;
  /** The span that coarse steps have covered. */
  readonly covered: readonly [far: number, near: number];
  /** Whether sharpness fell further than flicker could have made it. */
  readonly isPeakClear: boolean;
  /** Whether the camera moved, or two frames at one position disagreed, which makes the result a rough one. */
  readonly wasShaken: boolean;
  /** What the fine steps are about, and those that are still to come. */
  readonly centre: number;
  readonly finePlan: readonly number[];
  /** Of this phase. */
  readonly samples: readonly FocusSample[];
  readonly phaseFrame: number;
  readonly lastMoveFrame: number;
  readonly restartsLeft: number;
}

/** Contrast must stand this far above the noise's own. */
const MIN_SIGNAL_TO_NOISE = 0.2;
/** A row darker than this share of the mean counts as if it were not, or its noise would dominate. */
const DARKEST_ROW = 0.3;
/** There is a peak if sharpness falls to this share of it. */
const PEAK_DROP = 0.85;
/** Shake can give a smaller drop than this, so the coarse steps go on until they see one. */
const CLEAR_DROP = 0.55;
const FINE_STEP_DIOPTRES = 0.6;
/** In units of a fine step. The first is taken twice, to see whether frames agree. */
const FINE_PLAN = [-1, -1, 0, 1];
/** In the same units, over and over. Far from the peak, defocus outweighs shake. */
const AVERAGING_PLAN = [0, 3, -2, 1, -3, 2, -1];
/** The fit is to the samples within this many dioptres of the peak, where the curve has its shape. */
const FITTED_DIOPTRES = 2.6;
const AVERAGED_SAMPLES = { least: 10, most: 32 };
/** Standard errors. */
const SURE = 2;
/** Averaging could end on any frame, so it ends early only when surer, of a part of the tolerance. */
const EARLY = { share: 0.6, errors: 3 };
/** Even what a stabiliser leaves moves edges across the samples, and misleads the fine steps. */
const SHAKEN_DIOPTRES = 0.05;
/** A subject is out of reach if sharpness would still rise this far past the lens's near end. */
const PAST_REACH_DIOPTRES = 0.3;
const AGREEING_RATIO = 1.03;
/** Clipping and noise differ too much to compare frames whose levels are this far apart. */
const MAX_LEVEL_RATIO = 2;

export function measureSharpness(
  zones: Zones,
  weights: Float32Array,
): Pick<FocusSample, "sharpness" | "level"> {
  const level = Math.max(weightedMean(zones.green, weights), 1e-4);
  const noise = weightedMean(zones.noise, weights);
  const signal = weightedMean(zones.contrast, weights) - noise;
  const hasDetail = signal > MIN_SIGNAL_TO_NOISE * noise;
  return { level, sharpness: hasDetail ? contrastByRow(zones, weights, level) : 0 };
}

/** Each row's contrast is taken over its own level, so that the bands of flicker cancel out. */
function contrastByRow(
  { green, contrast, noise }: Zones,
  weights: Float32Array,
  level: number,
): number {
  let total = 0;
  for (let first = 0; first < ZONE_COUNT; first += ZONE_COLUMNS) {
    let [weight, light, signal] = [0, 0, 0];
    for (let zone = first; zone < first + ZONE_COLUMNS; zone++) {
      weight += weights[zone];
      light += weights[zone] * green[zone];
      signal += weights[zone] * (contrast[zone] - noise[zone]);
    }
    if (weight > 0) total += signal / Math.max(light / weight, DARKEST_ROW * level) ** 2;
  }
  return Math.max(0, total);
}

/** Starts with the lens where it is. */
export function startSweep(
  frameNumber: number,
  lens: Pick<Sweep, "dioptres" | "maxDioptres" | "tolerance" | "step">,
): Sweep {
  return {
    ...lens,
    phase: "coarse",
    hasPeak: false,
    covered: [lens.dioptres, lens.dioptres],
    isPeakClear: false,
    wasShaken: false,
    centre: lens.dioptres,
    finePlan: [],
    samples: [],
    phaseFrame: frameNumber,
    lastMoveFrame: frameNumber,
    restartsLeft: 2,
  };
}

/** The sweep as it stands for `frameNumber`, given the newest sample. */
export function advanceSweep(before: Sweep, frameNumber: number, sample?: FocusSample): Sweep {
  if (frameNumber === before.phaseFrame) return before;
  const newest = before.samples.at(-1)?.frameNumber ?? before.phaseFrame - 1;
  const sweep = sample && sample.frameNumber > newest
    ? { ...before, samples: [...before.samples, sample] }
    : before;
  const last = sweep.samples.at(-1);
  const levelRatio = last ? last.level / sweep.samples[0].level : 1;
  const hasLightChanged = Math.max(levelRatio, 1 / levelRatio) > MAX_LEVEL_RATIO;
  if (sweep.phase === "coarse" && hasLightChanged && sweep.restartsLeft > 0) {
    return { ...startSweep(frameNumber, sweep), restartsLeft: sweep.restartsLeft - 1 };
  }
  const isAnswered = last !== undefined && last.frameNumber >= sweep.lastMoveFrame;
  switch (sweep.phase) {
    case "coarse":
      return stepCoarse(sweep, frameNumber, isAnswered);
    case "fine":
      if (!isShaken(sweep.samples)) return stepFine(sweep, frameNumber, isAnswered);
      return (sweep.isPeakClear ? startAveraging : giveUp)(
        { ...sweep, wasShaken: true },
        frameNumber,
      );
    case "averaging":
      return stepAveraging(sweep, frameNumber);
    default:
      return last?.dioptres === sweep.dioptres ? { ...sweep, phase: "done" } : sweep;
  }
}

function moveTo(sweep: Sweep, frameNumber: number, dioptres: number): Sweep {
  return { ...sweep, dioptres, lastMoveFrame: frameNumber };
}

function enter(phase: Sweep["phase"], sweep: Sweep, frameNumber: number, dioptres: number): Sweep {
  return { ...moveTo(sweep, frameNumber, dioptres), phase, phaseFrame: frameNumber, samples: [] };
}

function sharpestOf(samples: readonly FocusSample[]): FocusSample | undefined {
  return samples.toSorted((a, b) => b.sharpness - a.sharpness)[0];
}

function stepCoarse(sweep: Sweep, frameNumber: number, isAnswered: boolean): Sweep {
  const { samples, covered: [far, near], maxDioptres } = sweep;
  const best = sharpestOf(samples);
  const fallsTowards = (step: number, drop = CLEAR_DROP) =>
    samples.some(({ dioptres, sharpness }) =>
      (dioptres - best!.dioptres) * step > 0 && sharpness < best!.sharpness * drop
    );
  for (const step of [sweep.step, -sweep.step]) {
    const edge = step > 0 ? near : far;
    const dioptres = clamp(edge + step, 0, maxDioptres);
    if (dioptres === edge || fallsTowards(step)) continue;
    const covered = [Math.min(far, dioptres), Math.max(near, dioptres)] as const;
    return { ...moveTo(sweep, frameNumber, dioptres), step, covered };
  }
  const isClosed = (step: number) =>
    fallsTowards(step) || samples.some(({ dioptres }) => dioptres === (step > 0 ? maxDioptres : 0));
  if (!isAnswered && !(isClosed(1) && isClosed(-1))) return sweep;
  if (!fallsTowards(1, PEAK_DROP) && !fallsTowards(-1, PEAK_DROP)) {
    return giveUp(sweep, frameNumber);
  }
  const isPeakClear = fallsTowards(1) || fallsTowards(-1);
  const found = { ...sweep, hasPeak: true, isPeakClear, centre: peakOf(samples) };
  return (samples.some(isSmeared) ? startAveraging : startFine)(found, frameNumber);
}

/** With nothing to focus on, the far end is the least wrong place to rest. */
function giveUp(sweep: Sweep, frameNumber: number): Sweep {
  return enter("settling", { ...sweep, hasPeak: false }, frameNumber, 0);
}

function startFine(sweep: Sweep, frameNumber: number): Sweep {
  const reach = Math.min(FINE_STEP_DIOPTRES, sweep.maxDioptres / 2);
  const centre = clamp(sweep.centre, reach, sweep.maxDioptres - reach);
  const towards = Math.sign(centre - sweep.dioptres) || 1;
  const [first, ...finePlan] = FINE_PLAN.map((steps) =>
    clamp(centre + towards * reach * steps, 0, sweep.maxDioptres)
  );
  return enter("fine", { ...sweep, finePlan }, frameNumber, first);
}

function isSmeared({ motion: [across, down] }: FocusSample): boolean {
  return across ** 2 + down ** 2 > SHAKEN_DIOPTRES ** 2;
}

function isShaken(samples: readonly FocusSample[]): boolean {
  const [first, second] = samples;
  if (samples.some(isSmeared)) return true;
  if (second === undefined || first.dioptres !== second.dioptres) return false;
  const pair = [first.sharpness, second.sharpness];
  return Math.max(...pair) > AGREEING_RATIO * Math.min(...pair);
}

function isTooNear({ maxDioptres }: Sweep, curve?: ContrastCurve): boolean {
  return curve !== undefined && curve.riseAt(maxDioptres + PAST_REACH_DIOPTRES) > SURE;
}

/** At an end of its travel the lens sees one side of a flat-topped peak, which a fit puts too far in. */
function drawnToEnd(peak: number, maxDioptres: number): number {
  const end = peak > maxDioptres / 2 ? maxDioptres : 0;
  return end + (peak - end) * Math.min(1, Math.abs(peak - end) / (FINE_STEP_DIOPTRES / 2));
}

function stepFine(sweep: Sweep, frameNumber: number, isAnswered: boolean): Sweep {
  const { samples, maxDioptres, finePlan: [next, ...finePlan] } = sweep;
  if (next !== undefined) return moveTo({ ...sweep, finePlan }, frameNumber, next);
  if (!isAnswered) return sweep;
  const peak = drawnToEnd(clamp(peakOf(samples), 0, maxDioptres), maxDioptres);
  // What little motion there was is not worth a term of the fit.
  const still = samples.map((sample) => ({ ...sample, motion: [] }));
  const hasPeak = !(peak > maxDioptres - PAST_REACH_DIOPTRES && isTooNear(sweep, fitCurve(still)));
  return enter("settling", { ...sweep, hasPeak }, frameNumber, peak);
}

function startAveraging(sweep: Sweep, frameNumber: number): Sweep {
  const centre = clamp(sweep.centre, 0, sweep.maxDioptres);
  return enter("averaging", { ...sweep, centre, wasShaken: true }, frameNumber, centre);
}

function stepAveraging(sweep: Sweep, frameNumber: number): Sweep {
  const { samples, maxDioptres, tolerance } = sweep;
  const near = samples.filter(({ dioptres }) =>
    Math.abs(dioptres - sweep.centre) < FITTED_DIOPTRES
  );
  const curve = near.length >= AVERAGED_SAMPLES.least ? fitCurve(near) : undefined;
  // Shake may have misled the coarse steps, so the centre follows the fit.
  const toPeak = (curve?.peak ?? sweep.centre) - sweep.centre;
  const move = clamp(toPeak, -FINE_STEP_DIOPTRES, FINE_STEP_DIOPTRES);
  const centre = clamp(sweep.centre + move, 0, maxDioptres);
  // Nothing lies beyond infinity, so a fit that is sure of a peak there is wrong.
  const isFound = (within: number, errors: number) =>
    curve !== undefined && curve.riseAt(centre + within) < -errors &&
    curve.riseAt(centre - within) > (centre < within ? -1 : errors);
  const isOver = isFound(EARLY.share * tolerance, EARLY.errors) ||
    samples.length >= AVERAGED_SAMPLES.most ||
    (centre === maxDioptres && sweep.centre === centre && isTooNear(sweep, curve));
  if (isOver) {
    const hasPeak = isFound(tolerance, SURE);
    // An unsure estimate of infinity can only be too far, so the lens rests a little nearer.
    const rest = hasPeak ? centre : clamp(centre, tolerance / 2, maxDioptres);
    return enter("settling", { ...sweep, centre, hasPeak }, frameNumber, rest);
  }
  const steps = AVERAGING_PLAN[(frameNumber - sweep.phaseFrame) % AVERAGING_PLAN.length];
  const dioptres = clamp(centre + steps * FINE_STEP_DIOPTRES, 0, maxDioptres);
  return moveTo({ ...sweep, centre }, frameNumber, dioptres);
}

/** Contrast falls as one over the blur's width, so its inverse squared is near to a parabola. */
function peakOf(samples: readonly FocusSample[]): number {
  const byPosition = [...Map.groupBy(samples, ({ dioptres }) => dioptres).values()]
    .map((group) => ({
      ...group[0],
      sharpness: group.reduce((sum, { sharpness }) => sum + sharpness, 0) / group.length,
    }))
    .sort((a, b) => a.dioptres - b.dioptres);
  const best = sharpestOf(byPosition)!;
  const at = byPosition.findIndex(({ dioptres }) => dioptres === best.dioptres);
  const three = byPosition.slice(clamp(at - 1, 0, Math.max(0, byPosition.length - 3))).slice(0, 3);
  if (three.length < 3 || three.some(({ sharpness }) => sharpness === 0)) return best.dioptres;
  const [x0, x1, x2] = three.map(({ dioptres }) => dioptres);
  const [y0, y1, y2] = three.map(({ sharpness }) => pow(sharpness, -2));
  const [firstSlope, secondSlope] = [(y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)];
  const curvature = (secondSlope - firstSlope) / (x2 - x0);
  if (curvature <= 0) return best.dioptres;
  const reach = (x2 - x0) / 2;
  return clamp(
    (x0 + x1 - firstSlope / curvature) / 2,
    best.dioptres - reach,
    best.dioptres + reach,
  );
}
