// Builds dist/, the contents of the npm package. npm runs this to pack, and to install from git.

import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { bundle } from "./packaging/bundle.ts";
import { outputOf, ROOT, temporaryFolder } from "./packaging/commands.ts";

const DIST = join(ROOT, "dist");

/** `deno pack` writes good declarations, but its package has no command and loses the workers. */
async function writeDeclarations(): Promise<void> {
  using folder = temporaryFolder();
  await outputOf(Deno.execPath(), ["pack", "--allow-dirty", "-o", join(folder.path, "all.tgz")]);
  await outputOf("tar", ["-xzf", "all.tgz"], folder.path);
  cpSync(join(folder.path, "package"), join(DIST, "types"), {
    recursive: true,
    filter: (path) => path.endsWith(".d.ts") || Deno.statSync(path).isDirectory,
  });
}

rmSync(DIST, { recursive: true, force: true });
await writeDeclarations();
await bundle(DIST);
cpSync(join(ROOT, "tools/packaging/bin.js"), join(DIST, "bin.js"));
