// A file or bytes in memory, read in pieces so that a long video is never held whole.

import { type HalError, illegalArgument } from "../../hal/errors.ts";
import { files } from "../../platform/files.ts";

export interface ByteSource {
  readonly length: number;
  open(): ByteReader;
}

export interface ByteReader extends Disposable {
  /** Fills all of `into`. Calls come one at a time. */
  read(offset: number, into: Uint8Array): Promise<Uint8Array>;
}

export function cutShort(where?: string): HalError {
  return illegalArgument(`it is damaged: it is cut short${where ? ` ${where}` : ""}`);
}

/** A character for each byte. */
export function textOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes);
}

export function memorySource(bytes: Uint8Array): ByteSource {
  function read(offset: number, into: Uint8Array): Promise<Uint8Array> {
    if (offset + into.length > bytes.length) return Promise.reject(cutShort());
    into.set(bytes.subarray(offset, offset + into.length));
    return Promise.resolve(into);
  }
  return { length: bytes.length, open: () => ({ read, [Symbol.dispose]() {} }) };
}

export function fileSource(path: string, length: number): ByteSource {
  function open(): ByteReader {
    const file = files.openSync(path);
    return {
      async read(offset, into) {
        file.seekSync(offset, 0);
        for (let filled = 0; filled < into.length;) {
          const count = await file.read(into.subarray(filled));
          if (count === null) throw cutShort();
          filled += count;
        }
        return into;
      },
      [Symbol.dispose]: () => file.close(),
    };
  }
  return { length, open };
}

/** For walking a file's headers, with one read for all that lie close together. */
export class ByteWindow implements Disposable {
  readonly length: number;
  readonly #reader: ByteReader;
  readonly #buffer: Uint8Array;
  #start = 0;
  #end = 0;

  constructor(source: ByteSource, windowBytes: number) {
    this.length = source.length;
    this.#reader = source.open();
    this.#buffer = new Uint8Array(windowBytes);
  }

  /** At least `count` bytes unless the file ends first, and often more. They last until the next call. */
  async from(offset: number, count: number): Promise<Uint8Array> {
    if (offset >= this.length) return new Uint8Array();
    if (offset < this.#start || Math.min(offset + count, this.length) > this.#end) {
      const bytes = await this.#reader.read(offset, this.#buffer.subarray(0, this.length - offset));
      [this.#start, this.#end] = [offset, offset + bytes.length];
    }
    return this.#buffer.subarray(offset - this.#start, this.#end - this.#start);
  }

  /** A copy of just `count` bytes. */
  async exactly(offset: number, count: number): Promise<Uint8Array> {
    if (offset + count > this.length) throw cutShort();
    return (await this.from(offset, count)).slice(0, count);
  }

  [Symbol.dispose](): void {
    this.#reader[Symbol.dispose]();
  }
}
