// The light of a moving camera. Each row is exposed at its own time, which gives a rolling shutter's
// skew, and averages all the places that the image passed through, which gives motion blur.

import { clamp } from "../../hal/geometry.ts";
import type { Mosaic } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";
import { weightOf } from "./defocus.ts";

export interface SweepJob {
  /** Not yet vignetted. It repeats beyond its edges, unless `isClamped`. */
  readonly from: Mosaic;
  readonly to: Mosaic;
  /** The image's shift in pixels, at even times from the first row's start to the last row's end. */
  readonly path: readonly (readonly [x: number, y: number])[];
  /** The share of that time for which each row is exposed. */
  readonly exposedShare: number;
  /** For each site of the quad, as in `SiteFilter`. */
  readonly vignetting: readonly number[];
  /** Its outermost sites go on past its edges, so that nothing comes round on the other side. */
  readonly isClamped?: boolean;
}

const MAX_STEPS = 48;

const wrap = (value: number, length: number) => (value % length + length) % length;

/** In quads, so that a site is only ever mixed with its own colour. */
function shiftAt({ path }: SweepJob, time: number): number[] {
  const place = time * (path.length - 1);
  const index = clamp(Math.floor(place), 0, path.length - 2);
  return [0, 1].map((axis) =>
    (path[index][axis] + (path[index + 1][axis] - path[index][axis]) * (place - index)) / 2
  );
}

/** The share of a row's exposure that each whole shift gets, by its row and its offset from -width on. */
function tapsOf(job: SweepJob, y: number): Map<number, number> {
  const { from, exposedShare } = job;
  const start = y / from.height * (1 - exposedShare);
  const [begin, middle, end] = [0, 0.5, 1].map((share) =>
    shiftAt(job, start + share * exposedShare)
  );
  const distance = (a: number[], b: number[]) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const steps = clamp(Math.ceil(distance(begin, middle) + distance(middle, end)), 1, MAX_STEPS);
  const taps = new Map<number, number>();
  for (let step = 0; step < steps; step++) {
    const [dx, dy] = shiftAt(job, start + (step + 0.5) / steps * exposedShare);
    for (let corner = 0; corner < 4; corner++) {
      const [x, row] = [Math.floor(dx) + (corner & 1), Math.floor(dy) + (corner >> 1)];
      const share = (1 - Math.abs(dx - x)) * (1 - Math.abs(dy - row)) / steps;
      const [source, offset] = job.isClamped
        ? [
          clamp(y - 2 * row, y & 1, from.height - 2 + (y & 1)),
          clamp(-2 * x, 2 - from.width, from.width - 2),
        ]
        : [wrap(y - 2 * row, from.height), wrap(-2 * x, from.width)];
      const key = (2 * source + 1) * from.width + offset;
      if (share > 0) taps.set(key, (taps.get(key) ?? 0) + share);
    }
  }
  return taps;
}

export const sweep: JobKind<SweepJob> = {
  plan: ({ from }) => ({ rows: from.height, rowsPerStrip: 64, scratchBytes: from.rowStride }),

  run(job, { firstRow, endRow, scratch, kernels, heap }) {
    const { from, to, from: { width, height }, vignetting } = job;
    const pairs = new Int32Array(heap, scratch, width / 2);
    for (let y = firstRow; y < endRow; y++) {
      const out = to.address + y * to.rowStride;
      let tap = 0;
      for (const [key, share] of tapsOf(job, y)) {
        const source = from.address + Math.floor(key / (2 * width)) * from.rowStride;
        const offset = key % (2 * width) - width, x = wrap(offset, width);
        kernels.copyRow(scratch, source + x * 2, (width - x) * 2);
        kernels.copyRow(scratch + (width - x) * 2, source, x * 2);
        const seam = (width - x) / 2;
        if (job.isClamped && offset > 0) pairs.fill(pairs[seam - 1], seam);
        if (job.isClamped && offset < 0) pairs.fill(pairs[seam], 0, seam);
        kernels.addBlurTap(out, scratch, weightOf(share), tap++, width);
      }
      kernels.vignetteRow(
        out,
        width,
        y - (height - 1) / 2,
        vignetting[(y & 1) * 2],
        vignetting[(y & 1) * 2 + 1],
      );
    }
  },
};
