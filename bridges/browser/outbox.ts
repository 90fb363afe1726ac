// The messages that wait for one page. Each kind replaces the last of its kind, so there are never many.

import type { Message } from "./protocol.ts";

export interface Parcel {
  readonly value: Message;
  readonly bytes?: Uint8Array;
}

/** It is made only when the page asks, and may by then be nothing. */
type Maker = () => Parcel | undefined;

export class Outbox {
  readonly #waiting = new Map<string, Maker>();
  #taker: ((parcel: Parcel) => void) | undefined;

  post(kind: string, make: Maker | Message): void {
    this.#waiting.set(kind, typeof make === "function" ? make : () => ({ value: make }));
    this.#deliver();
  }

  /** `taker` must be done with the bytes when it returns. */
  take(taker: (parcel: Parcel) => void): void {
    this.#taker = taker;
    this.#deliver();
  }

  #deliver(): void {
    for (const [kind, make] of this.#waiting) {
      const taker = this.#taker;
      if (taker === undefined) return;
      this.#waiting.delete(kind);
      const parcel = make();
      if (parcel === undefined) continue;
      this.#taker = undefined;
      taker(parcel);
    }
  }
}
