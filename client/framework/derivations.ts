// A set of derived keys is a table with one function for each, so the type, the values and the list
// of names cannot drift apart.

import { HalError } from "../../hal/errors.ts";

/** For each key of `Derived`, how to make it. `undefined` leaves the key out. */
export type Derivations<Derived, Source> = {
  readonly [Key in keyof Required<Derived>]: (source: Source) => Derived[Key] | undefined;
};

/** A key whose tags are malformed is left out, and the others are still made. */
export function deriveAll<Derived, Source>(
  derivations: Derivations<Derived, Source>,
  source: Source,
): Derived {
  const derived: Partial<Derived> = {};
  for (const key of Object.keys(derivations) as (keyof Derived)[]) {
    try {
      const value = derivations[key](source);
      if (value !== undefined) derived[key] = value;
    } catch (error) {
      if (!(error instanceof HalError) || error.status !== "ILLEGAL_ARGUMENT") throw error;
    }
  }
  return derived as Derived;
}
