// Reading and refusing the requests that come to a loopback server.

import { type IncomingMessage, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

export class Refusal extends Error {
  readonly httpStatus: number;

  constructor(httpStatus: number, message: string) {
    super(message);
    this.httpStatus = httpStatus;
  }
}

/** Checking this stops DNS rebinding. It allows any port, so that an SSH tunnel works. */
export function namesLoopback({ headers: { host = "" } }: IncomingMessage): boolean {
  return LOOPBACK_HOST.test(host);
}

/** Only its path and its query mean anything. */
export function urlOf({ url = "" }: IncomingMessage): URL {
  if (url.startsWith("/")) return new URL(`http://localhost${url}`);
  throw new Refusal(400, "A request's path must start with /");
}

/** A body that says it is too large is refused at once, and any other when it gets there. */
export function limitedBody(
  request: IncomingMessage,
  maxBytes: number,
): AsyncIterable<Uint8Array<ArrayBuffer>> {
  const tooLarge = new Refusal(413, `The upload is over the limit of ${maxBytes} bytes`);
  if (Number(request.headers["content-length"]) > maxBytes) throw tooLarge;
  return async function* () {
    let length = 0;
    // The connection must outlive the loop, to carry the refusal.
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      if ((length += chunk.length) > maxBytes) throw tooLarge;
      yield chunk;
    }
  }();
}

/** Answers a request for a WebSocket with a status alone. */
export function refuseUpgrade(socket: Duplex, status: number): void {
  socket.on("error", () => {});
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n\r\n`, () => socket.destroy());
}
