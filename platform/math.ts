// Logarithms, powers and sines that give the same bits everywhere. `Math`'s own, and `**`, differ in
// the last place between versions of V8, and 3A's feedback can turn that into another picture.
// These use only arithmetic that IEEE 754 defines exactly.

/** Each constant is a head, which has few enough bits to be multiplied exactly, and the rest. */
const LN2_HEAD = Math.fround(Math.LN2), LN2_REST = -1.904654299957768e-9;
const RIGHT_ANGLE_HEAD = Math.fround(Math.PI / 2);
const RIGHT_ANGLE_MIDDLE = Math.PI / 2 - RIGHT_ANGLE_HEAD, RIGHT_ANGLE_REST = 6.123233995736766e-17;

const [LOWEST_EXPONENT, HIGHEST_EXPONENT] = [-1074, 1023];
const POWERS_OF_TWO = new Float64Array(HIGHEST_EXPONENT - LOWEST_EXPONENT + 1);
for (let at = 0, power = Number.MIN_VALUE; at < POWERS_OF_TWO.length; at++, power *= 2) {
  POWERS_OF_TWO[at] = power;
}
const twoTo = (exponent: number) => POWERS_OF_TWO[exponent - LOWEST_EXPONENT];

const float = new Float64Array(1), words = new Uint32Array(float.buffer);

/** The whole number nearest to the base 2 logarithm of a positive, finite number. */
function octaveOf(x: number): number {
  float[0] = x;
  const biased = words[1] >>> 20;
  if (biased === 0) return octaveOf(x * 2 ** 64) - 64;
  const octave = biased - HIGHEST_EXPONENT;
  return octave < HIGHEST_EXPONENT && x > Math.SQRT2 * twoTo(octave) ? octave + 1 : octave;
}

/** For `x` from 0.7 to 2, as twice the series of atanh((x - 1) / (x + 1)). */
function logNearOne(x: number): number {
  const step = x - 1, ratio = step / (x + 1), r2 = ratio * ratio, r4 = r2 * r2;
  const even = 2 / 3 + r4 * (2 / 7 + r4 * (2 / 11 + r4 * (2 / 15 + r4 * (2 / 19))));
  const odd = 2 / 5 + r4 * (2 / 9 + r4 * (2 / 13 + r4 * (2 / 17 + r4 * (2 / 21))));
  return step - ratio * (step - r2 * (even + r2 * odd));
}

/** e^x times 2^octave, for `x` within ln(2) / 2 of 0, by Taylor's series. */
function scaledExp(x: number, octave: number): number {
  if (!(Math.abs(octave) < 1100)) return octave > 0 ? Infinity : octave < 0 ? 0 : NaN;
  const x2 = x * x, x4 = x2 * x2;
  const low = 1 / 2 + x * (1 / 6) + x2 * (1 / 24 + x * (1 / 120));
  const middle = 1 / 720 + x * (1 / 5040) + x2 * (1 / 40320 + x * (1 / 362880));
  const high = 1 / 3628800 + x * (1 / 39916800) + x2 * (1 / 479001600 + x * (1 / 6227020800));
  // In two steps, since 2^octave may be out of range where the result is not.
  const half = octave >> 1;
  return (1 + (x + x2 * (low + x4 * (middle + x4 * high)))) * twoTo(half) * twoTo(octave - half);
}

export function log(x: number): number {
  if (!(x > 0 && x < Infinity)) return Math.log(x);
  const octave = octaveOf(x);
  return octave * LN2_HEAD + (logNearOne(x / twoTo(octave)) + octave * LN2_REST);
}

/** Exact for a power of two. */
export function log2(x: number): number {
  if (!(x > 0 && x < Infinity)) return Math.log2(x);
  const octave = octaveOf(x);
  return octave + logNearOne(x / twoTo(octave)) * Math.LOG2E;
}

export function exp(x: number): number {
  const octave = Math.floor(x * Math.LOG2E + 0.5);
  return scaledExp(x - octave * LN2_HEAD - octave * LN2_REST, octave);
}

/** 2^x, which is exact for a whole number. */
export function exp2(x: number): number {
  const octave = Math.floor(x + 0.5);
  return scaledExp((x - octave) * Math.LN2, octave);
}

const MAX_MULTIPLIED_EXPONENT = 64;

export function pow(base: number, exponent: number): number {
  if (!Number.isInteger(exponent)) return exp2(exponent * log2(base));
  if (Math.abs(exponent) > MAX_MULTIPLIED_EXPONENT) {
    return (base < 0 && exponent % 2 !== 0 ? -1 : 1) * exp2(exponent * log2(Math.abs(base)));
  }
  let product = 1;
  for (let bits = Math.abs(exponent), square = base; bits > 0; bits >>= 1, square *= square) {
    if (bits & 1) product *= square;
  }
  return exponent < 0 ? 1 / product : product;
}

/** The sine of `angle` plus some right angles, by Taylor's series about the nearest right angle. */
function turnedSine(angle: number, rightAngles: number): number {
  const nearest = Math.floor(angle * (2 / Math.PI) + 0.5);
  const x = angle - nearest * RIGHT_ANGLE_HEAD - nearest * RIGHT_ANGLE_MIDDLE -
    nearest * RIGHT_ANGLE_REST;
  const x2 = x * x, x4 = x2 * x2, quadrant = (nearest + rightAngles) & 3;
  let value: number;
  if (quadrant & 1) {
    const added = 1 / 24 + x4 * (1 / 40320 + x4 * (1 / 479001600 + x4 * (1 / 20922789888000)));
    const taken = 1 / 720 + x4 * (1 / 3628800 + x4 * (1 / 87178291200));
    value = 1 - (x2 / 2 - x4 * (added - x2 * taken));
  } else {
    const taken = 1 / 6 + x4 * (1 / 5040 + x4 * (1 / 39916800 + x4 * (1 / 1307674368000)));
    const added = 1 / 120 + x4 * (1 / 362880 + x4 * (1 / 6227020800 + x4 * (1 / 355687428096000)));
    value = x - x * x2 * (taken - x2 * added);
  }
  return quadrant & 2 ? -value : value;
}

export function sin(angle: number): number {
  return turnedSine(angle, 0);
}

export function cos(angle: number): number {
  return turnedSine(angle, 1);
}

export function asin(x: number): number {
  // The series is slow near 1, so it is given half of the complement.
  if (Math.abs(x) > 0.5) {
    return Math.sign(x) * (Math.PI / 2 - 2 * asin(Math.sqrt((1 - Math.abs(x)) / 2)));
  }
  let rest = 0;
  for (let power = 3, term = x; Math.abs(term) > Math.abs(x) * Number.EPSILON; power += 2) {
    term *= x * x * (power - 2) / (power - 1);
    rest += term / power;
  }
  return x + rest;
}
