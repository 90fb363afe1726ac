// Shutters, metadata and buffers each come in request order. Gaps are allowed, so a fault shows only
// when the overtaken one arrives.

import type { Frame } from "./frame.ts";

export class RequestOrder {
  readonly #furthest = new Map<string, Pick<Frame, "number" | "line">>();

  /** Notes an arrival, and gives the number of a later frame that came first in its track and lane. */
  overtakerOf({ number, line, track }: Frame, lane: string = ""): number | undefined {
    const key = track + lane;
    const furthest = this.#furthest.get(key);
    if (furthest && furthest.line > line) return furthest.number;
    this.#furthest.set(key, { number, line });
    return undefined;
  }
}
