// The tables that one ISP keeps in the heap from frame to frame, by name.

import type { Heap } from "../../hal/buffers/heap.ts";
import { BlockCache } from "../block_cache.ts";

export class IspTables implements Disposable {
  readonly #heap: Heap;
  readonly #tables = new Map<string, BlockCache>();

  constructor(heap: Heap) {
    this.#heap = heap;
  }

  /** The table is made again when `key` changes. */
  addressOf(name: string, key: readonly unknown[], make: () => ArrayBufferView): number {
    if (!this.#tables.has(name)) this.#tables.set(name, new BlockCache(this.#heap));
    return this.#tables.get(name)!.addressFor(key, make);
  }

  [Symbol.dispose](): void {
    for (const table of this.#tables.values()) table[Symbol.dispose]();
  }
}
