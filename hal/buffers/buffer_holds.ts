// Holds on buffers that travel in messages. A message may never be read, so their owner can end them all.

import type { GraphicBuffer } from "./graphic_buffer.ts";

export class BufferHolds implements Disposable {
  readonly #releases = new Set<() => void>();

  /** Gives the function that lets go. A second call of it does nothing. */
  hold(buffer: GraphicBuffer): () => void {
    const release = buffer.hold();
    this.#releases.add(release);
    return () => {
      if (this.#releases.delete(release)) release();
    };
  }

  [Symbol.dispose](): void {
    for (const release of this.#releases) release();
    this.#releases.clear();
  }
}
