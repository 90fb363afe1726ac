// What the illuminate job makes of a picture that fills the view, in a fraction of the time, so that a
// scene can change on every frame. It serves only where `canEnlarge` says so.

import { clamp, roundUp } from "../../hal/geometry.ts";
import { pow } from "../../platform/math.ts";
import type { Matrix } from "../colour/matrix.ts";
import type { JobKind } from "../workers/job.ts";
import { type HeapPicture, LINEAR_OF_CODE, rgbRowWriter } from "./heap_picture.ts";
import { type IlluminateJob, TABLE_STEPS, undistortionOf } from "./illuminate.ts";

export interface EnlargeJob extends Pick<IlluminateJob, "distortion" | "filters" | "light"> {
  /** Of bytes. */
  readonly picture: HeapPicture;
  /** As `Reflectance` has it. */
  readonly toPicture: Matrix;
}

const KNOT_COLUMNS = 16;
/** Of the picture's pixels to a site. */
const MAX_STEP = 0.8;
/** In a narrower frame, the lens changes too much from one knot to the next. */
const MIN_WIDTH = 512;
/** How far, in the picture's rows, distortion may bend a row of sites between two knots. */
const MAX_BEND = 0.4;
/** Of the blur of a focused lens, in sites squared. */
const LENS_VARIANCE = 0.25;
const [RESPONSES_OFFSET, DECODING_OFFSET, TABLES_BYTES] = [768, 1024, 2048];

export function canEnlarge(
  { picture, toPicture, distortion, filters, light }: EnlargeJob,
): boolean {
  const [step, shearU, left, shearV, stepDown, top, ...depth] = toPicture;
  const isUpright = shearU === 0 && shearV === 0 && step > 0 && Math.abs(step - stepDown) < 1e-9 &&
    depth[0] === 0 && depth[1] === 0 && Math.abs(depth[2] - 1) < 1e-9;
  const overhang = Math.max(
    -left,
    -top,
    left + step * light.width - picture.width,
    top + step * light.height - picture.height,
  );
  const { table, squaredPerStep, most } = undistortionOf({ frame: light, distortion, filters });
  const steepest = Math.max(...table.slice(1).map((factor, at) => Math.abs(factor - table[at])));
  const bend = steepest / squaredPerStep * light.width * light.height / 2 * KNOT_COLUMNS * step;
  // Distortion stretches the corners up to three times as much as it moves them.
  return isUpright && overhang < step / 100 && step * pow(most, 3) <= MAX_STEP &&
    bend <= MAX_BEND &&
    light.width >= MIN_WIDTH && !("pixelBytes" in picture && picture.pixelBytes === 16);
}

function layoutOf({ toPicture: [step, , left, , , top], distortion, filters, light }: EnlargeJob) {
  const lens = undistortionOf({ frame: light, distortion, filters });
  const [middleX, middleY] = [(light.width - 1) / 2, (light.height - 1) / 2];
  const [centreU, centreV] = [
    left + step * light.width / 2 - 0.5,
    top + step * light.height / 2 - 0.5,
  ];
  const blocks = Math.ceil(light.width / KNOT_COLUMNS);
  /** The picture's pixels that sites from `first` to `last` read, along one axis. */
  const spanOf = (centre: number, first: number, last: number) => {
    const places = [first, last].flatMap((offset) =>
      [lens.least, lens.most].map((by) => centre + offset * by * step)
    );
    return { first: Math.floor(Math.min(...places)) - 2, end: Math.ceil(Math.max(...places)) + 3 };
  };
  const across = spanOf(centreU, -middleX, blocks * KNOT_COLUMNS + 1 - middleX);
  const columns = { first: across.first & ~1, end: across.end };
  return {
    ...lens,
    step,
    middleX,
    middleY,
    centreU,
    centreV,
    blocks,
    columns,
    rowsOf: (first: number, end: number) => spanOf(centreV, first - middleY, end - 1 - middleY),
    knotBytes: roundUp(blocks + 1, 4) * 4,
    planeBytes: roundUp(columns.end - columns.first + 16, 8) * 2,
    siteBytes: blocks * 16,
  };
}

