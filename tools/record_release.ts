// Records what a release promises in tests/released/COMMIT/: `deno task record-release COMMIT`.
// Every answer and file comes from running that commit's code. It needs git, tar and cc.

import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { COMMAND_LINES, runCommandLine } from "./release_record/command_lines.ts";
import { readCommands } from "./release_record/commands.ts";
import { readEntryPoints, readExports } from "./release_record/exports.ts";
import { READERS } from "./release_record/readings.ts";
import { INSPECT_ARGS, ROUTES, visitRoutes } from "./release_record/routes.ts";
import { writeStoredFiles } from "./release_record/stored_files.ts";

const ROOT = join(import.meta.dirname!, "..");

const git = (...args: string[]): string =>
  execFileSync("git", args, { cwd: ROOT, encoding: "utf8", stdio: "pipe" }).trim();

/** A line for each value that is `depth` down: small, and still easy to search. */
function formatJson(json: unknown, depth: number, indent = ""): string {
  if (depth === 0 || typeof json !== "object" || json === null) return JSON.stringify(json);
  const isList = Array.isArray(json);
  const lines = Object.entries(json).filter(([, value]) => value !== undefined)
    .map(([key, value]) =>
      `\n${indent}  ${isList ? "" : `${JSON.stringify(key)}: `}` +
      formatJson(value, depth - 1, `${indent}  `)
    );
  return `${isList ? "[" : "{"}${lines.join(",")}\n${indent}${isList ? "]" : "}"}`;
}

async function record(checkout: string, folder: string, scratch: () => string): Promise<void> {
  const write = (name: string, json: unknown, depth: number) =>
    Deno.writeTextFileSync(join(folder, name), `${formatJson(json, depth)}\n`);
  const stored = join(folder, "stored");
  const camhal = await import(pathToFileURL(join(checkout, "mod.ts")).href);

  const written = await writeStoredFiles(camhal, checkout, stored, scratch());
  const readings: Record<string, unknown> = {};
  for (const [name, read] of Object.entries(READERS)) {
    readings[name] = await read(camhal, join(stored, name), scratch());
  }
  write("stored.json", { ...written, readings }, 3);

  write("exports.json", { entryPoints: readEntryPoints(checkout), ...readExports(checkout) }, 2);

  const lines: Record<string, unknown> = {};
  for (const line of COMMAND_LINES) {
    lines[line] = await runCommandLine(checkout, line, stored, scratch());
  }
  write("commands.json", { program: readCommands(checkout), lines }, 3);

  const answers = await visitRoutes(checkout, INSPECT_ARGS, ROUTES, stored);
  write("routes.json", { args: INSPECT_ARGS, answers }, 2);
}

async function recordCommit(revision: string): Promise<string> {
  const commit = git("rev-parse", "--verify", "--short=7", `${revision}^{commit}`);
  const target = join(ROOT, "tests/released", commit);
  if (existsSync(target)) throw new Error(`Cannot record ${commit}: it already has a record`);
  const work = Deno.makeTempDirSync({ prefix: "camhal-release-" });
  const scratch = () => Deno.makeTempDirSync({ dir: work });
  try {
    const [archive, checkout, folder] = [join(work, "release.tar"), scratch(), scratch()];
    git("archive", "-o", archive, commit);
    execFileSync("tar", ["-xf", archive, "-C", checkout]);
    await record(checkout, folder, scratch);
    // Copied last, so that a failure leaves no half of a record for the tests to find.
    Deno.mkdirSync(target, { recursive: true });
    cpSync(folder, target, { recursive: true });
  } finally {
    Deno.removeSync(work, { recursive: true });
  }
  return `tests/released/${commit}`;
}

if (Deno.args.length !== 1) {
  console.error("Usage: deno task record-release COMMIT");
  Deno.exit(2);
}
console.log(`Wrote ${await recordCommit(Deno.args[0])}`);
