// Holds on to the captures that a script's reprocess steps will ask for, and lets the rest go.

import type { PendingCapture } from "../session/capture.ts";
import type { ReprocessStep } from "./steps.ts";

interface Kept {
  readonly pending: PendingCapture;
  readonly streamIds: readonly number[];
  /** Until this, its files are still being written. */
  readonly saved: Promise<unknown>;
}

export class KeptFrames implements Disposable {
  readonly #steps: readonly ReprocessStep[];
  #kept: Kept[] = [];

  constructor(steps: readonly ReprocessStep[]) {
    this.#steps = steps;
  }

  /** Takes over the capture, and disposes of it once it is saved and no step can want it. */
  add(frame: Kept): void {
    this.#kept.push(frame);
    this.#keepOnly(this.#steps.map((step) => this.#find(step)));
  }

  sourceFor(step: ReprocessStep): PendingCapture | undefined {
    return this.#find(step)?.pending;
  }

  [Symbol.dispose](): void {
    this.#keepOnly([]);
  }

  #find({ frame, stream }: ReprocessStep): Kept | undefined {
    return this.#kept.findLast(({ pending: { frameNumber }, streamIds }) =>
      streamIds.includes(stream) && (frame ?? frameNumber) === frameNumber
    );
  }

  #keepOnly(wanted: readonly (Kept | undefined)[]): void {
    for (const { pending, saved } of this.#kept.filter((frame) => !wanted.includes(frame))) {
      saved.then(() => pending.capture).then((capture) => capture[Symbol.dispose]());
    }
    this.#kept = this.#kept.filter((frame) => wanted.includes(frame));
  }
}
