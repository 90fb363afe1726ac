// Plays a sequence as a sensor. The frame number picks the file, so a flushed or failed frame does
// not shift those that follow.

import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import type { Sensor } from "../sensor.ts";
import type { Sequence } from "./sequence.ts";

export function replay(sequence: Sequence, pool: WorkerPool): Sensor {
  const { header: { width, height }, shots } = sequence;
  const block = pool.heap.store(sequence.firstSamples);
  const from = { address: block.address, width, height, rowStride: width * 2 };
  let indexInBlock = 0;
  return {
    prepare: () => Promise.resolve(),
    async capture({ frameNumber, burstIndex = 0 }, raw) {
      const index = (frameNumber + burstIndex) % shots.length;
      if (index !== indexInBlock) {
        const samples = await sequence.samplesOf(index);
        block.view(Uint16Array).set(samples);
        indexInBlock = index;
      }
      await pool.run("copy", { from, to: raw });
      return { ...shots[index], focusDioptres: 0, isLensMoving: false, flashPower: 0 };
    },
    [Symbol.dispose]: () => block[Symbol.dispose](),
  };
}
