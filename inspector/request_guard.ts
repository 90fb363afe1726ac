// Any web page can send requests to a loopback port, and this one shows a camera.

import type { IncomingMessage } from "node:http";

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

export class Refusal extends Error {
  readonly httpStatus: number;

  constructor(httpStatus: number, message: string) {
    super(message);
    this.httpStatus = httpStatus;
  }
}

/** The Host check stops DNS rebinding. It allows any port, so that an SSH tunnel works. */
export function expectOwnPage({ headers }: IncomingMessage): void {
  const { host = "", origin } = headers;
  if (!LOOPBACK_HOST.test(host)) throw new Refusal(403, "The inspector answers only to localhost");
  if (origin !== undefined && origin !== `http://${host}`) {
    throw new Refusal(403, "The inspector answers only to its own page");
  }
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

/** `frameOrigin` is the one other site that the response may embed. */
export function guardHeaders(frameOrigin = "'none'"): Record<string, string> {
  return {
    "content-security-policy": "default-src 'self'; img-src 'self' blob: data:; " +
      `frame-src ${frameOrigin}; frame-ancestors 'none'; base-uri 'none'; form-action 'none'`,
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
  };
}
