// The constrainable pattern of Media Capture and Streams: what one constraint allows, and what it prefers.

import type {
  ConstraintName,
  Constraints,
  ConstraintSet,
  Range,
  Rule,
  Value,
} from "../protocol.ts";

export type Rules = { readonly [Name in ConstraintName]?: Rule };

function rulesOf(set: ConstraintSet, names: object, bareMeans: "ideal" | "exact"): Rules {
  return Object.fromEntries(
    (Object.keys(names) as ConstraintName[]).filter((name) =>
      set[name] !== undefined && set[name] !== null
    ).map(
      (name) => {
        const given = set[name];
        return [
          name,
          typeof given === "object" && !Array.isArray(given) ? given : { [bareMeans]: given },
        ];
      },
    ),
  );
}

/** Those that `names` has as keys. A bare value is a wish in the basic set, and a demand in the others. */
export function setsOf(
  constraints: Constraints,
  names: object,
): { basic: Rules; advanced: Rules[] } {
  return {
    basic: rulesOf(constraints, names, "ideal"),
    advanced: (constraints.advanced ?? []).map((set) => rulesOf(set, names, "exact")),
  };
}

export function namesAny(constraints: Constraints, names: object): boolean {
  const { basic, advanced } = setsOf(constraints, names);
  return [basic, ...advanced].some((rules) => Object.keys(rules).length > 0);
}

export function isRequired({ min, max, exact }: Rule): boolean {
  return [min, max, exact].some((bound) => bound !== undefined);
}

/** An empty list is no constraint. */
export function matches(wanted: Value | undefined, actual: unknown): boolean {
  const list: unknown[] = wanted === undefined ? [] : [wanted].flat();
  return list.length === 0 || list.includes(actual);
}

/** What is left of a range, if anything. */
export function narrowed(
  range: Range,
  { min = -Infinity, max = Infinity, exact }: Rule = {},
): Range | undefined {
  const bounds = typeof exact === "number" ? [exact] : [];
  const left = {
    min: Math.max(range.min, min, ...bounds),
    max: Math.min(range.max, max, ...bounds),
  };
  return left.min <= left.max ? left : undefined;
}

export function within({ min, max }: Range, value: number): number {
  return Math.min(max, Math.max(min, value));
}

/** The standard's fitness distance, from 0 to 1. */
export function distanceFrom(ideal: Value | undefined, actual: unknown): number {
  if (typeof ideal !== "number" || typeof actual !== "number") {
    return Number(!matches(ideal, actual));
  }
  return ideal === actual
    ? 0
    : Math.abs(actual - ideal) / Math.max(Math.abs(actual), Math.abs(ideal));
}
