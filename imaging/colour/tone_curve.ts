// Tone curves, as data that the ISP can tabulate and the result can report.

import { clamp } from "../../hal/geometry.ts";
import { pow } from "../../platform/math.ts";
import { type EffectName, toneWithEffect } from "./effects.ts";
import { linearToHlg } from "./hlg.ts";
import { linearToSrgb } from "./spaces.ts";

export type ToneCurve =
  | { readonly kind: "SRGB" | "REC709" | "HLG" }
  | { readonly kind: "gamma"; readonly gamma: number }
  /** Input and output in turn, by rising input. */
  | { readonly kind: "points"; readonly points: readonly number[] }
  | {
    readonly kind: "effect";
    readonly base: ToneCurve;
    readonly effect: EffectName;
    readonly channel: number;
  };

export const MAX_CURVE_POINTS = 64;
/** The value that `matrixRow` gives for white. */
export const TABLE_WHITE = 8190;
/** The same of `tenBitMatrixRow`, and what its table gives for white. */
const ROOT_WHITE = 8191;
const TEN_BIT_WHITE = 32767;

export function toneAt(curve: ToneCurve, linear: number): number {
  switch (curve.kind) {
    case "SRGB":
      return linearToSrgb(linear);
    case "REC709":
      return linear < 0.018 ? linear * 4.5 : 1.099 * pow(linear, 0.45) - 0.099;
    case "HLG":
      return linearToHlg(linear);
    case "gamma":
      return pow(linear, 1 / curve.gamma);
    case "effect":
      return toneWithEffect(toneAt(curve.base, linear), curve.effect, curve.channel);
    case "points": {
      const { points } = curve;
      let at = 2;
      while (at < points.length - 2 && points[at] < linear) at += 2;
      const share = clamp((linear - points[at - 2]) / (points[at] - points[at - 2] || 1), 0, 1);
      return points[at - 1] + (points[at + 1] - points[at - 1]) * share;
    }
  }
}

export function toneTable(curve: ToneCurve): Uint8ClampedArray {
  return Uint8ClampedArray.from(
    { length: TABLE_WHITE + 1 },
    (_, index) => toneAt(curve, index / TABLE_WHITE) * 255,
  );
}

/** For 10-bit output, by the square root of the light. */
export function tenBitToneTable(curve: ToneCurve): Uint16Array {
  return Uint16Array.from(
    { length: ROOT_WHITE + 1 },
    (_, root) => Math.round(clamp(toneAt(curve, (root / ROOT_WHITE) ** 2), 0, 1) * TEN_BIT_WHITE),
  );
}

/** Input and output in turn. Points crowd in the shadows, where a curve bends most. */
export function sampledPoints(toned: (linear: number) => number): number[] {
  return Array.from({ length: MAX_CURVE_POINTS }, (_, at) => (at / (MAX_CURVE_POINTS - 1)) ** 2)
    .flatMap((linear) => [linear, toned(linear)]);
}

/** The curve as android.tonemap.curve* holds it. */
export function tonePoints(curve: ToneCurve): readonly number[] {
  return curve.kind === "points" ? curve.points : sampledPoints((linear) => toneAt(curve, linear));
}
