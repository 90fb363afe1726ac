// Which fences have signalled. A client may use a fence again at any time, so none can be forgotten,
// and each takes one bit.

import { integerOf } from "./fields.ts";

/** A fence's number, or true for one that the trace does not number. */
export type FenceId = number | true;

/** camera3.h writes "no fence" as -1. */
export function fenceOf(value: unknown): FenceId | undefined {
  if (value === true) return true;
  const number = integerOf(value);
  return number !== undefined && number >= 0 ? number : undefined;
}

const FENCES_PER_PAGE = 1024;

const pageOf = (fence: number): number => Math.floor(fence / FENCES_PER_PAGE);
const bitOf = (fence: number): bigint => 1n << BigInt(fence % FENCES_PER_PAGE);

export class SignalledFences {
  readonly #pages = new Map<number, bigint>();

  has(fence: number): boolean {
    return ((this.#pages.get(pageOf(fence)) ?? 0n) & bitOf(fence)) !== 0n;
  }

  add(fence: number): void {
    this.#pages.set(pageOf(fence), (this.#pages.get(pageOf(fence)) ?? 0n) | bitOf(fence));
  }
}
