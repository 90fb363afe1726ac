// Has the system map part of the heap. It would do so at the first write, which is then several times slower.

import type { JobKind } from "./job.ts";

const PAGE_BYTES = 4096;

/** It changes no byte, so the memory may be in use meanwhile. */
export const mapPages: JobKind<{ readonly address: number; readonly byteLength: number }> = {
  plan: ({ byteLength }) => ({
    rows: Math.floor(byteLength / PAGE_BYTES),
    rowsPerStrip: 64,
    scratchBytes: 0,
  }),

  run({ address }, { firstRow, endRow, heap }) {
    const bytes = new Uint8Array(heap, address, endRow * PAGE_BYTES);
    for (let page = firstRow; page < endRow; page++) Atomics.or(bytes, page * PAGE_BYTES, 0);
  },
};
