// A loopback server whose messages are lines of JSON, as both ItsService's and the rig's are.

import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";

// deno-lint-ignore no-explicit-any
export type Json = any;

/** `bytes` follow the line. It resolves once the peer can take more. */
export type Send = (message: Json, bytes?: Uint8Array) => Promise<void>;

export interface LineServer extends AsyncDisposable {
  readonly port: number;
}

const MAX_LINE_BYTES = 2 ** 24;
const NEWLINE = 10;

/** ITS decodes a byte at a time, so all is ASCII. */
function lineOf(message: Json): string {
  return JSON.stringify(message).replace(
    /[\u0080-\uffff]/g,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`,
  ) + "\n";
}

async function* linesOf(socket: Socket): AsyncGenerator<string> {
  let [parts, length]: [Uint8Array[], number] = [[], 0];
  for await (let chunk of socket as AsyncIterable<Uint8Array>) {
    for (let end; (end = chunk.indexOf(NEWLINE)) >= 0; chunk = chunk.subarray(end + 1)) {
      yield await new Blob([...parts, chunk.subarray(0, end)] as BlobPart[]).text();
      [parts, length] = [[], 0];
    }
    parts.push(chunk);
    length += chunk.length;
    if (length > MAX_LINE_BYTES) throw new Error(`a command is over ${MAX_LINE_BYTES} bytes`);
  }
}

/**
 * A connection's messages are handled one at a time. Anything that is not a JSON object, such as a
 * browser's request, ends it, and so does an exception, which goes to `onError`.
 */
export async function serveLines(
  handle: (message: Json, send: Send) => Promise<void>,
  onError: (error: Error) => void,
): Promise<LineServer> {
  const connections = new Map<Socket, Promise<void>>();
  async function converse(socket: Socket): Promise<void> {
    const write = (data: string | Uint8Array) =>
      new Promise<void>((resolve, reject) =>
        socket.write(data, (error) => error ? reject(error) : resolve())
      );
    const send: Send = async (message, bytes) => {
      await write(lineOf(message));
      if (bytes) await write(bytes);
    };
    for await (const line of linesOf(socket)) {
      const message = line.startsWith("{") ? JSON.parse(line) : undefined;
      if (!message) throw new Error("a command is not a JSON object");
      await handle(message, send);
    }
  }
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on("error", () => {});
    const done = converse(socket).catch((error) => {
      // A socket's own errors have a code, and mean only that the peer has gone.
      if (typeof error?.code !== "string") onError(error);
    }).finally(() => {
      socket.destroy();
      connections.delete(socket);
    });
    connections.set(socket, done);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    async [Symbol.asyncDispose]() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of connections.keys()) socket.destroy();
      await Promise.all([closed, ...connections.values()]);
    },
  };
}
