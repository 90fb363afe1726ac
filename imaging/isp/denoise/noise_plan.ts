// How hard each mode filters, and how much noise a finished image has at each level.

import { clamp } from "../../../hal/geometry.ts";
import { MIDDLE_GREY } from "../../colour/spaces.ts";
import { toneAt, type ToneCurve } from "../../colour/tone_curve.ts";
import type { YuvEncoding } from "../../colour/yuv_encoding.ts";
import type { NoiseModel } from "../../raw/raw_image.ts";
import { gainRangeOf } from "../../raw/shading.ts";
import type { Enhancement, IspSettings, Quality } from "../isp_settings.ts";
import type { DenoiseRecipe } from "./denoise_rows.ts";
import type { FilterPass } from "./plane_filter.ts";

type Mode = Enhancement["noiseReduction"];
type YuvRecipe = Record<"luma" | "chroma", FilterPass[]>;

/** Sigmas here are those of a quad's mean. A demosaiced pixel has about 1.6 of them. */
const QUICK_RECIPES: Record<"MINIMAL" | "FAST", Omit<DenoiseRecipe, "colourFade">> = {
  MINIMAL: {
    luma: [{ spacing: 1, strength: 3.5, amount: 0.25 }],
    guideLimits: [8],
    colourStrength: 4,
    colourEasing: 2,
  },
  FAST: {
    luma: [{ spacing: 1, strength: 4, amount: 1 }],
    guideLimits: [8],
    colourStrength: 4,
    colourEasing: 0,
  },
};

/** Green's sigma on a middle grey, from where noise is a fine grain to where it hides all texture. */
const GRAIN_SIGMA = 0.016;
const HEAVY_SIGMA = 0.045;

const COLOUR_FADE = 0.12;

/** From 0 to 1, between those two. */
const heaviness = (sigma: number) =>
  clamp((sigma - GRAIN_SIGMA) / (HEAVY_SIGMA - GRAIN_SIGMA), 0, 1);

/** There is none where nothing is to be filtered. */
export function rawRecipeFor(settings: IspSettings): DenoiseRecipe | undefined {
  const mode = settings.noiseReduction;
  if (mode === "OFF" || !hasNoise(settings)) return undefined;
  const sigma = greySigma(
    settings.noise,
    colourGains(settings)[1] * gainRangeOf(settings.shading).least,
  );
  // In still heavier noise the blotches are as strong as real colours, which would go grey with them.
  const colourFade = mode === "MINIMAL"
    ? 0
    : COLOUR_FADE * Math.sqrt(Math.min(1, HEAVY_SIGMA / sigma));
  if (mode !== "HIGH_QUALITY") return { ...QUICK_RECIPES[mode], colourFade };
  // The wider passes take skin's texture along with the noise, so they come in only as that grows.
  const heavy = heaviness(sigma);
  return {
    luma: [
      { spacing: 1, strength: 7.5 + 0.4 * heavy },
      ...heavy > 0 ? [{ spacing: 1, strength: 7.9 * heavy, isForSpecks: true }] : [],
      { spacing: 2, strength: 2.2 + 1.6 * heavy },
      ...heavy > 0 ? [{ spacing: 4, strength: 0.8, amount: 0.8 * heavy }] : [],
    ],
    guideLimits: [10, 3, 0.8],
    colourStrength: 4,
    colourEasing: 0,
    colourFade,
  };
}

/** For reprocessing, in sigmas of `levelSigmas`. */
const YUV_RECIPES: Record<Exclude<Mode, "OFF">, YuvRecipe> = {
  MINIMAL: {
    luma: [{ spacing: 1, strength: 2.2, amount: 0.25 }],
    chroma: [{ spacing: 1, strength: 2.5, amount: 0.25 }],
  },
  FAST: {
    luma: [{ spacing: 1, strength: 2.5, amount: 1 }],
    chroma: [{ spacing: 1, strength: 3, amount: 1 }, { spacing: 2, strength: 1.3, amount: 1 }],
  },
  HIGH_QUALITY: {
    luma: [
      { spacing: 1, strength: 6 },
      { spacing: 2, strength: 2 },
      { spacing: 4, strength: 0.45, amount: 0.8 },
    ],
    chroma: [
      { spacing: 1, strength: 7.5 },
      { spacing: 2, strength: 1.4, amount: 1 },
      { spacing: 4, strength: 0.7, amount: 1 },
      { spacing: 8, strength: 0.3, amount: 1 },
    ],
  },
};

export function yuvRecipeFor(enhancement: Enhancement): YuvRecipe | undefined {
  const mode = enhancement.noiseReduction;
  return mode !== "OFF" && hasNoise(enhancement) ? YUV_RECIPES[mode] : undefined;
}

