// BT.2100's hybrid log-gamma curve, between scene light and signal, both from 0 to 1.

import { exp, log } from "../../platform/math.ts";

const A = 0.17883277;
const B = 1 - 4 * A;
const C = 0.5 - A * log(4 * A);

export function linearToHlg(linear: number): number {
  return linear <= 1 / 12 ? Math.sqrt(3 * linear) : A * log(12 * linear - B) + C;
}

export function hlgToLinear(signal: number): number {
  return signal <= 0.5 ? signal ** 2 / 3 : (exp((signal - C) / A) + B) / 12;
}

/** The scene light, about 0.265, that BT.2408 gives to what a standard picture shows as white. */
export const HLG_REFERENCE_WHITE: number = hlgToLinear(0.75);
