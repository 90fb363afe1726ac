// Reads a checkout's commands, with their arguments and flags.

import { execFileSync } from "node:child_process";

interface Input {
  readonly isRequired: boolean;
  readonly isVariadic: boolean;
  readonly choices?: readonly string[];
  readonly default?: unknown;
}

export interface CommandRecord {
  /** Its own, then its aliases. */
  readonly names: readonly string[];
  readonly arguments: readonly (Input & { readonly name: string })[];
  readonly flags: readonly (Input & {
    /** The long form and the short. */
    readonly names: readonly string[];
    readonly value: "none" | "optional" | "required";
  })[];
  readonly commands: readonly CommandRecord[];
}

export function readCommands(root: string): CommandRecord {
  const probe = import.meta.resolve("./command_probe.ts");
  const args = ["run", "-A", "--quiet", "--preload", probe, "cli/main.ts"];
  return JSON.parse(execFileSync(Deno.execPath(), args, { cwd: root, encoding: "utf8" }));
}
