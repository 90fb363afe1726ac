// A test's measurements beside their limits. A test runs to its end, so one miss hides no other.

import assert from "node:assert/strict";

const RELATIONS = {
  "<": (value, limit) => [value < limit, limit - value],
  "≤": (value, limit) => [value <= limit, limit - value],
  ">": (value, limit) => [value > limit, value - limit],
  "≥": (value, limit) => [value >= limit, value - limit],
};

const rounded = (value) => Number(value.toPrecision(4));

export class Figures {
  #closest = new Map();
  #misses = [];

  /** Holds a value, or each of a list, to a limit. `where` names the case if it misses. */
  hold(name, values, relation, limit, where = "") {
    const list = [values].flat(Infinity);
    assert.ok(list.length > 0, `nothing was measured for ${name}`);
    for (const value of list) {
      const [holds, margin] = RELATIONS[relation](value, limit);
      const line = `${name}: ${rounded(value)} (${relation} ${rounded(limit)})`;
      if (!holds) this.#misses.push(`${line} ${where}`);
      if (!(this.#closest.get(name)?.margin <= margin)) this.#closest.set(name, { margin, line });
    }
  }

  /** For each name, the value that came closest to its limit. */
  get lines() {
    return Array.from(this.#closest.values(), ({ line }) => line);
  }

  assertAllHeld() {
    assert.ok(this.#misses.length === 0, `Outside the limits:\n${this.#misses.join("\n")}`);
  }
}
