// A small `Camera` that is held to the contract, and must leave the heap as it found it.

import assert from "node:assert/strict";
import { processHeap } from "../../hal/buffers/heap.ts";
import { Camera, TraceChecker } from "../../mod.ts";
import { smallProfile } from "./cameras.ts";
import { colourOf, WHOLE } from "./images.ts";

export const PREVIEW_SIZE = { width: 320, height: 240 };

/** Few pixels make it quick, and a long lens lets them show an error of a tenth of a dioptre. */
export const KEEN = {
  profiles: [smallProfile({ array: PREVIEW_SIZE, lens: { focalLengthMm: 13 } })],
};

const TINY_SIZE = { width: 128, height: 96 };
/** For tests that do not look at the picture. */
export const TINY = {
  profiles: [smallProfile({ array: TINY_SIZE, sizes: [TINY_SIZE], lens: { focalLengthMm: 20 } })],
  size: TINY_SIZE,
};

export async function withCamera(options, use) {
  const [checker, violations, events, before] = [
    new TraceChecker(),
    [],
    [],
    processHeap().bytesInUse,
  ];
  const trace = (event) => (events.push(event), violations.push(...checker.record(event)));
  const camera = await Camera.open({
    profiles: [smallProfile()],
    size: PREVIEW_SIZE,
    trace,
    ...options,
  });
  try {
    await use(camera, events);
  } finally {
    await camera.close();
  }
  assert.deepEqual(violations, []);
  await camera.provider.clock.takes(0, Promise.resolve());
  assert.equal(processHeap().bytesInUse, before);
}

export const imageOfFrame = (frame) => ({
  width: frame.width,
  height: frame.height,
  rgb: frame.toRgba().filter((_, at) => at % 4 < 3),
});

export const levelOf = (frame) => colourOf(imageOfFrame(frame), WHOLE)[1];

/** Lets virtual time pass, as slow work would. */
export const pause = (camera, ms) =>
  new Promise((resolve) => camera.provider.clock.schedule(ms * 1e6, resolve));
