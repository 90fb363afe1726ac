// Black level, shading and white balance in the terms of `lineariseFixedRow`, where 16 bits hold them.

import { exp2, log2 } from "../../../platform/math.ts";
import type { RawImage } from "../../raw/raw_image.ts";
import { gainRangeOf, type ShadingMap, SHARE_ONE } from "../../raw/shading.ts";

export interface FixedLevels {
  readonly scale: number;
  /** For each site of a quad. */
  readonly blacks: readonly number[];
  readonly extras: readonly number[];
  readonly isShaded: boolean;
}

const ONE = 32768;
const LINEAR_WHITE = 4096;
/** With fewer spare bits than this gives, rounding would show beside the sensor's own steps. */
const LEAST_SCALE = 8;

/** `gains` take each site's codes above black to 0..1. */
export function fixedLevelsOf(
  { whiteLevel, blackLevels }: Pick<RawImage, "whiteLevel" | "blackLevels">,
  gains: readonly number[],
  shading: ShadingMap,
): FixedLevels | undefined {
  const scale = exp2(Math.floor(log2(ONE / (whiteLevel + 1))));
  const { least, most } = gainRangeOf(shading);
  const isShaded = least < most;
  const largest = isShaded ? most * ONE / SHARE_ONE : most;
  const extras = gains.map((gain) => Math.round((gain * largest * LINEAR_WHITE / scale - 1) * ONE));
  const fits = scale >= LEAST_SCALE && least >= 0 && extras.every((extra) => Math.abs(extra) < ONE);
  const blacks = blackLevels.map((black) => Math.round(black * scale));
  return fits ? { scale, blacks, extras, isShaded } : undefined;
}
