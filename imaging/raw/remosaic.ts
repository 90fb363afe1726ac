// A quad Bayer frame as the regular Bayer frame that the ISP takes. Green is interpolated along edges,
// and then lends its detail to red and blue.

import { clamp } from "../../hal/geometry.ts";
import type { JobKind } from "../workers/job.ts";
import { pitchOf, type Span, threeAbout, Workspace } from "../workers/workspace.ts";
import { coloursOfSites, type Mosaic, type RawImage } from "./raw_image.ts";

export interface RemosaicJob {
  /** Its order and black levels are those of its blocks of 2x2. Its sides are multiples of 4. */
  readonly from: RawImage;
  readonly to: Mosaic;
}

const GREEN = 1;
const FLOAT_BYTES = 4;
/** In periods of four columns: what `splitPeriods` adds at each end, and what later stages fill. */
const PADDING = 4;
const APRON = 2;
/** Differences under this share of white say little about edges or colour. */
const NOISE_FLOOR = 1 / 128;
/** Green at a row reads four rows either way, and a finished row reads green two either way. */
const ROWS_HELD = 16;

/** The five places that `quadGreenRow` takes, about a place on one axis. */
function lineAbout(place: number, at: (place: number) => number) {
  const step = place & 1 ? -1 : 1;
  return [
    at(place - 3 * step),
    at(place - step),
    at(place + step),
    at(place + 2 * step),
    at(place + 4 * step),
  ] as const;
}

/** On one axis, the nearest and next nearest places in blocks of that parity. */
function placesIn(parity: number, place: number): [number, number] {
  if ((place >> 1 & 1) === parity) return [place, place];
  return place & 1 ? [place + 1, place - 2] : [place - 1, place + 2];
}

function layOut({ from, to }: RemosaicJob, rows: Span, space: Workspace): Workspace {
  const { blackLevels, whiteLevel } = from;
  const colours = coloursOfSites(from.bayerOrder);
  const [periods, count] = [from.width / 4, from.width / 4 + 2 * APRON];
  const plane = pitchOf((periods + 3 * PADDING) * FLOAT_BYTES);
  const floor = (whiteLevel - blackLevels[0]) * NOISE_FLOOR;
  const colourAt = (x: number, y: number) => colours[(y & 2) + (x >> 1 & 1)];
  /** From a row's address to column `x` of its first period, which is in the apron. */
  const column = (x: number) => (x & 3) * plane + ((x >> 2) + PADDING - APRON) * FLOAT_BYTES;
  const sidesOf = (x: number, left: number, right: number) =>
    [column(x + left) - column(x), column(x + right) - column(x)] as const;
  /** The first column of a row's red or blue blocks. */
  const colouredColumn = (y: number) => colourAt(0, y) === GREEN ? 2 : 0;

  // Four planes of samples, then room for the green of each.
  const samples = space.ring(ROWS_HELD, 8 * plane, (out, y) => {
    const row = clamp(y & ~3, 0, from.height - 4) + (y & 3);
    space.kernels.splitPeriods(
      out + PADDING * FLOAT_BYTES,
      plane,
      from.address + row * from.rowStride,
      blackLevels[y & 2],
      blackLevels[(y & 2) + 1],
      periods,
    );
  });
  const changes = space.ring(4, 4 * plane, (out, blockRow) => {
    for (const x of [0, 2]) {
      const at = (dy: number) => samples(2 * blockRow + dy) + column(x);
      const around = [at(-1), at(0), at(1), at(2), ...sidesOf(x, -1, 2)] as const;
      space.kernels.blockChangeRow(out + column(x), ...around, plane, count);
    }
  });
  const uprightShares = space.ring(2, plane, (out, blockRow) => {
    const x = colouredColumn(2 * blockRow);
    const around = threeAbout((row) => changes(row) + column(x), blockRow);
    space.kernels.uprightShareRow(out, ...around, ...sidesOf(x, -2, 2), plane, count);
  });
  // Holds no memory of its own: it only remembers which rows have their green.
  const findGreen = space.ring(ROWS_HELD, 0, (_, y) => {
    for (const x of [colouredColumn(y), colouredColumn(y) + 1]) {
      space.kernels.quadGreenRow(
        samples(y) + column(x) + 4 * plane,
        samples(y) + column(x),
        uprightShares(y >> 1),
        ...lineAbout(x, (place) => samples(y) + column(place)),
        ...lineAbout(y, (place) => samples(place) + column(x)),
        floor,
        count,
      );
    }
  });
  const siteAt = (x: number, y: number) => {
    findGreen(y);
    return samples(y) + column(x + 4 * APRON);
  };
  const interpolated = [space.take(plane), space.take(plane)];

  function bayerPlane(x: number, y: number): number {
    const site = (y & 1) * 2 + (x & 1);
    if (colours[site] === colourAt(x, y)) return siteAt(x, y);
    const green = siteAt(x, y) + (colourAt(x, y) === GREEN ? 0 : 4 * plane);
    if (colours[site] === GREEN) return green;
    const [[nearX, farX], [nearY, farY]] = [placesIn(x & 1, x), placesIn(y & 1, y)];
    const out = interpolated[x >> 1];
    space.kernels.quadColourRow(
      out,
      green,
      siteAt(nearX, nearY),
      siteAt(farX, nearY),
      siteAt(nearX, farY),
      siteAt(farX, farY),
      4 * plane,
      floor,
      periods,
    );
    return out;
  }

  space.later(() => {
    for (let y = rows.first; y < rows.end; y++) {
      space.kernels.joinPeriods(
        to.address + y * to.rowStride,
        bayerPlane(0, y),
        bayerPlane(1, y),
        bayerPlane(2, y),
        bayerPlane(3, y),
        blackLevels[(y & 1) * 2],
        blackLevels[(y & 1) * 2 + 1],
        whiteLevel,
        periods,
      );
    }
  });
  return space;
}

export const remosaic: JobKind<RemosaicJob> = {
  plan: (job) => ({
    rows: job.from.height,
    rowsPerStrip: 128,
    scratchBytes: layOut(job, { first: 0, end: 0 }, new Workspace()).bytes,
  }),

  run(job, strip) {
    layOut(job, { first: strip.firstRow, end: strip.endRow }, new Workspace(strip)).run();
  },
};
