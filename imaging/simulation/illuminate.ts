// A scene through a focused lens and the colour filters: the light on each photosite.

import { clamp, roundUp, type Size } from "../../hal/geometry.ts";
import { exp2, log2 } from "../../platform/math.ts";
import type { Matrix } from "../colour/matrix.ts";
import { type Distortion, undistortionFactor } from "../lens_model.ts";
import { type Mosaic, regrouped } from "../raw/raw_image.ts";
import type { JobKind, Strip } from "../workers/job.ts";
import { LINEAR_OF_CODE, type RgbPicture } from "./heap_picture.ts";

/** Made for the size of the frame, with its tables in the heap. */
export type Reflectance =
  | { readonly kind: "drawing"; shapes: number; shapeCount: number; edges: number }
  | {
    readonly kind: "picture";
    readonly picture: RgbPicture;
    /** From (x, y, 1) in the frame to (u, v, 1) in the picture, over the distance. */
    readonly toPicture: Matrix;
    /** The reflectance of all around it. */
    readonly surround: number;
  };

/** How one site of the Bayer quad sees the scene. */
export interface SiteFilter {
  /** To linear red, green and blue. */
  readonly response: readonly number[];
  /** k of 1 / (1 + k r^2)^2, with r in pixels. */
  readonly vignetting: number;
  /** How large this colour's image is beside green's. */
  readonly scale: number;
}

export interface IlluminateJob {
  readonly scene: Reflectance;
  readonly frame: Size;
  readonly distortion?: Distortion;
  readonly filters: readonly SiteFilter[];
  readonly light: Mosaic;
  /** Where in the frame `light` starts, on even coordinates. */
  readonly origin: { readonly x: number; readonly y: number };
  /**
   * Each filter covers 2x2 photosites, and `origin` is on multiples of 4. The light is stored as the
   * regroup job would leave it, so that it has a regular Bayer mosaic's colour order.
   */
  readonly isQuad?: boolean;
  /** How much is kept of the light that sources give, which a flash does not add to. Default 1. */
  readonly sourceShare?: number;
}

export const TABLE_STEPS = 128;
const FILTER_FLOATS = 4 * 8;
/** After the filters and the undistortion come a picture's matrix and its decoding table. */
const [MATRIX_OFFSET, DECODING_OFFSET] = [768, 1024];
const TABLES_BYTES = 2048;
const PIXEL_BYTES = 16;

/** How far out the scene is sampled, by steps of the squared distance, and the least and most that it is. */
export function undistortionOf(
  { frame, distortion, filters }: Pick<IlluminateJob, "frame" | "distortion" | "filters">,
): { table: number[]; squaredPerStep: number; least: number; most: number } {
  const squaredPerStep = (frame.width ** 2 + frame.height ** 2) / 4 / TABLE_STEPS;
  const table = Array.from(
    { length: TABLE_STEPS + 2 },
    (_, step) => distortion ? undistortionFactor(distortion, step * squaredPerStep) : 1,
  );
  const scales = filters.map(({ scale }) => scale);
  const least = Math.min(...table) / Math.max(...scales);
  const most = Math.max(...table) / Math.min(...scales);
  return { table, squaredPerStep, least, most };
}

function geometryOf(job: IlluminateJob) {
  const [{ frame, isQuad }, { table, squaredPerStep, least, most }] = [job, undistortionOf(job)];
  // Regrouped rows are sampled up to a row from their own place.
  const strayRows = isQuad ? 1 : 0;
  return {
    strayRows,
    table,
    squaredPerStep,
    least,
    most,
    ringLines: exp2(Math.ceil(log2(frame.height / 2 * (most - least) + 6 + 3 * strayRows))),
    lineBytes: (roundUp(frame.width, 4) + 4) * PIXEL_BYTES,
  };
}

function renderLine(
  { scene, frame, sourceShare = 1 }: IlluminateJob,
  y: number,
  line: number,
  cover: number,
  strip: Strip,
): void {
  const { kernels, scratch } = strip;
  if (scene.kind === "picture") {
    const { picture: { address, width, height, pixelBytes }, surround } = scene;
    const [matrix, table] = [scratch + MATRIX_OFFSET, scratch + DECODING_OFFSET];
    kernels.sampleRow(
      line,
      frame.width,
      y,
      matrix,
      address,
      width,
      height,
      pixelBytes,
      table,
      surround,
    );
  } else {
    kernels.paintRow(line, cover, scene.shapes, scene.shapeCount, scene.edges, y, frame.width);
  }
  if (sourceShare < 1) kernels.dimSourcesRow(line, frame.width, sourceShare);
  const end = line + frame.width * PIXEL_BYTES;
  kernels.copyRow(line - PIXEL_BYTES, line, PIXEL_BYTES);
  kernels.copyRow(end, end - PIXEL_BYTES, PIXEL_BYTES);
}

export const illuminate: JobKind<IlluminateJob> = {
  plan(job) {
    const { ringLines, lineBytes } = geometryOf(job);
    return {
      rows: job.light.height,
      // Neighbouring strips paint some of the same rows, so there are few of them.
      rowsPerStrip: Math.max(16, Math.ceil(job.light.height / 8)),
      scratchBytes: TABLES_BYTES + (ringLines + 1) * lineBytes + PIXEL_BYTES,
    };
  },

  run(job, strip) {
    const { frame, light, origin } = job;
    const { table, squaredPerStep, least, most, ringLines, lineBytes, strayRows } = geometryOf(job);
    const filters = job.filters.flatMap((
      { response, vignetting, scale },
    ) => [...response, 0, vignetting, scale, 0, 0]);
    const tables = new Float32Array(strip.heap, strip.scratch, TABLES_BYTES / 4);
    tables.set([...filters, ...table]);
    if (job.scene.kind === "picture") {
      tables.set(job.scene.toPicture, MATRIX_OFFSET / 4);
      tables.set(LINEAR_OF_CODE, DECODING_OFFSET / 4);
    }
    const ring = strip.scratch + TABLES_BYTES + PIXEL_BYTES;
    const cover = ring + ringLines * lineBytes;
    const centre = (frame.height - 1) / 2;
    let nextLine = -Infinity;
    for (let row = strip.firstRow; row < strip.endRow; row++) {
      const y = origin.y + row;
      const reached = [least, most].flatMap((scale) =>
        [y - strayRows, y + strayRows].map((place) =>
          clamp(centre + (place - centre) * scale, 0, frame.height - 1)
        )
      );
      nextLine = Math.max(nextLine, Math.floor(Math.min(...reached)) - 1);
      for (; nextLine <= Math.ceil(Math.max(...reached)) + 1; nextLine++) {
        const line = ring + (nextLine & (ringLines - 1)) * lineBytes;
        renderLine(job, clamp(nextLine, 0, frame.height - 1), line, cover, strip);
      }
      strip.kernels.mosaicRow(
        light.address + row * light.rowStride,
        ring,
        ringLines - 1,
        lineBytes,
        origin.x,
        light.width,
        job.isQuad ? regrouped(y) : y,
        frame.width,
        frame.height,
        strip.scratch + (y & 1) * FILTER_FLOATS * 2,
        strip.scratch + FILTER_FLOATS * 4,
        1 / squaredPerStep,
        Number(job.isQuad ?? false),
      );
    }
  },
};
