// The colour effects of android.control.effectMode, as changes to the matrix and the tone curves.

import { clamp } from "../../hal/geometry.ts";
import type { TagValue } from "../../hal/metadata/tag_types.ts";
import { pow } from "../../platform/math.ts";
import { blend, IDENTITY, type Matrix, multiply } from "./matrix.ts";
import { SRGB_TO_XYZ } from "./spaces.ts";

export type EffectName = TagValue<"android.control.effectMode">;

interface Effect {
  /** 1 keeps the colours, and 0 leaves grey. */
  readonly saturation: number;
  /** Acts on what the tone curve gave. Channel 0 is red. */
  tone(value: number, channel: number): number;
}

const ink = (value: number) => clamp((0.42 - value) / 0.17, 0, 1);

const EFFECTS: Record<EffectName, Effect> = {
  OFF: { saturation: 1, tone: (value) => value },
  MONO: { saturation: 0, tone: (value) => value },
  NEGATIVE: { saturation: 1, tone: (value) => 1 - value },
  SOLARIZE: { saturation: 1, tone: (value) => 1 - Math.abs(2 * value - 1) },
  SEPIA: { saturation: 0, tone: (value, channel) => pow(value, [0.8, 1, 1.35][channel]) },
  POSTERIZE: { saturation: 1, tone: (value) => Math.round(value * 4) / 4 },
  WHITEBOARD: { saturation: 0, tone: (value) => 1 - ink(value) },
  BLACKBOARD: { saturation: 0, tone: ink },
  AQUA: { saturation: 0.6, tone: (value, channel) => pow(value, [1.5, 0.95, 0.7][channel]) },
};

const LUMINANCE = SRGB_TO_XYZ.slice(3, 6);
const TO_GREY: Matrix = [...LUMINANCE, ...LUMINANCE, ...LUMINANCE];

export function matrixWithEffect(matrix: Matrix, name: EffectName): Matrix {
  const { saturation } = EFFECTS[name];
  return saturation === 1 ? matrix : multiply(blend(TO_GREY, IDENTITY, saturation), matrix);
}

export function toneWithEffect(value: number, name: EffectName, channel: number): number {
  return EFFECTS[name].tone(value, channel);
}
