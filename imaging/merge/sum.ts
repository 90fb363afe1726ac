// The jobs that add a weighed frame to the sum, and make RAW of the sum.

import { mirror, type Mosaic, type RawImage } from "../raw/raw_image.ts";
import type { JobKind, Strip } from "../workers/job.ts";
import { type Rows, type RowWriter, Workspace } from "../workers/workspace.ts";
import {
  type AlignedFrame,
  CELL,
  cellsOf,
  type CodeNoise,
  cornerRowAt,
  downCell,
  offsetRowAt,
} from "./cells.ts";

export const sumRowBytes = (raw: Mosaic): number => cellsOf(raw).columns * CELL * 4;

export const clearSums: JobKind<{ readonly reference: Mosaic; readonly sums: number }> = {
  plan: ({ reference }) => ({ rows: reference.height, rowsPerStrip: 64, scratchBytes: 0 }),

  run({ reference, sums }, { firstRow, endRow, kernels }) {
    const rowBytes = sumRowBytes(reference);
    kernels.clearSums(sums + firstRow * rowBytes, (endRow - firstRow) * rowBytes);
  },
};

export interface AddJob extends AlignedFrame {
  readonly sums: number;
  readonly weights: number;
  readonly noise: CodeNoise;
}

export const addFrame: JobKind<AddJob> = {
  plan: ({ reference }) => ({ rows: reference.height, rowsPerStrip: 64, scratchBytes: 0 }),

  run(job, { firstRow, endRow, kernels }) {
    const { reference, other, offsets, gain, lift, sums, weights, noise } = job;
    const { address, rowStride } = reference, { columns } = cellsOf(reference);
    const rowBytes = sumRowBytes(reference);
    for (let y = firstRow; y < endRow; y++) {
      // deno-fmt-ignore
      kernels.addFrameRow(
        sums + y * rowBytes, address + y * rowStride, other + y * rowStride, rowStride,
        offsetRowAt(offsets, y), cornerRowAt(weights, columns, y), columns, downCell(y),
        gain, lift, noise.black, noise.shot, noise.read,
      );
    }
  },
};

export interface FinishJob {
  readonly reference: Mosaic;
  readonly sums: number;
  readonly totals: number;
  readonly to: RawImage;
  /** The codes of `to` for one of the reference's. */
  readonly scale: number;
  /** One frame's, in the codes of `to`. */
  readonly noise: CodeNoise;
  /** Where fewer frames than this were used, the picture is smoothed. */
  readonly usualFrames: number;
}

/** The variance that the first smoothing leaves. In red and blue it would show as blotches. */
const BLOTCH_SHARE = 1 / 6;

function layOut(job: FinishJob, strip?: Strip): Workspace {
  const { reference, sums, totals, to, scale, usualFrames, noise: { black, shot, read } } = job;
  const { width, height, address, rowStride } = reference, { columns } = cellsOf(reference);
  const [space, rowBytes] = [new Workspace(strip), sumRowBytes(reference)];
  const mirrored = (depth: number, write: RowWriter) =>
    space.ring(depth, (columns + 2) * CELL * 2, (out, y) => {
      write(out, y);
      space.kernels.mirrorQuads(out, width);
    });
  const smoothing =
    (rows: Rows, spacing: number, greenShare: number, colourShare: number): RowWriter =>
    (out, place) => {
      const y = mirror(place, height), isGreenEven = to.bayerOrder[(y & 1) * 2] === "G";
      // deno-fmt-ignore
      space.kernels.smoothThinRow(
      out, rows(place - spacing), rows(place), rows(place + spacing),
      cornerRowAt(totals, columns, y), columns, downCell(y), spacing,
      isGreenEven ? greenShare : colourShare, isGreenEven ? colourShare : greenShare,
      usualFrames, black, shot, read, to.whiteLevel,
    );
    };
  const means = mirrored(13, (out, place) => {
    const y = mirror(place, height);
    // deno-fmt-ignore
    space.kernels.meanRow(
      out, sums + y * rowBytes, address + y * rowStride, cornerRowAt(totals, columns, y), width,
      downCell(y), scale, to.whiteLevel,
    );
  });
  const write = smoothing(mirrored(9, smoothing(means, 2, 1, 1)), 4, 0, BLOTCH_SHARE);
  space.later(() => {
    for (let y = strip!.firstRow; y < strip!.endRow; y++) write(to.address + y * to.rowStride, y);
  });
  return space;
}

export const finishMerge: JobKind<FinishJob> = {
  plan: (job) => ({ rows: job.to.height, rowsPerStrip: 64, scratchBytes: layOut(job).bytes }),
  run: (job, strip) => layOut(job, strip).run(),
};
