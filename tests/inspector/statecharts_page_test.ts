import assert from "node:assert/strict";
import { join } from "node:path";
import { statechartsPage } from "../../tools/write_statecharts.ts";
import { ROOT } from "../support/environment.ts";

Deno.test("docs/statecharts.md is what the machines give", () => {
  const page = Deno.readTextFileSync(join(ROOT, "docs/statecharts.md"));
  assert.equal(page, statechartsPage(), "run: deno task statecharts");
  assert.ok(page.includes("auto_ACTIVE_SCAN --> auto_FOCUSED_LOCKED: SCAN_DONE [focus is good]"));
});
