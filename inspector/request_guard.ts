// Any web page can send requests to a loopback port, and this one shows a camera.

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

export class Refusal extends Error {
  readonly httpStatus: number;

  constructor(httpStatus: number, message: string) {
    super(message);
    this.httpStatus = httpStatus;
  }
}

/** The Host check stops DNS rebinding. It allows any port, so that an SSH tunnel works. */
export function expectOwnPage({ headers }: Request): void {
  const [host, origin] = [headers.get("host") ?? "", headers.get("origin")];
  if (!LOOPBACK_HOST.test(host)) throw new Refusal(403, "The inspector answers only to localhost");
  if (origin !== null && origin !== `http://${host}`) {
    throw new Refusal(403, "The inspector answers only to its own page");
  }
}

/** A body that says it is too large is refused at once, and any other when it gets there. */
export function limitedBody(
  request: Request,
  maxBytes: number,
): AsyncIterable<Uint8Array<ArrayBuffer>> {
  const tooLarge = new Refusal(413, `The upload is over the limit of ${maxBytes} bytes`);
  if (Number(request.headers.get("content-length")) > maxBytes) throw tooLarge;
  return async function* () {
    let length = 0;
    for await (const chunk of request.body ?? []) {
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
