// The camhal command. Exit 0 on success, 1 on a failed run, and 2 on bad input.

import { Command, CommanderError } from "../deps/commander.ts";
import manifest from "../deno.json" with { type: "json" };
import { HalError } from "../mod.ts";
import { commandArguments, exit } from "../platform/terminal.ts";
import { withoutSecrets } from "../platform/url_secrets.ts";
import { addCaptureCommand } from "./capture.ts";
import { addInfoCommand, addListCommand } from "./cameras.ts";
import { addCheckCommand } from "./check.ts";
import { addInspectCommand } from "./inspect.ts";
import { addItsCommand } from "./its.ts";
import { addCheckProfileCommand } from "./check_profile.ts";
import { addMetadataCommand } from "./metadata.ts";
import { addRecordCommand } from "./record.ts";
import { addRunCommand } from "./run.ts";
import { addServeCommand } from "./serve.ts";

const COMMANDS = [
  addListCommand,
  addInfoCommand,
  addCaptureCommand,
  addRecordCommand,
  addRunCommand,
  addCheckCommand,
  addCheckProfileCommand,
  addMetadataCommand,
  addInspectCommand,
  addServeCommand,
  addItsCommand,
];
const EXAMPLES = `
Examples:
  camhal list
  camhal capture -o photo.jpg
  camhal record -o clip.mp4
  camhal inspect

Run camhal COMMAND --help for a command's options.`;
const [EXIT_FAILED, EXIT_BAD_INPUT] = [1, 2];

/** A message may repeat an argument that was put in the wrong place, with the password in its URL. */
function report(said: string): void {
  const message = commandArguments().reduce(
    (text, argument) => text.split(argument).join(withoutSecrets(argument)),
    said,
  );
  console.error(`camhal: ${message.replace(/^error: /, "").trim().replace(/\s*\n\s*/g, " ")}`);
}

async function main(args: string[]): Promise<number> {
  const program = new Command("camhal")
    .description("Android's Camera HAL3, with a physically simulated sensor.")
    .version(manifest.version)
    .addHelpText("after", EXAMPLES)
    .exitOverride()
    .configureOutput({ outputError: report });
  for (const add of COMMANDS) add(program);
  try {
    await program.parseAsync(args, { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
    report(error instanceof Error ? error.message : String(error));
    return error instanceof HalError && error.status === "ILLEGAL_ARGUMENT"
      ? EXIT_BAD_INPUT
      : EXIT_FAILED;
  }
}

// Deno would wait for ever for a thread that is stuck in a sensor library.
if (import.meta.main) await exit(await main(commandArguments()));
