// Noise reduction on demosaiced rows, while they are still linear and the noise model still holds.
// Luma is filtered at full size. Colour is filtered on blocks of 4x4, and each pixel is drawn to that.

import { clamp } from "../../../hal/geometry.ts";
import { exp2 } from "../../../platform/math.ts";
import type { NoiseModel } from "../../raw/raw_image.ts";
import { shadingAt, type ShadingMap } from "../../raw/shading.ts";
import type { Rows, RowWriter, Workspace } from "../../workers/workspace.ts";
import { type BayerStage, type Columns, mapPlace, mapRowAt, planeOf } from "../bayer/bayer_rows.ts";
import { DEMOSAIC_WHITE } from "../demosaic/demosaic_rows.ts";
import { filteredRows, type FilterPass, reachOfPasses } from "./plane_filter.ts";
import { varianceScaler } from "./uneven_noise.ts";

export interface DenoiseRecipe {
  readonly luma: readonly FilterPass[];
  /** The `limit` of each pass of `guideRow`. The passes' taps are 1, 2, 4, ... blocks apart. */
  readonly guideLimits: readonly number[];
  /** Colour within this many sigmas of the guide's moves to it. */
  readonly colourStrength: number;
  /** How many times that move is halved. */
  readonly colourEasing: number;
  /** In the dark, a guide's colour within this many sigmas of grey is a blotch. */
  readonly colourFade: number;
}

export interface DenoiseStage extends DenoiseRecipe {
  readonly noise: NoiseModel;
  /** Red, green and blue, with the boost. */
  readonly gains: readonly [number, number, number];
  /** The address of a table from `blockShades`. */
  readonly shades: number;
  /** For shadows that will be lifted. */
  readonly dithers: boolean;
}

const BLOCK_PX = 4;
const SUMMARY_PLANES = 5;

/** In pixels, to each side. */
export function denoiseReach({ luma, guideLimits }: DenoiseRecipe): number {
  return reachOfPasses(luma) + BLOCK_PX * (exp2(guideLimits.length) + 1);
}

/** For each row of the map, green's gain at each block of the columns. */
export function blockShades(map: ShadingMap, frameWidth: number, columns: Columns): Float32Array {
  const blocks = columns.width / BLOCK_PX;
  return Float32Array.from({ length: map.rows * blocks }, (_, at) => {
    const across = (columns.x + (at % blocks + 0.5) * BLOCK_PX) / frameWidth;
    return shadingAt(map, clamp(across, 0, 1), Math.floor(at / blocks) / (map.rows - 1), 1);
  });
}

/** For each row of quads, the planes of `summariseRow`. */
function guideRows(bayer: BayerStage, stage: DenoiseStage, split: Rows, space: Workspace): Rows {
  const { noise, guideLimits, gains: [redGain, greenGain, blueGain] } = stage;
  const [plane, blocks] = [planeOf(bayer.columns), bayer.columns.width / BLOCK_PX];
  const scaleVariances = varianceScaler(bayer, BLOCK_PX, space);
  const bins = space.ring(exp2(guideLimits.length) * 2, 6 * plane, (out, y) => {
    const top = y * BLOCK_PX;
    space.kernels.binRow(
      out,
      split(top),
      split(top + 1),
      split(top + 2),
      split(top + 3),
      plane,
      blocks,
    );
    const place = mapPlace(bayer, top + BLOCK_PX / 2), mapRow = mapRowAt(bayer, place);
    space.kernels.varianceRow(
      out + 3 * plane,
      out,
      plane,
      stage.shades + mapRow * blocks * 4,
      stage.shades + (mapRow + 1) * blocks * 4,
      place - mapRow,
      noise.shot * DEMOSAIC_WHITE,
      noise.read * DEMOSAIC_WHITE ** 2,
      redGain,
      greenGain,
      blueGain,
      blocks,
    );
    scaleVariances?.(out + 3 * plane, top);
  });
  const variances = (y: number) => bins(y) + 3 * plane;
  const guide = guideLimits.reduce((rows: Rows, limit, pass) => {
    const spacing = exp2(pass);
    return space.ring(pass + 1 < guideLimits.length ? 4 * spacing + 1 : 1, 3 * plane, (out, y) => {
      const above = rows(y - spacing), row = rows(y), below = rows(y + spacing);
      space.kernels.guideRow(
        out,
        above,
        row,
        below,
        variances(y),
        plane,
        4 * spacing,
        limit,
        blocks,
      );
    });
  }, bins);
  const lead = reachOfPasses(stage.luma);
  const summaries = space.ring((lead >> 1) + 4, SUMMARY_PLANES * plane / 2, (out, y) => {
    space.kernels.summariseRow(
      out,
      guide(y),
      variances(y),
      plane,
      stage.colourStrength,
      stage.colourFade,
      blocks,
    );
  });
  return space.ring(lead + 2, SUMMARY_PLANES * plane, (out, y) => {
    const upper = summaries(y - 1 >> 1), lower = summaries(y + 1 >> 1);
    const near = y & 1 ? upper : lower, far = y & 1 ? lower : upper;
    space.kernels.spreadRow(out, near, far, SUMMARY_PLANES * plane / 4);
  });
}

export function denoisedRows(
  bayer: BayerStage,
  stage: DenoiseStage,
  writeSplit: RowWriter,
  space: Workspace,
): RowWriter {
  const [plane, quads] = [planeOf(bayer.columns), bayer.columns.width / 2];
  const split = space.ring(
    denoiseReach(stage) + reachOfPasses(stage.luma) + 2,
    6 * plane,
    writeSplit,
  );
  const guide = guideRows(bayer, stage, split, space);
  const lumas = filteredRows(
    { rows: (y) => split(y) + 2 * plane, sigmas: (y) => guide(y >> 1), plane, pairs: quads },
    stage.luma,
    space,
  );
  return (rgb, y) => {
    const luma = lumas(y), colours = guide(y >> 1), row = split(y);
    space.kernels.mergeRow(
      rgb,
      row,
      luma,
      colours,
      plane,
      stage.colourEasing,
      quads,
      Number(stage.dithers),
    );
  };
}
