// The driver's buffers, mapped into memory and kept queued while a stream runs.

import { addressOf, Struct } from "../../ffi/struct.ts";
import { ERRNO } from "../../ffi/system_calls.ts";
import { BUFFER, PLANE, REQUEST_BUFFERS, V4L2 } from "../../ffi/videodev2.ts";
import { type DeviceNode, errorOf } from "./device_node.ts";
import { isLoopback } from "./loopback.ts";

const WANTED_BUFFERS = 4;
/** A loopback's ring is shared, and shrinks for good to the least that anyone asks for. */
const ALL_BUFFERS = 32;

/** It is valid until it is given back. */
export interface FilledBuffer extends Disposable {
  readonly planes: readonly Uint8Array[];
  readonly sequence: number;
  readonly timestampNs: number;
  readonly hasError: boolean;
}

export function requestBuffers(node: DeviceNode, type: number, count: number): number {
  return node.demand(
    "VIDIOC_REQBUFS",
    new Struct(REQUEST_BUFFERS, { count, type, memory: V4L2.MEMORY_MMAP }),
  ).get("count");
}

export class BufferRing implements Disposable {
  readonly size: number;
  readonly #node: DeviceNode;
  readonly #type: number;
  readonly #planeCount: number;
  readonly #isShared: boolean;
  readonly #memory: Uint8Array[][] = [];
  readonly #cleanUp: DisposableStack;

  /** Starts the stream. */
  constructor(node: DeviceNode, type: number, planeCount: number) {
    [this.#node, this.#type, this.#planeCount] = [node, type, planeCount];
    using stack = new DisposableStack();
    const typeArgument = { bytes: new Uint8Array(Uint32Array.of(type).buffer) };
    this.#isShared = isLoopback(node);
    this.size = requestBuffers(node, type, this.#isShared ? ALL_BUFFERS : WANTED_BUFFERS);
    for (let index = 0; index < this.size; index++) {
      this.#memory.push(
        node.demand("VIDIOC_QUERYBUF", this.#entry(index)).planes().map(({ offset, length }) => {
          const memory = node.calls.map(node.fd, offset, length);
          if (typeof memory === "number") throw errorOf(node.path, "mmap", -memory);
          return stack.adopt(memory, () => node.calls.unmap(memory));
        }),
      );
      node.demand("VIDIOC_QBUF", this.#entry(index));
    }
    node.demand("VIDIOC_STREAMON", typeArgument);
    stack.defer(() => void node.offer("VIDIOC_STREAMOFF", typeArgument));
    this.#cleanUp = stack.move();
  }

  /** How many frames are waiting to be taken. */
  countFilled(): number {
    return this.#memory.filter((_, index) =>
      this.#node.demand("VIDIOC_QUERYBUF", this.#entry(index)).buffer.get("flags") &
      V4L2.BUF_FLAG_DONE
    ).length;
  }

  take(timeoutMs: number): FilledBuffer | undefined {
    const [node, entry] = [this.#node, this.#entry(0)];
    if (node.calls.poll(node.fd, timeoutMs) <= 0) return undefined;
    const errno = node.offer("VIDIOC_DQBUF", entry);
    if (errno === ERRNO.EAGAIN) return undefined;
    if (errno === ERRNO.EINVAL && this.#isShared) return void this.#markMapped();
    if (errno !== 0) throw errorOf(node.path, "VIDIOC_DQBUF", errno);
    const { buffer } = entry;
    const index = buffer.get("index");
    return {
      planes: entry.planes().map(({ start, end }, plane) =>
        this.#memory[index][plane].subarray(start, end)
      ),
      sequence: buffer.get("sequence"),
      timestampNs: buffer.get("timestamp.tv_sec") * 1e9 + buffer.get("timestamp.tv_usec") * 1e3,
      hasError: Boolean(buffer.get("flags") & V4L2.BUF_FLAG_ERROR),
      [Symbol.dispose]: () => void node.demand("VIDIOC_QBUF", this.#entry(index)),
    };
  }

  [Symbol.dispose](): void {
    this.#cleanUp.dispose();
  }

  /** When another reader asks a loopback for buffers, it forgets that they are mapped, and gives none. */
  #markMapped(): void {
    const { calls, fd } = this.#node;
    for (let index = 0; index < this.size; index++) {
      const [{ offset, length }] = this.#node.demand("VIDIOC_QUERYBUF", this.#entry(index))
        .planes();
      const memory = calls.map(fd, offset, length);
      if (typeof memory !== "number") calls.unmap(memory);
    }
  }

  /** A v4l2_buffer. Its planes follow it in the same bytes, which keeps them alive as long as it is. */
  #entry(index: number) {
    const bytes = new Uint8Array(new ArrayBuffer(BUFFER.size + this.#planeCount * PLANE.size));
    const buffer = new Struct(BUFFER, { index, type: this.#type, memory: V4L2.MEMORY_MMAP }, bytes);
    if (this.#type === V4L2.BUF_TYPE_VIDEO_CAPTURE) {
      return {
        bytes,
        buffer,
        planes: () => [{
          offset: buffer.get("m.offset"),
          length: buffer.get("length"),
          start: 0,
          end: buffer.get("bytesused"),
        }],
      };
    }
    buffer.set("m.planes", addressOf(bytes) + BigInt(BUFFER.size));
    buffer.set("length", this.#planeCount);
    const planes = () =>
      Array.from({ length: this.#planeCount }, (_, at) => {
        const plane = new Struct(PLANE, {}, bytes.subarray(BUFFER.size + at * PLANE.size));
        return {
          offset: plane.get("m.mem_offset"),
          length: plane.get("length"),
          start: plane.get("data_offset"),
          end: plane.get("bytesused"),
        };
      });
    return { bytes, buffer, planes };
  }
}
