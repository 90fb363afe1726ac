// Gives the TypeScript checker a Deno project: Deno's globals, and npm packages from Deno's cache.
// deno.json names TypeScript's wrapper package. Under its own name it would become valibot's peer,
// and so be fetched with the product.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import ts from "typescript";

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  noEmit: true,
  allowImportingTsExtensions: true,
  resolveJsonModule: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  lib: ["lib.esnext.d.ts"],
  types: [],
};

/** Makes a program of the entry points and of `sources`, which are by path and exist in memory. */
export type ProgramMaker = (sources?: Record<string, string>) => ts.Program;

/** Where Deno keeps each package that `entry` imports, by its `npm:` specifier. */
function packageFolders(entry: string, deno: (...args: string[]) => string): [string, string[]][] {
  const packages: Record<string, { name: string; version: string; localPath: string }> =
    JSON.parse(deno("info", "--json", entry)).npmPackages ?? {};
  return Object.values(packages)
    .map(({ name, version, localPath }) => [`npm:${name}@${version}`, [localPath]]);
}

export function programMaker(root: string, entries: readonly string[]): ProgramMaker {
  const deno = (...args: string[]) =>
    execFileSync(Deno.execPath(), args, { cwd: root, encoding: "utf8", maxBuffer: 2 ** 28 });
  const paths = Object.fromEntries(packageFolders(entries[0], deno));
  // The references are to parts of the same text.
  const globals = {
    [join(root, "deno.d.ts")]: deno("types").replace(/^\/\/\/ <reference.*/gm, ""),
  };
  const disk = ts.createCompilerHost(OPTIONS);
  const parsed = new Map<string, ts.SourceFile | undefined>();
  return (sources = {}) => {
    const inMemory = { ...globals, ...sources };
    const getSourceFile: ts.CompilerHost["getSourceFile"] = (path, language) => {
      if (!parsed.has(path)) {
        const text = inMemory[path] ?? disk.readFile(path);
        parsed.set(path, text === undefined ? text : ts.createSourceFile(path, text, language));
      }
      return parsed.get(path);
    };
    const files = [...entries, ...Object.keys(inMemory)];
    return ts.createProgram(files, { ...OPTIONS, paths }, { ...disk, getSourceFile });
  };
}
