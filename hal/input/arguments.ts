// Plain JavaScript has no types to stop a wrong argument, so public calls check the shape of theirs.

import { illegalArgument, quote } from "../errors.ts";

/** `example` shows the right shape, such as `{ lux: 200 }`. */
export function expectObject<Given>(what: string, given: Given, example: string): Given {
  const isObject = typeof given === "object" && given !== null && !Array.isArray(given) &&
    !(given instanceof Promise || given instanceof URL);
  if (isObject) return given;
  throw illegalArgument(`${what} is an object such as ${example}, not ${quote(given)}`);
}

export function expectList<Given>(what: string, given: Given, example: string): Given {
  if (Array.isArray(given)) return given;
  throw illegalArgument(`${what} is a list such as ${example}, not ${quote(given)}`);
}

export function expectFunction<Given>(what: string, given: Given): Given {
  if (typeof given === "function") return given;
  throw illegalArgument(`${what} is a function, not ${quote(given)}`);
}

export function expectInstance<Given>(
  what: string,
  given: Given,
  type: { readonly name: string; readonly prototype: object },
): Given {
  if (Object.prototype.isPrototypeOf.call(type.prototype, given as object)) return given;
  throw illegalArgument(`${what} is a ${type.name}, not ${quote(given)}`);
}
