// Counts every RAW sample by level and colour, as android.statistics.histogram reports it.

import { coloursOfSites, type RawImage } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";

export const HISTOGRAM_BUCKETS = 64;

/** Adds to `counts`: an int32 for red, green and blue in each bucket. */
export const histogram: JobKind<{ readonly raw: RawImage; readonly counts: number }> = {
  plan: ({ raw }) => ({ rows: raw.height, rowsPerStrip: 256, scratchBytes: 0 }),

  run({ raw, counts }, { firstRow, endRow, heap }) {
    const colours = coloursOfSites(raw.bayerOrder);
    const own = new Int32Array(HISTOGRAM_BUCKETS * 3);
    for (let y = firstRow; y < endRow; y++) {
      const row = new Uint16Array(heap, raw.address + y * raw.rowStride, raw.width);
      for (let x = 0; x < row.length; x++) {
        const bucket = Math.min(
          HISTOGRAM_BUCKETS - 1,
          row[x] * HISTOGRAM_BUCKETS / raw.whiteLevel | 0,
        );
        own[bucket * 3 + colours[(y & 1) * 2 + (x & 1)]]++;
      }
    }
    const all = new Int32Array(heap, counts, own.length);
    own.forEach((count, index) => Atomics.add(all, index, count));
  },
};
