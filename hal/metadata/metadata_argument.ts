// A call that takes Metadata is often given what holds it, or its JSON.

import { illegalArgument, quote } from "../errors.ts";
import { Metadata } from "./metadata.ts";

const HOLDING_FIELDS = ["characteristics", "result", "metadata"];

function mistakeIn(given: unknown): string {
  if (Array.isArray(given)) return "a list";
  const fields = Object(given);
  const holder = HOLDING_FIELDS.find((name) => fields[name] instanceof Metadata);
  if (holder) return `the object that holds one; give its .${holder}`;
  const isJson = Object.keys(fields).some((key) => key.startsWith("android."));
  return isJson ? "a plain object; Metadata.fromJSON makes one of it" : quote(given);
}

/** `what` names the argument in the message. */
export function expectMetadata(what: string, given: Metadata): Metadata {
  if (given instanceof Metadata) return given;
  throw illegalArgument(`${what} is a Metadata, not ${mistakeIn(given)}`);
}
