// camhal inspect: a web page on a live camera or a saved trace, until Ctrl-C.

import { once } from "node:events";
import { type Command, InvalidArgumentError, Option } from "../deps/commander.ts";
import { badInput, parsePort } from "./flag_values.ts";
import { untilInterrupted } from "./long_work.ts";
import { type CommonFlags, providerOptionsOf, withCommonOptions } from "./options.ts";

const HOSTED_INSPECTOR = "https://stately.ai/inspect";

const EXAMPLES = `
Examples:
  camhal inspect
  camhal inspect --sensor /dev/video0 --port 8080
  camhal inspect results/trace.jsonl`;

function parseWebAddress(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  throw new InvalidArgumentError("It must be an http or https address.");
}

export function addInspectCommand(program: Command): void {
  const command = program.command("inspect").description("watch a camera or a trace in a browser");
  withCommonOptions(command)
    .argument("[trace]", "a saved trace to show in place of a camera")
    .option("--port <number>", "the loopback port to serve on (default: any free)", parsePort)
    .addOption(
      new Option("--stately [url]", "also serve a page that feeds Stately's inspector")
        .preset(HOSTED_INSPECTOR).argParser(parseWebAddress),
    )
    .addHelpText("after", EXAMPLES)
    .action(
      async (trace: string | undefined, flags: CommonFlags & { port?: number; stately?: URL }) => {
        const { camera, port, stately } = flags;
        if (trace !== undefined && stately) {
          throw badInput("--stately needs a live camera: a trace has no actors");
        }
        // Loaded here, so that the other commands do not pay for it.
        const { startInspector } = await import("../inspector/server.ts");
        const options = { ...providerOptionsOf(flags), camera, trace, port, stately };
        await using inspector = await startInspector(options);
        using stack = new DisposableStack();
        const interrupted = once(untilInterrupted(stack), "abort");
        console.log(inspector.url);
        if (stately) console.log(`${inspector.url}stately`);
        await interrupted;
      },
    );
  const clock = command.options.find(({ long }) => long === "--clock")!;
  clock.description = "(default: real)";
}
