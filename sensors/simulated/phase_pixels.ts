// Phase-detection pixels see through the left or the right half of the lens, and defocus moves the two
// images apart. They are not drawn. Matching them would give the mean shift of a zone's upright edges,
// with an error set by those edges' strength over the noise, so that is worked out from the frame's light.

import { clamp } from "../../hal/geometry.ts";
import type { Mosaic, NoiseModel } from "../../imaging/raw/raw_image.ts";
import { stir } from "../../imaging/simulation/expose.ts";
import { ZONE_COLUMNS, ZONE_COUNT, ZONE_ROWS } from "../../imaging/statistics/statistics.ts";
import type { PhaseZones } from "../../imaging/three_a/phase_reading.ts";
import type { DepthField } from "../sensor.ts";

/** One frame, as its phase-detection pixels have it. Lengths are in array pixels. */
export interface PhaseExposure {
  /** With defocus and motion blur, and no noise. */
  readonly light: Mosaic;
  readonly binning: number;
  /** The column of the green site in even rows. */
  readonly greenColumn: number;
  /** Green's, as in `SiteFilter`. */
  readonly vignetting: number;
  /** The share of full scale for each unit of light. */
  readonly gain: number;
  /** Of one photosite. */
  readonly noise: NoiseModel;
  readonly depth: DepthField;
  readonly focusDioptres: number;
  readonly maxDioptres: number;
  /** The blur disc's width for each dioptre of defocus. */
  readonly blurPerDioptre: number;
  readonly subjectDioptres: number;
  readonly seed: number;
  readonly frameNumber: number;
}

/** What lies in one zone. */
interface Edges {
  readonly level: number;
  /** The mean squared step from one sample to the next. */
  readonly energy: number;
  /** The mean and the variance of their dioptres, each edge counting by its energy. */
  readonly dioptres: number;
  readonly depthVariance: number;
}

/** The centres of a disc's halves are this share of its width apart. */
const DISPARITY_PER_BLUR = 4 / (3 * Math.PI);
/** The sensor sums its pixels to this many samples across. */
const SAMPLES_ACROSS = 500;
/** The green photosites of one row in four are split. */
const SPLIT_SHARE = 1 / 8;
/** The true gain over the calibrated one. Slanting rays lower it towards the corners. */
const GAIN = { centre: 1.06, corner: 0.85 };
/** A zone reports nothing unless its edges stand this many deviations above what noise would give. */
const DETECTION_DEVIATIONS = 4;
/** Rows of samples are skipped to keep to this many in all zones, which bounds the cost. */
const MAX_LINES = 1000;

/** Near to a standard normal, and a function of its arguments alone. */
function normalOf(seed: number, index: number): number {
  const bits = stir(seed, index);
  return ((bits & 255) + (bits >>> 8 & 255) + (bits >>> 16 & 255) + (bits >>> 24) - 510) / 147.8;
}

/** An outline, and the blur about it, belong to whichever side is nearer. */
function nearestAbout(depth: DepthField, x: number, y: number, reach: number): number {
  return 1 / Math.min(
    depth(x, y),
    depth(x - reach, y - reach),
    depth(x + reach, y - reach),
    depth(x - reach, y + reach),
    depth(x + reach, y + reach),
  );
}

