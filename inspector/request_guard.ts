// Any web page can send requests to a loopback port, and this one shows a camera.

import type { IncomingMessage } from "node:http";
import { namesLoopback, Refusal } from "../platform/http_requests.ts";

export function expectOwnPage(request: IncomingMessage): void {
  const { host, origin } = request.headers;
  if (!namesLoopback(request)) throw new Refusal(403, "The inspector answers only to localhost");
  if (origin !== undefined && origin !== `http://${host}`) {
    throw new Refusal(403, "The inspector answers only to its own page");
  }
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
