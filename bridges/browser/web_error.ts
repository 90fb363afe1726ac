// An error that reaches a page under one of the web's names.

import type { Refusal } from "./protocol.ts";

export class WebError extends Error implements Refusal {
  readonly constraint?: string;

  constructor(name: string, message: string, constraint?: string) {
    super(message);
    this.name = name;
    this.constraint = constraint;
  }
}

export function overconstrained(constraint: string): WebError {
  return new WebError(
    "OverconstrainedError",
    `Cannot satisfy the ${constraint} constraint`,
    constraint,
  );
}

/** Any other error goes under `name`. */
export function asWebError(error: unknown, name: string): WebError {
  if (error instanceof WebError) return error;
  return new WebError(name, error instanceof Error ? error.message : String(error));
}
