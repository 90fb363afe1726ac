import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT } from "../support/environment.ts";

Deno.test("every test that the table of rules names is there", () => {
  const table = Deno.readTextFileSync(join(ROOT, "docs/contract.md"));
  const rows = [...table.matchAll(/\| `(\S+_(?:test|slow)\.ts)` +\| (.+?) +\|$/gm)];
  assert.ok(rows.length > 40);
  for (const [, file, words] of rows) {
    assert.ok(
      Deno.readTextFileSync(join(ROOT, "tests", file)).includes(words),
      `${file} has no test with "${words}"`,
    );
  }
});
