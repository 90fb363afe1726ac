// Preloaded before a checkout's command, this prints what it declares in place of running it.
// Help text would miss a flag that is hidden but still works.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Command } from "../../deps/commander.ts";
import type { CommandRecord } from "./commands.ts";

function describe(command: Command): CommandRecord {
  return {
    names: [command.name(), ...command.aliases()],
    arguments: command.registeredArguments.map((argument) => ({
      name: argument.name(),
      isRequired: argument.required,
      isVariadic: argument.variadic,
      choices: argument.argChoices,
      default: argument.defaultValue,
    })),
    flags: command.options.map((option) => ({
      names: [option.long, option.short].filter((name) => name !== undefined),
      value: option.required ? "required" : option.optional ? "optional" : "none",
      isRequired: option.mandatory && option.defaultValue === undefined,
      isVariadic: option.variadic,
      choices: option.argChoices,
      default: option.defaultValue,
    })),
    commands: command.commands.map(describe),
  };
}

const commander = await import(pathToFileURL(join(Deno.cwd(), "deps/commander.ts")).href);
commander.Command.prototype.parseAsync = function (this: Command): void {
  console.log(JSON.stringify(describe(this)));
};
