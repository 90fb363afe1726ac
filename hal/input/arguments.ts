// Plain JavaScript has no types to stop a wrong argument, so public calls check the shape of theirs.

import { illegalArgument, quote } from "../errors.ts";
import { suggestion } from "./names.ts";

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

/** Hears of what is amiss but stops nothing. */
export type NoticeHandler = (notice: string) => void;

export function logNotice(notice: string): void {
  console.error(`camhal: ${notice}`);
}

/**
 * Gives a call's options, and tells `onNotice` of each that the call does not have. That is no error,
 * since a program may pass an object with more in it. `adviceOn` says what to write instead.
 */
export function readOptions<Options extends object>(
  call: string,
  given: Options | undefined,
  names: readonly (keyof Options & string)[],
  onNotice: NoticeHandler,
  adviceOn: (name: string) => string = (name) => suggestion(name, names),
): Partial<Options> {
  if (given === undefined || given === null) return {};
  if (typeof given !== "object" || Array.isArray(given) || given instanceof URL) {
    onNotice(`${call} ignores ${quote(given)}; its options are an object of ${names.join(", ")}`);
    return {};
  }
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || (names as readonly string[]).includes(name)) continue;
    onNotice(`${call} ignores the option ${quote(name)}; ${adviceOn(name)}`);
  }
  return given;
}

/** For a class whose objects come from a static method. `made` is what only that method passes. */
export function requireFactory(made: unknown, use: string): void {
  if (made === undefined) throw illegalArgument(`Cannot make one with new; use await ${use}`);
}
