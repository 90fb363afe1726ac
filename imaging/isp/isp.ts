// One stream's ISP. It turns a frame's settings into the stages and tables that the develop job reads,
// leaves out the stages that would do nothing, and keeps the tables that the next frame can use again.

import { illegalArgument } from "../../hal/errors.ts";
import { clamp, type Rect, roundUp } from "../../hal/geometry.ts";
import { BlockCache } from "../block_cache.ts";
import { HLG_REFERENCE_WHITE } from "../colour/hlg.ts";
import { type Matrix, multiply } from "../colour/matrix.ts";
import { tenBitToneTable, type ToneCurve, toneTable } from "../colour/tone_curve.ts";
import {
  chromaTerms,
  JFIF,
  lumaTerms,
  tenBitChromaTerms,
  tenBitLumaTerms,
} from "../colour/yuv_encoding.ts";
import { CHANNEL_OF_SITE, type RawImage } from "../raw/raw_image.ts";
import { shadingShares, widenShading } from "../raw/shading.ts";
import type { WorkerPool } from "../workers/worker_pool.ts";
import { aberrationPx, type Columns, siteTable } from "./bayer/bayer_rows.ts";
import { fixedLevelsOf } from "./bayer/fixed_levels.ts";
import type { Development } from "./bayer_to_yuv.ts";
import { linesFor } from "./colour/fitted_curve.ts";
import { DEMOSAIC_REACH } from "./demosaic/demosaic_rows.ts";
import { blockShades, denoiseReach, type DenoiseRecipe } from "./denoise/denoise_rows.ts";
import {
  colourGains,
  colourNoise,
  coringTable,
  hasNoise,
  levelSigmas,
  levelTable,
  RAW_RECIPES,
  YUV_RECIPES,
} from "./denoise/noise_plan.ts";
import { reachOfPasses } from "./denoise/plane_filter.ts";
import type { DevelopJob } from "./develop.ts";
import { type Axis, filterTable } from "./geometry/scale_filter.ts";
import {
  type Framing,
  framingOf,
  NEGLIGIBLE_PX,
  type PlaneFraming,
} from "./geometry/source_region.ts";
import type { Enhancement, HeapImage, IspSettings, View } from "./isp_settings.ts";
import { unturnedSize } from "./output/store_strip.ts";
import type { PlaneStep } from "./plane_steps.ts";

const MATRIX_ONE = 8192;
/** The largest matrix term that the kernel's 16 bits hold. */
export const MAX_MATRIX_TERM = 3.99;
/** In pixels: the taps of the cubic that aligns red and blue. */
const ALIGN_REACH = 4;
/** A YUV image does not say what curve made it. */
const ASSUMED_CURVE: ToneCurve = { kind: "SRGB" };
const HLG_CURVE: ToneCurve = { kind: "HLG" };
/** By the curve that each replaces, so that its table is made once. */
const hlgEffects = new WeakMap<ToneCurve, ToneCurve>();
const BYTE_COLOUR = { toneTable, lumaTerms, chromaTerms };
const TEN_BIT_COLOUR = {
  toneTable: tenBitToneTable,
  lumaTerms: tenBitLumaTerms,
  chromaTerms: tenBitChromaTerms,
};

/** Makes one image at a time. */
export class Isp implements Disposable {
  readonly #pool: WorkerPool;
  readonly #tables = new Map<string, BlockCache>();

  /** Whether its jobs give way to others. */
  isLowPriority = false;

  constructor(pool: WorkerPool) {
    this.#pool = pool;
  }