export const enlarge: JobKind<EnlargeJob> = {
  plan(job, threads = 2) {
    const { light: { height } } = job, { rowsOf, knotBytes, planeBytes, siteBytes } = layoutOf(job);
    // Neighbouring strips enlarge some of the same rows, so there are few of them.
    const rowsPerStrip = roundUp(Math.ceil(height / Math.max(8, 2 * threads)), 2);
    const { first, end } = rowsOf(0, rowsPerStrip);
    return {
      rows: height,
      rowsPerStrip,
      scratchBytes: TABLES_BYTES + 5 * knotBytes + 5 * planeBytes +
        (end - first + 2) * 4 * siteBytes,
    };
  },

  run(job, { firstRow, endRow, scratch, kernels, heap }) {
    const { picture, filters, light } = job, layout = layoutOf(job);
    const { step, middleX, middleY, centreU, centreV, blocks, columns } = layout;
    const { knotBytes, planeBytes, siteBytes } = layout;
    const factors = scratch + TABLES_BYTES,
      places = factors + knotBytes,
      gains = places + 2 * knotBytes;
    const planes = gains + 2 * knotBytes,
      rgb = planes + 3 * planeBytes,
      widened = rgb + 2 * planeBytes;
    const rows = layout.rowsOf(firstRow, endRow), stride = 4 * siteBytes, knots = blocks + 1;
    const spread = Math.round(LENS_VARIANCE / 2 * step ** 2 * 32768);
    const findFactors = (offsetY: number, rounds: number) =>
      kernels.knotFactors(
        factors,
        knots,
        -middleX,
        offsetY,
        rounds,
        scratch,
        1 / layout.squaredPerStep,
        TABLE_STEPS,
      );

    // Both greens share a plane.
    const responses = [...new Set(filters.map(({ response }) => String(response)))];
    const planeOfSite = filters.map(({ response }) => responses.indexOf(String(response)));
    const tables = new Float32Array(heap, scratch, TABLES_BYTES / 4);
    tables.set(layout.table);
    filters.forEach(({ response }, site) =>
      tables.set(response, RESPONSES_OFFSET / 4 + 3 * planeOfSite[site])
    );
    tables.set(LINEAR_OF_CODE, DECODING_OFFSET / 4);

    const left = Math.max(0, columns.first), count = Math.min(picture.width, columns.end) - left;
    const before = left - columns.first, words = new Int16Array(heap, planes, 3 * planeBytes / 2);
    const writeRgbRow = "pixelBytes" in picture ? undefined : rgbRowWriter(picture, kernels);
    const pixelBytes = "pixelBytes" in picture ? picture.pixelBytes : 4;
    for (let row = rows.first; row < rows.end; row++) {
      const y = clamp(row, 0, picture.height - 1);
      writeRgbRow?.(rgb, y, left, count);
      kernels.filterRootsRow(
        planes + before * 2,
        planeBytes,
        writeRgbRow ? rgb : picture.address + (y * picture.width + left) * pixelBytes,
        pixelBytes,
        count,
        scratch + DECODING_OFFSET,
        scratch + RESPONSES_OFFSET,
      );
      for (let start = 0; start < words.length; start += planeBytes / 2) {
        const [first, end] = [start + before, start + before + count];
        for (let at = start; at < first; at++) words[at] = words[first];
        for (let at = end; at < start + columns.end - columns.first; at++) {
          words[at] = words[end - 1];
        }
      }
      findFactors((row - centreV) / step, 2);
      for (let site = 0; site < 4; site++) {
        const [offsetX, scale] = [(site & 1) - middleX, step / filters[site].scale];
        kernels.knotPlaces(
          places,
          factors,
          knots,
          centreU - columns.first,
          offsetX,
          KNOT_COLUMNS,
          scale,
        );
        const out = widened + (row - rows.first) * stride + site * siteBytes;
        kernels.enlargeAcross(out, planes + planeOfSite[site] * planeBytes, places, blocks, spread);
      }
    }

    // Places count from the picture's own top, so that how the strips fall changes no rounding.
    const rowZero = widened - rows.first * stride;
    for (let y = firstRow; y < endRow; y++) {
      const offsetY = y - middleY, evenSite = (y & 1) * 2;
      findFactors(offsetY, 1);
      for (let odd = 0; odd < 2; odd++) {
        const { scale, vignetting } = filters[evenSite + odd];
        kernels.knotPlaces(
          places + odd * knotBytes,
          factors,
          knots,
          centreV,
          offsetY,
          0,
          step / scale,
        );
        kernels.knotGains(gains + odd * knotBytes, knots, odd - middleX, offsetY, vignetting);
      }
      const [out, from] = [light.address + y * light.rowStride, rowZero + evenSite * siteBytes];
      kernels.enlargeDown(out, from, stride, siteBytes, places, gains, knotBytes, blocks, spread);
    }
  },
};
