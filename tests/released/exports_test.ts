import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { readEntryPoints, readExports } from "../../tools/release_record/exports.ts";
import { ROOT } from "../support/environment.ts";
import { exportBreaks } from "./export_breaks.ts";
import { losses } from "./losses.ts";
import { RELEASES } from "./releases.ts";

const FILES = JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json"))).exports;
let today;

for (const { name, read } of RELEASES) {
  const released = read("exports.json");

  Deno.test(`the package has the entry points and the command of ${name}`, () => {
    assert.deepEqual(losses(released.entryPoints, readEntryPoints(ROOT)), []);
  });

  Deno.test(`every export of ${name} has a compatible signature`, () => {
    today ??= readExports(ROOT);
    const breaks = Object.keys(released.modules)
      .flatMap((entry) => exportBreaks(released, today, entry));
    assert.deepEqual(breaks, []);
  });

  Deno.test(`every value that ${name} exported is there at run time`, async () => {
    for (const [entry, { values }] of Object.entries(released.modules)) {
      const module = await import(pathToFileURL(join(ROOT, FILES[entry])).href);
      assert.deepEqual(losses(Object.keys(values), Object.keys(module), FILES[entry]), []);
    }
  });
}
