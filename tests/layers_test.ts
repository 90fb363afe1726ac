import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { exists, ROOT } from "./support/environment.ts";

const ROWS = [
  ["cli", "inspector", "examples"],
  ["mod.ts"],
  ["client"],
  ["actors"],
  ["machines", "sensors"],
  ["imaging", "ffi"],
  ["hal"],
  ["deps", "deno.json"],
];

const folderOf = (file) => file.split("/")[0];
const rowOf = (file) => ROWS.findIndex((row) => row.includes(folderOf(file)));

const files = ROWS.flat().filter((name) => exists(join(ROOT, name))).flatMap((name) =>
  name.includes(".")
    ? name
    : readdirSync(join(ROOT, name), { recursive: true }).map((file) => join(name, file))
).filter((file) => /\.tsx?$/.test(file) && !file.startsWith("imaging/kernels/"));

const importsOf = new Map(files.map((file) => {
  const source = Deno.readTextFileSync(join(ROOT, file)).replace(/^ *(\/\*)?\*.*$/gm, "");
  const specifiers = [...source.matchAll(/(?:from |import\()"([^"]+)"/g)].map((match) => match[1]);
  return [
    file,
    specifiers.map((specifier) =>
      specifier.startsWith(".") ? join(dirname(file), specifier) : specifier
    ),
  ];
}));

Deno.test("a folder imports only from rows below its own, and the top row only the public API", () => {
  assert.ok(files.length > 50);
  for (const [file, imports] of importsOf) {
    for (
      const target of imports.filter((name) =>
        !name.startsWith("node:") && folderOf(name) !== folderOf(file)
      )
    ) {
      const isPublic = target === "mod.ts" || rowOf(target) === ROWS.length - 1 ||
        (folderOf(file) === "cli" && folderOf(target) === "inspector");
      const isAllowed = folderOf(file) === "deps"
        ? target.startsWith("npm:")
        : rowOf(file) === 0
        ? isPublic
        : rowOf(target) > rowOf(file);
      assert.ok(isAllowed, `${file} imports ${target}`);
    }
  }
});

Deno.test("no file imports itself, however indirectly", () => {
  const cleared = new Set();
  const visit = (file, trail) => {
    assert.ok(!trail.includes(file), [...trail, file].join(" > "));
    if (cleared.has(file)) return;
    for (const target of importsOf.get(file) ?? []) visit(target, [...trail, file]);
    cleared.add(file);
  };
  for (const file of files) visit(file, []);
});

Deno.test("3A imports nothing of the simulated scene", () => {
  const routines = files.filter((file) => /^(actors\/three_a|imaging\/algorithms)\//.test(file));
  assert.ok(routines.length > 5);
  assert.deepEqual(
    routines.flatMap((file) => importsOf.get(file)).filter((name) => name.includes("simulated")),
    [],
  );
});
