// The origins whose pages the user lets use the cameras.

import { HalError } from "../../mod.ts";

/** No wildcard, and nothing that means something else in a header. */
const PLAIN_ORIGIN = /^https?:\/\/([\w.-]+|\[[\da-f:]+\])(:\d+)?$/;

/** As a browser writes it in an Origin header. */
export function checkedOrigin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isPlain = url !== undefined && PLAIN_ORIGIN.test(url.origin);
  if (isPlain && url.href === `${url.origin}/`) return url.origin;
  const why = isPlain
    ? `an origin is a scheme, a host and a port alone, here ${url.origin}`
    : "write one http or https origin in full, such as http://localhost:3000";
  throw new HalError("ILLEGAL_ARGUMENT", `Cannot allow the origin ${JSON.stringify(text)}: ${why}`);
}
