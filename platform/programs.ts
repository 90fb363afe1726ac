// Starts other programs. Deno keeps to its own call, since `node:child_process` needs --allow-env.

import type { ChildProgram, ProgramOptions } from "./child_program.ts";
import { startOnNode } from "./node/programs.ts";
import { IS_DENO } from "./runtime.ts";

export type { ChildProgram };

/** It is detached, and so does not get the terminal's Ctrl-C. Throws at once if it cannot start. */
export function startProgram(name: string, options: ProgramOptions): ChildProgram {
  if (!IS_DENO) return startOnNode(name, options);
  return new Deno.Command(name, { detached: true, ...options, stderr: "piped" }).spawn();
}
