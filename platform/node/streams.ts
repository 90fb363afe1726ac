// Node's streams as the web's. Its own `toWeb` takes no BYOB reader, and queues writes by the thousand.

import type { Readable, Writable } from "node:stream";

export function readableOf(stream: Readable): ReadableStream<Uint8Array<ArrayBuffer>> {
  const chunks = stream[Symbol.asyncIterator]();
  // It reads ahead from the start, since Node discards a child's output that no one is reading.
  return new ReadableStream({
    type: "bytes",
    async pull(controller) {
      const { value, done } = await chunks.next();
      // A copy, since this takes the memory, which a Buffer may share.
      if (!done) return controller.enqueue(new Uint8Array(value));
      controller.close();
      controller.byobRequest?.respond(0);
    },
    cancel: () => void stream.destroy(),
  }, { highWaterMark: 1 });
}

/** A write settles once the system has all of it. */
export function writableOf(stream: Writable, close?: () => void): WritableStream<Uint8Array> {
  // Each write hears of its own error.
  stream.on("error", () => {});
  return new WritableStream({
    write: (bytes) =>
      new Promise((resolve, reject) =>
        stream.write(bytes, (error) => error ? reject(error) : resolve())
      ),
    close,
  });
}
