// camhal metadata: from any of the three forms of metadata to any other.

import { type Command, Option } from "../deps/commander.ts";
import {
  formatMetadata,
  HalError,
  METADATA_FORMS,
  type MetadataForm,
  readMetadataFile,
  writeWholeFile,
} from "../mod.ts";
import { hasCode } from "../platform/runtime.ts";
import { isTerminal, standardOutput } from "../platform/terminal.ts";

async function print(bytes: Uint8Array): Promise<void> {
  try {
    await standardOutput().getWriter().write(bytes);
  } catch (error) {
    // A reader such as `head` has had all it wants.
    if (!hasCode(error, "EPIPE")) throw error;
  }
}

export function addMetadataCommand(program: Command): void {
  program.command("metadata")
    .description("convert metadata between JSON, Android's dump text and camera_metadata_t")
    .argument("<file>", "in any of the three forms; its content tells which")
    .addOption(
      new Option("--to <form>", "the form to write").choices(METADATA_FORMS).makeOptionMandatory(),
    )
    .option("-o, --output <file>", "where to write it; - is standard output", "-")
    .action(async (file: string, { to, output }: { to: MetadataForm; output: string }) => {
      if (output === "-" && to === "bin" && isTerminal("stdout")) {
        throw new HalError("ILLEGAL_ARGUMENT", "Cannot print a block to a terminal; use -o FILE");
      }
      const bytes = formatMetadata(await readMetadataFile(file), to);
      await (output === "-" ? print(bytes) : writeWholeFile(output, bytes));
    });
}
