// One stream's buffers on the client's side: reused where possible, and never more than maxBuffers of
// them with the camera at once.

import type { Fence } from "../../hal/buffers/fence.ts";
import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";

export interface Slot {
  readonly bufferId: number;
  readonly buffer: GraphicBuffer;
  /** What the next user of the buffer must wait for. */
  fence: Fence | null;
}

export class BufferQueue implements Disposable {
  readonly #allocate: () => GraphicBuffer;
  readonly #maxBuffers: number;
  readonly #free: Slot[] = [];
  readonly #parked = new Set<Slot>();
  readonly #withCamera = new Map<number, Slot>();
  readonly #ids = new WeakMap<GraphicBuffer, number>();
  #lastId = 0;
  #isDisposed = false;

  constructor(allocate: () => GraphicBuffer, maxBuffers: number) {
    this.#allocate = allocate;
    this.#maxBuffers = maxBuffers;
  }

  /** More than could ever fit only waits for the queue to be empty; the camera holds the rest back. */
  hasRoomFor(count: number): boolean {
    return this.#withCamera.size <= Math.max(0, this.#maxBuffers - count);
  }

  /** A buffer for a request to fill, other than those that are `beingRead`. */
  lend(beingRead: ReadonlySet<GraphicBuffer>): Slot {
    const at = this.#free.findLastIndex(({ buffer }) => !beingRead.has(buffer));
    return this.lendOwn(at < 0 ? this.#allocate() : this.#free.splice(at, 1)[0].buffer);
  }

  /** Notes that the camera has a buffer which the caller keeps, as an input is. */
  lendOwn(buffer: GraphicBuffer): Slot {
    if (!this.#ids.has(buffer)) this.#ids.set(buffer, ++this.#lastId);
    const slot = { buffer, bufferId: this.#ids.get(buffer)!, fence: null };
    this.#withCamera.set(slot.bufferId, slot);
    return slot;
  }

  /** Takes a buffer back from the camera. It is the caller's until it is recycled. */
  receive(bufferId: number, fence: Fence | null): Slot {
    const slot = this.#withCamera.get(bufferId)!;
    this.#withCamera.delete(bufferId);
    slot.fence = fence;
    return slot;
  }

  recycle(slot: Slot): void {
    if (this.#isDisposed) slot.buffer[Symbol.dispose]();
    else if (slot.fence?.isSignalled ?? true) this.#free.push({ ...slot, fence: null });
    else this.#park(slot);
  }

  /** Buffers that are out are freed as they are recycled. */
  [Symbol.dispose](): void {
    this.#isDisposed = true;
    for (const slot of [...this.#free.splice(0), ...this.#parked]) this.recycle(slot);
    this.#parked.clear();
  }

  /** A fence that timed out once may never signal, so its buffer sits out until it does. */
  #park(slot: Slot): void {
    this.#parked.add(slot);
    slot.fence!.wait().then(() => this.#parked.delete(slot) && this.recycle(slot));
  }
}
