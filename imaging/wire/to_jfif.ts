// Any 8-bit YUV or RGB picture as planar, full-range 4:2:0, which is what the ISP reprocesses.

import { invert, type Matrix, multiply, transform } from "../colour/matrix.ts";
import type { HeapImage, HeapPlane } from "../isp/isp_settings.ts";
import type { JobKind } from "../workers/job.ts";

/** A shift of 1 is one sample for two pixels. */
export interface SampledPlane extends HeapPlane {
  readonly shiftX: number;
  readonly shiftY: number;
}

/** For each of Y, Cb and Cr: the weights of the three planes, and a bias. */
export type Mixing = readonly (readonly number[])[];

export interface ToJfifJob {
  /** The last two are laid out alike. If the first is not, it must have no weight in chroma. */
  readonly from: readonly SampledPlane[];
  readonly matrix: Mixing;
  readonly to: HeapImage;
}

const MIX_ONE = 1 << 14;
const NEUTRAL = [0, 128, 128];

function rgbToYuv(red: number, blue: number): Matrix {
  const luma = [red, 1 - red - blue, blue];
  const difference = (channel: number) =>
    luma.map((weight, at) => (Number(at === channel) - weight) / 2 / (1 - luma[channel]));
  return [...luma, ...difference(2), ...difference(0)];
}

function mixingOf(matrix: Matrix, black: readonly number[]): Mixing {
  const offsets = transform(matrix, black);
  return NEUTRAL.map((
    neutral,
    row,
  ) => [...matrix.slice(3 * row, 3 * row + 3), neutral - offsets[row]]);
}

const BT601 = rgbToYuv(0.299, 0.114);

export const RGB_TO_JFIF: Mixing = mixingOf(BT601, [0, 0, 0]);

export function yuvToJfif(
  { isBt709, isFullRange, isGrey }: Partial<Record<"isBt709" | "isFullRange" | "isGrey", boolean>>,
  [red, blue]: readonly number[] = isBt709 ? [0.2126, 0.0722] : [0.299, 0.114],
): Mixing {
  const [luma, chroma] = [isFullRange ? 1 : 255 / 219, isGrey ? 0 : isFullRange ? 1 : 255 / 224];
  const weights = multiply(BT601, invert(rgbToYuv(red, blue)));
  return mixingOf(multiply(weights, [luma, 0, 0, 0, chroma, 0, 0, 0, chroma]), [
    isFullRange ? 0 : 16,
    128,
    128,
  ]);
}

export const toJfif: JobKind<ToJfifJob> = {
  plan: ({ to }) => ({ rows: to.height, rowsPerStrip: 32, scratchBytes: 0 }),

  run({ from, matrix, to: { planes, width } }, { firstRow, endRow, kernels }) {
    const [lumaTerms, ...chromaTerms] = matrix.map((row) =>
      row.map((term, at) => Math.round((term + Number(at === 3) / 2) * MIX_ONE)) as [
        number,
        number,
        number,
        number,
      ]
    );
    const [first, { pixelStride, rowStride, shiftX, shiftY }] = from;
    const [right, down] = [shiftX ? 0 : pixelStride, shiftY ? 0 : rowStride];
    for (let y = firstRow; y < endRow; y++) {
      const [a, b, c] = from.map((plane) => plane.address + (y >> plane.shiftY) * plane.rowStride);
      kernels.mixRow(
        planes[0].address + y * planes[0].rowStride,
        width,
        a,
        first.pixelStride,
        b,
        c,
        pixelStride,
        shiftX,
        ...lumaTerms,
      );
      for (const [at, terms] of y & 1 ? [] : chromaTerms.entries()) {
        const row = planes[at + 1].address + (y >> 1) * planes[at + 1].rowStride;
        kernels.mixQuadRow(
          row,
          width >> 1,
          shiftX ? b : a,
          b,
          c,
          pixelStride + right,
          right,
          down,
          ...terms,
        );
      }
    }
  },
};
