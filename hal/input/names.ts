// A mistyped name is the commonest bad input, so every look-up by name suggests the nearest one.

import { distance } from "../../deps/levenshtein.ts";
import { illegalArgument, quote } from "../errors.ts";

export function nearestName(typed: string, names: Iterable<string>): string | undefined {
  const wanted = typed.slice(0, 200).toLowerCase();
  let nearest: string | undefined;
  let lowestCost = Infinity;
  for (const name of names) {
    const candidate = name.toLowerCase();
    const edits = distance(wanted, candidate);
    // A fragment, such as "exposureTime", is nearer to the name that holds it than edits say.
    const cost = wanted.length > 2 && candidate.includes(wanted) ? edits / 100 : edits;
    if (cost < lowestCost) [nearest, lowestCost] = [name, cost];
  }
  return nearest;
}

/** More are too many to list. */
const MAX_LISTED = 24;

/** Whether one could be a slip for the other, or a part of it. */
function isNear(typed: string, name: string): boolean {
  const [one, other] = [typed.slice(0, 200).toLowerCase(), name.toLowerCase()];
  const [shorter, longer] = one.length < other.length ? [one, other] : [other, one];
  return distance(one, other) <= Math.ceil(longer.length / 3) ||
    (shorter.length > 2 && longer.includes(shorter));
}

/** The end of a message about an unknown name. */
export function suggestion(typed: unknown, names: readonly string[]): string {
  const choices = names.length === 1 ? names[0] : `one of ${names.join(", ")}`;
  if (typeof typed !== "string") return `use ${choices}`;
  const nearest = nearestName(typed, names) ?? "";
  if (names.length <= MAX_LISTED && !isNear(typed, nearest)) return `use ${choices}`;
  const question = `did you mean ${nearest}?`;
  return names.length > 1 && names.length <= 12 ? `${question} Use ${choices}` : question;
}

/** Returns `value` if it is one of `names`, and otherwise says that it is an unknown `what`. */
export function expectName<Name extends string>(
  what: string,
  value: unknown,
  names: readonly Name[],
): Name {
  if (names.includes(value as Name)) return value as Name;
  throw illegalArgument(`unknown ${what} ${quote(value)}; ${suggestion(value, names)}`);
}
