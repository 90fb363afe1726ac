// Builds C for the tests that need it.

import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT, runProgram } from "./environment.ts";

export const NEEDS_CC = { programs: ["cc"] };

export async function compile(folder, name, source, flags = []) {
  const args = [
    folder.write(`${name}.c`, source),
    "-o",
    folder.path(name),
    "-I",
    join(ROOT, "ffi/example"),
    "-Wall",
    "-Wextra",
    "-Werror",
    ...flags,
  ];
  const { code, stderr } = await runProgram("cc", args);
  assert.equal(code, 0, stderr);
  return folder.path(name);
}

/** The example library, with each pair of `edits` replaced in its source. */
export function exampleLibrary(folder, edits = []) {
  const source = edits.reduce((text, [old, replacement]) => {
    assert.ok(text.includes(old), old);
    return text.replace(old, replacement);
  }, Deno.readTextFileSync(join(ROOT, "ffi/example/example_sensor.c")));
  return compile(folder, `lib${folder.list().length}.so`, `#include <unistd.h>\n${source}`, [
    "-shared",
    "-fPIC",
    "-O2",
  ]);
}