/** The share of luma's noise that each mode leaves. */
const NOISE_LEFT: Record<Mode, number> = { OFF: 1, MINIMAL: 0.85, FAST: 0.55, HIGH_QUALITY: 0.35 };
/** Heavy noise leaves lone specks too, which must not be sharpened. */
const HEAVY_NOISE_LEFT = 0.7;
/** Sharpening passes over detail of up to this many sigmas. */
const CORING_SIGMAS: Record<Quality, number> = { FAST: 1.6, HIGH_QUALITY: 2 };
/** And over this many codes, so that it leaves the steps of a smooth ramp alone. */
const ROUNDING_CODES = 0.75;
/** How much of each colour's variance reaches Y, Cb and Cr, through a demosaic and a usual matrix. */
const VARIANCE_SHARES = [[0.2, 0.45, 0.08], [0.05, 0.3, 0.45], [0.5, 0.3, 0.03]];
const PEDESTAL_RANGE = [0.001, 0.95] as const;
/** Averaging roots loses about a tenth of the variance over the pedestal. This keeps that to 1/10,000. */
const PEDESTAL_PER_VARIANCE = 1000;
const PEDESTAL_SIGMAS = 4;
const LEVELS = 16;

function hasNoise({ noise }: Enhancement): boolean {
  return noise.shot > 0 || noise.read > 0;
}

/** Red, green and blue, with the boost. */
export function colourGains({ gains, boost }: Enhancement): [number, number, number] {
  return [gains[0] * boost, (gains[1] + gains[2]) / 2 * boost, gains[3] * boost];
}

function greySigma({ shot, read }: NoiseModel, gain: number): number {
  return Math.sqrt(gain * (shot * MIDDLE_GREY + read * gain));
}

/** Three sigmas of the noisiest colour, on a middle grey. */
export function colourNoise(enhancement: Enhancement): number {
  return 3 * greySigma(enhancement.noise, Math.max(...colourGains(enhancement)));
}

/**
 * What is added to the light before its root is taken. It keeps noise below black, and where there is
 * much noise it makes the root nearly straight, so that averaging roots does not darken the noisier colours.
 */
export function rootPedestal(settings: IspSettings): number {
  const gain = Math.max(...colourGains(settings)) * gainRangeOf(settings.shading).most;
  const sigma = Math.sqrt(settings.noise.read) * gain;
  return clamp(
    Math.max(PEDESTAL_SIGMAS * sigma, PEDESTAL_PER_VARIANCE * sigma ** 2),
    ...PEDESTAL_RANGE,
  );
}

function linearAt(curve: ToneCurve, toned: number): number {
  const rises = toneAt(curve, 1) >= toneAt(curve, 0);
  let linear = 0.5;
  for (let step = 0.25; step > 1e-4; step /= 2) {
    linear += toneAt(curve, linear) < toned === rises ? step : -step;
  }
  return linear;
}

/** The standard deviation in codes of Y, Cb or Cr, on a grey in each sixteenth of luma's range. */
export function levelSigmas(
  enhancement: Enhancement,
  plane: number,
  curve: ToneCurve,
  { black, lumaSpan }: YuvEncoding,
): number[] {
  const { shot, read } = enhancement.noise;
  const gains = colourGains(enhancement);
  return Array.from({ length: LEVELS }, (_, level) => {
    const linear = linearAt(curve, ((level + 0.5) * 256 / LEVELS - black) / lumaSpan / 255);
    const sigma = Math.sqrt(gains.reduce(
      (sum, gain, colour) =>
        sum + VARIANCE_SHARES[plane][colour] * gain * (shot * linear + read * gain),
      0,
    ));
    const [low, high] = [-sigma, sigma].map((by) => toneAt(curve, clamp(linear + by, 0, 1)));
    return Math.abs(high - low) / 2 * 255 * lumaSpan;
  });
}

/** What the kernels look levels up in: quarters of a code, unless `perCode` says otherwise. */
export function levelTable(codes: readonly number[], perCode = 4): Uint8ClampedArray {
  return Uint8ClampedArray.from(codes, (value) => value * perCode);
}

/** The level table of a sharpening kernel, for luma that has been denoised and shrunk by `ratio`. */
export function coringTable(
  sigmas: readonly number[],
  quality: Quality,
  enhancement: Enhancement,
  ratio: number,
): Uint8ClampedArray {
  const filtered = Math.max(
    NOISE_LEFT[enhancement.noiseReduction],
    HEAVY_NOISE_LEFT * heaviness(greySigma(enhancement.noise, colourGains(enhancement)[1])),
  );
  // Shrinking and filtering take out the same fine noise, so their effects do not multiply.
  const left = Math.min(filtered, 1.3 / ratio);
  const codes = sigmas.map((sigma) => ROUNDING_CODES + sigma * left * CORING_SIGMAS[quality]);
  return quality === "FAST" ? levelTable(codes, 1) : levelTable(codes);
}
