// Measures the gain law and the black of a sensor that is not known, on whatever it is looking at.
// AE takes a frame's gain at its word, so with a wrong law it overshoots and never settles.

import { clamp, sumOf } from "../../../hal/geometry.ts";
import { log, pow } from "../../../platform/math.ts";
import type { GainLaw } from "./known_sensors.ts";
import type { Curve } from "./tuning_file.ts";

/** A frame's samples at fixed places, as shares of full scale, and the exposure that it really had. */
export type Shoot = (
  exposureNs: number,
  code: number,
) => Promise<{ readonly samples: Float32Array; readonly exposureNs: number }>;

export interface GainSpan {
  readonly min: number;
  readonly max: number;
  /** The most gain that will be asked for, over the least. */
  readonly span: number;
}

export interface Response {
  readonly gainOf: GainLaw;
  readonly black: number;
}

const LONGEST_NS = 60_000_000;
/** At the least gain. It leaves room for the most. */
const AIMED_SIGNAL = 0.03;
/** A third of a 10-bit code, which the mean of some thousands of samples still shows. */
const LEAST_SIGNAL = 0.0003;
const EXPOSURE_TRIES = 4;
/** A place that is brighter than this may clip in part. */
const BRIGHTEST = 0.8;
/** From one measured gain to the next. Over so little, any law is near to a straight line in stops. */
const STEP = { aim: 1.45, most: 1.9, count: 20 };
/** The light may change by this share while it is measured. */
const DRIFT = 0.1;

const meanOf = (samples: Float32Array) => samples.reduce((a, b) => a + b) / samples.length;

/** Scaled in stops if it falls short of `span`, so that all that is offered can be asked for. */
function lawThrough(points: Curve<number>, span: number): GainLaw {
  const stretch = Math.max(1, log(span) / log(points.at(-1)!.value));
  return (code) => {
    const after = points.findIndex(({ at }) => at > code);
    const [from, to] = after < 0 ? points.slice(-2) : points.slice(after - 1);
    const share = (code - from.at) / (to.at - from.at);
    return pow(from.value * pow(to.value / from.value, share), stretch);
  };
}

/** For want of a measurement. No usual law is steep in the lower half of its codes, so it keeps to them. */
export function cautiousLaw({ min, max, span }: GainSpan): GainLaw {
  return (code) => Math.max(min > 0 ? code / min : 1, pow(span, 2 * (code - min) / (max - min)));
}

/** Gives nothing if the view is too dark, too bright or too unsteady. */
export async function measureResponse(
  shoot: Shoot,
  { min, max, span }: GainSpan,
): Promise<Response | undefined> {
  const dark = await shoot(0, min);
  let lit = await shoot(LONGEST_NS, min);
  const signal = () => meanOf(lit.samples) - meanOf(dark.samples);
  for (let tries = 0; tries < EXPOSURE_TRIES && signal() > 1.5 * AIMED_SIGNAL; tries++) {
    lit = await shoot(Math.max(lit.exposureNs * AIMED_SIGNAL / signal(), 3 * dark.exposureNs), min);
  }
  if (signal() < LEAST_SIGNAL) return undefined;
  const black = meanOf(dark.samples) -
    signal() * dark.exposureNs / (lit.exposureNs - dark.exposureNs);

  const ratioOf = (to: Float32Array, from: Float32Array) => {
    const [above, below] = [to, from].map((samples) =>
      sumOf(Array.from(samples, (level, at) => to[at] < BRIGHTEST ? level - black : 0))
    );
    return above / below;
  };
  const points = [{ at: min, value: 1 }];
  let [last, step] = [lit.samples, (max - min) / 16];
  for (let count = 0; points.at(-1)!.at < max && points.at(-1)!.value < span; count++) {
    const from = points.at(-1)!, at = Math.min(max, from.at + Math.ceil(step));
    const { samples } = await shoot(lit.exposureNs, at);
    const ratio = ratioOf(samples, last);
    if (!(ratio > 1 - DRIFT) || count === STEP.count) return undefined;
    step = (at - from.at) * clamp(log(STEP.aim) / log(Math.max(ratio, 1.001)), 0.25, 2);
    if (ratio > STEP.most && at > from.at + 1) continue;
    points.push({ at, value: from.value * Math.max(ratio, 1.001) });
    last = samples;
  }
  const drift = ratioOf((await shoot(lit.exposureNs, min)).samples, lit.samples) - 1;
  const hasGain = points.at(-1)!.value > STEP.aim;
  return Math.abs(drift) < DRIFT && hasGain
    ? { gainOf: lawThrough(points, span), black: Math.max(0, black) }
    : undefined;
}
