// The stages from RAW to YCbCr for one frame, with their tables.

import { clamp, type Rect, roundUp } from "../../hal/geometry.ts";
import { type Matrix, multiply } from "../colour/matrix.ts";
import { shoulderFor } from "../colour/shoulder.ts";
import { tenBitToneTable, toneTable } from "../colour/tone_curve.ts";
import {
  chromaTerms,
  lumaTerms,
  tenBitChromaTerms,
  tenBitLumaTerms,
} from "../colour/yuv_encoding.ts";
import { CHANNEL_OF_SITE, type RawImage } from "../raw/raw_image.ts";
import { shadingShares, widenShading } from "../raw/shading.ts";
import { aberrationPx, ALIGN_REACH } from "./bayer/aligned_rows.ts";
import { type Columns, siteTable } from "./bayer/bayer_rows.ts";
import { fixedLevelsOf } from "./bayer/fixed_levels.ts";
import type { Development } from "./bayer_to_yuv.ts";
import { linesFor } from "./colour/fitted_curve.ts";
import { DEMOSAIC_WHITE } from "./demosaic/demosaic_rows.ts";
import { blockShades, type DenoiseRecipe } from "./denoise/denoise_rows.ts";
import { colourGains, colourNoise, rootPedestal } from "./denoise/noise_plan.ts";
import { NEGLIGIBLE_PX } from "./geometry/source_region.ts";
import type { HeapImage, IspSettings } from "./isp_settings.ts";
import type { IspTables } from "./isp_tables.ts";
import { shadowLines, shadowStage } from "./tone/shadow_rows.ts";

export interface DevelopmentOrder {
  readonly window: Rect;
  /** How far the filters reach beyond the window. */
  readonly overlap: number;
  readonly settings: IspSettings;
  readonly target: HeapImage;
  readonly recipe?: DenoiseRecipe;
}

const MATRIX_ONE = 8192;
/** The largest matrix term that the kernel's 16 bits hold. */
export const MAX_MATRIX_TERM = 3.99;
const BYTE_COLOUR = { toneTable, lumaTerms, chromaTerms };
const TEN_BIT_COLOUR = {
  toneTable: tenBitToneTable,
  lumaTerms: tenBitLumaTerms,
  chromaTerms: tenBitChromaTerms,
};

/**
 * The stages clip at 1, which keeps highlights white only if every colour gets there. Where the sensor
 * clips sooner, this moves gain from after the clip to before it.
 */
function clippedWithSensor(settings: IspSettings): IspSettings {
  const ceiling = settings.boost * Math.min(...settings.gains);
  if (ceiling >= 1 || ceiling <= 0) return settings;
  const matrix = settings.matrix.map((term) => term * ceiling);
  return { ...settings, boost: settings.boost / ceiling, matrix };
}

export function developmentOf(
  tables: IspTables,
  raw: RawImage,
  { window, overlap, settings: asked, target: { encoding, kind }, recipe }: DevelopmentOrder,
): Development {
  const shoulder = asked.hasShoulder ? shoulderFor(asked.gains, asked.boost) : undefined;
  const headroom = shoulder?.headroom ?? 1, white = DEMOSAIC_WHITE / headroom;
  const settings = encoding.isHlg
    ? clippedWithSensor(asked)
    : { ...asked, boost: asked.boost / headroom };
  const { shading, matrix, curves, noise, hotPixels, shadowLift: lift } = settings;
  const colour = kind === "p010" ? TEN_BIT_COLOUR : BYTE_COLOUR;
  const strayPx = settings.aberration
    ? aberrationPx(settings.aberration, Math.max(raw.width, raw.height))
    : 0;
  const aberration = strayPx > NEGLIGIBLE_PX ? settings.aberration : undefined;
  const columns = columnsAround(window, overlap + (aberration ? strayPx + ALIGN_REACH : 0));
  const lines = colour === BYTE_COLOUR ? linesFor(curves) : undefined;
  const gains = CHANNEL_OF_SITE[raw.bayerOrder].map((channel, site) =>
    settings.gains[channel] * settings.boost / (raw.whiteLevel - raw.blackLevels[site])
  );
  const isQuick = colour === BYTE_COLOUR && settings.demosaic === "FAST";
  const pedestal = rootPedestal(settings);
  const fixed = isQuick
    ? fixedLevelsOf(raw, gains.map((gain) => gain / (1 + pedestal)), shading)
    : undefined;
  const toOutput = multiply(encoding.primaries, matrix);
  const widen = fixed ? shadingShares : widenShading;
  return {
    raw,
    columns,
    gains,
    pedestal,
    fixed,
    shading: tables.addressOf(
      `${fixed ? "shares" : "shading"} ${raw.width}`,
      [shading, raw.bayerOrder],
      () => widen(shading, raw.width, raw.bayerOrder),
    ),
    shadingRows: shading.rows,
    hotPixels: hotPixels && {
      quality: hotPixels.quality,
      noise,
      sites: tables.addressOf(
        "sites",
        [hotPixels.sites, raw.width, raw.height],
        () => siteTable(hotPixels.sites, raw),
      ),
    },
    aberration,
    demosaic: settings.demosaic,
    colourNoise: colourNoise(settings),
    denoise: recipe && {
      ...recipe,
      dithers: lift !== undefined,
      noise,
      gains: colourGains(settings),
      shades: tables.addressOf(
        "shades",
        [shading, raw.width, columns.x, columns.width],
        () => blockShades(shading, raw.width, columns),
      ),
    },
    matrix: tables.addressOf(
      "matrix",
      [encoding, ...matrix],
      () => matrixTable(toOutput),
    ),
    mixesInDemosaic: isQuick && lines !== undefined && !recipe && !lift && !shoulder &&
      toOutput.every((term) => Math.abs(term) * (1 + pedestal) <= MAX_MATRIX_TERM),
    shoulder,
    shadows: lift &&
      shadowStage(
        lift,
        tables.addressOf(
          "shadows",
          [lift, columns.x, columns.width, white],
          () => shadowLines(lift, raw.width, columns, white),
        ),
        white,
      ),
    hasFullChroma: kind === "rgba",
    lumaTerms: colour.lumaTerms(encoding),
    chromaTerms: colour.chromaTerms(encoding),
    // Channels with one curve share one table, which then stays in the cache.
    tones: lines
      ? tables.addressOf("lines", [lines], () => lines)
      : curves.map((curve) =>
        tables.addressOf(`tone ${curves.indexOf(curve)}`, [curve, colour], () =>
          colour.toneTable(curve))
      ),
  };
}

function columnsAround(window: Rect, reach: number): Columns {
  const x = 16 * Math.floor((window.x - reach) / 16);
  return { x, width: roundUp(window.x + window.width + reach - x, 32) };
}

/** A vector for each term, and then the same in reverse, which is the matrix for blue, green and red. */
export function matrixTable(matrix: Matrix): Int16Array {
  const terms = [...matrix, ...matrix.toReversed()]
    .map((term) => Math.round(clamp(term, -MAX_MATRIX_TERM, MAX_MATRIX_TERM) * MATRIX_ONE));
  return new Int16Array(terms.length * 8).map((_, lane) => terms[lane >> 3]);
}
