// Builds dist/, the contents of the npm package. npm runs this to pack, and to install from git.

import { cpSync, existsSync, rmSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { bundle } from "./packaging/bundle.ts";
import { outputOf, ROOT, temporaryFolder } from "./packaging/commands.ts";
import { writeEntries } from "./packaging/entries.ts";

const DIST = join(ROOT, "dist");
const TYPES = join(DIST, "types");

/** `deno pack` writes good declarations, but its package has no command and loses the workers. */
async function writeDeclarations(): Promise<void> {
  using folder = temporaryFolder();
  await outputOf(Deno.execPath(), ["pack", "--allow-dirty", "-o", join(folder.path, "all.tgz")]);
  await outputOf("tar", ["-xzf", "all.tgz"], folder.path);
  cpSync(join(folder.path, "package"), TYPES, {
    recursive: true,
    filter: (path) => path.endsWith(".d.ts") || Deno.statSync(path).isDirectory,
  });
  if (!existsSync(join(TYPES, "mod.d.ts"))) {
    throw new Error("Cannot write declarations: `deno lint` shows which exports lack a type");
  }
  // Any project may import CommonJS declarations, while only newer settings may require ESM ones.
  Deno.writeTextFileSync(join(TYPES, "package.json"), '{ "type": "commonjs" }\n');
  cpSync(join(ROOT, "tools/packaging/globals.d.ts"), join(TYPES, "globals.d.ts"));
  for (const entry of ["mod.d.ts", "bridges/browser/mod.d.ts"].map((name) => join(TYPES, name))) {
    const path = relative(dirname(entry), join(TYPES, "globals.d.ts")).replaceAll("\\", "/");
    const text = Deno.readTextFileSync(entry);
    Deno.writeTextFileSync(entry, `/// <reference path="${path}" />\n${text}`);
  }
}

rmSync(DIST, { recursive: true, force: true });
await writeDeclarations();
await bundle(DIST);
writeEntries(DIST, ["mod", "browser"]);