/** `gap` is in the frame's samples, and even. Nothing if the light is even. */
function edgesIn(
  exposure: PhaseExposure,
  samples: Uint16Array,
  zone: number,
  gap: number,
  lines: number,
): Edges | undefined {
  const { light: { width, height, rowStride }, binning, gain, vignetting, depth } = exposure;
  const column = zone % ZONE_COLUMNS, row = Math.floor(zone / ZONE_COLUMNS);
  const left = Math.min(column * width / ZONE_COLUMNS & ~1, width - 2 - gap) + exposure.greenColumn;
  const right = Math.min((column + 1) * width / ZONE_COLUMNS, width - gap);
  const blur = Math.abs(exposure.subjectDioptres - exposure.focusDioptres) *
    exposure.blurPerDioptre;
  const reach = gap * binning + blur / 2;
  // The lens's shading has no disparity, and calibration takes its slope out.
  const across = (left + right - width) / 2, down = ((row + 0.5) / ZONE_ROWS - 0.5) * height;
  const shaded = 1 - 4 * vignetting * across * gap / (1 + vignetting * (across ** 2 + down ** 2));
  let count = 0, level = 0, energy = 0, mean = 0, square = 0;
  for (let line = 0; line < lines; line++) {
    const y = (row + (line + 0.5) / lines) * height / ZONE_ROWS & ~1, start = y * rowStride / 2;
    let last = Math.min(1, samples[start + left] * gain), own = 0, strongest = 0, edge = left;
    for (let x = left; x === left || x < right; x += gap, count++) {
      const next = Math.min(1, samples[start + x + gap] * gain);
      const step = next - (last < 1 ? last * shaded : 1), squared = step * step;
      if (squared > strongest) strongest = squared, edge = x;
      own += squared;
      level += last = next;
    }
    if (own === 0) continue;
    const dioptres = nearestAbout(depth, (edge + gap / 2) * binning, y * binning, reach);
    energy += own;
    mean += own * dioptres;
    square += own * dioptres * dioptres;
  }
  if (energy === 0) return undefined;
  const dioptres = mean / energy, depthVariance = Math.max(0, square / energy - dioptres ** 2);
  return { level: level / count, energy: energy / count, dioptres, depthVariance };
}

function gainIn(zone: number): number {
  const across = (zone % ZONE_COLUMNS + 0.5) / ZONE_COLUMNS - 0.5;
  const down = (Math.floor(zone / ZONE_COLUMNS) + 0.5) / ZONE_ROWS - 0.5;
  return GAIN.centre + (GAIN.corner - GAIN.centre) * 2 * (across ** 2 + down ** 2);
}

/** Measures the zones that have a weight in `window`. */
export function measurePhase(
  memory: ArrayBufferLike,
  exposure: PhaseExposure,
  window: Float32Array,
): PhaseZones {
  const { light: { address, width, height, rowStride }, binning, noise, maxDioptres } = exposure;
  const samples = new Uint16Array(memory, address, rowStride / 2 * height);
  const gap = 2 * Math.max(1, Math.round(width / SAMPLES_ACROSS / 2)), pitch = gap * binning;
  const pairs = Math.max(1, width * height / ZONE_COUNT / gap ** 2);
  const wanted = window.reduce((count, weight) => count + Number(weight > 0), 0);
  const lines = Math.ceil(Math.min(MAX_LINES / wanted, height / ZONE_ROWS / gap));
  const pixelsPerDioptre = DISPARITY_PER_BLUR * exposure.blurPerDioptre;
  // The search spans the lens's travel, and a match nears its end ever more slowly.
  const range = maxDioptres * pixelsPerDioptre;
  const seed = stir(stir(0x70646166, exposure.seed), exposure.frameNumber);
  const [disparity, confidence] = [new Float32Array(ZONE_COUNT), new Float32Array(ZONE_COUNT)];
  /** Of a match, when the edges have `ratio` times the energy of the noise. */
  const varianceAt = (ratio: number) => 2 * pitch ** 2 / (pairs * ratio) * (1 + 1 / ratio);
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    const edges = window[zone] > 0 && edgesIn(exposure, samples, zone, gap, lines);
    if (!edges) continue;
    // Each half of a photosite has half of its light, and all of its read noise.
    const noiseEnergy = (2 * noise.shot * edges.level + 4 * noise.read) /
      (SPLIT_SHARE * pitch ** 2);
    const ratio = edges.energy / noiseEnergy;
    const seenRatio = ratio + normalOf(seed, 2 * zone) * Math.sqrt((2 + 4 * ratio) / pairs);
    if (seenRatio < DETECTION_DEVIATIONS * Math.sqrt(2 / pairs)) continue;
    const shift = (edges.dioptres - exposure.focusDioptres) * pixelsPerDioptre * gainIn(zone);
    const error = normalOf(seed, 2 * zone + 1) * Math.sqrt(varianceAt(ratio));
    disparity[zone] = clamp(shift / Math.sqrt(1 + (shift / range) ** 2) + error, -range, range);
    confidence[zone] = 1 / (varianceAt(seenRatio) + edges.depthVariance * pixelsPerDioptre ** 2);
  }
  return { disparity, confidence, dioptresPerPixel: 1 / pixelsPerDioptre };
}
