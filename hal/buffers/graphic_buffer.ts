// What gralloc gives on Android: image memory, with the layout needed to read it.

import type { Size } from "../geometry.ts";
import type { DataSpace } from "../streams.ts";
import type { BufferLayout, PixelFormat, PlaneLayout } from "./formats.ts";
import type { Block, Heap } from "./heap.ts";

/** One plane of an image. Sample (x, y) starts at `bytes[y * rowStride + x * pixelStride]`. */
export interface Plane extends PlaneLayout {
  readonly bytes: Uint8Array;
}

/** Memory for one image of a stream. Get one from `device.allocateBuffer`, and dispose of it. */
export class GraphicBuffer implements Disposable {
  readonly format: PixelFormat;
  /** The stream's width, also for a BLOB, whose length is `bytes.length`. */
  readonly width: number;
  readonly height: number;
  /** That of the stream that last had the buffer. */
  dataSpace: DataSpace = "UNKNOWN";
  /** @internal */
  readonly layout: BufferLayout;
  /** @internal */
  readonly block: Block;
  #holds = 0;
  #isDisposed = false;

  /** @internal */
  constructor(heap: Heap, image: Size & { format: PixelFormat }, layout: BufferLayout) {
    this.format = image.format;
    this.width = image.width;
    this.height = image.height;
    this.layout = layout;
    this.block = heap.allocate(layout.byteLength);
    this.#clearPadding();
  }

  /** The whole buffer, not copied. It is valid until the buffer is reused or disposed of. */
  get bytes(): Uint8Array {
    return this.block.view(Uint8Array);
  }

  /** Y, Cb and Cr for YUV, one plane for RAW, none for a BLOB. */
  get planes(): Plane[] {
    const bytes = this.bytes;
    return this.layout.planes.map((plane) => ({ ...plane, bytes: bytes.subarray(plane.offset) }));
  }

  get isDisposed(): boolean {
    return this.#isDisposed;
  }

  /**
   * Keeps the memory while a device may write to it, even if its owner disposes of it meanwhile.
   * Returns the function that lets go.
   * @internal
   */
  hold(): () => void {
    this.#holds++;
    return () => {
      this.#holds--;
      this.#freeIfUnused();
    };
  }

  [Symbol.dispose](): void {
    this.#isDisposed = true;
    this.#freeIfUnused();
  }

  /** It is never written, and must not show what the heap held before. */
  #clearPadding(): void {
    const { planes } = this.layout, bytes = this.bytes;
    if (planes.every(({ width, rowStride, pixelStride }) => width * pixelStride >= rowStride)) {
      return;
    }
    if (planes.length > 1 || planes[0].pixelStride === 0) return void bytes.fill(0);
    // A sensor makes one of these for each frame, and filling shared memory is slow.
    const [{ width, rowStride, pixelStride }] = planes;
    for (let end = rowStride; end <= bytes.length; end += rowStride) {
      for (let at = end - rowStride + width * pixelStride; at < end; at++) bytes[at] = 0;
    }
  }

  #freeIfUnused(): void {
    if (this.#isDisposed && this.#holds === 0) this.block[Symbol.dispose]();
  }
}
