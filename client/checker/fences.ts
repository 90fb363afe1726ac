// Which fences have signalled. A client may use a fence again at any time, so none can be forgotten;
// runs of numbers are kept instead, and a long trace needs one for each fence that never signals.

import { integerOf } from "./fields.ts";

/** A fence's number, or true for one that the trace does not number. */
export type FenceId = number | true;

/** camera3.h writes "no fence" as -1. */
export function fenceOf(value: unknown): FenceId | undefined {
  if (value === true) return true;
  const number = integerOf(value);
  return number !== undefined && number >= 0 ? number : undefined;
}

export class SignalledFences {
  readonly #runs: { first: number; last: number }[] = [];

  has(fence: number): boolean {
    return this.#runs[this.#firstReaching(fence)]?.first <= fence;
  }

  add(fence: number): void {
    const index = this.#firstReaching(fence - 1);
    const [run, next] = this.#runs.slice(index, index + 2);
    if (!run || run.first > fence + 1) {
      this.#runs.splice(index, 0, { first: fence, last: fence });
    } else if (next?.first === fence + 1) {
      this.#runs.splice(index, 2, { first: run.first, last: next.last });
    } else {
      this.#runs[index] = { first: Math.min(run.first, fence), last: Math.max(run.last, fence) };
    }
  }

  #firstReaching(fence: number): number {
    let [low, high] = [0, this.#runs.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#runs[middle].last < fence) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
