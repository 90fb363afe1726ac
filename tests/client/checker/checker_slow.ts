import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { CONTROL_ENUMS } from "../../../client/checker/controls.ts";
import { TAG_TABLE } from "../../../hal/metadata/tag_table.ts";
import { CONTRACT_RULES, TraceChecker } from "../../../mod.ts";
import { ROOT, runProgram } from "../../support/environment.ts";
import { configure, open, request, shutter } from "./traces.ts";

Deno.test("the checker runs none of the code that it judges", () => {
  const files = readdirSync(join(ROOT, "client/checker"), { recursive: true })
    .filter((name) => name.endsWith(".ts")).map((name) => join("client/checker", name));
  const outside = files.flatMap((file) =>
    [
      ...Deno.readTextFileSync(join(ROOT, file)).matchAll(
        /^(?:import|export) (type )?[^;]*?from "([^"]+)"/gm,
      ),
    ]
      .map(([, isType, path]) => [isType, path.startsWith(".") ? join(dirname(file), path) : path])
      .filter(([isType, path]) =>
        !files.includes(path) && !(isType && /(trace|hal\/captures)\.ts$/.test(path))
      )
      .map(([, path]) => path === "client/trace/trace.ts" ? `${path} in ${basename(file)}` : path)
  );
  assert.deepEqual([...new Set(outside)].sort(), [
    "client/trace/trace.ts in open_checked.ts",
    "hal/errors.ts",
    "hal/input/arguments.ts",
    "hal/input/files.ts",
    "hal/input/nesting.ts",
    "hal/input/text_files.ts",
    "platform/files.ts",
  ]);
});

Deno.test("the checker's own enums have Android's numbers", () => {
  for (const [field, names] of Object.entries(CONTROL_ENUMS)) {
    const numbers = TAG_TABLE[`android.control.${field}`].enum;
    assert.deepEqual(names.map((name) => numbers[name]), [...names.keys()], field);
  }
});

Deno.test("the manual's table is the list of rules", () => {
  const rows = Deno.readTextFileSync(join(ROOT, "docs/checker.md")).split("## Rules")[1]
    .split("\n").filter((line) => line.startsWith("| `"))
    .map((line) => line.replaceAll("`", "").split("|").slice(1, -1).map((cell) => cell.trim()));
  assert.deepEqual(
    rows,
    CONTRACT_RULES.map(({ id, statement, source }) => [id, statement, source]),
  );
});

Deno.test("each violation is given once, as soon as it is certain", () => {
  const checker = new TraceChecker();
  const rulesOf = (violations) => violations.map(({ rule }) => rule);
  const found = [open(), configure(), request(0, null), shutter(0)].map((event) =>
    rulesOf(checker.record(event))
  );
  assert.deepEqual(found, [[], [], [], ["request-settings"]]);
  assert.deepEqual(rulesOf(checker.end()), ["buffer-not-returned", "metadata-missing"]);
  assert.deepEqual(checker.end(), []);
});

Deno.test("memory is flat over 100,000 frames, even behind a lost request", async () => {
  const script = join(import.meta.dirname, "long_trace.ts");
  const { stdout } = await runProgram(Deno.execPath(), [
    "run",
    "-A",
    "--v8-flags=--expose-gc",
    script,
  ]);
  const { grownBytes, violations } = JSON.parse(stdout);
  assert.equal(violations, 4);
  assert.ok(grownBytes < 2 ** 20, `the heap grew by ${grownBytes} bytes`);
});
