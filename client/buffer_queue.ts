// One stream's buffers on the client's side: reused where possible, and never more than maxBuffers of
// them with the camera at once.

import type { GraphicBuffer } from "../hal/graphic_buffer.ts";

export interface Slot {
  readonly bufferId: number;
  readonly buffer: GraphicBuffer;
}

export class BufferQueue implements Disposable {
  readonly #allocate: () => GraphicBuffer;
  readonly #maxBuffers: number;
  readonly #free: Slot[] = [];
  readonly #withCamera = new Map<number, Slot>();
  #lastId = 0;
  #isDisposed = false;

  constructor(allocate: () => GraphicBuffer, maxBuffers: number) {
    this.#allocate = allocate;
    this.#maxBuffers = maxBuffers;
  }

  get hasRoom(): boolean {
    return this.#withCamera.size < this.#maxBuffers;
  }

  /** A buffer for a request. */
  lend(): Slot {
    const slot = this.#free.pop() ?? { buffer: this.#allocate(), bufferId: ++this.#lastId };
    this.#withCamera.set(slot.bufferId, slot);
    return slot;
  }

  /** Takes a buffer back from the camera. It is the caller's until it is recycled. */
  receive(bufferId: number): Slot {
    const slot = this.#withCamera.get(bufferId)!;
    this.#withCamera.delete(bufferId);
    return slot;
  }

  recycle(slot: Slot): void {
    if (this.#isDisposed) slot.buffer[Symbol.dispose]();
    else this.#free.push(slot);
  }

  /** Buffers that are out are freed as they are recycled. */
  [Symbol.dispose](): void {
    this.#isDisposed = true;
    for (const slot of this.#free.splice(0)) this.recycle(slot);
  }
}
