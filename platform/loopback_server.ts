// An HTTP server that only this machine can reach, on either runtime.

import type { Buffer } from "node:buffer";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import type { Duplex } from "node:stream";
import { hasCode } from "./runtime.ts";

export interface Handlers {
  request(request: IncomingMessage, response: ServerResponse): void;
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void;
}

/** Disposing of it cuts every connection. */
export interface LoopbackServer extends AsyncDisposable {
  readonly url: string;
}

const LOOPBACK = "127.0.0.1";

/** Port 0 is any that is free. `refusalOf` makes the error for a port that cannot be had. */
export async function listenOnLoopback(
  port: number,
  handlers: Handlers,
  refusalOf: (message: string) => Error,
): Promise<LoopbackServer> {
  const connections = new Set<Socket>();
  // An upload may take as long as it likes.
  const server = createServer({ requestTimeout: 0 })
    .on("request", handlers.request)
    .on("upgrade", handlers.upgrade)
    .on("connection", (socket) => {
      connections.add(socket.on("close", () => connections.delete(socket)));
    });
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (error) {
    const why = hasCode(error, "EADDRINUSE") ? "it is in use" : (error as Error).message;
    throw refusalOf(`Cannot listen on port ${port}: ${why}`);
  }
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    async [Symbol.asyncDispose]() {
      const closed = once(server.close(), "close");
      // It would wait for a stalled browser.
      for (const socket of connections) socket.destroy();
      await closed;
    },
  };
}
