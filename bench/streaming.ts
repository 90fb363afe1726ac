// What the benchmarks of a whole camera share.

import { resourceUsage } from "node:process";
import type { CaptureSession, Metadata, Size } from "../mod.ts";

export const FULL_HD: Size = { width: 1920, height: 1080 };
export const FULL_SIZE: Size = { width: 4000, height: 3000 };

export const peakMegabytes = (): number => resourceUsage().maxRSS * 1024 / 1e6;

/** Milliseconds for each frame, from an empty pipeline to an empty one. */
export async function frameMs(
  session: CaptureSession,
  settings: Metadata,
  batches: number,
  { batchSize = 1, streamIds }: { batchSize?: number; streamIds?: number[] } = {},
): Promise<number> {
  const start = performance.now();
  for (let sent = 0; sent < batches; sent++) {
    const batch = await session.submitBatch(new Array(batchSize).fill({ settings, streamIds }));
    for (const { capture } of batch) capture.then((frame) => frame[Symbol.dispose]());
  }
  await session.idle();
  return (performance.now() - start) / batches / batchSize;
}

/** The least that `timing` gives in some rounds. */
export async function bestOf(rounds: number, timing: () => Promise<number>): Promise<number> {
  let best = Infinity;
  for (let round = 0; round < rounds; round++) best = Math.min(best, await timing());
  return best;
}
