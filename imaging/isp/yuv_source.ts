// What reprocessing starts from: a finished YUV image, read into planar bands and perhaps denoised.

import { clamp, type Rect, roundUp } from "../../hal/geometry.ts";
import {
  type Band,
  halved,
  pitchOf,
  rowOf,
  type Span,
  type Workspace,
} from "../workers/workspace.ts";
import { filteredRows, type FilterPass, reachOfPasses } from "./denoise/plane_filter.ts";
import type { HeapLayout } from "./isp_settings.ts";

export interface YuvSource {
  readonly image: HeapLayout;
  /** For Y, Cb and Cr: the passes, and the address of a level table of the noise. */
  readonly denoise?: readonly { readonly passes: readonly FilterPass[]; readonly sigmas: number }[];
}

/** In a plane's own pixels: the padding of a band's rows, which no filter may reach past. */
const APRON = 16;

/** The rows of one plane, in the image's coordinates, padded at both ends. */
function readBand(image: HeapLayout, index: number, rows: Span, space: Workspace): Band {
  const shrink = index === 0 ? 1 : 2;
  const [width, height] = [image.width / shrink, image.height / shrink];
  const { address, rowStride, pixelStride } = image.planes[index];
  const band = space.band(width, rows);
  space.later(() => {
    for (let y = rows.first; y < rows.end; y++) {
      const from = address + clamp(y, 0, height - 1) * rowStride;
      if (pixelStride === 1) space.kernels.copyRow(rowOf(band, y), from, width);
      else space.kernels.gatherRow(rowOf(band, y), from, pixelStride, width);
      space.kernels.padRow(rowOf(band, y), width);
    }
  });
  return band;
}

function widened({ first, end }: Span, by: number): Span {
  return { first: first - by, end: end + by };
}

/** The first `planes` of Y, Cb and Cr, for some rows of `window`. All of both are even. */
export function sourceBands(
  { image, denoise }: YuvSource,
  window: Rect,
  rows: Span,
  planes: number,
  space: Workspace,
): Band[] {
  const lumaRows = { first: window.y + rows.first, end: window.y + rows.end };
  const reaches = [0, 1, 2].map((index) => reachOfPasses(denoise?.[index].passes ?? []));
  const lumaReach = roundUp(Math.max(reaches[0], 2 * reaches[1], 2 * reaches[2]), 2);
  const luma = readBand(image, 0, widened(lumaRows, lumaReach), space);
  return reaches.slice(0, planes).map((reach, index) => {
    const shrink = index === 0 ? 1 : 2;
    const wanted = index === 0 ? lumaRows : halved(lumaRows);
    const noisy = index === 0 ? luma : readBand(image, index, widened(wanted, reach), space);
    const inWindow = (band: Band): Band => ({
      ...(index === 0 ? rows : halved(rows)),
      origin: rowOf(band, window.y / shrink) + window.x / shrink,
      stride: band.stride,
    });
    if (!denoise) return inWindow(noisy);

    const { passes, sigmas: table } = denoise[index];
    const count = image.width / shrink + 2 * APRON;
    const [plane, pairs] = [pitchOf(count), Math.ceil(count / 2)];
    const values = space.ring(2 * reach + 1, 2 * plane, (out, y) => {
      space.kernels.widenRow(out, plane, rowOf(noisy, y) - APRON, count);
    });
    const sigmas = space.ring(2 * reach + 1, plane, (out, quadRow) => {
      const upper = rowOf(luma, 2 * quadRow) - APRON * shrink;
      space.kernels.sigmaRow(out, upper, upper + luma.stride, table, shrink - 1, pairs);
    });
    const filtered = filteredRows(
      { rows: values, sigmas: (y) => sigmas(y * shrink >> 1), plane, pairs },
      passes,
      space,
    );
    const clean = space.band(image.width / shrink, wanted);
    space.later(() => {
      for (let y = wanted.first; y < wanted.end; y++) {
        space.kernels.narrowRow(rowOf(clean, y), filtered(y) + APRON, plane, image.width / shrink);
      }
    });
    return inWindow(clean);
  });
}
