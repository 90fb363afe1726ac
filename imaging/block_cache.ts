// Holds one table in the heap, and makes it again only when what it depends on changes.

import type { Block, Heap } from "../hal/buffers/heap.ts";

export class BlockCache implements Disposable {
  readonly #heap: Heap;
  #key: readonly unknown[] = [];
  #block: Block | undefined;

  constructor(heap: Heap) {
    this.#heap = heap;
  }

  /** The table's address. Keys are compared item by item. The last address is invalid after a miss. */
  addressFor(key: readonly unknown[], make: () => ArrayBufferView): number {
    if (this.#block === undefined || key.some((part, index) => part !== this.#key[index])) {
      this[Symbol.dispose]();
      this.#block = this.#heap.store(make());
      this.#key = key;
    }
    return this.#block.address;
  }

  [Symbol.dispose](): void {
    this.#block?.[Symbol.dispose]();
    this.#block = undefined;
  }
}
