// Android's fast message queue: a ring of bytes that carries metadata blocks beside the calls.

import { expectInstance } from "../input/arguments.ts";
import { illegalArgument } from "../errors.ts";

const CAPACITY_BYTES = 1 << 20;

/** A queue of `camera_metadata_t` blocks. Each call or callback says how many of its bytes are its own. */
export class MetadataQueue {
  readonly #ring = new Uint8Array(CAPACITY_BYTES);
  #start = 0;
  #length = 0;

  get availableToRead(): number {
    return this.#length;
  }

  get availableToWrite(): number {
    return CAPACITY_BYTES - this.#length;
  }

  /** Writes all of `bytes` or, if they do not fit, none; and says which. */
  write(bytes: Uint8Array): boolean {
    expectInstance("a metadata block", bytes, Uint8Array);
    if (bytes.length > this.availableToWrite) return false;
    const end = (this.#start + this.#length) % CAPACITY_BYTES;
    this.#ring.set(bytes.subarray(0, CAPACITY_BYTES - end), end);
    this.#ring.set(bytes.subarray(CAPACITY_BYTES - end));
    this.#length += bytes.length;
    return true;
  }

  /** A copy of `count` bytes, `offset` from the oldest. They stay in the queue. */
  peek(count: number, offset = 0): Uint8Array {
    if (!Number.isInteger(count) || count < 0 || offset < 0 || offset + count > this.#length) {
      throw illegalArgument(
        `the metadata queue holds ${this.#length} bytes, not ${offset + count}`,
      );
    }
    const start = (this.#start + offset) % CAPACITY_BYTES;
    const first = this.#ring.subarray(start, start + count);
    const bytes = new Uint8Array(count);
    bytes.set(first);
    bytes.set(this.#ring.subarray(0, count - first.length), first.length);
    return bytes;
  }

  /** Takes the oldest `count` bytes. */
  read(count: number): Uint8Array {
    const bytes = this.peek(count);
    this.#start = (this.#start + count) % CAPACITY_BYTES;
    this.#length -= count;
    return bytes;
  }
}