  develop(raw: RawImage, view: View, asked: IspSettings, target: HeapImage): Promise<void> {
    const { quarterTurns, isMirrored, crop } = view;
    const { encoding, ...layout } = target;
    const settings = encoding.isHlg ? inHlg(asked) : asked;
    const framing = framingOf(
      raw,
      crop,
      unturnedSize(target, quarterTurns),
      settings.distortion,
      target.kind === "p010",
    );
    const recipe = recipeFor(settings, RAW_RECIPES);
    const overlap = DEMOSAIC_REACH[settings.demosaic] + (recipe ? denoiseReach(recipe) : 0);
    const staged = encoding.isHlg ? clippedWithSensor(settings) : settings;
    const source = this.#development(raw, framing.window, overlap, staged, target, recipe);
    const steps = this.#steps(framing, settings, settings.curves[1], target, view);
    return this.#pool.run(
      "develop",
      { ...steps, source, overlap, quarterTurns, isMirrored, target: layout },
      this.isLowPriority,
    );
  }

  /** `source` is YUV; it and `target` are JFIF. */
  reprocess(
    source: HeapImage,
    view: View,
    enhancement: Enhancement,
    target: HeapImage,
  ): Promise<void> {
    if (source.kind === "p010" || target.kind === "p010") {
      return Promise.reject(illegalArgument("Cannot reprocess from or to YCBCR_P010"));
    }
    const { quarterTurns, isMirrored, crop } = view;
    const framing = framingOf(source, crop, unturnedSize(target, quarterTurns));
    const recipe = recipeFor(enhancement, YUV_RECIPES);
    const denoise = recipe && [recipe.luma, recipe.chroma, recipe.chroma].map((passes, plane) => ({
      passes,
      sigmas: this.#table(
        `sigmas ${plane}`,
        noiseKey(enhancement),
        () => levelTable(levelSigmas(enhancement, plane, ASSUMED_CURVE, JFIF)),
      ),
    }));
    return this.#pool.run("develop", {
      ...this.#steps(framing, enhancement, ASSUMED_CURVE, target, view),
      source: { image: source, denoise },
      overlap: recipe ? reachOfPasses(recipe.chroma) : 0,
      quarterTurns,
      isMirrored,
      target,
    }, this.isLowPriority);
  }

  [Symbol.dispose](): void {
    for (const table of this.#tables.values()) table[Symbol.dispose]();
  }

  #table(name: string, key: readonly unknown[], make: () => ArrayBufferView): number {
    if (!this.#tables.has(name)) this.#tables.set(name, new BlockCache(this.#pool.heap));
    return this.#tables.get(name)!.addressFor(key, make);
  }

  #development(
    raw: RawImage,
    window: Rect,
    reach: number,
    settings: IspSettings,
    { encoding, kind }: HeapImage,
    recipe?: DenoiseRecipe,
  ): Development {
    const { shading, matrix, curves, noise, hotPixels } = settings;
    const colour = kind === "p010" ? TEN_BIT_COLOUR : BYTE_COLOUR;
    const strayPx = settings.aberration
      ? aberrationPx(settings.aberration, Math.max(raw.width, raw.height))
      : 0;
    const aberration = strayPx > NEGLIGIBLE_PX ? settings.aberration : undefined;
    const columns = columnsAround(window, reach + (aberration ? strayPx + ALIGN_REACH : 0));
    const lines = colour === BYTE_COLOUR ? linesFor(curves) : undefined;
    const gains = CHANNEL_OF_SITE[raw.bayerOrder].map((channel, site) =>
      settings.gains[channel] * settings.boost / (raw.whiteLevel - raw.blackLevels[site])
    );
    const isQuick = colour === BYTE_COLOUR && settings.demosaic === "FAST";
    const fixed = isQuick ? fixedLevelsOf(raw, gains, shading) : undefined;
    const widen = fixed ? shadingShares : widenShading;
    return {
      raw,
      columns,
      gains,
      fixed,
      shading: this.#table(
        `${fixed ? "shares" : "shading"} ${raw.width}`,
        [shading, raw.bayerOrder],
        () => widen(shading, raw.width, raw.bayerOrder),
      ),
      shadingRows: shading.rows,
      hotPixels: hotPixels && {
        quality: hotPixels.quality,
        noise,
        sites: this.#table(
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
        noise,
        gains: colourGains(settings),
        shades: this.#table(
          "shades",
          [shading, raw.width, columns.x, columns.width],
          () => blockShades(shading, raw.width, columns),
        ),
      },
      matrix: this.#table(
        "matrix",
        [encoding, ...matrix],
        () => matrixTable(multiply(encoding.primaries, matrix)),
      ),
      lumaTerms: colour.lumaTerms(encoding),
      chromaTerms: colour.chromaTerms(encoding),
      // Channels with one curve share one table, which then stays in the cache.
      tones: lines
        ? this.#table("lines", [lines], () => lines)
        : curves.map((curve) =>
          this.#table(`tone ${curves.indexOf(curve)}`, [curve, colour], () =>
            colour.toneTable(curve))
        ),
    };
  }

  #steps(
    framing: Framing,
    enhancement: Enhancement,
    curve: ToneCurve,
    target: HeapImage,
    view: View,
  ): Pick<DevelopJob, "window" | "lumaSteps" | "chromaSteps"> {
    const { edge, noiseReduction } = enhancement;
    const lumaSteps = this.#geometry("luma", framing.luma);
    if (edge !== "OFF") {
      const size = unturnedSize(target, view.quarterTurns);
      const ratio = view.crop.width / size.width;
      const thresholds = this.#table(
        "coring",
        [edge, noiseReduction, ratio, curve, target.encoding, ...noiseKey(enhancement)],
        () => {
          const sigmas = levelSigmas(enhancement, 0, curve, target.encoding);
          return coringTable(sigmas, edge, noiseReduction, ratio);
        },
      );
      // Sharpening runs on the smaller side of the scaler, where the finest detail is a pixel wide.
      const scale = ratio < 1 ? framing.luma.scale : undefined;
      const width = scale?.across.sourceLength ?? size.width;
      const height = scale?.down.sourceLength ?? size.height;
      const step: PlaneStep = { kind: "sharpen", quality: edge, thresholds, width, height };
      lumaSteps.splice(scale ? -1 : lumaSteps.length, 0, step);
    }
    return {
      window: framing.window,
      lumaSteps,
      chromaSteps: this.#geometry("chroma", framing.chroma),
    };
  }

  #geometry(plane: string, { undistort, scale }: PlaneFraming): PlaneStep[] {
    const tabled = (name: string, axis: Axis) => ({
      ...axis,
      table: this.#table(`${plane} ${name}`, Object.values(axis), () => filterTable(axis)),
    });
    const steps: PlaneStep[] = undistort ? [undistort] : [];
    if (!scale) return steps;
    const [across, down] = [tabled("across", scale.across), tabled("down", scale.down)];
    return [...steps, { kind: "scale", across, down }];
  }
}

/** What a standard picture shows as white lands on HLG's reference white, with the rest as headroom. */
function inHlg(settings: IspSettings): IspSettings {
  const curves = settings.curves.map((curve) => {
    if (curve.kind !== "effect") return HLG_CURVE;
    if (!hlgEffects.has(curve)) hlgEffects.set(curve, { ...curve, base: HLG_CURVE });
    return hlgEffects.get(curve)!;
  });
  return { ...settings, boost: settings.boost * HLG_REFERENCE_WHITE, curves };
}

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

function recipeFor<Recipe>(
  enhancement: Enhancement,
  recipes: Record<Exclude<Enhancement["noiseReduction"], "OFF">, Recipe>,
): Recipe | undefined {
  const mode = enhancement.noiseReduction;
  return mode !== "OFF" && hasNoise(enhancement) ? recipes[mode] : undefined;
}

function noiseKey(enhancement: Enhancement): number[] {
  return [enhancement.noise.shot, enhancement.noise.read, ...colourGains(enhancement)];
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
