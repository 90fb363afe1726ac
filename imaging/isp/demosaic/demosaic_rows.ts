// Both demosaics, as sources of rows. A row is red, green and blue, each as its even columns and then,
// a plane on, its odd ones.

import { MIDDLE_GREY } from "../../colour/spaces.ts";
import { fiveAbout, type RowWriter, threeAbout, type Workspace } from "../../workers/workspace.ts";
import { alignedRows } from "../bayer/aligned_rows.ts";
import { type BayerStage, greenIsEven, hasRed, planeOf } from "../bayer/bayer_rows.ts";
import type { Quality } from "../isp_settings.ts";

export interface DemosaicStage extends BayerStage {
  readonly demosaic: Quality;
  /** From 0 to 1: the difference between colours that noise alone can make on a middle grey. */
  readonly colourNoise: number;
}

/** `matrixTable` has the terms, and this far on the same with red and blue swapped. */
const MATRIX_BYTES = 9 * 16;

export const DEMOSAIC_WHITE = 16380;
/** In pixels, to each side. */
export const DEMOSAIC_REACH: Record<Quality, number> = { FAST: 2, HIGH_QUALITY: 8 };

/** The stage that is done with the demosaic, if any: `splitRow`, or with FAST the matrix at that address. */
export interface Sequel {
  readonly splits?: boolean;
  readonly matrix?: number;
}

/** It is quickest when asked for rows in order. */
export function demosaicRows(
  stage: DemosaicStage,
  space: Workspace,
  { splits = false, matrix = 0 }: Sequel = {},
): RowWriter {
  const { raw, columns, demosaic: quality } = stage;
  const [plane, quads] = [planeOf(columns), columns.width / 2];
  const sites = alignedRows(stage, DEMOSAIC_REACH[quality], space);
  const ownOffset = (y: number) => hasRed(raw, y) ? 0 : 4 * plane;
  if (quality === "FAST") {
    return (rgb, y) =>
      space.kernels.demosaicRow(
        rgb + ownOffset(y),
        rgb + 2 * plane,
        rgb + ownOffset(y + 1),
        sites(y - 2),
        sites(y - 1),
        sites(y),
        sites(y + 1),
        sites(y + 2),
        plane,
        Number(greenIsEven(raw, y)),
        quads,
        Number(splits),
        matrix && matrix + (hasRed(raw, y) ? 0 : MATRIX_BYTES),
        stage.pedestal,
      );
  }

  const layout = (y: number) => [plane, greenIsEven(raw, y) ? 0 : -2, quads] as const;
  const differences = space.ring(5, 4 * plane, (out, y) => {
    space.kernels.differenceRow(out, ...fiveAbout(sites, y), ...layout(y));
  });
  const unsummed = space.take(4 * plane);
  const slopes = space.ring(5, 4 * plane, (out, y) => {
    space.kernels.slopeRow(unsummed, ...threeAbout(differences, y), ...layout(y));
    space.kernels.spanRow(out, unsummed, ...layout(y));
  });
  const decided = space.ring(5, plane, (out, y) => {
    const around = fiveAbout(slopes, y);
    space.kernels.decideRow(out, ...threeAbout(differences, y), ...around, ...layout(y));
  });
  const despeckled = space.ring(3, plane, (out, y) => {
    space.kernels.despeckleRow(out, ...threeAbout(decided, y, 2), quads);
  });
  const { pedestal, colourNoise } = stage;
  const rootSlope = 0.5 / Math.sqrt((MIDDLE_GREY + pedestal) * (1 + pedestal));
  const tolerance = Math.round(Math.min(colourNoise * rootSlope, 1) * DEMOSAIC_WHITE);
  return (rgb, y) => {
    const around = threeAbout(despeckled, y);
    const [own, other] = [rgb + ownOffset(y), rgb + ownOffset(y + 1)];
    space.kernels.composeRow(
      own,
      rgb + 2 * plane,
      other,
      ...threeAbout(sites, y),
      ...around,
      tolerance,
      pedestal,
      ...layout(y),
    );
    if (splits) space.kernels.splitRow(rgb, 2 * plane, plane);
  };
}
