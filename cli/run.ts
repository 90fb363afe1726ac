// camhal run: a capture script, to a folder with its trace.

import type { Command } from "../deps/commander.ts";
import { runScript } from "../mod.ts";
import { type CommonFlags, providerOptionsOf, withCommonOptions } from "./options.ts";

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** The first Ctrl-C ends the run in good order. A second is left to kill it. */
function untilInterrupted(stack: DisposableStack): AbortSignal {
  const controller = new AbortController();
  const interrupt = () => {
    stack.dispose();
    controller.abort(new Error("The run was interrupted"));
  };
  for (
    const name of Deno.build.os === "windows" ? ["SIGINT"] as const : ["SIGINT", "SIGTERM"] as const
  ) {
    Deno.addSignalListener(name, interrupt);
    stack.defer(() => Deno.removeSignalListener(name, interrupt));
  }
  return controller.signal;
}

export function addRunCommand(program: Command): void {
  withCommonOptions(program.command("run").description("run a capture script, and write its trace"))
    .argument("<script>", "JSON or YAML; the options here overrule its own")
    .requiredOption("--out <folder>", "where to write trace.jsonl and the saved buffers")
    .action(async (script: string, flags: CommonFlags & { out: string }) => {
      const { out, camera } = flags;
      using stack = new DisposableStack();
      const signal = untilInterrupted(stack);
      const summary = await runScript(script, { ...providerOptionsOf(flags), out, camera, signal });
      const { frames, errors, savedPaths, tracePath } = summary;
      console.log(
        `${counted(frames, "frame")}, ${counted(errors, "error")}, ` +
          `${counted(savedPaths.length, "file")} saved; the trace is ${tracePath}`,
      );
    });
}
