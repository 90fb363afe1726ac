// Any web page can send requests to a loopback port. This tells who sent one, and refuses strangers.

import type { IncomingMessage } from "node:http";
import { namesLoopback, Refusal } from "../../platform/http_requests.ts";

/**
 * A `page` is an allowed one, or a person at the address bar. `unknown` names itself a browser and says
 * no more: it is an old browser on any page, or a test runner that borrows a browser's name.
 */
export type Caller = "program" | "page" | "unknown";

/** A page cannot send these to another origin without an Origin header. */
const PREFLIGHTED_TYPE = /^(application\/(json|octet-stream)|image\/[\w.+-]+)\s*(;[^,]*)?$/i;

export function expectLoopback(request: IncomingMessage): void {
  if (!namesLoopback(request)) throw new Refusal(403, "camhal serve answers only to localhost");
}

function originOf(address: string): string {
  return URL.canParse(address) ? new URL(address).origin : "null";
}

export function callerOf({ headers }: IncomingMessage, allowed: ReadonlySet<string>): Caller {
  const { host, referer, "sec-fetch-site": site } = headers;
  // Pictures, frames and links have no Origin.
  const origin = headers.origin ?? (referer === undefined ? undefined : originOf(referer));
  if (origin === `http://${host}` || allowed.has(origin!)) return "page";
  if (origin !== undefined && origin !== "null") {
    throw new Refusal(403, `Start camhal serve with --allow-origin ${origin} to let that page in`);
  }
  // What a page has the browser fetch ahead of time is marked as if the user had typed it.
  const isTyped = site === "none" && headers["sec-purpose"] === undefined;
  if (origin === undefined && (isTyped || site === "same-origin")) return "page";
  if (origin !== undefined || site !== undefined) {
    throw new Refusal(403, "camhal serve does not answer a page that hides its origin");
  }
  const mayBeBrowser = headers["user-agent"]?.startsWith("Mozilla/") &&
    !PREFLIGHTED_TYPE.test(headers["content-type"] ?? "");
  return mayBeBrowser ? "unknown" : "program";
}

export function expectKnown(caller: Caller): void {
  if (caller !== "unknown") return;
  throw new Refusal(
    403,
    "This may be a page that hides its origin. From a program, send a User-Agent that is not a browser's",
  );
}

/** What keeps a response from every page but those that are allowed. */
export function guardHeaders(allowed: ReadonlySet<string>): Record<string, string> {
  return {
    "content-security-policy": "default-src 'none'; img-src 'self'; style-src 'unsafe-inline'; " +
      `base-uri 'none'; form-action 'none'; frame-ancestors ${["'self'", ...allowed].join(" ")}`,
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
  };
}

/** What lets the page that asked use the response. */
export function sharingHeaders({ headers: { origin } }: IncomingMessage): Record<string, string> {
  return {
    "cross-origin-resource-policy": "cross-origin",
    ...origin !== undefined && { "access-control-allow-origin": origin },
  };
}
