import assert from "node:assert/strict";
import { runCommandLine } from "../../tools/release_record/command_lines.ts";
import { readCommands } from "../../tools/release_record/commands.ts";
import { ROOT, scratchFolder } from "../support/environment.ts";
import { commandBreaks } from "./command_breaks.ts";
import { losses } from "./losses.ts";
import { RELEASES } from "./releases.ts";

for (const { name, read, stored } of RELEASES) {
  const { program, lines } = read("commands.json");

  Deno.test(`every command, argument and flag of ${name} is still taken`, () => {
    assert.deepEqual(commandBreaks(program, readCommands(ROOT)), []);
  });

  Deno.test(`command lines for ${name} keep their exit codes, files and JSON fields`, async () => {
    const found = await Promise.all(
      Object.entries(lines).map(async ([line, outcome]) => {
        using folder = scratchFolder();
        return losses(outcome, await runCommandLine(ROOT, line, stored, folder.path()), line);
      }),
    );
    assert.deepEqual(found.flat(), []);
  });
}
