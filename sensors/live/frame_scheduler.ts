// Matches requests to the frames of a sensor that never waits. Each control is written as many frames
// early as it takes to land, and a frame goes to a request only if it really had that request's values.
// The plan is made afresh for every frame, so a dropped frame or a late write costs time and nothing else.

import { HalError } from "../../hal/errors.ts";
import { clamp } from "../../hal/geometry.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import type { DeliveredFrame, FrameOrder, FrameSource, WireFrame } from "./frame_source.ts";

/** Short, so that a flush or a close is not kept waiting. */
const SLICE_MS = 40;
/** A slice that took longer was held up, as by a suspend, and the sensor may have been too. */
const LONGEST_SLICE_MS = 2 * SLICE_MS;
const PATIENCE_MS = 1000;
/** A webcam may take seconds over its first frame. */
const START_PATIENCE_MS = 4000;

/** How many frames a sensor may have to finish, at their old length, before a new one. */
const IN_THE_WORKS = 4;

/** The frames between tries of a refused write. One that is only busy goes on at the last of these. */
const RETRY_GAPS = [1, 1, 2, 4, 8];

interface Write {
  readonly fromSequence: number;
  readonly wanted: number;
  readonly delay: number;
  /** Unknown if it was refused and cannot be read. */
  readonly taken: number | undefined;
  /** Its place among all writes. A retry keeps it. */
  readonly turn: number;
  /** While it has yet to land. */
  readonly retry?: { readonly atSequence: number; readonly count: number };
}

interface Waiting extends FrameOrder {
  readonly target: () => Uint8Array;
  readonly outcome: PromiseWithResolvers<DeliveredFrame>;
  /** Any frame before this had begun when the request was made. */
  firstSequence?: number;
  waitedMs: number;
}

export class FrameScheduler {
  readonly #source: FrameSource;
  /** For each control, oldest first. */
  readonly #writes = new Map<number, Write[]>();
  #waiting: Waiting[] = [];
  #lastSequence = -1;
  #turns = 0;
  /** The durations of the last few frames that were delivered. */
  #recentNs: number[] = [];

  /** `source` has just been started. */
  constructor(source: FrameSource) {
    this.#source = source;
  }

  get isIdle(): boolean {
    return this.#waiting.length === 0;
  }

  add(order: FrameOrder, target: () => Uint8Array): Promise<DeliveredFrame> {
    const outcome = Promise.withResolvers<DeliveredFrame>();
    this.#waiting.push({ ...order, target, outcome, waitedMs: 0 });
    return outcome.promise;
  }

