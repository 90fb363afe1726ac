// The weights that crop and scale one axis. The filter widens as the image shrinks, so detail too
// fine for the output is averaged away instead of turning into false patterns.

import { clamp, roundUp } from "../../../hal/geometry.ts";
import { sin } from "../../../platform/math.ts";

const WEIGHT_ONE = 1 << 14;

/** Maps `length` source samples from `start`, which may be fractional, onto `outputs` samples. */
export interface Axis {
  readonly start: number;
  readonly length: number;
  readonly sourceLength: number;
  readonly outputs: number;
  /** Of the Lanczos window. */
  readonly lobes: number;
  /** The kernel takes this many taps at a time. */
  readonly tapMultiple: number;
}

/** How far, in source samples, an output draws from its centre. */
export function reachOf(ratio: number, lobes: number): number {
  return lobes * Math.max(1, ratio);
}

export function tapsOf(axis: Axis): number {
  const reach = reachOf(axis.length / axis.outputs, axis.lobes);
  return roundUp(Math.ceil(2 * reach), axis.tapMultiple);
}

/** The table starts with each output's first source index as an int32; its int16 weights follow. */
export function weightsOffsetOf(axis: Axis): number {
  return roundUp(axis.outputs, 4) * 4;
}

function centreOf(axis: Axis, output: number): number {
  return axis.start + (output + 0.5) * (axis.length / axis.outputs) - 0.5;
}

/** The first source sample that an output draws on. */
export function firstTapOf(axis: Axis, output: number): number {
  const reach = reachOf(axis.length / axis.outputs, axis.lobes);
  return clamp(Math.floor(centreOf(axis, output) - reach) + 1, 0, axis.sourceLength - 1);
}

function lanczos(x: number, lobes: number): number {
  if (Math.abs(x) >= lobes) return 0;
  const angle = Math.PI * x;
  return x === 0 ? 1 : lobes * sin(angle) * sin(angle / lobes) / (angle * angle);
}

export function filterTable(axis: Axis): Uint8Array {
  const ratio = axis.length / axis.outputs;
  const [taps, reach] = [tapsOf(axis), reachOf(ratio, axis.lobes)];
  const table = new Uint8Array(weightsOffsetOf(axis) + roundUp(axis.outputs, 4) * taps * 2);
  const firsts = new Int32Array(table.buffer, 0, axis.outputs);
  const weights = new Int16Array(table.buffer, weightsOffsetOf(axis));
  const exact = new Float64Array(taps);
  for (let output = 0; output < axis.outputs; output++) {
    const centre = centreOf(axis, output);
    const reached = Math.floor(centre - reach) + 1;
    const first = firsts[output] = firstTapOf(axis, output);
    exact.fill(0);
    for (let at = reached; at < centre + reach && at < reached + taps; at++) {
      const weight = lanczos((at - centre) * axis.lobes / reach, axis.lobes);
      exact[clamp(at, 0, axis.sourceLength - 1) - first] += weight;
    }
    // Rounding the running total makes the weights sum exactly to one, so flat stays flat.
    const scale = WEIGHT_ONE / exact.reduce((sum, weight) => sum + weight);
    for (let tap = 0, total = 0; tap < taps; tap++) {
      const before = Math.round(total);
      total += exact[tap] * scale;
      weights[output * taps + tap] = Math.round(total) - before;
    }
  }
  return table;
}
