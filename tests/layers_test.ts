import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { exists, ROOT } from "./support/environment.ts";

const ROWS = [
  ["cli", "examples"],
  ["bridges", "inspector"],
  ["mod.ts"],
  ["client"],
  ["actors"],
  ["requests"],
  ["machines", "sensors"],
  ["imaging", "ffi"],
  ["hal"],
  ["platform", "deps", "deno.json"],
];
const API_ROW = ROWS.findIndex((row) => row.includes("mod.ts"));

/** For each actor that has any, the folders of the actors that it starts. */
const CHILDREN = {
  provider: ["device"],
  device: ["queue", "three_a", "sensor", "faces", "reprocess", "stream", "results", "offline"],
  offline: ["stream", "results"],
};
const MAX_LOOSE_FILES = 20;

const folderOf = (file) => file.split("/")[0];
const rowOf = (file) => ROWS.findIndex((row) => row.includes(folderOf(file)));

const files = ROWS.flat().filter((name) => exists(join(ROOT, name))).flatMap((name) =>
  name.includes(".")
    ? name
    : readdirSync(join(ROOT, name), { recursive: true }).map((file) => join(name, file))
).filter((file) => /\.tsx?$/.test(file));

const importsOf = new Map(files.map((file) => {
  const source = Deno.readTextFileSync(join(ROOT, file)).replace(/^ *(\/\*)?\*.*$/gm, "");
  const specifiers = [...source.matchAll(/(?:from |import\()"([^"]+)"/g)].map((match) => match[1]);
  return [
    file,
    specifiers.map((specifier) =>
      specifier.startsWith(".")
        ? join(dirname(file), specifier.replace(/\.kernel$/, ".kernel.ts"))
        : specifier
    ),
  ];
}));

Deno.test("a folder imports only from rows below its own, and the top rows only the public API", () => {
  assert.ok(files.length > 50);
  for (const [file, imports] of importsOf) {
    for (
      const target of imports.filter((name) =>
        !name.startsWith("node:") && folderOf(name) !== folderOf(file)
      )
    ) {
      const isPublic = target === "mod.ts" || rowOf(target) === ROWS.length - 1 ||
        (folderOf(file) === "cli" && rowOf(target) === 1);
      const isAllowed = folderOf(file) === "deps"
        ? target.startsWith("npm:")
        : rowOf(file) < API_ROW
        ? isPublic
        : rowOf(target) > rowOf(file);
      assert.ok(isAllowed, `${file} imports ${target}`);
    }
  }
});

const actorOf = (file) => file.match(/^actors\/(\w+)\//)?.[1];

Deno.test("an actor's folder is imported by no other in actors/ but its parent's", () => {
  const crossings = files.filter((file) => folderOf(file) === "actors").flatMap((file) =>
    importsOf.get(file).filter((target) => actorOf(target) && actorOf(target) !== actorOf(file))
      .map((target) => [file, target])
  );
  assert.ok(crossings.length > 10);
  assert.deepEqual(
    crossings.filter(([file, target]) => !CHILDREN[actorOf(file)]?.includes(actorOf(target))),
    [],
  );
});

Deno.test("each folder of actors/ defines a machine, and nothing in requests/ knows of XState", () => {
  const definesMachine = (file) =>
    /createMachine\(|Chart\.provide\(/.test(Deno.readTextFileSync(join(ROOT, file)));
  assert.deepEqual(
    new Set(
      files.filter((file) => folderOf(file) === "actors" && definesMachine(file)).map(actorOf),
    ),
    new Set(["provider", ...Object.values(CHILDREN).flat()]),
  );
  assert.deepEqual(
    files.filter((file) => folderOf(file) === "requests")
      .filter((file) => importsOf.get(file).some((name) => /xstate|^machines/.test(name))),
    [],
  );
});

Deno.test("the ISP imports nothing of the simulation", () => {
  const isp = files.filter((file) => file.startsWith("imaging/isp/"));
  assert.ok(isp.length > 20);
  assert.deepEqual(
    isp.flatMap((file) => importsOf.get(file)).filter((name) => name.includes("simulat")),
    [],
  );
});

Deno.test(`no source folder has over ${MAX_LOOSE_FILES} loose files`, () => {
  const crowded = [...Map.groupBy(files, dirname)]
    .filter(([, inside]) => inside.length > MAX_LOOSE_FILES);
  assert.deepEqual(crowded.map(([folder]) => folder), []);
});

Deno.test("the architecture page names only files and folders that there are", () => {
  const page = Deno.readTextFileSync(join(ROOT, "docs/architecture.md"));
  const paths = [...page.matchAll(/`((?:\w+\/)+(?:[\w.]+\.\w+)?)`/g)].map(([, path]) => path);
  assert.ok(paths.length > 40);
  assert.deepEqual(paths.filter((path) => !exists(join(ROOT, path))), []);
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
  const routines = files.filter((file) => /^(actors\/three_a|imaging\/three_a)\//.test(file));
  assert.ok(routines.length > 5);
  assert.deepEqual(
    routines.flatMap((file) => importsOf.get(file)).filter((name) => name.includes("simulat")),
    [],
  );
});

/** What the package runs on either runtime, without comments and strings. */
const portableCode = files.filter((file) =>
  !/^(examples|platform)\/|\/page\/|\.kernel\.ts$/.test(file)
)
  .map((file) => [
    file,
    Deno.readTextFileSync(join(ROOT, file))
      .replace(/\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"/g, ""),
  ]);
const filesWith = (pattern) =>
  portableCode.filter(([, code]) => pattern.test(code)).map(([file]) => file);

/** These run only once FFI is known to be there. */
const FFI_ONLY = /^(ffi\/|sensors\/v4l2\/|sensors\/live\/library_source\.ts)/;

Deno.test("only platform/, ffi/ and the sensors that need FFI name Deno", () => {
  const naming = filesWith(/\bDeno\s*[.[)]|\b(typeof|=) Deno\b|globalThis\.Deno/);
  assert.ok(naming.length > 3);
  assert.deepEqual(naming.filter((file) => !FFI_ONLY.test(file)), []);
});

Deno.test("arithmetic that differs between runtimes comes from platform/math.ts", () => {
  assert.deepEqual(filesWith(/Math\.(a?(sin|cos|tan)h?|atan2|log\w*|exp\w*|pow|cbrt)\b/), []);
  // Squares, and whole powers of two, are exact.
  assert.deepEqual(filesWith(/ \*\*(?! 2(?![\d.]))(?!(?<=(?<![\w.])2 \*\*) -?\d+(?![\d.]))/), []);
});
