// Holds docs/web-standards.md to the differences that the checks record.

import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT } from "../../../support/environment.ts";
import { CHECKS, GROUPS } from "./checks.ts";

const PAGE = Deno.readTextFileSync(join(ROOT, "docs/web-standards.md"));

/** The first two cells of each row of the table under a heading. */
function rowsUnder(heading) {
  const [section] = PAGE.split(`## ${heading}\n`)[1].split("\n## ");
  return section.split("\n").filter((line) => line.startsWith("|")).slice(2)
    .map((line) => line.split("|").slice(1, 3).map((cell) => cell.trim()));
}

Deno.test("the docs list each recorded difference, and no other", () => {
  for (
    const [who, heading] of [
      ["fake", "Where the fake device differs"],
      ["phone", "Where the phone differs"],
      ["both", "Where both depart from the standards"],
    ]
  ) {
    const recorded = CHECKS.filter(([, check]) => check[who]);
    assert.deepEqual(rowsUnder(heading), recorded.map(([name, check]) => [name, check[who][1]]));
    for (const [name, check] of recorded) assert.notDeepEqual(check[who][0], check.expected, name);
  }
});

Deno.test("the docs count the checks of each area", () => {
  assert.deepEqual(
    rowsUnder("What is checked"),
    Object.entries(GROUPS).map(([area, checks]) => [area, `${Object.keys(checks).length}`]),
  );
});
