// The ISP proper, at the sensor's resolution. All stages run on two rows at a time, within the cache.

import { type Rect, roundUp } from "../../hal/geometry.ts";
import { mirror, type RawImage } from "../raw_image.ts";
import { shadingSiteLength } from "../shading.ts";
import type { Strip } from "./job.ts";

export interface Development {
  readonly raw: RawImage;
  /** The part of `raw` to develop, on even coordinates. */
  readonly window: Rect;
  /** For each site of a quad: takes codes above black to 0..1, white balanced. */
  readonly gains: readonly number[];
  /** The address of a table from `widenShading`, and its number of rows. */
  readonly shading: number;
  readonly shadingRows: number;
  readonly matrix: number;
  /** The addresses of the red, green and blue tone tables. */
  readonly tones: readonly number[];
  readonly lumaTerms: readonly [number, number, number, number];
  readonly chromaTerms: readonly [number, number, number];
}

/** Planar 4:2:0 rows in scratch memory. Chroma rows are half a stride apart. */
export interface YuvRows {
  readonly luma: number;
  readonly cb: number;
  readonly cr: number;
  readonly stride: number;
}

/** Two output rows need six of RAW. */
const RING_ROWS = 6;
/** Before each plane, for the site left of the window. */
const MARGIN_BYTES = 16;

const planeBytesOf = (window: Rect) => roundUp(window.width / 2 + 2, 8) * 2 + 2 * MARGIN_BYTES;

export function developmentScratchBytes(window: Rect): number {
  return MARGIN_BYTES + (RING_ROWS * 2 + 2 * 6) * planeBytesOf(window);
}

/** Develops the window's rows from `first` to `end`, both even, into `out`. */
export function developRows(
  job: Development,
  first: number,
  end: number,
  out: YuvRows,
  { kernels, heap, scratch }: Strip,
): void {
  const { raw, window } = job;
  const [quads, plane] = [window.width / 2, planeBytesOf(window)];
  const channel = 2 * plane;
  const ring = scratch + MARGIN_BYTES;
  const rgbRows = ring + RING_ROWS * 2 * plane;
  const sites = new Int16Array(heap, scratch, (rgbRows - scratch) / 2);
  const siteBytes = shadingSiteLength(raw.width) * 4;
  const hasLeft = Number(window.x > 0);
  const hasRight = Number(window.x + window.width < raw.width);
  const slotOf = (y: number) => ring + (y + RING_ROWS) % RING_ROWS * 2 * plane;
  const greenIsEven = (y: number) => raw.bayerOrder[(y & 1) * 2] === "G";

  function linearise(y: number): void {
    const rawY = mirror(window.y + y, raw.height);
    const site = (y & 1) * 2;
    const even = slotOf(y) + (greenIsEven(y) ? 0 : plane);
    const odd = slotOf(y) + (greenIsEven(y) ? plane : 0);
    const firstQuad = window.x / 2 - hasLeft;
    const mapY = rawY / (raw.height - 1) * (job.shadingRows - 1);
    const mapRow = Math.min(Math.floor(mapY), job.shadingRows - 2);
    kernels.lineariseRow(
      even - hasLeft * 2,
      odd - hasLeft * 2,
      raw.address + rawY * raw.rowStride + firstQuad * 4,
      hasLeft + quads + hasRight,
      raw.blackLevels[site],
      raw.blackLevels[site + 1],
      job.gains[site],
      job.gains[site + 1],
      job.shading + (mapRow * 4 + site) * siteBytes + firstQuad * 4,
      siteBytes,
      4 * siteBytes,
      mapY - mapRow,
    );
    // Past the sensor's edge, the row is its own mirror image.
    const [evens, odds] = [(even - scratch) / 2, (odd - scratch) / 2];
    if (!hasLeft) {
      sites[evens - 1] = sites[evens + 1];
      sites[odds - 1] = sites[odds];
    }
    if (!hasRight) {
      sites[evens + quads] = sites[evens + quads - 1];
      sites[odds + quads] = sites[odds + quads - 2];
    }
  }

  function colour(y: number): number {
    const rgb = rgbRows + (y & 1) * 3 * channel;
    const hasRed = raw.bayerOrder.indexOf("R") >> 1 === (y & 1);
    kernels.demosaicRow(
      hasRed ? rgb : rgb + 2 * channel,
      rgb + channel,
      hasRed ? rgb + 2 * channel : rgb,
      slotOf(y - 2),
      slotOf(y - 1),
      slotOf(y),
      slotOf(y + 1),
      slotOf(y + 2),
      plane,
      Number(greenIsEven(y)),
      quads,
    );
    kernels.matrixRow(rgb, channel, job.matrix, channel / 2);
    for (let index = 0; index < 3; index++) {
      kernels.toneRow(rgb + index * channel, job.tones[index], channel / 2);
    }
    kernels.lumaRow(out.luma + (y - first) * out.stride, rgb, channel, quads, ...job.lumaTerms);
    return rgb;
  }

  for (let y = first - 2; y < first + 2; y++) linearise(y);
  for (let y = first; y < end; y += 2) {
    linearise(y + 2);
    linearise(y + 3);
    const at = (y - first) * out.stride / 4;
    kernels.chromaRow(
      out.cb + at,
      out.cr + at,
      colour(y),
      colour(y + 1),
      channel,
      quads,
      ...job.chromaTerms,
    );
  }
}
