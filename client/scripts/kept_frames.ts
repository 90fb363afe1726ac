// Holds on to the captures that a script's reprocess steps will ask for, and lets the rest go.

import type { PendingCapture } from "../session/capture.ts";
import type { ReprocessStep } from "./steps.ts";

interface Kept {
  readonly pending: PendingCapture;
  readonly streamIds: readonly number[];
  /** Until this, its files are still being written. */
  readonly saved: Promise<unknown>;
}

const keyOf = (stream: number, frame?: number) => `${stream} ${frame ?? "last"}`;

export class KeptFrames implements Disposable {
  /** By what steps ask for: the last step that does, and the frame that it would get now. */
  readonly #wanted = new Map<string, { readonly lastStep: ReprocessStep; kept?: Kept }>();
  readonly #holdCounts = new Map<Kept, number>();

  constructor(steps: readonly ReprocessStep[]) {
    for (const step of steps) this.#wanted.set(keyOf(step.stream, step.frame), { lastStep: step });
  }

  /** Takes over the capture, and disposes of it once it is saved and no step can want it. */
  add(frame: Kept): void {
    this.#hold(frame);
    for (const stream of frame.streamIds) {
      for (const key of [keyOf(stream), keyOf(stream, frame.pending.frameNumber)]) {
        const wanted = this.#wanted.get(key);
        if (!wanted) continue;
        this.#hold(frame);
        this.#release(wanted.kept);
        wanted.kept = frame;
      }
    }
    this.#release(frame);
  }

  sourceFor({ stream, frame }: ReprocessStep): PendingCapture | undefined {
    return this.#wanted.get(keyOf(stream, frame))?.kept?.pending;
  }

  /** Lets the step's source go once `reprocessed` is over, unless a later step wants it. */
  finish(step: ReprocessStep, reprocessed: PendingCapture): void {
    const key = keyOf(step.stream, step.frame);
    const wanted = this.#wanted.get(key);
    if (wanted?.lastStep !== step) return;
    this.#wanted.delete(key);
    reprocessed.capture.then(() => this.#release(wanted.kept));
  }

  [Symbol.dispose](): void {
    for (const { kept } of this.#wanted.values()) this.#release(kept);
    this.#wanted.clear();
  }

  #hold(frame: Kept): void {
    this.#holdCounts.set(frame, (this.#holdCounts.get(frame) ?? 0) + 1);
  }

  #release(frame: Kept | undefined): void {
    if (!frame) return;
    const count = this.#holdCounts.get(frame)! - 1;
    if (count > 0) return void this.#holdCounts.set(frame, count);
    this.#holdCounts.delete(frame);
    frame.saved.then(() => frame.pending.capture).then((capture) => capture[Symbol.dispose]());
  }
}
