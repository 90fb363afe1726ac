// camhal run: a capture script, to a folder with its trace.

import type { Command } from "../deps/commander.ts";
import { runScript } from "../mod.ts";
import { Progress, untilInterrupted } from "./long_work.ts";
import { type CommonFlags, providerOptionsOf, withCommonOptions } from "./options.ts";

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

const EXAMPLES = `
Examples:
  camhal run bracket.yaml --out results
  camhal run bracket.yaml --out results --lux 20 --seed 2 && camhal check results/trace.jsonl`;

export function addRunCommand(program: Command): void {
  withCommonOptions(program.command("run").description("run a capture script, and write its trace"))
    .argument("<script>", "JSON or YAML; the options here overrule its own")
    .requiredOption("--out <folder>", "where to write trace.jsonl and the saved buffers")
    .addHelpText("after", EXAMPLES)
    .action(async (script: string, flags: CommonFlags & { out: string }) => {
      const { out, camera } = flags;
      using stack = new DisposableStack();
      const [signal, progress] = [untilInterrupted(stack), stack.use(new Progress())];
      const onProgress = (frames: number) => progress.show(counted(frames, "frame"));
      const summary = await runScript(script, {
        ...providerOptionsOf(flags),
        out,
        camera,
        signal,
        onProgress,
      });
      progress.clear();
      const { frames, errors, savedPaths, tracePath } = summary;
      console.log(
        `${counted(frames, "frame")}, ${counted(errors, "error")}, ` +
          `${counted(savedPaths.length, "file")} saved; the trace is ${tracePath}`,
      );
    });
}
