// RAW rows made ready to demosaic: defects repaired and levels corrected.
// A row is its green sites and then, a plane on, its red or blue ones.

import type { Aberration } from "../../lens_model.ts";
import { mirror, type NoiseModel, type RawImage } from "../../raw/raw_image.ts";
import { shadingSiteLength, SHARE_ONE, shareRowLength } from "../../raw/shading.ts";
import { pitchOf, type Rows, type RowWriter, type Workspace } from "../../workers/workspace.ts";
import type { Quality } from "../isp_settings.ts";
import type { FixedLevels } from "./fixed_levels.ts";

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
  /** The rows hold square roots of the light plus this, as bayer.kernel.ts has it. */
  readonly pedestal: number;
  /** The gains in fixed point, where that is used. */
  readonly fixed?: FixedLevels;
  /** The address of a table from `widenShading`, or with `fixed` from `shadingShares`; and the map's rows. */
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

export const planeOf = ({ width }: Columns): number => pitchOf(width);

export const greenIsEven = (raw: RawImage, y: number): boolean =>
  raw.bayerOrder[(y & 1) * 2] === "G";

export const hasRed = (raw: RawImage, y: number): boolean =>
  raw.bayerOrder.indexOf("R") >> 1 === (y & 1);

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

/** Where row `y` lies among the rows of a shading map. */
export function mapPlace({ raw, shadingRows }: BayerStage, y: number): number {
  return mirror(y, raw.height) / (raw.height - 1) * (shadingRows - 1);
}

/** The upper of the two rows about such a place. */
export function mapRowAt({ shadingRows }: BayerStage, place: number): number {
  return Math.min(Math.floor(place), shadingRows - 2);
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

/** Writes the sites of RAW row `y` from column `first` on, as roots of light. */
type Lineariser = (even: number, odd: number, codes: number, y: number) => void;

function lineariser(stage: BayerStage, first: number, quads: number, space: Workspace): Lineariser {
  const { raw: { width, blackLevels }, gains, fixed, shading } = stage;
  const [siteBytes, shareBytes] = [shadingSiteLength(width) * 4, shareRowLength(width) * 2];
  return (even, odd, codes, y) => {
    const site = (y & 1) * 2, place = mapPlace(stage, y), mapRow = mapRowAt(stage, place);
    if (fixed) {
      const { scale, blacks, extras, isShaded } = fixed;
      const shares = isShaded ? shading + (mapRow * 2 + (y & 1)) * shareBytes + first * 2 : 0;
      // deno-fmt-ignore
      space.kernels.lineariseFixedRow(
        even, odd, codes, quads, scale, blacks[site], blacks[site + 1], extras[site], extras[site + 1],
        shares, 2 * shareBytes, Math.round((place - mapRow) * SHARE_ONE), stage.pedestal,
      );
    } else {
      // deno-fmt-ignore
      space.kernels.lineariseRow(
        even, odd, codes, quads, blackLevels[site], blackLevels[site + 1], gains[site], gains[site + 1],
        shading + (mapRow * 4 + site) * siteBytes + first * 2, siteBytes, 4 * siteBytes, place - mapRow,
        stage.pedestal,
      );
    }
  };
}

/**
 * Past the sensor's edges, the frame is its own mirror image. A row's red or blue sites go `colourAt`
 * bytes after its green ones.
 */
export function levelledWriter(stage: BayerStage, colourAt: number, space: Workspace): RowWriter {
  const { raw, columns } = stage;
  const right = columns.x + columns.width;
  const [first, end] = [Math.max(columns.x, 0), Math.min(right, raw.width)];
  const codesAt = repairedRows(stage, first, end, space);
  const linearise = lineariser(stage, first, (end - first) / 2, space);
  return (out, y) => {
    const even = out - columns.x + (greenIsEven(raw, y) ? 0 : colourAt);
    const odd = out - columns.x + (greenIsEven(raw, y) ? colourAt : 0);
    linearise(even + first, odd + first, codesAt(mirror(y, raw.height)) + first * 2, y);
    space.kernels.mirrorSites(even, odd, columns.x, first, raw.width);
    space.kernels.mirrorSites(even, odd, end, right, raw.width);
  };
}
