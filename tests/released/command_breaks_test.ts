import assert from "node:assert/strict";
import { readCommands } from "../../tools/release_record/commands.ts";
import { scratchFolder } from "../support/environment.ts";
import { commandBreaks } from "./command_breaks.ts";

const RELEASED = `program.command("shoot")
  .argument("[id]")
  .option("-o, --output <file>", "", "a.jpg")
  .option("--json")
  .addOption(new Option("--clock <kind>").choices(["virtual", "real"]))`;

const ADDITIONS = [
  ['.option("--json")', '.option("-j, --json").option("--lux <number>")'],
  ['"real"', '"real", "fast"'],
  ['.argument("[id]")', '.argument("[camera]").argument("[more]")'],
  ['command("shoot")', 'command("take").alias("shoot")'],
  ['.option("--json")', '.addOption(new Option("--json").hideHelp())'],
];

const BREAKS = [
  ['.option("--json")', "", "shoot --json is gone"],
  ["-o, ", "", "shoot -o is gone"],
  ['"shoot"', '"take"', "shoot is gone"],
  ['.argument("[id]")', "", "shoot <id> is gone"],
  ["[id]", "<id>", "shoot <id> is now required"],
  [', "real"', "", "shoot --clock no longer takes real"],
  ["--json", "--json [indent]", "shoot --json had a value that was none, and now it is optional"],
  ["<kind>", "<kind...>", "shoot --clock now takes the words after its value"],
  ['.option("--json")', '.requiredOption("--json")', "shoot --json is now required"],
  ['"[id]")', '"[id]").requiredOption("--lux <n>")', "shoot --lux is now required"],
  ["a.jpg", "b.jpg", ...["--output", "-o"].map((f) => `shoot ${f} no longer defaults to a.jpg`)],
];

/** For each edit of the released program, what the guard says. One process declares them all. */
function breaksAfter(edits) {
  using folder = scratchFolder();
  for (const name of ["cli", "deps"]) Deno.mkdirSync(folder.path(name));
  folder.write(
    "deps/commander.ts",
    `export * from "${import.meta.resolve("../../deps/commander.ts")}";`,
  );
  const versions = [
    RELEASED,
    ...edits.map(([old, replacement]) => {
      assert.ok(RELEASED.includes(old), old);
      return RELEASED.replace(old, replacement);
    }),
  ];
  folder.write(
    "cli/main.ts",
    `import { Command, Option } from "../deps/commander.ts";
    const root = new Command("all");
    ${
      versions.map((source, at) => `{ const program = root.command("v${at}"); ${source}; }`).join(
        "",
      )
    }
    await root.parseAsync();`,
  );
  const [released, ...edited] = readCommands(folder.path()).commands;
  return edited.map((today) => commandBreaks(released, today, "camhal"));
}

Deno.test("the guard passes new flags, choices, aliases and optional arguments", () => {
  assert.deepEqual(breaksAfter(ADDITIONS), ADDITIONS.map(() => []));
});

Deno.test("the guard names each command, flag or choice that is removed or read otherwise", () => {
  assert.deepEqual(
    breaksAfter(BREAKS),
    BREAKS.map(([, , ...breaks]) => breaks.map((what) => `camhal ${what}`)),
  );
});
