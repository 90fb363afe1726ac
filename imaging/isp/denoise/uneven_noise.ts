// Has noise reduction follow a RAW's noise map, so that a moving subject in a merged picture is filtered
// as one frame would be, and the rest more lightly.

import { clamp } from "../../../hal/geometry.ts";
import type { RowWriter, Workspace } from "../../workers/workspace.ts";
import { type BayerStage, planeOf } from "../bayer/bayer_rows.ts";

/** Scales the three planes of `varianceRow` in place, for the row of blocks whose top is `y`. */
export function varianceScaler(
  { raw: { noiseMap }, columns }: BayerStage,
  blockPx: number,
  space: Workspace,
): RowWriter | undefined {
  if (!noiseMap) return undefined;
  const [plane, blocks] = [planeOf(columns) / 4, columns.width / blockPx];
  const nearest = (start: number, count: number) =>
    clamp(Math.round((start + blockPx / 2) / noiseMap.spacing), 0, count - 1);
  let floats: Float32Array | undefined;
  return (variances, y) => {
    floats ??= new Float32Array(space.words.buffer);
    const row = noiseMap.address / 4 + nearest(y, noiseMap.rows) * noiseMap.columns;
    for (let block = 0, at = variances >>> 2; block < blocks; block++, at++) {
      const factor = floats[row + nearest(columns.x + block * blockPx, noiseMap.columns)];
      floats[at] *= factor;
      floats[at + plane] *= factor;
      floats[at + 2 * plane] *= factor;
    }
  };
}
