// A tone curve as sixteen straight lines, which `fittedColourRows` evaluates far faster than a table is read.

import { TABLE_WHITE, toneAt, type ToneCurve } from "../../colour/tone_curve.ts";

/** In 256ths of white. The lines are short in the shadows, where the usual curves bend most. */
const LINE_STARTS = [0, 1, 2, 4, 6, 8, 12, 18, 24, 32, 48, 64, 80, 112, 144, 192, 256];
const LINES = LINE_STARTS.length - 1;
const VALUES_PER_STEP = 32;
/** In codes, before rounding. */
const MAX_ERROR = 0.35;
const SLOPE_ONE = 32768;
const SLOPE_TRIALS = [1, 0.9995, 1.0005, 0.999, 1.001, 0.9985, 1.0015];
/** The kernel's codes are signed. */
const MIDDLE_CODE = 128;

interface Line {
  readonly offset: number;
  readonly slope: number;
}

const codeOn = ({ offset, slope }: Line, value: number) =>
  (value + offset) * slope / SLOPE_ONE + MIDDLE_CODE;

/** The line of that slope whose errors are even to either side, as far as a whole offset allows. */
function lineWith(slope: number, codes: Float64Array, first: number): Line & { error: number } {
  let [least, most] = [Infinity, -Infinity];
  for (let at = 0; at < codes.length; at++) {
    const gap = codes[at] - MIDDLE_CODE - (first + at) * slope / SLOPE_ONE;
    least = Math.min(least, gap);
    most = Math.max(most, gap);
  }
  const offset = Math.round((least + most) / 2 * SLOPE_ONE / slope);
  const lift = offset * slope / SLOPE_ONE;
  return { offset, slope, error: Math.max(most - lift, lift - least) };
}

/** On a steep line an offset is a coarse step, and a slope a little off the chord's may fall nearer one. */
function lineThrough(codes: Float64Array, first: number): Line | undefined {
  const chord = (codes.at(-1)! - codes[0]) / (codes.length - 1) * SLOPE_ONE;
  const [{ offset, slope, error }] = SLOPE_TRIALS
    .map((factor) => lineWith(Math.round(chord * factor), codes, first))
    .sort((a, b) => a.error - b.error);
  const fits = slope > 0 && slope < SLOPE_ONE && Math.abs(offset) < SLOPE_ONE - TABLE_WHITE;
  return fits && error <= MAX_ERROR ? { offset, slope } : undefined;
}

/**
 * The offsets' low bytes and their high ones, then the slopes'. There is none for a curve that the lines
 * cannot follow, or that does not run from black to white: the outer lines are clipped only there.
 */
export function fitLines(curve: ToneCurve): Uint8Array | undefined {
  const table = new Uint8Array(4 * LINES);
  for (let index = 0; index < LINES; index++) {
    const first = LINE_STARTS[index] * VALUES_PER_STEP;
    const end = Math.min(LINE_STARTS[index + 1] * VALUES_PER_STEP, TABLE_WHITE + 1);
    const codes = Float64Array.from(
      { length: end - first },
      (_, at) => 255 * toneAt(curve, (first + at) / TABLE_WHITE),
    );
    const line = lineThrough(codes, first);
    if (!line) return undefined;
    if (index === 0 && Math.round(codeOn(line, 0)) !== 0) return undefined;
    if (index === LINES - 1 && Math.round(codeOn(line, TABLE_WHITE)) !== 255) return undefined;
    [line.offset, line.offset >> 8, line.slope, line.slope >> 8].forEach((byte, part) =>
      table[part * LINES + index] = byte
    );
  }
  return table;
}

const fitted = new WeakMap<ToneCurve, Uint8Array | undefined>();

/** The same table each time, if the channels share a curve that fits. */
export function linesFor([curve, ...others]: readonly ToneCurve[]): Uint8Array | undefined {
  if (others.some((other) => other !== curve)) return undefined;
  if (!fitted.has(curve)) fitted.set(curve, fitLines(curve));
  return fitted.get(curve);
}