  failAll(error: unknown): void {
    for (const { outcome } of this.#waiting.splice(0)) outcome.reject(error);
  }

  /** Writes what is due, and waits a moment for one frame. */
  step(): void {
    const [oldest] = this.#waiting;
    const startMs = performance.now();
    try {
      const hasBegun = this.#source.awaitFrameStart?.(SLICE_MS) ?? true;
      if (hasBegun) {
        this.#retryRefused();
        this.#writeAhead();
      }
      const frame = this.#source.wait(oldest.target(), hasBegun ? SLICE_MS : 0);
      if (frame) this.#lastSequence = frame.sequence;
      if (frame && this.#suits(oldest, frame)) return this.#deliver(oldest, frame);
      // Waiting for a control to land is progress, and does not use up patience.
      if (!frame || frame.isDamaged) {
        oldest.waitedMs += clamp(performance.now() - startMs, 1, LONGEST_SLICE_MS);
      }
      const limitMs = (this.#lastSequence < 0 ? START_PATIENCE_MS : PATIENCE_MS) +
        IN_THE_WORKS * Math.max(oldest.frameDurationNs, ...this.#recentNs) / NS_PER_MS;
      if (oldest.waitedMs < limitMs) return;
      this.#waiting.shift();
      oldest.outcome.reject(
        new HalError(
          "INTERNAL_ERROR",
          `the sensor gave no good frame for ${Math.round(limitMs)} ms`,
        ),
      );
    } catch (error) {
      this.failAll(error);
    }
  }

  #writeAt(id: number, sequence: number): Write | undefined {
    return this.#writes.get(id)?.findLast(({ fromSequence }) => fromSequence <= sequence);
  }

  #writeAhead(): void {
    const next = this.#source.nextSequence();
    const claimed = new Set<number>();
    for (const request of this.#waiting) request.firstSequence ??= next + 1;
    let sequence = this.#lastSequence;
    for (const request of this.#waiting) {
      const canHave = (frame: number) =>
        request.controls.every(({ id, value, delay }) =>
          frame >= next + delay || this.#writeAt(id, frame)?.wanted === value
        );
      sequence = Math.max(sequence + 1, request.firstSequence!);
      while (!canHave(sequence)) sequence++;
      for (const { id, value, delay } of request.controls) {
        if (claimed.has(id) || sequence < next + delay) continue;
        claimed.add(id);
        if (this.#writes.get(id)?.at(-1)?.wanted === value) continue;
        this.#write(id, { wanted: value, delay, turn: this.#turns++ });
      }
      // With no delay a control lands at once, so the requests behind must wait their turn.
      if (sequence >= next && request.controls.every(({ delay }) => delay === 0)) return;
    }
  }

  /** Gives whether it landed. */
  #write(
    id: number,
    { wanted, delay, turn, retry }: Omit<Write, "fromSequence" | "taken">,
  ): boolean {
    const writes = this.#writes.get(id) ?? [];
    const answer = this.#source.write(id, wanted);
    const hasLanded = typeof answer === "number";
    const count = retry?.count ?? 0;
    const gap = hasLanded
      ? undefined
      : RETRY_GAPS[answer === "busy" ? Math.min(count, RETRY_GAPS.length - 1) : count];
    const current = writes.findLastIndex(({ fromSequence }) => fromSequence <= this.#lastSequence);
    this.#writes.set(id, [...writes.slice(Math.max(0, current)), {
      fromSequence: this.#source.nextSequence() + delay,
      wanted,
      delay,
      turn,
      taken: hasLanded ? answer : this.#source.read(id),
      retry: gap ? { atSequence: this.#lastSequence + gap, count: count + 1 } : undefined,
    }]);
    return hasLanded;
  }

  /** What was written after a late one is written again: an exposure needs its switch at manual. */
  #retryRefused(): void {
    const newest = [...this.#writes].map(([id, writes]) => ({ id, ...writes.at(-1)! }));
    let isAfterLateOne = false;
    for (const write of newest.sort((a, b) => a.turn - b.turn)) {
      const isDue = this.#lastSequence >= (write.retry?.atSequence ?? Infinity);
      if ((isDue || isAfterLateOne) && this.#write(write.id, write)) isAfterLateOne = true;
    }
  }

  #suits({ controls, firstSequence }: Waiting, { sequence, isDamaged }: WireFrame): boolean {
    return !isDamaged && sequence >= firstSequence! &&
      controls.every(({ id, value }) => this.#writeAt(id, sequence)?.wanted === value);
  }

  #deliver({ controls, reads, outcome, frameDurationNs }: Waiting, frame: WireFrame): void {
    this.#recentNs = [...this.#recentNs, frameDurationNs].slice(-IN_THE_WORKS);
    const writes = controls.map(({ id }) => this.#writeAt(id, frame.sequence)!);
    const values = new Map<number, number>();
    for (const [at, { taken }] of writes.entries()) {
      if (taken !== undefined) values.set(controls[at].id, taken);
    }
    for (const id of reads.filter((id) => !values.has(id))) {
      const value = this.#source.read(id);
      if (value !== undefined) values.set(id, value);
    }
    // A control that is left to the camera may move, so what was written to it no longer holds.
    for (const [id, history] of this.#writes) {
      const isLeft = controls.every((control) => control.id !== id);
      if (isLeft && history.at(-1)!.fromSequence <= frame.sequence) this.#writes.delete(id);
    }
    this.#waiting.shift();
    const steadyFrames = writes.some(({ retry }) => retry) ? 0 : frame.sequence -
      Math.max(0, ...writes.map(({ fromSequence }) => fromSequence));
    outcome.resolve({ ...frame, values, steadyFrames });
  }
}
