// The memory that all pixels live in. It is one shared WebAssembly.Memory, so kernels on any thread
// and native code reach a buffer by its address, and nothing is copied.

import { HalError } from "../errors.ts";
import { roundUp } from "../geometry.ts";

const PAGE_BYTES = 65_536;
const MAX_PAGES = 65_536;
const ALIGNMENT = 64;
/** Vector loads may run this far past the end of a block. */
const SLACK_BYTES = 64;

/** A run of heap memory. Its contents are undefined until written. */
export class Block {
  readonly address: number;
  readonly byteLength: number;
  readonly #memory: WebAssembly.Memory;
  #release: (() => void) | undefined;

  constructor(memory: WebAssembly.Memory, address: number, bytes: number, release: () => void) {
    this.#memory = memory;
    this.address = address;
    this.byteLength = bytes;
    this.#release = release;
  }

  get isFreed(): boolean {
    return this.#release === undefined;
  }

  /** The block's contents as a typed array, such as `block.view(Uint16Array)`. */
  view<View>(Type: {
    new (buffer: SharedArrayBuffer, offset: number, length: number): View;
    readonly BYTES_PER_ELEMENT: number;
  }): View {
    if (this.isFreed) throw new HalError("ILLEGAL_ARGUMENT", "Cannot read a buffer that was freed");
    const length = Math.floor(this.byteLength / Type.BYTES_PER_ELEMENT);
    return new Type(this.#memory.buffer as unknown as SharedArrayBuffer, this.address, length);
  }

  [Symbol.dispose](): void {
    this.#release?.();
    this.#release = undefined;
  }
}

interface Gap {
  address: number;
  bytes: number;
}

/** A best-fit allocator. WebAssembly memory never shrinks, so freed blocks merge and are reused. */
export class Heap {
  readonly memory: WebAssembly.Memory = new WebAssembly.Memory({
    initial: 1,
    maximum: MAX_PAGES,
    shared: true,
  });
  readonly #limitBytes: number;
  /** Free runs below `#top`, by address. */
  readonly #gaps: Gap[] = [];
  #top = PAGE_BYTES;
  #bytesInUse = 0;

  constructor(limitBytes: number = (MAX_PAGES - 1) * PAGE_BYTES) {
    this.#limitBytes = limitBytes;
  }

  get bytesInUse(): number {
    return this.#bytesInUse;
  }

  allocate(byteLength: number): Block {
    const bytes = roundUp(byteLength + SLACK_BYTES, ALIGNMENT);
    const address = this.#takeGap(bytes) ?? this.#extend(bytes);
    this.#bytesInUse += bytes;
    return new Block(this.memory, address, byteLength, () => this.#free(address, bytes));
  }

  /** Allocates a block that holds a copy of `data`. */
  store(data: ArrayBufferView): Block {
    const block = this.allocate(data.byteLength);
    block.view(Uint8Array).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return block;
  }

  #takeGap(bytes: number): number | undefined {
    let best: Gap | undefined;
    for (const gap of this.#gaps) {
      if (gap.bytes >= bytes && (best === undefined || gap.bytes < best.bytes)) best = gap;
    }
    if (best === undefined) return undefined;
    best.address += bytes;
    best.bytes -= bytes;
    if (best.bytes === 0) this.#gaps.splice(this.#gaps.indexOf(best), 1);
    return best.address - bytes;
  }

  #extend(bytes: number): number {
    const address = this.#top;
    if (!(address + bytes <= this.#limitBytes)) {
      const mebibytes = (count: number) => `${Math.ceil(count / 2 ** 20)} MiB`;
      throw new HalError(
        "INTERNAL_ERROR",
        `Cannot allocate ${mebibytes(bytes)}: ${mebibytes(this.#bytesInUse)} of the heap's ` +
          `${mebibytes(this.#limitBytes)} are in use; free buffers that you no longer need`,
        { errno: "ENOMEM" },
      );
    }
    const missingBytes = address + bytes - this.memory.buffer.byteLength;
    if (missingBytes > 0) this.memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
    this.#top += bytes;
    return address;
  }

  #free(address: number, bytes: number): void {
    this.#bytesInUse -= bytes;
    const gaps = this.#gaps;
    let index = gaps.findLastIndex((gap) => gap.address < address) + 1;
    gaps.splice(index, 0, { address, bytes });
    const touchesNext = (at: number) => gaps[at].address + gaps[at].bytes === gaps[at + 1]?.address;
    const absorbNext = (at: number) => gaps[at].bytes += gaps.splice(at + 1, 1)[0].bytes;
    if (touchesNext(index)) absorbNext(index);
    if (index > 0 && touchesNext(index - 1)) absorbNext(--index);
    if (gaps[index].address + gaps[index].bytes === this.#top) this.#top = gaps.pop()!.address;
  }
}

let shared: Heap | undefined;

/**
 * The heap that providers share. The engine is slow to collect a shared memory, so one for each
 * provider would pile up in a program that makes many.
 */
export function processHeap(): Heap {
  return shared ??= new Heap();
}
