// Other programs on Node.

import type { Socket } from "node:net";
import type { ChildProgram, ProgramOptions } from "../child_program.ts";
import { readableOf, writableOf } from "./streams.ts";

const STDIO = { piped: "pipe", null: "ignore" } as const;
/** As a shell reports it, a signal's number is added to this. */
const SIGNALLED = 128;

export function startOnNode(name: string, options: ProgramOptions): ChildProgram {
  const { spawn, spawnSync } = process.getBuiltinModule("node:child_process");
  const { signals } = process.getBuiltinModule("node:os").constants;
  const env = { ...process.env, ...options.env };
  const child = spawn(name, options.args, {
    env,
    stdio: [STDIO[options.stdin], STDIO[options.stdout], "pipe"],
    detached: options.detached ?? true,
    windowsHide: true,
  }).on("error", () => {});
  if (child.pid === undefined) {
    // `spawn` says why only later.
    throw spawnSync(name, { env, stdio: "ignore", timeout: 1 }).error ??
      new Error(`${name} did not start`);
  }
  const handles = [child, ...child.stdio.filter(Boolean) as Socket[]];
  return {
    pid: child.pid,
    stdin: child.stdin! && writableOf(child.stdin, () => child.stdin!.end()),
    stdout: child.stdout! && readableOf(child.stdout),
    stderr: readableOf(child.stderr!),
    status: new Promise((resolve) =>
      child.on("exit", (code, signal) => {
        resolve({ success: code === 0, code: code ?? SIGNALLED + signals[signal!] });
      })
    ),
    kill: (signal) => child.kill(signal),
    ref: () => handles.forEach((handle) => handle.ref()),
    unref: () => handles.forEach((handle) => handle.unref()),
  };
}
