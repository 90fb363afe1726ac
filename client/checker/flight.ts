// Frames by number. One number can have several claimants, since a request that repeats the number of
// a frame in flight is in the trace before its refusal is.

import { Chain } from "./chain.ts";
import type { Frame } from "./frame.ts";

// Enough finished frames to say what is wrong with a stray callback.
const FINISHED_KEPT = 512;

// A broken trace may give every request one number, and each callback must not search them all.
const CLAIMS_COMPARED = 32;

const looksValid = (frame: Frame): boolean => frame.findings.length === 0;

export class Flight {
  readonly #claims = new Map<number | undefined, Chain<Frame>>();
  readonly #finished = new Map<number | undefined, Frame>();
  readonly #owing = new Set<Frame>();
  readonly #notYetOverdue = new Set<Frame>();
  readonly #sinceOffline = new Set<Frame>();

  get isEmpty(): boolean {
    return this.#owing.size === 0;
  }

  add(frame: Frame, { isOwed }: { isOwed: boolean }): void {
    const claims = this.#claims.get(frame.number) ?? new Chain();
    claims.add(frame);
    this.#claims.set(frame.number, claims);
    if (!isOwed) return;
    this.#owing.add(frame);
    this.#notYetOverdue.add(frame);
    this.#sinceOffline.add(frame);
  }

  /** The frame in flight that a callback with this number is about. */
  find(number: number | undefined): Frame | undefined {
    const claims = this.#claims.get(number)?.forwards().take(CLAIMS_COMPARED).toArray() ?? [];
    return claims.find((frame) => frame.isAnswered) ?? claims.find(looksValid) ?? claims[0];
  }

  findFinished(number: number | undefined): Frame | undefined {
    return this.#finished.get(number);
  }

  /** The request that a refusal is about: one that is plainly wrong, or else the latest. */
  findRefusable(number: number | undefined): Frame | undefined {
    const claims = this.#claims.get(number)?.backwards().take(CLAIMS_COMPARED)
      .filter((frame) => !frame.isAnswered).toArray() ?? [];
    return claims.find((frame) => !looksValid(frame)) ?? claims[0];
  }

  remove(frame: Frame): void {
    const claims = this.#claims.get(frame.number);
    claims?.delete(frame);
    if (!claims?.first) this.#claims.delete(frame.number);
    this.#owing.delete(frame);
    this.#notYetOverdue.delete(frame);
    this.#sinceOffline.delete(frame);
  }

  finish(frame: Frame): void {
    this.remove(frame);
    this.#finished.delete(frame.number);
    this.#finished.set(frame.number, frame);
    if (this.#finished.size > FINISHED_KEPT) {
      this.#finished.delete(this.#finished.keys().next().value);
    }
  }

  /** The frames in flight that no earlier switch to offline has left behind. */
  takeForOffline(): Frame[] {
    const frames = [...this.#sinceOffline];
    this.#sinceOffline.clear();
    return frames;
  }

  /** The frames in flight, except those that an earlier call has given. */
  takeOverdue(): Frame[] {
    const frames = [...this.#notYetOverdue];
    this.#notYetOverdue.clear();
    return frames;
  }

  /** The frames in flight, which are given up. A refusal can still find them. */
  abandon(): Frame[] {
    const frames = [...this.#owing];
    this.#owing.clear();
    this.#sinceOffline.clear();
    this.#notYetOverdue.clear();
    return frames;
  }
}
