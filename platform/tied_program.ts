// A program that ends with this one, even if this one is killed while the other waits for input.

import type { ChildProgram, ProgramOptions } from "./child_program.ts";
import { startProgram } from "./programs.ts";
import { atExit, IS_WINDOWS, isPermitted } from "./runtime.ts";

export const GUARD_SHELL = "/bin/sh";
/** The system closes its input when this program dies. Its one argument is a process id. */
const GUARD_SCRIPT = 'read -r line; kill -s KILL "$1"';

export interface TiedProgram extends AsyncDisposable {
  readonly child: ChildProgram;
  /** False if the guard could not be started. It then ends only with an orderly exit. */
  readonly isGuarded: boolean;
}

function kill(program: ChildProgram): void {
  try {
    program.kill("SIGKILL");
  } catch {
    // It has already ended.
  }
}

function startGuard(pid: number): ChildProgram | undefined {
  if (IS_WINDOWS || !isPermitted({ name: "run", command: GUARD_SHELL })) return undefined;
  try {
    const args = ["-c", GUARD_SCRIPT, "camhal-guard", `${pid}`];
    return startProgram(GUARD_SHELL, { args, stdin: "piped", stdout: "null" });
  } catch {
    return undefined;
  }
}

async function dismiss(guard: ChildProgram): Promise<void> {
  guard.ref();
  kill(guard);
  await guard.status;
  await Promise.allSettled([guard.stdin.close(), guard.stderr.cancel()]);
}

/** Disposing of it kills it. Throws at once if it cannot start. */
export function startTiedProgram(name: string, options: ProgramOptions): TiedProgram {
  const child = startProgram(name, { ...options, detached: !IS_WINDOWS });
  const guard = startGuard(child.pid);
  guard?.unref();
  const onExit = atExit(() => [guard, child].forEach((program) => program && kill(program)));
  // The guard goes at once, since the id may be given to another process.
  const ended = child.status.then(() => {
    onExit[Symbol.dispose]();
    return guard && dismiss(guard);
  });
  return {
    child,
    isGuarded: IS_WINDOWS || guard !== undefined,
    [Symbol.asyncDispose]() {
      child.ref();
      kill(child);
      return ended;
    },
  };
}
