// RAW rows made ready to demosaic: defects repaired, levels corrected, red and blue in register with
// green. A row is its green sites and then, a plane on, its red or blue ones.

import type { Quality } from "../isp_settings.ts";
import type { Aberration } from "../lens_model.ts";
import { mirror, type NoiseModel, type RawImage } from "../raw_image.ts";
import { shadingSiteLength } from "../shading.ts";
import { pitchOf, type Rows, type Workspace } from "./workspace.ts";

/**
 * The columns that every stage works on: those wanted, and an apron that takes up what the filters
 * spoil at each end. `x` is a multiple of 16 and `width` of 32; both may pass the frame's edge.
 */
export interface Columns {
  readonly x: number;
  readonly width: number;
}

export interface BayerStage {
  readonly raw: RawImage;
  readonly columns: Columns;
  /** For each site of a quad: takes codes above black to 0..1, white balanced. */
  readonly gains: readonly number[];
  /** The address of a table from `widenShading`, and its number of rows. */
  readonly shading: number;
  readonly shadingRows: number;
  /** `sites` is the address of a table from `siteTable`. */
  readonly hotPixels?: {
    readonly quality: Quality;
    readonly sites: number;
    readonly noise: NoiseModel;
  };
  readonly aberration?: Aberration & { readonly quality: Quality };
}

const PATCH_BYTES = 7 * 7 * 2;
/** An unlisted site that stands out by less than this share of white is left alone. */
const OUTLIER_FLOOR = 1 / 64;
const SHIFT_ONE = 2 ** 20;

export const planeOf = ({ width }: Columns): number => pitchOf(width);

export const greenIsEven = (raw: RawImage, y: number): boolean =>
  raw.bayerOrder[(y & 1) * 2] === "G";

export const hasRed = (raw: RawImage, y: number): boolean =>
  raw.bayerOrder.indexOf("R") >> 1 === (y & 1);

/** The furthest, in pixels, that red or blue lies from its place along an axis of `length`. */
export function aberrationPx({ redScale, blueScale }: Aberration, length: number): number {
  return Math.max(Math.abs(redScale - 1), Math.abs(blueScale - 1)) * length / 2;
}

/** For each row and one more, where in the table its columns start; then the columns. */
export function siteTable(sites: readonly number[], { width, height }: RawImage): Int32Array {
  const columnsOfRow = Array.from({ length: height }, (): number[] => []);
  for (let at = 0; at < sites.length; at += 2) {
    if (sites[at] >= 0 && sites[at] < width) columnsOfRow[sites[at + 1]]?.push(sites[at]);
  }
  const starts = [height + 1];
  for (const columns of columnsOfRow) starts.push(starts.at(-1)! + columns.length);
  return Int32Array.from([...starts, ...columnsOfRow.flat()]);
}

/** The two rows of a shading table that row `y` lies between, as the first and a fraction. */
export function mapPlace({ raw, shadingRows }: BayerStage, y: number): [number, number] {
  const place = mirror(y, raw.height) / (raw.height - 1) * (shadingRows - 1);
  const row = Math.min(Math.floor(place), shadingRows - 2);
  return [row, place - row];
}

/** The RAW's own row where nothing is repaired, or else a copy that holds until the next call. */
export function repairedRows(
  { raw, hotPixels }: Pick<BayerStage, "raw" | "hotPixels">,
  first: number,
  end: number,
  space: Workspace,
): Rows {
  const { address, rowStride, width, height } = raw;
  if (!hotPixels) return (y) => address + y * rowStride;
  const { quality, sites, noise } = hotPixels;
  const [copy, patch] = [space.take(width * 2), space.take(PATCH_BYTES)];
  const isThorough = quality === "HIGH_QUALITY";
  return (y) => {
    const { kernels, words } = space;
    const start = words[sites / 4 + y];
    const count = words[sites / 4 + y + 1] - start;
    if (!isThorough && count === 0) return address + y * rowStride;
    const frame = [copy, patch, address, rowStride, width, height, y] as const;
    if (isThorough) {
      const black = raw.blackLevels[(y & 1) * 2];
      const codes = raw.whiteLevel - black;
      const [shot, read] = [noise.shot * codes, noise.read * codes ** 2];
      kernels.repairOutliers(...frame, first, end, codes * OUTLIER_FLOOR, black, shot, read);
    } else {
      kernels.copyRow(copy + first * 2, address + y * rowStride + first * 2, (end - first) * 2);
    }
    kernels.repairSites(...frame, sites + start * 4, count, Number(isThorough));
    return copy;
  };
}

/** Past the sensor's edges, the frame is its own mirror image. */
function linearRows(stage: BayerStage, depth: number, space: Workspace): Rows {
  const { raw, columns, gains } = stage;
  const [plane, right] = [planeOf(columns), columns.x + columns.width];
  const [first, end] = [Math.max(columns.x, 0), Math.min(right, raw.width)];
  const siteBytes = shadingSiteLength(raw.width) * 4;
  const codesAt = repairedRows(stage, first, end, space);
  return space.ring(depth, 2 * plane, (out, y) => {
    const site = (y & 1) * 2;
    const even = out - columns.x + (greenIsEven(raw, y) ? 0 : plane);
    const odd = out - columns.x + (greenIsEven(raw, y) ? plane : 0);
    const [mapRow, fraction] = mapPlace(stage, y);
    space.kernels.lineariseRow(
      even + first,
      odd + first,
      codesAt(mirror(y, raw.height)) + first * 2,
      (end - first) / 2,
      raw.blackLevels[site],
      raw.blackLevels[site + 1],
      gains[site],
      gains[site + 1],
      stage.shading + (mapRow * 4 + site) * siteBytes + first * 2,
      siteBytes,
      4 * siteBytes,
      fraction,
    );
    space.kernels.mirrorSites(even, odd, columns.x, first, raw.width);
    space.kernels.mirrorSites(even, odd, end, right, raw.width);
  });
}

/** Holds the rows within `reach` of any row. */
export function bayerRows(stage: BayerStage, reach: number, space: Workspace): Rows {
  const { raw, columns, aberration } = stage;
  if (!aberration) return linearRows(stage, 2 * reach + 1, space);
  const plane = planeOf(columns);
  const stray = Math.ceil(aberrationPx(aberration, raw.height));
  const linear = linearRows(stage, 2 * stray + 10, space);
  return space.ring(2 * reach + 1, 2 * plane, (out, y) => {
    const { kernels } = space;
    // In sites for each pixel from the centre.
    const growth = ((hasRed(raw, y) ? aberration.redScale : aberration.blueScale) - 1) / 2;
    const middleOfEight = columns.x + 7 + Number(greenIsEven(raw, y));
    const shift = Math.round((middleOfEight - (raw.width - 1) / 2) * growth * SHIFT_ONE);
    const step = Math.round(16 * growth * SHIFT_ONE);
    const drop = Math.round((y - (raw.height - 1) / 2) * growth * 2 ** 15);
    const [top, down] = [y + 2 * (drop >> 15), drop & 0x7fff];
    kernels.copyRow(out, linear(y), columns.width);
    const [upper, lower] = [linear(top) + plane, linear(top + 2) + plane];
    if (aberration.quality === "FAST") {
      kernels.alignRowLinear(out + plane, upper, lower, down, shift, step, columns.width / 2);
    } else {
      const [above, below] = [linear(top - 2) + plane, linear(top + 4) + plane];
      kernels.alignRowCubic(
        out + plane,
        above,
        upper,
        lower,
        below,
        down,
        shift,
        step,
        columns.width / 2,
      );
    }
  });
}
