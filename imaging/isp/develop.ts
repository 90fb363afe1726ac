// A stream's image, from RAW or from YUV: makes the source rows that a strip needs, takes each plane
// through its steps, and lays them out. Strips are rows of the picture before it is turned.

import { type Rect, roundUp } from "../../hal/geometry.ts";
import type { JobKind, Strip } from "../workers/job.ts";
import { halved, type Span, Workspace } from "../workers/workspace.ts";
import { developBands, type Development } from "./bayer_to_yuv.ts";
import type { HeapLayout, Orientation } from "./isp_settings.ts";
import { bandsInTarget, sampleBytesOf, storeStrip, unturnedSize } from "./output/store_strip.ts";
import { type PlaneStep, rowsNeeded, takeStep } from "./plane_steps.ts";
import { sourceBands, type YuvSource } from "./yuv_source.ts";

export interface DevelopJob extends Orientation {
  readonly source: Development | YuvSource;
  /** The part of the source that the first steps take, on even coordinates. */
  readonly window: Rect;
  readonly lumaSteps: readonly PlaneStep[];
  readonly chromaSteps: readonly PlaneStep[];
  readonly target: HeapLayout;
  /** The source rows beyond a strip's own that its filters read, on each side. */
  readonly overlap: number;
}

/** Strips make their overlap twice, so the more there is of it, the taller they are. */
const SOURCE_ROWS_PER_STRIP = 96;
const ROWS_PER_OVERLAP_ROW = 17;

/** The rows that each step takes, and last those that come out. */
function spansThrough(steps: readonly PlaneStep[], rows: Span): Span[] {
  return steps.reduceRight((spans, step) => [rowsNeeded(step, spans[0]), ...spans], [rows]);
}

function layOut(job: DevelopJob, rows: Span, strip?: Strip): Workspace {
  const { source, window, target } = job;
  const space = new Workspace(strip, sampleBytesOf(target));
  const planes = target.kind === "luma" ? 1 : 3;
  const luma = spansThrough(job.lumaSteps, rows);
  const shrink = "raw" in source && source.hasFullChroma ? 1 : 2;
  const chroma = spansThrough(job.chromaSteps, shrink === 1 ? rows : halved(rows));
  const needed = {
    first: Math.min(luma[0].first, shrink * chroma[0].first) & ~1,
    end: roundUp(Math.max(luma[0].end, shrink * chroma[0].end), 2),
  };
  const isFitted = "raw" in source && typeof source.tones === "number";
  const inPlace = bandsInTarget(
    target,
    job,
    rows,
    isFitted && job.lumaSteps.length === 0,
  );
  const bands = "raw" in source
    ? developBands(source, window, needed, space, job.lumaSteps.length > 0 ? [] : inPlace)
      .slice(0, planes)
    : sourceBands(source, window, needed, planes, space);
  const finished = bands.map((band, index) => {
    const [steps, spans] = index === 0 ? [job.lumaSteps, luma] : [job.chromaSteps, chroma];
    return steps.reduce((from, step, at) => {
      const isLastOfLuma = index === 0 && at === steps.length - 1;
      return takeStep(step, from, spans[at + 1], space, isLastOfLuma ? inPlace[0] : undefined);
    }, band);
  });
  storeStrip(target, job, finished, shrink, rows, space);
  return space;
}

export const develop: JobKind<DevelopJob> = {
  plan(job, threads = 2) {
    const rows = unturnedSize(job.target, job.quarterTurns).height;
    const sourceRows = SOURCE_ROWS_PER_STRIP + ROWS_PER_OVERLAP_ROW * job.overlap;
    const wanted = Math.max(rows, Math.min(job.window.height, 2 * rows)) / sourceRows;
    // As many for each thread, so that all end together.
    const rowsPerStrip = roundUp(rows / threads / Math.max(1, Math.round(wanted / threads)), 2);
    let scratchBytes = 0;
    for (let first = 0; first < rows; first += rowsPerStrip) {
      const strip = { first, end: Math.min(rows, first + rowsPerStrip) };
      scratchBytes = Math.max(scratchBytes, layOut(job, strip).bytes);
    }
    return { rows, rowsPerStrip, scratchBytes };
  },

  run(job, strip) {
    layOut(job, { first: strip.firstRow, end: strip.endRow }, strip).run();
  },

  steps: (job, strip) => layOut(job, { first: strip.firstRow, end: strip.endRow }, strip).steps(),
};
