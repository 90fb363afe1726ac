// Lays npm packages out as a node_modules folder, from Deno's cache and so at deno.lock's versions.

import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { outputOf } from "./commands.ts";

interface CachedPackage {
  readonly name: string;
  readonly dependencies: readonly string[];
  readonly localPath: string;
}

interface ModuleGraph {
  readonly modules: readonly { readonly npmPackage?: string }[];
  readonly npmPackages: Record<string, CachedPackage>;
}

/** Deno fetches only this platform's native packages, but for both C libraries. */
function isForThisSystem({ localPath }: CachedPackage): boolean {
  const manifest = join(localPath, "package.json");
  if (!existsSync(manifest)) return false;
  const { libc } = JSON.parse(Deno.readTextFileSync(manifest));
  return libc?.includes(Deno.build.env === "musl" ? "musl" : "glibc") ?? true;
}

/** Copies every package that `module` needs into `folder`/node_modules, and gives their names. */
export async function copyPackagesOf(module: string, folder: string): Promise<string[]> {
  const { modules, npmPackages }: ModuleGraph = JSON.parse(
    await outputOf(Deno.execPath(), ["info", "--json", module]),
  );
  const ids = new Set(modules.flatMap(({ npmPackage }) => npmPackage ?? []));
  const names: string[] = [];
  for (const id of ids) {
    const found = npmPackages[id];
    if (!isForThisSystem(found)) continue;
    if (names.includes(found.name)) {
      throw new Error(`Cannot pack ${module}: it needs two versions of ${found.name}`);
    }
    names.push(found.name);
    const copy = join(folder, "node_modules", found.name);
    if (!existsSync(copy)) cpSync(found.localPath, copy, { recursive: true });
    for (const dependency of found.dependencies) ids.add(dependency);
  }
  return names;
}
